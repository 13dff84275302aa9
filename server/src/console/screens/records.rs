//! The operator's log, and an airport's advisories. Both are newest first.

use serde::Serialize;
use slotbook_engine::Airport;
use slotbook_proto::wire;

use crate::Error;
use crate::limits::{MAX_ROWS, ROWS};
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;
use crate::request::LogWanted;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Log {
    lines: Vec<LogLine>,
    has_more: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct LogLine {
    sequence: u64,
    time: i32,
    token: String,
    reason: String,
    airports: Vec<String>,
    what: String,
    advisories: Vec<u32>,
    /// Flights, and their minutes.
    later: (u32, u64),
    earlier: (u32, u64),
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Advisories {
    airport: String,
    list: Vec<Advisory>,
    issued: u32,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Advisory {
    text: String,
    holds: bool,
}

pub(super) fn log(shared: &Shared, view: &View, airport: Option<Airport>, rows: Option<usize>) -> Result<Log, Error> {
    let rows = rows.unwrap_or(ROWS).min(MAX_ROWS);
    let lines = shared.history.log(view, LogWanted { airport, latest: rows as u32 + 1, routine: false })?.lines;
    let line = |line: wire::LogLine| {
        let wire::Signature { token, reason, .. } = line.signature.unwrap_or_default();
        LogLine {
            sequence: line.sequence,
            time: line.time,
            token,
            reason,
            airports: line.airports,
            what: line.what,
            advisories: line.advisories,
            later: (line.flights_later, line.minutes_later),
            earlier: (line.flights_earlier, line.minutes_earlier),
        }
    };
    Ok(Log { has_more: lines.len() > rows, lines: lines.into_iter().rev().take(rows).map(line).collect() })
}

pub(super) fn advisories(
    shared: &Shared,
    view: &View,
    airport: Airport,
    rows: Option<usize>,
) -> Result<Advisories, Failure> {
    let all = shared.history.advisories(view, airport, true)?;
    if all.issued == 0 {
        view.state.board(airport)?;
    }
    let standing = shared.history.advisories(view, airport, false)?.advisories;
    let latest = all.advisories.into_iter().rev().take(rows.unwrap_or(ROWS).min(MAX_ROWS));
    let list = latest.map(|advisory| Advisory { holds: standing.contains(&advisory), text: advisory.text }).collect();
    Ok(Advisories { airport: airport.to_string(), list, issued: all.issued })
}
