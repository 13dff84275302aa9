//! When the history store is fed: soon after each publish, unless trading needs the whole machine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::history::store::Progress;
use super::shared::Shared;
use crate::Error;
use crate::background::Chore;
use crate::limits::{CHORE_PAUSE, HISTORY_RETRY, RUSH_PAUSE, RUSH_WORK};

pub(crate) fn start(shared: Arc<Shared>) -> Result<Chore, Error> {
    let (mut last_turn, mut last_work) = (Instant::now(), shared.latest().work);
    Chore::start("history", move || {
        let view = shared.latest();
        let seconds = last_turn.elapsed().max(CHORE_PAUSE).as_secs_f64();
        let is_rush = (view.work - last_work) as f64 / seconds > RUSH_WORK;
        if last_turn.elapsed() >= CHORE_PAUSE {
            (last_turn, last_work) = (Instant::now(), view.work);
        }
        match shared.history.feed(view.tip) {
            Ok(_) if is_rush => RUSH_PAUSE,
            Ok(Progress::Behind) => Duration::ZERO,
            Ok(Progress::CaughtUp) => CHORE_PAUSE,
            Err(why) => {
                tracing::warn!(%why, "the history store cannot be kept; trading goes on");
                HISTORY_RETRY
            }
        }
    })
}
