//! The flights that a program or a ground stop answers for, and the one definition of their delay and savings.

use crate::limits::COMPLIANCE;
use crate::{Airline, Board, Control, Flight, FlightId, FlightKey, Minute, Outlook, Stage, State, Stop};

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

/// The flights that a stop in force has caught; and any other with no slot that is in its scope, had not left when it
/// began, and is ready to leave before its end.
pub fn held_by(stop: &Stop, outlook: Outlook) -> Vec<FlightId> {
    let (board, terms) = (outlook.board, &stop.terms);
    let waits_for_it = |id, flight: &Flight| {
        let would_leave_in_it =
            flight.earliest_departure() < terms.until && outlook.expected_departure(id) >= terms.since;
        let control = board.slot_of(id).and_then(|seat| board.slots()[seat].occupant).map(|occupant| occupant.control);
        control.is_none_or(|control| stop.is_from_an_event && control == Control::GroundStop)
            && terms.covers(flight.origin)
            && would_leave_in_it
    };
    let held =
        board.flights().filter(|&(id, flight)| stop.caught.binary_search(&id).is_ok() || waits_for_it(id, flight));
    held.filter(|(_, flight)| flight.active()).map(|(id, _)| id).collect()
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
    /// The departure that it was last given.
    pub controlled: Option<Minute>,
    /// When it left, if that is reported.
    pub left: Option<Minute>,
}

impl Counted {
    /// The flights of the board's latest program: those with a slot, and once it is over those that it released.
    pub fn of_program(outlook: Outlook) -> Vec<Counted> {
        let board = outlook.board;
        let flights = board.flights().filter(|&(id, flight)| flight.active() && is_in_program(board, id, flight));
        let count = |(id, _)| match board.is_exempt(id) {
            true => Counted { exempt: true, ..Counted::new(outlook, id, None) },
            false => Counted::new(outlook, id, departure_for_slot(board, id)),
        };
        flights.map(count).collect()
    }

    /// The flights that a stop holds on the board of `in_force`, as they stand on that of `outlook`. The two differ for the
    /// entry that imposes it, or ends it.
    pub fn of_stop(stop: &Stop, in_force: Outlook, outlook: Outlook) -> Vec<Counted> {
        let board = outlook.board;
        let given = |id| match departure_for_slot(board, id) {
            Some(for_slot) if for_slot >= stop.terms.since => for_slot,
            _ if board.journey(id).is_some() => stop.terms.until,
            _ => outlook.expected_departure(id),
        };
        let flying = held_by(stop, in_force).into_iter().filter(|&id| board.get(id).is_some_and(Flight::active));
        flying.map(|id| Counted::new(outlook, id, Some(given(id)))).collect()
    }

    /// The same for a stop that is over, given the boards before its end and after. If it was lifted, the flights that it
    /// no longer delays are left out; and of one that another stop holds on to, only the wait until then counts.
    pub fn of_past_stop(stop: &Stop, in_force: Outlook, after: Outlook, ended: Minute) -> Vec<Counted> {
        let mut flights = Counted::of_stop(stop, in_force, after);
        for flight in flights.iter_mut().filter(|flight| after.board.was_stopped(flight.key.origin, ended)) {
            flight.delay = flight.delay.min((ended - flight.key.departure).max(0));
            flight.controlled = flight.controlled.filter(|_| flight.left.is_some());
        }
        flights.retain(|flight| flight.delay > 0 || flight.key.departure < ended);
        flights
    }

    fn new(outlook: Outlook, id: FlightId, controlled: Option<Minute>) -> Counted {
        let (board, flight) = (outlook.board, outlook.board.flight(id));
        Counted {
            key: flight.key(),
            owner: flight.owner,
            scheduled: flight.arrival,
            delay: delay(outlook, id),
            saved: saved(outlook, id),
            exempt: false,
            controlled,
            left: reported_departure(board, id),
        }
    }

    /// For a flight from a past board: takes in a departure that has been reported since. If it was given another time
    /// meanwhile, by a slot or a stop, it is not held to the old one.
    pub fn catch_up(&mut self, present: &State) {
        let Some(flight) = present.locate(self.key) else { return };
        let board = present.outlook_of(flight).board;
        let for_slot = departure_for_slot(board, flight.id).filter(|_| !board.is_exempt(flight.id));
        let still_holds =
            |&given: &Minute| for_slot.is_none_or(|time| time <= given) && !board.was_stopped(self.key.origin, given);
        if self.left.is_none() {
            self.controlled = self.controlled.filter(still_holds);
        }
        self.left = reported_departure(board, flight.id);
    }

    /// Minutes after its controlled time that it left, or if negative before. `None` unless both are known.
    pub fn off_by(&self) -> Option<i32> {
        Some(self.left? - self.controlled?)
    }
}

fn is_in_program(board: &Board, id: FlightId, flight: &Flight) -> bool {
    let was_told_when_to_leave = flight.waits_until != Minute::EPOCH;
    let is_over_and_covered = board.live().is_none() && board.program().is_some_and(|program| program.covers(flight));
    board.seat(id).is_some() || (is_over_and_covered && was_told_when_to_leave)
}

fn departure_for_slot(board: &Board, id: FlightId) -> Option<Minute> {
    Some(board.slots()[board.seat(id)?].time - board.flight(id).block())
}

fn reported_departure(board: &Board, id: FlightId) -> Option<Minute> {
    let reported = board.journey(id).filter(|journey| journey.stage != Stage::Inferred && !journey.left_is_presumed);
    reported.map(|journey| journey.left)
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
