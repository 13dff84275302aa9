//! An airline's whole network: its slots at every airport, its turns and its connections.

use std::collections::{BTreeMap, BTreeSet};

use slotbook_engine::{
    Action, Airline, Airport, Board, Connection, FlightName, FlightRef, Minute, Movable, OfferId, Outlook, Refusal,
    State, cheapest_order,
};
use slotbook_formats::Costs;
use slotbook_proto::wire::{self, request::Body};

use super::book::Book;
use super::flex::{self, Pointed, Points};
use super::holding::Holding;
use super::limits::Limits;

/// It needs only each leg's own costs. Those of later legs that have no slot it adds to the flight before them.
pub struct Planner<'a> {
    state: &'a State,
    airline: Airline,
    costs: &'a Costs,
    connections: Vec<Connection>,
    limits: Limits,
}

impl<'a> Planner<'a> {
    pub fn new(state: &'a State, airline: Airline, costs: &'a Costs) -> Planner<'a> {
        Planner { state, airline, costs, connections: Vec::new(), limits: Limits::default() }
    }

    pub fn within(self, limits: Limits) -> Planner<'a> {
        Planner { limits, ..self }
    }

    /// Counts connections too, whose points are their costs. Returns why it left any out.
    pub fn add_connections(&mut self, connections: &[Connection<FlightName>]) -> Vec<Refusal> {
        let mut faults = Vec::new();
        for asked in connections {
            match self.state.own_connection(self.airline, asked) {
                Ok(connection) => self.connections.push(connection),
                Err(why) => faults.push(why),
            }
        }
        faults
    }

    /// The airports that have a live program.
    pub fn airports(&self) -> Vec<Airport> {
        self.state.boards().filter(|board| board.live().is_some()).map(Board::airport).collect()
    }

    /// For offers with windows. They can say nothing of connections, so flights on which one hangs are left out.
    pub fn book(&self, airport: Airport) -> Result<Book<'a>, Refusal> {
        let ends = self.connections.iter().flat_map(|connection| [connection.from, connection.to]);
        let anchors: BTreeSet<_> = ends.filter_map(|key| self.state.timing(self.state.locate(key)?).anchor).collect();
        let mut book = self.whole_book(self.state.outlook(airport)?).movable();
        book.holdings.retain(|holding| !anchors.contains(&FlightRef::new(airport, holding.id)));
        Ok(book)
    }

    /// What a flight with a slot, and the legs that it delays, would cost if it landed at `time`.
    pub fn cost(&self, flight: FlightRef, time: Minute) -> Option<f64> {
        let holding = Holding::of(self.state.outlook_of(flight), flight.id, self.costs, self.limits, Some(self.state))?;
        Some(holding.cost(time))
    }

    /// What its missed connections would cost, if these flights landed at these times and all others as expected.
    pub fn cost_of_connections(&self, landings: &BTreeMap<FlightRef, Minute>) -> f64 {
        let lands = |flight| landings.get(&flight).copied().unwrap_or_else(|| self.state.expected_landing(flight));
        self.connections.iter().fold(0.0, |sum, connection| sum + self.state.charge(connection, lands))
    }

    /// One flex offer for those of these airports that have trading on. `None` if the airline has no flight to offer.
    pub fn flex(&self, airports: &[Airport]) -> Option<wire::FlexRequest> {
        let mut books = self.books(airports);
        books.retain(|book| book.outlook.settings.trading);
        flex::offer(&books, &self.connections)
    }

    /// The update that puts its flights at these airports in a cheaper order in its own slots, and what that saves. It
    /// breaks no turn. The order is the cheapest unless turns or connections link the flights, and then near that.
    pub fn substitution(&self, airports: &[Airport]) -> Option<(Vec<Action>, f64)> {
        let books: Vec<_> = self.books(airports).into_iter().map(Book::movable).collect();
        let (actions, saving) = if self.are_linked(&books) { self.together(&books) } else { one_by_one(&books) };
        (saving > 0.0 && saving >= self.limits.least_gain).then_some((actions, saving))
    }

    fn books(&self, airports: &[Airport]) -> Vec<Book<'a>> {
        let outlooks = airports.iter().filter_map(|&airport| self.state.outlook(airport).ok());
        outlooks.map(|outlook| self.whole_book(outlook)).collect()
    }

    fn whole_book(&self, outlook: Outlook<'a>) -> Book<'a> {
        Book::new(outlook, self.airline, self.costs, self.limits, Some(self.state))
    }

    fn are_linked(&self, books: &[Book]) -> bool {
        let flights: BTreeSet<_> =
            books.iter().flat_map(|book| book.holdings.iter().map(|holding| book.place_of(holding))).collect();
        let is_tied = |&flight| self.state.next_with_slot(flight).is_some_and(|next| flights.contains(&next));
        !self.connections.is_empty() || flights.iter().any(is_tied)
    }

    fn together(&self, books: &[Book]) -> (Vec<Action>, f64) {
        let Points { curves, connections, worth } = Points::of(books, &self.connections);
        let movable =
            |pointed: Pointed| Some((pointed.flight, Movable { curve: pointed.curve, allowed: pointed.allowed? }));
        let flights: BTreeMap<_, _> = curves.into_iter().filter_map(movable).collect();
        let (moves, points) = cheapest_order(self.state, &flights, &connections);
        let action = |(flight, slot)| Action::Move(self.state.flight(flight).name(), slot);
        (moves.into_iter().map(action).collect(), points * worth)
    }
}

/// The request for a [`Planner::substitution`]. The moves of any other update count as made by hand.
pub fn automatic(actions: &[Action]) -> Body {
    Body::Update(wire::Update { automatic: true, ..actions.into() })
}

/// The request that withdraws one offer.
pub fn withdrawal(offer: OfferId) -> Body {
    Body::Withdraw(wire::Withdraw { which: Some(wire::withdraw::Which::Offer(offer.0)) })
}

fn one_by_one(books: &[Book]) -> (Vec<Action>, f64) {
    let (actions, savings): (Vec<_>, Vec<f64>) = books.iter().filter_map(Book::substitution).unzip();
    (actions.concat(), savings.iter().sum())
}
