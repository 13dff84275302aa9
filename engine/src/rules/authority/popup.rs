//! Pop-ups displace nobody: they take what is unassigned, or in the end a slot over capacity.

use super::layout::Layout;
use super::{coverage, exempt};
use crate::draft::Draft;
use crate::{Airline, Airport, Cause, Control, FlightId, Kind, Occupant, Outlook, Program, Refusal};

/// Gives a slot to each flight that the live program covers, that is still to land, and that has none.
pub(crate) fn place(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    coverage::exempt_newcomers(draft, airport)?;
    let outlook = draft.outlook(airport)?;
    let (board, Some(program)) = (outlook.board, outlook.board.live()) else { return Ok(()) };
    let covered = board.flights().filter(|(_, flight)| flight.active() && program.covers(flight));
    let mut waiting: Vec<_> =
        covered.filter(|&(id, _)| board.seat(id).is_none() && board.landing(id) >= outlook.now).collect();
    if waiting.is_empty() {
        return Ok(());
    }
    waiting.sort_by_key(|&(id, f)| (!outlook.departed(id), f.carrier == Airline::GENERAL, f.arrival, id));
    let mut layout = Layout::new(board.require_timetable()?, board.slots().to_vec());
    for &(id, _) in &waiting {
        seat(outlook, program, &mut layout, id);
    }
    let airborne =
        waiting.iter().map(|&(id, _)| id).filter(|&id| outlook.departed(id) && !board.is_exempt(id)).collect();
    let slots = layout.finish()?;
    draft.lay(airport, Cause::PopUp, &slots)?;
    exempt::spare(draft, airport, airborne)
}

fn seat(outlook: Outlook, program: &Program, layout: &mut Layout, id: FlightId) {
    let (flight, airborne) = (outlook.board.flight(id), outlook.departed(id));
    let ready = if airborne { outlook.board.landing(id) } else { outlook.needs_from(flight) };
    let limit = ready.max(flight.arrival + outlook.settings.popup_limit);
    // A program that can grow no further has no slot within the limit either.
    let ordinary = layout.first_free(ready, Kind::Ordinary).ok();
    let reserved = (program.reserve > 0).then(|| layout.first_free(ready, Kind::Reserved).ok()).flatten();
    let first = ordinary.into_iter().chain(reserved).min().filter(|&index| layout.slots[index].time <= limit);
    let at = |rationed| Occupant { flight: id, control: Control::PopUp, rationed };
    let keeps_time =
        airborne || (flight.exempt && !outlook.late_for(flight, flight.arrival) && ready == flight.earliest);
    match (first, keeps_time) {
        (Some(index), false) => layout.assign(index, id, Control::PopUp),
        (Some(index), true) => layout.use_up(index, ready, at(ready)),
        (None, false) => layout.add_extra(limit, at(limit)),
        (None, true) => layout.add_extra(ready, at(ready)),
    }
}
