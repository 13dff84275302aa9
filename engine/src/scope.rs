//! Which airports an order concerns, and what a decision reached, so that a server knows what may go on while a round is being solved.

use std::collections::BTreeSet;

use crate::decide::Decision;
use crate::rules::aircraft::knock_on::flights_changed;
use crate::rules::market::lapse;
use crate::{
    Action, Airline, AirlineCommand, Airport, Command, Effect, FlightName, FlightRef, OperatorCommand, Order, State,
    Withdrawal,
};

impl Order {
    /// The airports that the order is about; `None` if that may be any. Turns, and offers across airports, may carry
    /// its effects to others.
    pub fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        match self {
            Order::Command(Command::Airline(airline, command)) => for_airline(state, *airline, command),
            Order::Command(Command::Operator(command)) => for_operator(state, command),
            Order::Command(Command::Tick) | Order::Reload(_) | Order::Rotations(..) => None,
            Order::Cancel(flight) | Order::Report(_, flight, _) | Order::Untie(_, flight) => {
                Some(destinations(state, [*flight]))
            }
            Order::Tie { flight, inbound, .. } => Some(destinations(state, [*flight, *inbound])),
            Order::UpdateKeepingTurns(_, actions) => Some(destinations(state, actions.iter().map(Action::flight))),
            Order::Flex(_, terms) => Some(match terms.airport {
                Some(airport) => [airport].into(),
                None => destinations(state, terms.curves.iter().map(|(flight, _)| *flight)),
            }),
            Order::Clear(round) => Some(round.plans.keys().copied().collect()),
        }
    }
}

impl Decision {
    /// Whether it changes anything that a round at these airports was planned on: their boards, the legs from a slot
    /// there up to the aircraft's next, or a flight in a connection. `before` is the state that it was decided on.
    pub fn disturbs_round(&self, before: &State, airports: &BTreeSet<Airport>) -> bool {
        if self.effects.iter().filter_map(Effect::airport).any(|airport| airports.contains(&airport)) {
            return true;
        }
        let changed = self.effects.iter().flat_map(|effect| flights_changed(&self.state, effect));
        let changed: BTreeSet<_> = changed.map(|flight| self.state.flight(flight).key()).collect();
        let follows_the_round =
            |state: &State, key| state.locate(key).is_some_and(|flight| last_slot_is_at(state, flight, airports));
        let boards = airports.iter().filter_map(|&airport| before.board(airport).ok());
        let mut connections = boards.flat_map(|board| board.flex_offers()).flat_map(|flex| before.connections(flex));
        changed.iter().any(|&key| follows_the_round(before, key) || follows_the_round(&self.state, key))
            || connections.any(|connection| changed.contains(&connection.from) || changed.contains(&connection.to))
    }
}

/// Whether the last slot that the flight's aircraft has before it is at one of these airports.
fn last_slot_is_at(state: &State, flight: FlightRef, airports: &BTreeSet<Airport>) -> bool {
    let mut earlier = std::iter::successors(state.inbound(flight), |&leg| state.inbound(leg));
    earlier.find(|&leg| state.slot_time(leg).is_some()).is_some_and(|leg| airports.contains(&leg.airport))
}

fn for_airline(state: &State, airline: Airline, command: &AirlineCommand) -> Option<BTreeSet<Airport>> {
    Some(match command {
        AirlineCommand::Update(actions) => destinations(state, actions.iter().map(Action::flight)),
        AirlineCommand::Prefer(Some(flight), _) => destinations(state, [*flight]),
        AirlineCommand::Prefer(None, _) => return None,
        AirlineCommand::Offer(offer) => destinations(state, offer.legs.iter().map(|leg| leg.flight)),
        AirlineCommand::Flex(airport, _) | AirlineCommand::Withdraw(Withdrawal::Standing(airport, _)) => {
            [*airport].into()
        }
        AirlineCommand::Withdraw(Withdrawal::One(id)) => {
            lapse::find_offer(state, airline, *id).iter().copied().collect()
        }
    })
}

fn for_operator(state: &State, command: &OperatorCommand) -> Option<BTreeSet<Airport>> {
    use OperatorCommand::*;
    match command {
        Exempt(flight, _) => Some(destinations(state, [*flight])),
        Issue(airport, _) | Revise(airport, _) | Configure(airport, _) | Clear(airport, _) => Some([*airport].into()),
        Stop { airport, .. } | Lift(airport) | Purge(airport) | Compress(airport) => Some([*airport].into()),
        SetAirline(..) | Load(_) | SetClock(_) => None,
    }
}

fn destinations(state: &State, names: impl IntoIterator<Item = FlightName>) -> BTreeSet<Airport> {
    names.into_iter().filter_map(|name| state.find(name).ok()).map(|(airport, _)| airport).collect()
}
