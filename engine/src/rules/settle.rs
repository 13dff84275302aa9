//! What follows any change to a board: adaptive compression, lapses, and standing offers that can now execute.

use std::collections::{BTreeSet, VecDeque};

use super::aircraft::knock_on;
use super::authority::compress::{Mode, compress};
use super::market::{lapse, trade};
use crate::draft::Draft;
use crate::limits::{COMMAND_STEPS, MAX_RETURNS};
use crate::search::market::Market;
use crate::search::pairs;
use crate::search::shares::Shares;
use crate::{Airport, Board, Effect, Fact, Refusal, Settings, State, Status};

/// What a board's failure to settle does.
#[derive(Clone, Copy)]
pub(crate) enum Failure {
    RefusesTheOrder,
    LeavesThatBoard,
}

/// Settles each board that the draft has changed, and then each that this changes through a turn or an offer.
pub(crate) fn everywhere(draft: &mut Draft, failure: Failure) -> Result<(), Refusal> {
    knock_on::pass_on(draft)?;
    // First come, first served, so that a board takes in the changes of all the others at once.
    let mut due = VecDeque::from_iter(changed_in_public(&draft.effects));
    let (mut settled, mut returns) = (BTreeSet::new(), 0);
    while let Some(airport) = due.pop_front() {
        returns += usize::from(!settled.insert(airport));
        if returns > MAX_RETURNS && draft.board(airport)?.live().is_some() {
            lapse::overtaken(draft, airport)?;
            let airlines: Vec<_> = draft.board(airport)?.book().airlines().collect();
            airlines.into_iter().for_each(|airline| draft.state.backlog.add(airline, airport));
            continue;
        }
        let before = draft.effects.len();
        match failure {
            Failure::RefusesTheOrder => settle(draft, airport).map(drop)?,
            Failure::LeavesThatBoard => draft.apart(airport, |draft| settle(draft, airport).map(drop)),
        }
        let mut reached = changed_in_public(&draft.effects[before..]);
        reached.retain(|other| *other != airport && !due.contains(other));
        due.extend(reached);
    }
    Ok(())
}

/// The boards on which consequences may follow. Posting or withdrawing an offer has none, which also keeps the poster's
/// name off other airlines' trades.
fn changed_in_public(effects: &[Effect]) -> BTreeSet<Airport> {
    effects.iter().filter(|effect| effect.private_to().is_none()).filter_map(Effect::airport).collect()
}

/// Runs the consequences of a change until none is left, and returns the matcher's steps. An airline whose offers take more
/// than its share of those goes in the backlog.
pub(crate) fn settle(draft: &mut Draft, airport: Airport) -> Result<u64, Refusal> {
    let mut shares = shares(&draft.state, draft.board(airport)?);
    while let Some(settings) = draft.board(airport)?.live().map(|program| program.settings) {
        end_holds(draft, airport, settings)?;
        if settings.adaptive {
            compress(draft, airport, Mode::Adaptive)?;
        }
        lapse::overtaken(draft, airport)?;
        let board = draft.board(airport)?;
        if !settings.trading {
            break;
        }
        let Some(found) = pairs::retry(&mut Market::new(&draft.state), board, &mut shares) else { break };
        // What follows a trade costs about a step for each slot.
        found.parts.iter().for_each(|(_, offer)| shares.charge(offer.airline, board.slots().len() as u64 / 2));
        trade::execute(draft, &found)?;
    }
    shares.overrun().for_each(|airline| draft.state.backlog.add(airline, airport));
    draft.count_steps(shares.spent());
    Ok(shares.spent().map(|(_, steps)| steps).sum())
}

/// An airline that is in the backlog has no share, so that its offers cost a command nothing.
fn shares(state: &State, board: &Board) -> Shares {
    let mut shares = Shares::brief(COMMAND_STEPS, board);
    state.backlog.left_to_turns(board.airport()).for_each(|airline| shares.leave_out(airline));
    shares
}

/// Ends the holds on slots that are near, whether time brought them near or a move did.
pub(crate) fn end_holds(draft: &mut Draft, airport: Airport, settings: Settings) -> Result<(), Refusal> {
    let (board, now) = (draft.board(airport)?, draft.now());
    let near = board.slots().iter().take_while(|slot| slot.time - settings.hold_lapse <= now);
    let held = near.filter_map(|slot| slot.flight()).filter(|&id| board.flight(id).status == Status::Held);
    draft.note_all(airport, held.map(|id| (id, Fact::HoldEnded)).collect())
}
