//! The part of a flight's earliest time that its aircraft sets.

use std::cmp::Ordering;

use super::earliest::{Because, keep_late_for_a_missed_slot, record};
use super::{journey, waiting};
use crate::draft::Draft;
use crate::{FlightId, FlightRef, Milestone, Minute, Outlook, Refusal, Times};

/// Makes the flight wait for its aircraft as that is now expected, and no longer.
pub(crate) fn follow_aircraft(draft: &mut Draft, flight: FlightRef) -> Result<(), Refusal> {
    let FlightRef { airport, id } = flight;
    let outlook = draft.outlook(airport)?;
    let (own, old) = (outlook.board.flight(id), outlook.board.times(id));
    let mut times =
        Times { ready: draft.state.ready(flight).filter(|&ready| ready > own.arrival && own.active()), ..old };
    if times == old || (outlook.departed(id) && !cannot_have_left(outlook, id, times)) {
        return Ok(());
    }
    let cause = Because { milestone: None, inbound: draft.state.bringing(flight) };
    if !own.active() {
        return record(draft, airport, id, times, cause);
    }
    journey::erase(draft, airport, id, None)?;
    let outlook = draft.outlook(airport)?;
    keep_late_for_a_missed_slot(outlook, id, &mut times);
    record(draft, airport, id, times, Because { milestone: news_of_aircraft(outlook, id, times), ..cause })?;
    waiting::leave_with_aircraft(draft, airport, id)
}

/// Whether its aircraft comes too late for a departure that was only inferred.
fn cannot_have_left(outlook: Outlook, id: FlightId, times: Times) -> bool {
    let grace = outlook.board.slot_of(id).map_or(0, |_| outlook.settings.grace);
    let presumed = outlook.departure(id) + outlook.board.flight(id).block();
    !outlook.is_beyond_recall(id) && times.ready > Some(presumed + grace)
}

/// `None` if a later time from its airline or its schedule hides the change.
fn news_of_aircraft(outlook: Outlook, id: FlightId, times: Times) -> Option<Milestone> {
    let (board, earliest) = (outlook.board, times.earliest());
    let misses_slot = board.slot_of(id).is_none() || earliest > board.landing(id) + outlook.settings.grace;
    match earliest.cmp(&board.flight(id).earliest) {
        Ordering::Greater if misses_slot && times.ready == Some(earliest) => Some(Milestone::AircraftLate),
        Ordering::Greater | Ordering::Less => Some(Milestone::Ready),
        Ordering::Equal => None,
    }
}

/// Lets a flight take a slot at `time` that its aircraft will make once other moves of the same exchange are made.
/// Programs that know no turns must hear of it before the move.
pub(crate) fn bring_forward(draft: &mut Draft, flight: FlightRef, time: Minute) -> Result<(), Refusal> {
    let old = draft.board(flight.airport)?.times(flight.id);
    let cause = Because { milestone: None, inbound: draft.state.bringing(flight) };
    record(draft, flight.airport, flight.id, Times { ready: old.ready.min(Some(time)), ..old }, cause)
}
