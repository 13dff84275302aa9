//! Making flights change places, at one airport or at several at once.

use super::aircraft::{knock_on, ready};
use crate::draft::{Draft, placement};
use crate::promises::turns::{self, Landings};
use crate::{Board, BoardEvent, Cause, Event, Fact, FlightRef, Move, Moves, Refusal, Slot, State};

/// Makes the moves, and passes their delay on. A flight that moves at its airline's request loses its exemption.
pub(crate) fn exchange(draft: &mut Draft, cause: Cause, moves: &Moves) -> Result<(), Refusal> {
    let (mut events, mut exempt) = (Vec::new(), Vec::new());
    for (&airport, moves) in moves.iter().filter(|(_, moves)| !moves.is_empty()) {
        let board = draft.board(airport)?;
        let mut slots: Vec<_> = moves.iter().map(|step| placement(board, step.to, moved(board, step))).collect();
        slots.sort_unstable_by_key(|placement| placement.index);
        let flights = slots.iter().filter_map(|placement| placement.slot.flight());
        exempt.extend(flights.filter(|&id| board.flight(id).exempt).map(|id| (airport, id)));
        events.push(Event::Board(airport, BoardEvent::Placed { cause, count: board.slots().len() as u32, slots }));
    }
    if draft.state.has_turns() {
        turns::check(&draft.state, events.iter())?;
        let landings = landings(&draft.state, moves)?;
        for (&flight, &time) in &landings.0 {
            if time < draft.state.flight(flight).earliest && time >= landings.ready(&draft.state, flight) {
                ready::bring_forward(draft, flight, time)?;
            }
        }
    }
    events.into_iter().try_for_each(|event| draft.emit(event))?;
    exempt.into_iter().try_for_each(|(airport, id)| draft.note(airport, id, Fact::Exempt(false)))?;
    knock_on::pass_on(draft)
}

fn moved(board: &Board, step: &Move) -> Slot {
    let occupant = board.slots()[step.from].occupant.map(|occupant| occupant.by(step.control));
    Slot { occupant, ..board.slots()[step.to] }
}

/// The new time of each flight that flies, and that the moves give one.
pub(crate) fn landings(state: &State, moves: &Moves) -> Result<Landings, Refusal> {
    let mut landings = Landings::default();
    for (&airport, moves) in moves {
        let board = state.board(airport)?;
        for step in moves {
            let (from, to) = (board.slots()[step.from], board.slots()[step.to]);
            if let Some(id) = from.flight().filter(|&id| board.flight(id).active() && from.time != to.time) {
                landings.0.insert(FlightRef::new(airport, id), to.time);
            }
        }
    }
    Ok(landings)
}
