//! One airport: its board, its prices, and what each of its stops holds.

use serde::Serialize;
use slotbook_engine::report::held_by;
use slotbook_engine::{Airport, Board, Outlook, Stop};

use super::board::BoardPicture;
use super::row::FlightRow;
use super::{past, trades};
use crate::limits::MAX_ROWS;
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct AirportScreen {
    board: BoardPicture,
    /// Of a live program.
    settings: Option<Settings>,
    prices: Option<Prices>,
    /// For each stop, in the summary's order.
    stopped: Vec<Stopped>,
    /// In the past: the entry of the next trade.
    next: Option<u64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Settings {
    trading: bool,
    adaptive: bool,
    clearing: &'static str,
    compress_every: i32,
    clear_every: i32,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Prices {
    set_at: i32,
    /// The program has changed since.
    outdated: bool,
    /// For each of the board's slots.
    of_slots: Vec<f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Stopped {
    /// What its scope comes to. Empty for all origins.
    origins: Vec<String>,
    count: usize,
    /// In the order in which they leave.
    flights: Vec<FlightRow>,
}

/// Its trades are those up to `told`.
pub(crate) fn screen(
    shared: &Shared,
    view: &View,
    told: &View,
    airport: Airport,
    at: Option<u64>,
) -> Result<AirportScreen, Failure> {
    let board = past::board(shared, view, airport, at)?;
    let outlook = Outlook::new(&board, past::moment(shared, view, at)?.time);
    Ok(AirportScreen {
        board: BoardPicture::of(outlook, trades::latest(shared, told, &board, at)?),
        settings: settings(&board),
        prices: prices(&board),
        stopped: board.stops().iter().map(|stop| stopped(outlook, stop)).collect(),
        next: at.map(|at| shared.history.next_exchange(view, airport, at)).transpose()?.flatten(),
    })
}

fn settings(board: &Board) -> Option<Settings> {
    let slotbook_engine::Settings { trading, adaptive, compress_every, clear_every, .. } = board.live()?.settings;
    Some(Settings { trading, adaptive, clearing: board.round_settings().clearing.word(), compress_every, clear_every })
}

fn prices(board: &Board) -> Option<Prices> {
    let prices = board.prices()?;
    Some(Prices {
        set_at: prices.set_at.get(),
        outdated: board.live().is_some_and(|program| program.announced > prices.set_at),
        of_slots: board.slots().iter().map(|slot| (prices.at(slot.time) * 10.0).round() / 10.0).collect(),
    })
}

fn stopped(outlook: Outlook, stop: &Stop) -> Stopped {
    let mut held = held_by(stop, outlook);
    held.sort_by_key(|&id| outlook.expected_departure(id));
    Stopped {
        origins: stop.terms.origins.iter().map(ToString::to_string).collect(),
        count: held.len(),
        flights: held.into_iter().take(MAX_ROWS).map(|id| FlightRow::without_tail(outlook, id)).collect(),
    }
}
