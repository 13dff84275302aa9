//! One flight: how it stands, its aircraft's day, and its history.

use serde::Serialize;
use slotbook_engine::{Code, FlightName, FlightRef, Refusal, State, report};

use super::past;
use super::row::FlightRow;
use crate::limits::MAX_ROWS;
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct FlightScreen {
    name: String,
    /// Its aircraft's, in order. There are none if the exchange has forgotten it, or did not know it yet.
    legs: Vec<Leg>,
    /// The latest, oldest first.
    steps: Vec<Step>,
    /// How many before those are left out.
    earlier_steps: usize,
    /// In the past: the entry of its next step.
    next: Option<u64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Leg {
    flight: FlightRow,
    /// The least minutes on the ground before it.
    turn: Option<i32>,
    slack: Option<i32>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Step {
    sequence: u64,
    time: i32,
    actor: String,
    text: Option<String>,
}

pub(super) fn find(state: &State, name: FlightName) -> Result<FlightRef, Refusal> {
    state.find(name).map(|(airport, id)| FlightRef::new(airport, id))
}

/// Oldest first.
pub(crate) fn steps(shared: &Shared, view: &View, name: FlightName) -> Result<Vec<Step>, Failure> {
    let step = |step: slotbook_proto::wire::Step| {
        let text = step.change.as_ref().map(ToString::to_string);
        Step { sequence: step.sequence, time: step.time, actor: step.actor, text }
    };
    Ok(shared.history.steps(view, name)?.steps.into_iter().map(step).collect())
}

/// Its steps are those up to `told`.
pub(super) fn screen(
    shared: &Shared,
    view: &View,
    told: &View,
    name: FlightName,
    at: Option<u64>,
) -> Result<FlightScreen, Failure> {
    let mut steps = steps(shared, told, name)?;
    let shown = past::moment(shared, view, at)?.sequence;
    let later = steps.split_off(steps.partition_point(|step| step.sequence <= shown));
    let earlier_steps = steps.drain(..steps.len().saturating_sub(MAX_ROWS)).count();

    let (name, legs) = match find(&view.state, name) {
        Ok(flight) => (view.state.flight(flight).name(), legs(shared, view, flight, at)?),
        Err(why) if why.code == Code::NotFound => (name, Vec::new()),
        Err(why) => return Err(why.into()),
    };
    Ok(FlightScreen {
        name: name.to_string(),
        legs,
        steps,
        earlier_steps,
        next: later.first().map(|step| step.sequence),
    })
}

fn legs(shared: &Shared, view: &View, flight: FlightRef, at: Option<u64>) -> Result<Vec<Leg>, Failure> {
    let Some(at) = at else { return Ok(rotation(&view.state, flight)) };
    let then = past::state(shared, view, past::airports_of_aircraft(&view.state, flight), at)?;
    Ok(then.locate(view.state.flight(flight).key()).map(|flight| rotation(&then, flight)).unwrap_or_default())
}

fn rotation(state: &State, flight: FlightRef) -> Vec<Leg> {
    let leg = |leg: FlightRef| Leg {
        flight: FlightRow::of(state, leg),
        turn: state.outlook_of(leg).board.aircraft(leg.id).turn.map(|turn| turn.minutes),
        slack: report::slack(state, leg),
    };
    state.rotation(flight).into_iter().map(leg).collect()
}
