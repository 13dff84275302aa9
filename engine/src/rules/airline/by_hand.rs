//! A flight that its airline moves by hand stays put: its agent, and a round with guardrails, leave it until told.

use crate::draft::Draft;
use crate::limits::MAX_ACTIONS;
use crate::{Airline, Airport, Board, Extension, FlightId, FlightName, HandMoves, Refusal, refusal, require};

pub(crate) fn note(draft: &mut Draft, airport: Airport, airline: Airline, moved: &[FlightId]) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let is_new = |&id: &FlightId| board.flight(id).active() && !board.is_moved_by_hand(id);
    record(draft, HandMoves::new(airport, airline, moved.iter().copied().filter(is_new).collect(), false))
}

/// An agent may have planned its moves before it heard of one by hand.
pub(super) fn require_none(board: &Board, moved: &[FlightId]) -> Result<(), Refusal> {
    match moved.iter().find(|&&id| board.is_moved_by_hand(id)) {
        Some(&id) => {
            Err(refusal!(Stale, "{} was moved by hand, and stays until it is resumed", board.flight(id).call_sign))
        }
        None => Ok(()),
    }
}

/// With no flight named, all of them.
pub(crate) fn resume(draft: &mut Draft, airline: Airline, names: &[FlightName]) -> Result<(), Refusal> {
    require!(names.len() <= MAX_ACTIONS, Limit, "at most {MAX_ACTIONS} flights are resumed at once");
    let state = draft.state.clone();
    let mut named: Vec<_> = names.iter().map(|&name| state.find_own(airline, name)).collect::<Result<_, _>>()?;
    named.sort_unstable();
    for board in state.boards() {
        let kept = board.annex().moved_by_hand.get(&airline).into_iter().flatten().copied();
        let flights = kept.filter(|&id| names.is_empty() || named.binary_search(&(board.airport(), id)).is_ok());
        record(draft, HandMoves::new(board.airport(), airline, flights.collect(), true))?;
    }
    Ok(())
}

fn record(draft: &mut Draft, moves: HandMoves) -> Result<(), Refusal> {
    if moves.flights.is_empty() { Ok(()) } else { draft.extend(Extension::HandMoves(moves)) }
}
