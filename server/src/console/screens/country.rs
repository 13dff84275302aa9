//! Every program and ground stop.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;
use slotbook_engine::report::held_by;
use slotbook_engine::{Outlook, Position};

use super::board::{Delays, Summary, figures};
use super::past;
use crate::console::files::degrees;
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Country {
    /// Those in force first, and then by their minutes of delay.
    airports: Vec<Controlled>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Controlled {
    summary: Summary,
    in_force: bool,
    /// Degrees north and east.
    position: Option<(f64, f64)>,
    totals: Delays,
    /// Flights that its stops hold.
    stopped: usize,
}

pub(crate) fn screen(shared: &Shared, view: &View, at: Option<u64>) -> Result<Country, Failure> {
    let (boards, now) = (past::controlled_boards(shared, view, at)?, past::moment(shared, view, at)?.time);
    let mut airports: Vec<_> = boards.iter().map(|board| controlled(Outlook::new(board, now))).collect();
    airports.sort_by_key(|airport| Reverse((airport.in_force, airport.totals.delay)));
    Ok(Country { airports })
}

fn controlled(outlook: Outlook) -> Controlled {
    let board = outlook.board;
    let stopped: BTreeSet<_> = board.stops().iter().flat_map(|stop| held_by(stop, outlook)).collect();
    Controlled {
        summary: Summary::of(board),
        in_force: board.is_under_control(),
        position: Position::of(board.airport()).map(degrees),
        totals: Delays::of("", &figures(outlook).all),
        stopped: stopped.len(),
    }
}
