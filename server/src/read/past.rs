//! Reading the past from the ledger: an old state, a flight's history, an airport's latest trades.

use std::collections::VecDeque;

use slotbook_engine::{Airport, BoardEvent, Event, FlightName, State, require};
use slotbook_proto::chain::Record;
use slotbook_proto::{history_step, pb};

use super::failure::Failure;
use super::shared::Shared;
use super::view::View;
use crate::Error;
use crate::limits::MAX_HISTORY;

/// The state after entry `at`, or the present one.
pub(crate) fn state(shared: &Shared, view: &View, at: Option<u64>) -> Result<State, Failure> {
    let last = view.tip.head.sequence;
    let Some(at) = at else { return Ok(view.state.clone()) };
    require!(at <= last, NotFound, "the ledger has no entry {at}: it ends at {last}");
    let mut state = State::default();
    for entry in shared.ledger.entries(0, at) {
        entry?.read()?.apply(&mut state)?;
    }
    Ok(state)
}

/// The entries in a range that may concern an airport. The others are passed over without being decoded.
fn concerning(shared: &Shared, airport: Airport, after: u64, last: u64) -> impl Iterator<Item = Result<Record, Error>> {
    let mentions = move |entry: &pb::Entry| {
        let code = airport.as_str().as_bytes();
        entry.public_part.windows(code.len()).any(|bytes| bytes == code)
    };
    let entries = shared.ledger.entries(after, last).filter(move |entry| entry.as_ref().map_or(true, mentions));
    entries.map(|entry| Ok(entry?.read()?))
}

/// Whether the airport's flights were renumbered here, so that earlier events name other flights.
fn renumbers(event: &Event, airport: Airport) -> bool {
    matches!(event, Event::Board(at, BoardEvent::Forgot(_)) if *at == airport)
}

pub(crate) fn history(shared: &Shared, view: &View, name: FlightName) -> Result<pb::History, Failure> {
    let (airport, id) = view.state.find(name)?;
    let mut steps = VecDeque::new();
    for record in concerning(shared, airport, 0, view.tip.head.sequence) {
        let record = record?;
        for event in &record.events {
            if renumbers(event, airport) {
                steps.clear();
            }
            let changes = view.state.changes(event);
            let its = changes.iter().filter(|change| (change.airport, change.id) == (airport, id));
            steps.extend(its.map(|change| history_step(&record, change)));
            steps.drain(..steps.len().saturating_sub(MAX_HISTORY));
        }
    }
    Ok(pb::History { steps: steps.into() })
}

/// Of the last `within` entries up to `state`, the latest `count` in which flights changed places, newest first.
pub(crate) fn exchanges(
    shared: &Shared,
    state: &State,
    airport: Airport,
    within: u64,
    count: usize,
) -> Result<Vec<Record>, Error> {
    let mut found = VecDeque::new();
    for record in concerning(shared, airport, state.sequence.saturating_sub(within), state.sequence) {
        let mut record = record?;
        if record.events.iter().any(|event| renumbers(event, airport)) {
            found.clear();
        }
        record.events.retain(|event| matches!(event, Event::Board(at, BoardEvent::Placed { cause, .. }) if *at == airport && cause.is_exchange()));
        if !record.events.is_empty() {
            found.push_front(record);
            found.truncate(count);
        }
    }
    Ok(found.into())
}
