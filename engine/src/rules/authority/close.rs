//! The end of control: a purge, a lift, or the last slot passing.

use super::{exempt, stop};
use crate::draft::Draft;
use crate::limits::MAX_TEXT;
use crate::rules::aircraft::{earliest, waiting};
use crate::rules::market::lapse;
use crate::{
    Airport, Cause, Closure, Ending, Extension, Fact, Flight, FlightId, Phase, Program, Refusal, Slot, Status, require,
};

pub(crate) fn end(draft: &mut Draft, airport: Airport, ending: Ending, comment: &str) -> Result<(), Refusal> {
    require!(comment.len() <= MAX_TEXT, Limit, "a comment has at most {MAX_TEXT} bytes");
    match ending {
        Ending::Purge => purge(draft, airport)?,
        Ending::AllStops => stop::lift_all(draft, airport)?,
        Ending::Stop(number) => stop::lift(draft, airport, number)?,
    }
    if comment.is_empty() {
        return Ok(());
    }
    draft.extend(Extension::Comment(airport, comment.to_owned()))
}

/// Releases every flight that has not departed, from the program and from the ground stops.
fn purge(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    if board.stop().is_some() {
        let live = board.live().is_some();
        stop::set(draft, airport, Vec::new())?;
        waiting::follow_stop(draft, airport)?;
        if !live {
            return Ok(());
        }
    }
    let board = draft.board(airport)?;
    board.require_live()?;
    let mut slots: Vec<Slot> = board.slots().to_vec();
    for id in release(draft, airport, |_| true)? {
        if let Some(seat) = draft.board(airport)?.seat(id) {
            slots[seat].occupant = None;
        }
    }
    // What is left is the record of the slots that were used, or passed.
    slots.retain(|slot| slot.occupant.is_some() || slot.time < draft.now());
    draft.lay(airport, Cause::Purge, &slots)?;
    close(draft, airport, Phase::Purged)
}

/// Frees the chosen flights that are still on the ground, and returns them. The caller takes away their slots.
pub(crate) fn release(
    draft: &mut Draft,
    airport: Airport,
    chosen: impl Fn(&Flight) -> bool,
) -> Result<Vec<FlightId>, Refusal> {
    let outlook = draft.outlook(airport)?;
    let board = outlook.board;
    let still_due = |slot: &&Slot| slot.time >= outlook.now || board.carried(slot).is_some_and(Flight::active);
    let seated = board.slots().iter().filter(still_due).filter_map(Slot::flight);
    let released: Vec<_> = seated.filter(|&id| chosen(board.flight(id)) && !outlook.departed(id)).collect();
    let facts = released.iter().filter_map(|&id| match board.flight(id).status {
        Status::Active => Some((id, waiting::released(outlook, id))),
        Status::Held => Some((id, Fact::HoldEnded)),
        Status::Cancelled => None,
    });
    draft.note_all(airport, facts.collect())?;
    Ok(released)
}

/// Marks the program over. Its offers and exemptions go with it.
pub(crate) fn close(draft: &mut Draft, airport: Airport, phase: Phase) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let program = Program { phase, announced: draft.now(), ..board.require_live()?.clone() };
    let exempt =
        board.flights().filter(|&(id, flight)| flight.exempt && program.covers(flight) && !board.reported_gone(id));
    let exempt: Vec<_> = exempt.map(|(id, _)| id).collect();
    draft.note_all(airport, exempt.iter().map(|&id| (id, Fact::Exempt(false))).collect())?;
    exempt::spare(draft, airport, exempt)?;
    lapse::all_standing(draft, airport, Closure::ProgramEnded)?;
    lapse::all_flex(draft, airport, Closure::ProgramEnded)?;
    let before = draft.board(airport)?.clone();
    draft.set_program(airport, program)?;
    earliest::keep_departed(draft, &before)
}
