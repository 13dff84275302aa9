//! Everything that the exchange knows. A clone costs a few reference counts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use imbl::OrdMap;

use super::backlog::Backlog;
use super::parts::Parts;
use crate::{
    Airline, AirlineRecord, Airport, Board, BoardEvent, CallSign, Connection, Detail, Effect, Event, Extension, Flex,
    FlightId, FlightKey, FlightRef, FlightUpdate, Minute, OfferId, Outlook, Refusal, Timekeeping, refusal,
};

#[derive(Clone, Debug, Default)]
pub struct State {
    /// The last ledger entry that this state reflects.
    pub sequence: u64,
    pub now: Minute,
    airlines: OrdMap<Airline, Arc<AirlineRecord>>,
    boards: OrdMap<Airport, Arc<Board>>,
    timekeeping: Option<Timekeeping>,
    /// For each airline that has been caught probing: until when its immediate offers meet no standing ones.
    pub(super) probing: OrdMap<Airline, Minute>,
    /// Derived: the airports that each call sign flies to, and its ids there.
    call_signs: OrdMap<CallSign, Arc<Vec<(Airport, FlightId)>>>,
    /// Derived: for each flight that brings an aircraft, the flight that it brings it to.
    followers: OrdMap<FlightKey, FlightRef>,
    parts: Parts,
    pub(crate) backlog: Backlog,
}

/// Equal states have the same airlines and boards. The clock also moves between entries, so it is left out.
impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        // Not `==` on the maps, which takes a short cut through shared nodes that a check should not rely on.
        self.sequence == other.sequence && self.airlines().eq(other.airlines()) && self.boards().eq(other.boards())
    }
}

impl State {
    pub fn airlines(&self) -> impl ExactSizeIterator<Item = (Airline, &AirlineRecord)> {
        self.airlines.iter().map(|(code, record)| (*code, &**record))
    }

    pub fn airline(&self, code: Airline) -> Option<&AirlineRecord> {
        self.airlines.get(&code).map(|record| &**record)
    }

    pub fn boards(&self) -> impl ExactSizeIterator<Item = &Board> {
        self.boards.values().map(|board| &**board)
    }

    pub fn board(&self, airport: Airport) -> Result<&Board, Refusal> {
        let missing = || refusal!(NotFound, "no flights are known at {airport}; the operator loads a schedule first");
        self.boards.get(&airport).map(|board| &**board).ok_or_else(missing)
    }

    pub fn outlook(&self, airport: Airport) -> Result<Outlook<'_>, Refusal> {
        Ok(Outlook::new(self.board(airport)?, self.now))
    }

    /// `None` if the ledger does not say, as one of format 1 does not.
    pub fn timekeeping(&self) -> Option<Timekeeping> {
        self.timekeeping
    }

    /// The airlines whose immediate offers meet no standing ones for now, and until when. Only each itself and the
    /// operator can tell.
    pub fn probing(&self) -> impl Iterator<Item = (Airline, Minute)> {
        self.probing.iter().map(|(&airline, &until)| (airline, until)).filter(|&(_, until)| until > self.now)
    }

    pub(crate) fn with_call_sign(&self, call_sign: CallSign) -> &[(Airport, FlightId)] {
        self.call_signs.get(&call_sign).map_or(&[], |flights| flights)
    }

    /// Panics if the flight is not from this state.
    pub(crate) fn board_of(&self, flight: FlightRef) -> &Board {
        &self.boards[&flight.airport]
    }

    /// `None` if it was never loaded, or has been forgotten.
    pub fn locate(&self, key: FlightKey) -> Option<FlightRef> {
        let mut called = self.with_call_sign(key.call_sign).iter().map(|&(airport, id)| FlightRef::new(airport, id));
        called.find(|&flight| self.board_of(flight).flight(flight.id).key() == key)
    }

    pub fn has_turns(&self) -> bool {
        !self.followers.is_empty()
    }

    /// The flight to which this one brings its aircraft.
    pub fn follower(&self, flight: FlightRef) -> Option<FlightRef> {
        self.followers.get(&self.board_of(flight).flight(flight.id).key()).copied()
    }

    /// The airports at which a standing or flex offer has a part, in order. None if it does not stand.
    pub fn airports_of(&self, offer: OfferId) -> &[Airport] {
        self.parts.airports(offer)
    }

    pub(crate) fn is_across_airports(&self, offer: OfferId) -> bool {
        self.parts.has_several(offer)
    }

    /// The connections of a flex offer, given any of its parts.
    pub fn connections(&self, flex: &Flex) -> &[Connection] {
        let first = self.airports_of(flex.id).first().and_then(|airport| self.boards.get(airport));
        first.and_then(|board| board.annex().connections.get(&flex.airline)).map_or(&[], |kept| &kept.list)
    }

    /// The connections of each flex offer that has a part at one of these airports.
    pub(crate) fn connections_at(&self, airports: &BTreeSet<Airport>) -> BTreeMap<OfferId, &[Connection]> {
        let boards = airports.iter().filter_map(|airport| self.boards.get(airport));
        boards.flat_map(|board| board.flex_offers()).map(|flex| (flex.id, self.connections(flex))).collect()
    }

    /// Whether standing offers are waiting for a tick to be tried again.
    pub fn has_backlog(&self) -> bool {
        self.backlog.airlines().len() > 0
    }

    /// Whose offers those are. [`Order::Retry`](crate::Order::Retry) gives one airline's a turn.
    pub fn airlines_with_backlog(&self) -> impl ExactSizeIterator<Item = Airline> {
        self.backlog.airlines()
    }

    /// Has the next ticks try every standing offer again, as is needed after a restart.
    pub fn retry_all_offers(&mut self) {
        for board in self.boards.values() {
            board.book().airlines().for_each(|airline| self.backlog.add(airline, board.airport()));
        }
    }

    /// Leaves an airline's standing offers to its turns, so that other airlines' commands only glance at them.
    pub fn defer_offers(&mut self, airline: Airline) {
        for board in self.boards.values().filter(|board| board.book().size_of(airline).offers > 0) {
            self.backlog.add(airline, board.airport());
        }
    }

    /// For a simulation, which gives turns only as its clock moves: every command tries waiting offers too.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn expect_rare_turns(&mut self) {
        self.backlog.turns_are_rare = true;
    }

    /// The state as one airline, or with `None` the public, may see it.
    pub fn seen_by(&self, viewer: Option<Airline>) -> State {
        let mut state = State { backlog: Backlog::default(), ..self.clone() };
        for board in self.boards().filter(|board| board.has_anything_private()) {
            state.board_mut(board.airport()).retain_private(|airline| Some(airline) == viewer);
        }
        state.probing = self.probing().filter(|&(airline, _)| Some(airline) == viewer).collect();
        state.parts = Parts::of(state.boards());
        state
    }

    fn board_mut(&mut self, airport: Airport) -> &mut Board {
        Arc::make_mut(self.boards.entry(airport).or_insert_with(|| Arc::new(Board::new(airport))))
    }

    /// Records an event or an extension. No rule lives here.
    pub fn record(&mut self, effect: &Effect) -> Result<(), Refusal> {
        match (effect, effect.airport()) {
            (Effect::Event(event), _) => self.apply(event)?,
            (Effect::Extension(Extension::Timekeeping(kind)), _) => self.timekeeping = Some(*kind),
            (Effect::Extension(Extension::Probing(airline, until)), _) => {
                self.probing.insert(*airline, *until);
            }
            (Effect::Extension(Extension::Flight(update @ FlightUpdate { detail: Detail::Aircraft(new), .. })), _) => {
                let board = self.board_mut(update.airport);
                let old = board.aircraft(update.id);
                board.record(effect)?;
                if let Some(turn) = old.turn {
                    self.followers.remove(&turn.inbound);
                }
                self.followers.extend(new.turn.map(|turn| (turn.inbound, FlightRef::new(update.airport, update.id))));
            }
            (Effect::Extension(_), Some(airport)) => self.board_mut(airport).record(effect)?,
            (Effect::Extension(_), None) => {}
        }
        Ok(())
    }

    /// [`State::record`] for an event.
    pub fn apply(&mut self, event: &Event) -> Result<(), Refusal> {
        match event {
            Event::ClockSet => {}
            Event::Airline(code, record) => {
                self.airlines.insert(*code, Arc::new(record.clone()));
            }
            Event::Board(airport, event) => {
                let board = self.board_mut(*airport);
                let known = board.flights().len();
                let renumbered = matches!(event, BoardEvent::Forgot(_)).then(|| board.clone());
                board.apply(event)?;
                match (event, renumbered) {
                    (BoardEvent::FlightsAdded(_), _) => self.index(*airport, known),
                    (_, Some(old)) => self.index_afresh(&old),
                    (BoardEvent::OfferPosted(offer), _) => self.parts.add(offer.id, *airport),
                    (BoardEvent::FlexPosted(flex), _) => self.parts.add(flex.id, *airport),
                    (BoardEvent::OfferClosed { id, .. }, _) => self.parts.remove(*id, *airport),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn index(&mut self, airport: Airport, from: usize) {
        for (id, flight) in self.boards[&airport].flights().skip(from) {
            Arc::make_mut(self.call_signs.entry(flight.call_sign).or_default()).push((airport, id));
        }
    }

    fn index_afresh(&mut self, old: &Board) {
        for (_, flight) in old.flights() {
            let elsewhere = self.with_call_sign(flight.call_sign).iter().filter(|(at, _)| *at != old.airport());
            match elsewhere.copied().collect::<Vec<_>>() {
                none if none.is_empty() => self.call_signs.remove(&flight.call_sign),
                rest => self.call_signs.insert(flight.call_sign, Arc::new(rest)),
            };
        }
        self.index(old.airport(), 0);

        for turn in old.annex().aircraft.values().filter_map(|aircraft| aircraft.turn) {
            self.followers.remove(&turn.inbound);
        }
        for (&id, aircraft) in &self.boards[&old.airport()].annex().aircraft {
            self.followers.extend(aircraft.turn.map(|turn| (turn.inbound, FlightRef::new(old.airport(), id))));
        }
    }
}
