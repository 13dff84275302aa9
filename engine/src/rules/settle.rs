//! What follows any change to a board: adaptive compression, lapses, and standing offers that can now execute.

use super::authority::compress::{Mode, compress};
use super::market::{lapse, trade};
use crate::draft::Draft;
use crate::search::pairs::{Market, Search};
use crate::{Airport, Fact, OfferId, Refusal, Settings, Status};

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
        let mut market = Market::new(draft.outlook(airport)?);
        let search = if budget == 0 { Search::Paused(first) } else { market.retry(first, budget) };
        (first, budget) = (OfferId::default(), budget.saturating_sub(market.matcher.steps));
        match search {
            Search::Found(found) => trade::execute(draft, airport, &found)?,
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
