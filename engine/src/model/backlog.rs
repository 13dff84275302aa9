//! Standing offers that were too many to try within a command. Each airline's wait for turns of their own, which go round
//! its airports and, at each, round its offers. This is a hint, and is never stored.

use imbl::OrdMap;

use crate::{Airline, Airport, OfferId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Backlog {
    cursors: OrdMap<Airline, Vec<Cursor>>,
    /// Whether many commands may pass before the next turn. Commands then go on trying the offers that wait.
    pub turns_are_rare: bool,
}

/// How far an airline's offers at one airport have been tried.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub airport: Airport,
    pub lap: Lap,
    pub next: OfferId,
    /// What `next` has yet to be tried with, if a turn ended in the middle of it.
    pub partners: Option<Partners>,
    /// Whether the board has changed since those before `next` were tried, so that they are due again after the rest.
    pub goes_round: bool,
    /// The last offer of a lap that goes round. Newer ones wait for the next, or the older might never be reached again.
    pub ends_at: Option<OfferId>,
}

/// Offers that stood when the search for a partner began. Newer ones make a search of their own as they arrive, and taking
/// them in would let a rival that keeps posting hold the lap in one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partners {
    pub first: OfferId,
    pub last: OfferId,
}

/// The two kinds take turns, so a trade that a glance can find need not wait until all slow offers have been tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lap {
    /// Each offer gets a glance at each rival's.
    Brief,
    /// Each is tried with all of them, since a glance was not enough.
    Thorough,
}

impl Cursor {
    pub(crate) fn at_start(airport: Airport, lap: Lap) -> Cursor {
        Cursor { airport, lap, next: OfferId::default(), partners: None, goes_round: false, ends_at: None }
    }

    fn is_past(&self, offer: OfferId) -> bool {
        self.next > offer || (self.next == offer && self.partners.is_some())
    }
}

impl Backlog {
    pub(crate) fn airlines(&self) -> impl ExactSizeIterator<Item = Airline> {
        self.cursors.keys().copied()
    }

    /// The airlines whose offers at an airport a command leaves to their turns.
    pub(crate) fn left_to_turns(&self, airport: Airport) -> impl Iterator<Item = Airline> {
        let here =
            self.cursors.iter().filter(move |(_, cursors)| cursors.iter().any(|cursor| cursor.airport == airport));
        here.map(|(&airline, _)| airline).filter(|_| !self.turns_are_rare)
    }

    /// Makes all of an airline's offers at an airport due.
    pub(crate) fn add(&mut self, airline: Airline, airport: Airport) {
        self.add_lap(airline, Cursor::at_start(airport, Lap::Brief));
    }

    /// Makes the offers from a cursor onwards due. One that is under way keeps its place, and goes round if it is past them.
    pub(crate) fn add_lap(&mut self, airline: Airline, from: Cursor) {
        let cursors = self.cursors.entry(airline).or_default();
        match cursors.iter_mut().find(|cursor| cursor.airport == from.airport && cursor.lap == from.lap) {
            Some(cursor) => cursor.goes_round |= cursor.is_past(from.next),
            None => cursors.push(from),
        }
    }

    /// The cursor whose turn it is.
    pub(crate) fn first(&self, airline: Airline) -> Option<Cursor> {
        self.cursors.get(&airline)?.first().copied()
    }

    /// Replaces the airline's first cursor, or with `None` drops it.
    pub(crate) fn set_first(&mut self, airline: Airline, cursor: Option<Cursor>) {
        let Some(cursors) = self.cursors.get_mut(&airline) else { return };
        cursors.splice(..1, cursor);
        if cursors.is_empty() {
            self.cursors.remove(&airline);
        }
    }

    /// Sends the airline's first cursor to the back.
    pub(crate) fn rotate(&mut self, airline: Airline) {
        if let Some(cursors) = self.cursors.get_mut(&airline) {
            cursors.rotate_left(1);
        }
    }
}
