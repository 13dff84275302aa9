//! All that a ledger entry can record. [`Event`] can gain no case, since released programs stop at one that they do
//! not know. So new facts are extensions, and whatever they do to a board is told in events as well.

use crate::{Airline, Airport, BoardEvent, Event, Fact, FlightId, FlightKey, Journey, PastStop, Timekeeping, Times};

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
}

impl FlightUpdate {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(airport: Airport, id: FlightId, key: FlightKey, detail: Detail, milestone: Option<Milestone>) -> Self {
        FlightUpdate { airport, id, key, detail, milestone }
    }

    /// Whether an event that comes straight after this only says it again, for programs that know no extensions.
    fn is_restated_by(&self, effect: &Effect) -> bool {
        let Some(Event::Board(airport, BoardEvent::Noted(id, fact))) = effect.event() else { return false };
        let restates = match self.detail {
            Detail::Times(_) => self.milestone.is_some() && matches!(fact, Fact::Earliest(_)),
            Detail::Journey(_) => matches!(fact, Fact::Exempt(_) | Fact::Waits { .. }),
            Detail::AtGate => matches!(fact, Fact::Exempt(_)),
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
            Effect::Event(Event::Board(airport, _)) | Effect::Extension(Extension::StopEnded(airport, _)) => {
                Some(*airport)
            }
            Effect::Extension(Extension::Flight(update)) => Some(update.airport),
            Effect::Event(Event::ClockSet | Event::Airline(..)) | Effect::Extension(Extension::Timekeeping(_)) => None,
        }
    }

    /// As [`Event::private_to`].
    pub fn private_to(&self) -> Option<Airline> {
        self.event()?.private_to()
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
