//! The flights that a program or a ground stop answers for, and the one definition of their delay and savings.

use crate::limits::COMPLIANCE;
use crate::{Airline, Board, Flight, FlightId, FlightKey, GroundStop, Minute, Outlook, Stage, State, Window};

/// As [`Outlook::expected_landing`].
pub fn expected_landing(outlook: Outlook, id: FlightId) -> Minute {
    outlook.expected_landing(id)
}

/// Minutes from its scheduled arrival to its expected landing, or its real one. A flight that is early has none.
pub fn delay(outlook: Outlook, id: FlightId) -> i32 {
    (outlook.expected_landing(id) - outlook.board.flight(id).arrival).max(0)
}

/// The delay that the authority last gave it, less the delay that it has.
fn saved(outlook: Outlook, id: FlightId) -> i32 {
    let board = outlook.board;
    let occupant = board.seat(id).and_then(|seat| board.slots()[seat].occupant);
    occupant.map_or(0, |occupant| (occupant.rationed - board.flight(id).arrival).max(0) - delay(outlook, id))
}

/// Whether a flight is in a stop's scope, had not left when it began, and would be ready to leave before its end.
pub fn is_held_by(stop: &GroundStop, outlook: Outlook, id: FlightId) -> bool {
    let flight = outlook.board.flight(id);
    let would_leave_in_it =
        flight.earliest - flight.block() < stop.until && outlook.expected_departure(id) >= stop.since;
    flight.active() && stop.covers(flight.origin) && would_leave_in_it
}

/// What a report is about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Measure<'a> {
    /// The board's latest.
    Program,
    /// With its last terms, and when it was lifted if that was before its time.
    Stop(&'a GroundStop, Option<Minute>),
}

/// One flight in a report. Cancelled flights are in none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counted {
    pub key: FlightKey,
    pub owner: Airline,
    pub scheduled: Minute,
    pub delay: i32,
    pub saved: i32,
    pub exempt: bool,
    pub has_slot: bool,
    /// When it was to leave. For a stop that was lifted early, that is from then to the end that it had.
    pub controlled: Option<Window>,
    /// When it left, if that is reported.
    pub left: Option<Minute>,
}

impl Measure<'_> {
    /// A program's flights are those with a slot, and once it is over those that it released. A stop's are those that
    /// it holds, or held.
    pub fn flights(self, outlook: Outlook) -> Vec<Counted> {
        let flights = outlook.board.flights().filter(|&(id, flight)| match self {
            Measure::Program => flight.active() && is_in_program(outlook.board, id, flight),
            Measure::Stop(stop, _) => is_held_by(stop, outlook, id),
        });
        flights.map(|(id, _)| self.count(outlook, id)).collect()
    }

    fn count(self, outlook: Outlook, id: FlightId) -> Counted {
        let (board, flight) = (outlook.board, outlook.board.flight(id));
        let (exempt, controlled) = match self {
            Measure::Program if board.is_exempt(id) => (true, None),
            Measure::Program => (false, departure_for_slot(board, id)),
            Measure::Stop(stop, lifted) => {
                let at_its_end = Window { from: lifted.unwrap_or(stop.until), to: stop.until };
                let slot = departure_for_slot(board, id).filter(|slot| slot.from >= at_its_end.from);
                (false, slot.or(Some(at_its_end)))
            }
        };
        Counted {
            key: flight.key(),
            owner: flight.owner,
            scheduled: flight.arrival,
            delay: delay(outlook, id),
            saved: saved(outlook, id),
            exempt,
            has_slot: board.seat(id).is_some(),
            controlled,
            left: reported_departure(board, id),
        }
    }
}

fn is_in_program(board: &Board, id: FlightId, flight: &Flight) -> bool {
    let was_told_when_to_leave = flight.waits_until != Minute::EPOCH;
    let is_over_and_covered = board.live().is_none() && board.program().is_some_and(|program| program.covers(flight));
    board.seat(id).is_some() || (is_over_and_covered && was_told_when_to_leave)
}

fn departure_for_slot(board: &Board, id: FlightId) -> Option<Window> {
    let time = board.slots()[board.seat(id)?].time - board.flight(id).block();
    Some(Window { from: time, to: time })
}

fn reported_departure(board: &Board, id: FlightId) -> Option<Minute> {
    board.journey(id).filter(|journey| journey.stage != Stage::Inferred).map(|journey| journey.left)
}

impl Counted {
    /// For a flight from a past board: takes in a departure that has been reported since, and the time that a later
    /// program gave it for that.
    pub fn catch_up(&mut self, present: &State) {
        let Some(flight) = present.locate(self.key) else { return };
        let board = present.outlook_of(flight).board;
        self.left = reported_departure(board, flight.id);
        if self.controlled.is_some() && !self.has_slot && !board.is_exempt(flight.id) {
            self.controlled = departure_for_slot(board, flight.id).or(self.controlled);
        }
    }

    /// Minutes after its controlled time that it left, or if negative before. `None` unless both are known.
    pub fn off_by(&self) -> Option<i32> {
        let (left, controlled) = self.left.zip(self.controlled)?;
        Some((left - controlled.from).min(0) + (left - controlled.to).max(0))
    }
}

/// How reported departures kept to their controlled times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compliance {
    pub complied: u32,
    pub early: u32,
    pub late: u32,
}

impl Compliance {
    pub fn of<'a>(flights: impl IntoIterator<Item = &'a Counted>) -> Compliance {
        let mut compliance = Compliance::default();
        for minutes in flights.into_iter().filter_map(Counted::off_by) {
            compliance.early += u32::from(minutes < -COMPLIANCE);
            compliance.late += u32::from(minutes > COMPLIANCE);
            compliance.complied += u32::from(minutes.abs() <= COMPLIANCE);
        }
        compliance
    }

    pub fn reported(self) -> u32 {
        self.complied + self.early + self.late
    }
}
