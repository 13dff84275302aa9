//! Why an airline's offers have ended. The state does not keep that, so it is read from the ledger.

use serde::Serialize;
use slotbook_engine::{Airline, BoardEvent, Event};
use slotbook_proto::chain::Viewer;

use crate::Error;
use crate::limits::ENDINGS_WITHIN;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Ending {
    offer: u64,
    time: i32,
    /// Like "lapsed: it expired".
    words: &'static str,
}

/// Those of `offers` that ended soon after entry `after`. It reads the ledger as that airline's feed would give it.
pub(crate) fn endings(
    shared: &Shared,
    view: &View,
    airline: Airline,
    mut offers: Vec<u64>,
    after: u64,
) -> Result<Vec<Ending>, Error> {
    let (last, mut endings) = (view.tip.head.sequence.min(after.saturating_add(ENDINGS_WITHIN)), Vec::new());
    for entry in shared.ledger.entries(after.min(last), last) {
        let contents = entry?.seen_by(Viewer::Airline(airline)).contents().map_err(Error::damaged)?;
        for effect in &contents.effects {
            if let Some(Event::Board(_, BoardEvent::OfferClosed { id, why, .. })) = effect.event()
                && let Some(at) = offers.iter().position(|&offer| offer == id.0)
            {
                endings.push(Ending { offer: offers.swap_remove(at), time: contents.time.get(), words: why.words() });
            }
        }
        if offers.is_empty() {
            break;
        }
    }
    Ok(endings)
}
