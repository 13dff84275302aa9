//! All that a ledger entry can record. [`Event`] can gain no case, since released programs stop at one that they do
//! not know. So new facts are extensions, and whatever they do to a board is told in events as well.

use std::sync::Arc;

use crate::{
    Aircraft, Airline, Airport, BoardEvent, Centre, Conditions, Connections, Event, Fact, FlightId, FlightKey,
    HandMoves, Inbound, Journey, Minute, PastStop, Prices, RateChange, RoundSettings, Scope, Shifts, Stop, Timekeeping,
    Times,
};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Effect {
    Event(Event),
    Extension(Extension),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Extension {
    /// From here on.
    Timekeeping(Timekeeping),
    Flight(FlightUpdate),
    StopEnded(Airport, PastStop),
    /// Private to its airline. It follows the flex offer that it belongs to.
    Connections(Arc<Connections>),
    /// The same.
    Conditions(Arc<Conditions>),
    /// Private to its airline.
    HandMoves(HandMoves),
    Rounds(Airport, RoundSettings),
    /// `None` when a new program starts without any.
    Prices(Airport, Option<Arc<Prices>>),
    /// Private to the airline. So many of its immediate offers were refused that, until then, they meet no standing ones.
    Probing(Airline, Minute),
    /// The program's, from here on.
    Scope(Airport, Arc<Scope>),
    /// All that the program has had.
    RateChanges(Airport, Arc<Vec<RateChange>>),
    /// All the flights that the program leaves alone for any reason but its scope. One whose exemption ends drops out.
    Spared(Airport, Vec<FlightId>),
    Centre(Airport, Centre),
    /// All that are in force. Events tell only of the one that ends last.
    Stops(Airport, Arc<Vec<Stop>>),
    Shifts(Airport, Shifts),
    /// For the advisories that cancel the program or a stop in this entry.
    Comment(Airport, String),
}

impl Extension {
    fn airport(&self) -> Option<Airport> {
        match self {
            Extension::StopEnded(airport, _)
            | Extension::Rounds(airport, _)
            | Extension::Prices(airport, _)
            | Extension::Scope(airport, _)
            | Extension::RateChanges(airport, _)
            | Extension::Spared(airport, _)
            | Extension::Centre(airport, _)
            | Extension::Stops(airport, _)
            | Extension::Shifts(airport, _)
            | Extension::Comment(airport, _) => Some(*airport),
            Extension::Flight(update) => Some(update.airport),
            Extension::Connections(connections) => Some(connections.airport),
            Extension::Conditions(conditions) => Some(conditions.airport),
            Extension::HandMoves(moves) => Some(moves.airport),
            Extension::Timekeeping(_) | Extension::Probing(..) => None,
        }
    }

    fn private_to(&self) -> Option<Airline> {
        match self {
            Extension::Connections(connections) => Some(connections.airline),
            Extension::Conditions(conditions) => Some(conditions.airline),
            Extension::HandMoves(moves) => Some(moves.airline),
            Extension::Probing(airline, _) => Some(*airline),
            Extension::Timekeeping(_) | Extension::Flight(_) | Extension::StopEnded(..) => None,
            Extension::Rounds(..) | Extension::Prices(..) | Extension::Scope(..) | Extension::RateChanges(..) => None,
            Extension::Spared(..) | Extension::Centre(..) | Extension::Stops(..) => None,
            Extension::Shifts(..) | Extension::Comment(..) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlightUpdate {
    pub airport: Airport,
    /// Where the flight is on its board at this moment.
    pub id: FlightId,
    pub key: FlightKey,
    pub detail: Detail,
    /// What to tell people, if anything.
    pub milestone: Option<Milestone>,
    /// If the flight that brings its aircraft is the cause or the subject.
    pub inbound: Option<Inbound>,
}

impl FlightUpdate {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(airport: Airport, id: FlightId, key: FlightKey, detail: Detail, milestone: Option<Milestone>) -> Self {
        FlightUpdate { airport, id, key, detail, milestone, inbound: None }
    }

    /// Whether an event that comes straight after this only says it again, for programs that know no extensions.
    fn is_restated_by(&self, effect: &Effect) -> bool {
        let Some(Event::Board(airport, BoardEvent::Noted(id, fact))) = effect.event() else { return false };
        let restates = match self.detail {
            Detail::Times(_) => {
                (self.milestone.is_some() || self.inbound.is_some()) && matches!(fact, Fact::Earliest(_))
            }
            Detail::Journey(_) => matches!(fact, Fact::Exempt(_) | Fact::Waits { .. }),
            Detail::AtGate => matches!(fact, Fact::Exempt(_)),
            Detail::Aircraft(_) => false,
        };
        restates && (*airport, *id) == (self.airport, self.id)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    Times(Times),
    Journey(Journey),
    /// It has not left after all.
    AtGate,
    Aircraft(Aircraft),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Milestone {
    Amended,
    Departed,
    /// It is in the air, and has a new expected landing.
    Expected,
    Landed,
    DepartureTakenBack,
    LandingTakenBack,
    Tied,
    Untied,
    /// Its aircraft comes later, and too late for its slot, or with no slot for its schedule.
    AircraftLate,
    /// Its aircraft gives it a sooner earliest time, or a later one that still makes its slot.
    Ready,
}

impl Effect {
    pub fn event(&self) -> Option<&Event> {
        match self {
            Effect::Event(event) => Some(event),
            Effect::Extension(_) => None,
        }
    }

    /// The airport whose board it changes.
    pub fn airport(&self) -> Option<Airport> {
        match self {
            Effect::Event(Event::Board(airport, _)) => Some(*airport),
            Effect::Event(Event::ClockSet | Event::Airline(..)) => None,
            Effect::Extension(extension) => extension.airport(),
        }
    }

    /// As [`Event::private_to`].
    pub fn private_to(&self) -> Option<Airline> {
        match self {
            Effect::Event(event) => event.private_to(),
            Effect::Extension(extension) => extension.private_to(),
        }
    }

    /// An entry's effects without the events that only restate an extension: what there is to tell people.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn told_once(effects: &[Effect]) -> impl Iterator<Item = &Effect> {
        let mut last: Option<&FlightUpdate> = None;
        effects.iter().filter(move |effect| {
            if last.is_some_and(|update| update.is_restated_by(effect)) {
                return false;
            }
            last = match effect {
                Effect::Extension(Extension::Flight(update)) => Some(update),
                _ => None,
            };
            true
        })
    }
}
