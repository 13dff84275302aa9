//! Everything that the page draws, as JSON. It is built from public facts alone, whoever asks. Times are minutes.

use serde_json::{Value, json};
use slotbook_engine::report::{self, Delays, Report};
use slotbook_engine::{Airport, Board, Kind, Outlook, Slot, State, What};
use slotbook_proto::chain::Record;

use crate::read::failure::Failure;
use crate::read::past;
use crate::read::shared::Shared;
use crate::read::view::View;

/// The latest trades shown, and how far back they are looked for: a little way, and further if offers fill that.
const TRADES: usize = 12;
const TRADES_WITHIN: [u64; 2] = [1_000, 50_000];
/// Moves listed for one trade. Only Compression and clearing rounds have more.
const MOVES: usize = 64;
/// Minutes in a bar of the demand chart.
const PERIOD: i32 = 15;

pub(crate) fn picture(
    shared: &Shared,
    view: &View,
    airport: Option<Airport>,
    at: Option<u64>,
) -> Result<Value, Failure> {
    let state = past::state(shared, view, at)?;
    let mut controlled: Vec<_> =
        state.boards().filter(|board| board.program().is_some() || board.stop().is_some()).collect();
    controlled.sort_by_key(|board| board.live().is_none() && board.stop().is_none());
    let shown = airport.map_or(controlled.first().copied(), |airport| state.board(airport).ok());
    Ok(json!({
        "sequence": state.sequence,
        "head": view.tip.head.sequence,
        "now": state.now.get(),
        "programs": controlled.iter().map(|board| summary(Outlook::new(board, state.now))).collect::<Value>(),
        "board": shown.map(|board| detail(shared, &state, board)).transpose()?,
    }))
}

fn summary(outlook: Outlook) -> Value {
    let board = outlook.board;
    let program = board.program().map(|program| {
        json!({
            "phase": program.phase.word(),
            "start": program.start.get(),
            "end": program.end.get(),
            "rates": program.rates.to_string(),
            "condition": program.remarks.condition,
            "comment": program.remarks.comment,
        })
    });
    let stop = board.stop().map(|stop| {
        json!({ "until": stop.until.get(), "condition": stop.remarks.condition, "comment": stop.remarks.comment })
    });
    json!({ "airport": board.airport().as_str(), "program": program, "stop": stop })
}

fn detail(shared: &Shared, state: &State, board: &Board) -> Result<Value, Failure> {
    let outlook = Outlook::new(board, state.now);
    let report = Report::of(outlook);
    let (from, to) = report::period_of_interest(outlook);
    let demand = report::demand(outlook, from, to, PERIOD).into_iter().map(|period| {
        json!({ "from": period.from.get(), "before": period.scheduled, "after": period.expected, "capacity": period.capacity })
    });
    let mut trades = Vec::new();
    for within in TRADES_WITHIN {
        if trades.len() < TRADES {
            trades = past::exchanges(shared, state, board.airport(), within, TRADES)?;
        }
    }
    let stop_alone = board.live().is_none() && board.stop().is_some();
    Ok(json!({
        "summary": summary(outlook),
        "totals": delays("", &if stop_alone { report::delays_ahead(outlook) } else { report.all }),
        "open": report.open,
        "wasted": report.wasted,
        "airlines": report.airlines.iter().map(|(airline, its)| delays(airline.as_str(), its)).collect::<Value>(),
        "demand": demand.collect::<Value>(),
        "slots": board.slots().iter().map(|each| slot(outlook, each)).collect::<Value>(),
        "trades": trades.iter().map(|record| trade(state, record)).collect::<Value>(),
    }))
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

fn trade(state: &State, record: &Record) -> Value {
    let changes = record.events.iter().flat_map(|event| state.changes(event));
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
    json!({ "sequence": record.sequence, "time": record.time.get(), "actor": record.actor, "count": moves.len(), "moves": shown })
}
