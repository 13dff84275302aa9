//! Everything that the page draws, as JSON. It is built from public facts alone, whoever asks. Times are minutes.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use slotbook_engine::report::{self, Counted, Delays, Figures, Report};
use slotbook_engine::{Airport, Board, Kind, Outlook, Remarks, Slot, Stop, What};

use crate::read::failure::Failure;
use crate::read::history::boards::{Exchange, Moment};
use crate::read::shared::Shared;
use crate::read::view::View;

/// The latest trades shown.
const TRADES: usize = 12;
/// Moves listed for one trade. Only Compression and clearing rounds have more.
const MOVES: usize = 64;
/// Minutes in a bar of the demand chart.
const PERIOD: i32 = 15;

/// `at` is a past entry to show. With no `airport`, it is the first that is under control.
pub(crate) fn picture(
    shared: &Shared,
    view: &View,
    airport: Option<Airport>,
    at: Option<u64>,
) -> Result<Value, Failure> {
    let (mut controlled, moment) = match at {
        Some(at) => (shared.history.controlled_boards(view, at)?, shared.moment(at)?),
        None => {
            let boards = view.state.boards().filter(|board| board.has_program_or_stop());
            (boards.cloned().collect(), Moment { sequence: view.state.sequence, time: view.state.now })
        }
    };
    controlled.sort_by_key(|board: &Board| !board.is_under_control());
    let shown = match (airport, at) {
        (None, _) => controlled.first().cloned(),
        (Some(airport), None) => view.state.board(airport).ok().cloned(),
        (Some(airport), Some(at)) => match shared.history.board(view, airport, at) {
            Err(Failure::Refused(_)) => None,
            board => Some(board?),
        },
    };
    let board = match shown {
        Some(board) => {
            let trades = trades(shared, view, board.airport(), at)?;
            detail(Outlook::new(&board, moment.time), &trades)
        }
        None => Value::Null,
    };
    Ok(json!({
        "sequence": moment.sequence,
        "head": view.tip.head.sequence,
        "now": moment.time.get(),
        "programs": controlled.iter().map(|board| summary(Outlook::new(board, moment.time))).collect::<Value>(),
        "board": board,
    }))
}

/// The live board never waits for the history store to be built, nor fails with it. It goes without trades meanwhile.
fn trades(shared: &Shared, view: &View, airport: Airport, at: Option<u64>) -> Result<Vec<Exchange>, Failure> {
    let as_of = |sequence| shared.history.exchanges(view, airport, sequence, TRADES);
    Ok(match at {
        Some(at) => as_of(at)?,
        None if shared.history.is_near(view.tip) => as_of(view.state.sequence).unwrap_or_default(),
        None => Vec::new(),
    })
}

fn summary(outlook: Outlook) -> Value {
    let board = outlook.board;
    let program = board.program().zip(board.timetable()).map(|(program, timetable)| {
        json!({
            "phase": program.phase.word(),
            "start": program.start.get(),
            "end": program.end.get(),
            "rates": timetable.to_string(),
            "scope": board.scope().to_string(),
            "condition": program.remarks.condition,
            "comment": program.remarks.comment,
        })
    });
    let last_to_end = board.stops().iter().max_by_key(|stop| stop.terms.until).map(stop);
    let stops: Value = board.stops().iter().map(stop).collect();
    json!({ "airport": board.airport().as_str(), "program": program, "stop": last_to_end, "stops": stops })
}

fn stop(Stop { scope, terms, .. }: &Stop) -> Value {
    let Remarks { condition, comment } = &terms.remarks;
    json!({ "until": terms.until.get(), "scope": scope.to_string(), "condition": condition, "comment": comment })
}

/// Those of the program; or while it has none that is live, those of the flights that the stops hold.
fn figures(outlook: Outlook) -> Figures {
    let board = outlook.board;
    if board.live().is_some() || board.stops().is_empty() {
        return Figures::of_program(outlook);
    }
    let held = board.stops().iter().flat_map(|stop| Counted::of_stop(stop, outlook, outlook));
    Figures::of(BTreeMap::from_iter(held.map(|flight| (flight.key, flight))).values())
}

fn detail(outlook: Outlook, trades: &[Exchange]) -> Value {
    let board = outlook.board;
    let report = Report::of(outlook);
    let (from, to) = report::period_of_interest(outlook);
    let demand = report::demand(outlook, from, to, PERIOD).into_iter().map(|period| {
        json!({ "from": period.from.get(), "before": period.scheduled, "after": period.expected, "capacity": period.capacity })
    });
    let figures = figures(outlook);
    json!({
        "summary": summary(outlook),
        "totals": delays("", &figures.all),
        "average": figures.controlled.mean(),
        "open": report.open,
        "wasted": report.wasted,
        "airlines": figures.airlines.iter().map(|(airline, its)| delays(airline.as_str(), its)).collect::<Value>(),
        "demand": demand.collect::<Value>(),
        "slots": board.slots().iter().map(|each| slot(outlook, each)).collect::<Value>(),
        "trades": trades.iter().map(|exchange| trade(board, exchange)).collect::<Value>(),
    })
}

fn delays(airline: &str, delays: &Delays) -> Value {
    let Delays { flights, total, longest, saved } = *delays;
    json!({ "airline": airline, "flights": flights, "delay": total, "mean": delays.mean(), "longest": longest, "saved": saved })
}

fn slot(outlook: Outlook, slot: &Slot) -> Value {
    let (board, name) = (outlook.board, slot.name(outlook.board.airport()).to_string());
    let flight = slot.occupant.zip(board.carried(slot)).map(|(occupant, flight)| {
        json!({
            "name": flight.name().to_string(),
            "owner": flight.owner.as_str(),
            "scheduled": flight.arrival.get(),
            "departure": (slot.time - flight.block()).get(),
            "control": occupant.control.words(),
            "late": outlook.late(occupant.flight),
        })
    });
    let kind = match slot.kind {
        Kind::Ordinary => "",
        Kind::Reserved => "kept for pop-ups",
        Kind::Extra => "over capacity",
    };
    json!({ "name": name, "time": slot.time.get(), "state": board.state_of(slot).word(), "kind": kind, "flight": flight })
}

fn trade(board: &Board, exchange: &Exchange) -> Value {
    let changes = exchange.events.iter().flat_map(|event| board.changes(event));
    let moves: Vec<_> = changes
        .filter_map(|change| {
            let What::Moved { from, to, control, open, .. } = change.what else { return None };
            Some(json!({
                "flight": change.flight.name().to_string(),
                "owner": change.flight.owner.as_str(),
                "from": from.get(),
                "to": to.get(),
                "by": control.words(),
                "requested": control.requested(),
                "open": open,
            }))
        })
        .collect();
    let shown = &moves[..moves.len().min(MOVES)];
    let Moment { sequence, time } = exchange.moment;
    json!({ "sequence": sequence, "time": time.get(), "actor": exchange.actor, "count": moves.len(), "moves": shown })
}
