//! An airport's latest trades, each as its moves.

use serde::Serialize;
use slotbook_engine::{Board, What};

use crate::limits::{MOVES_SHOWN, TRADES_SHOWN};
use crate::read::failure::Failure;
use crate::read::history::boards::Exchange;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Trade {
    pub(super) sequence: u64,
    time: i32,
    actor: String,
    /// All its moves, listed or not.
    count: usize,
    moves: Vec<Move>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Move {
    flight: String,
    owner: String,
    from: i32,
    to: i32,
    by: &'static str,
    requested: bool,
    open: bool,
}

/// Newest first. The present never waits for the history store to be built, nor fails with it: it goes without meanwhile.
pub(crate) fn latest(shared: &Shared, view: &View, board: &Board, at: Option<u64>) -> Result<Vec<Trade>, Failure> {
    let as_of = |sequence| shared.history.exchanges(view, board.airport(), sequence, TRADES_SHOWN);
    let exchanges = match at {
        Some(at) => as_of(at)?,
        None if shared.history.is_near(view.tip) => as_of(view.state.sequence).unwrap_or_default(),
        None => Vec::new(),
    };
    Ok(exchanges.into_iter().map(|exchange| trade(board, exchange)).collect())
}

fn trade(board: &Board, Exchange { moment, actor, events }: Exchange) -> Trade {
    let changes = events.iter().flat_map(|event| board.changes(event));
    let mut moves = changes.filter_map(|change| {
        let What::Moved { from, to, control, open, .. } = change.what else { return None };
        Some(Move {
            flight: change.flight.name().to_string(),
            owner: change.flight.owner.to_string(),
            from: from.get(),
            to: to.get(),
            by: control.words(),
            requested: control.requested(),
            open,
        })
    });
    let listed: Vec<_> = moves.by_ref().take(MOVES_SHOWN).collect();
    Trade {
        sequence: moment.sequence,
        time: moment.time.get(),
        actor,
        count: listed.len() + moves.count(),
        moves: listed,
    }
}
