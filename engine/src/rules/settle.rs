//! What follows any change to a board: adaptive compression, lapses, and standing offers that can now execute.

use std::collections::{BTreeSet, VecDeque};

use super::aircraft::knock_on;
use super::authority::compress::{Mode, compress};
use super::market::{lapse, trade};
use crate::draft::Draft;
use crate::limits::{COMMAND_STEPS, MAX_RETURNS};
use crate::search::market::Market;
use crate::search::pairs::{self, Search};
use crate::{Airport, Effect, Fact, OfferId, Refusal, Settings, Status};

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
            draft.postpone(airport, OfferId::default());
            continue;
        }
        let before = draft.effects.len();
        match failure {
            Failure::RefusesTheOrder => settle(draft, airport, COMMAND_STEPS)?,
            Failure::LeavesThatBoard => draft.apart(airport, |draft| settle(draft, airport, COMMAND_STEPS)),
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

/// Runs the consequences of a change until none is left, or the matcher has used `budget` steps.
pub(crate) fn settle(draft: &mut Draft, airport: Airport, budget: u64) -> Result<(), Refusal> {
    resume(draft, airport, OfferId::default(), budget)
}

/// The same, given that offers before `first` have been tried on this board.
pub(crate) fn resume(draft: &mut Draft, airport: Airport, mut first: OfferId, mut budget: u64) -> Result<(), Refusal> {
    while let Some(settings) = draft.board(airport)?.live().map(|program| program.settings) {
        end_holds(draft, airport, settings)?;
        if settings.adaptive {
            compress(draft, airport, Mode::Adaptive)?;
        }
        if draft.board(airport)?.offers().len() == 0 {
            break;
        }
        lapse::overtaken(draft, airport)?;
        if !settings.trading {
            break;
        }
        let mut market = Market::new(&draft.state);
        let board = draft.board(airport)?;
        let search = if budget == 0 { Search::Paused(first) } else { pairs::retry(&mut market, board, first, budget) };
        (first, budget) = (OfferId::default(), budget.saturating_sub(market.steps));
        match search {
            Search::Found(found) => trade::execute(draft, &found)?,
            Search::Nothing => break,
            Search::Paused(offer) => {
                draft.postpone(airport, offer);
                break;
            }
        }
    }
    Ok(())
}

/// Ends the holds on slots that are near, whether time brought them near or a move did.
pub(crate) fn end_holds(draft: &mut Draft, airport: Airport, settings: Settings) -> Result<(), Refusal> {
    let (board, now) = (draft.board(airport)?, draft.now());
    let near = board.slots().iter().take_while(|slot| slot.time - settings.hold_lapse <= now);
    let held = near.filter_map(|slot| slot.flight()).filter(|&id| board.flight(id).status == Status::Held);
    draft.note_all(airport, held.map(|id| (id, Fact::HoldEnded)).collect())
}
