//! The engine for programs that know only commands and events. Extensions are dropped here, and nowhere else.

use std::collections::BTreeSet;

use crate::{Airport, Command, Effect, Event, Minute, Order, Plan, Refusal, Round, State};

/// What a command did. With no events it needs no ledger entry.
#[derive(Debug)]
pub struct Outcome {
    pub state: State,
    pub events: Vec<Event>,
    /// Airports whose timer calls for a clearing round.
    pub rounds_due: Vec<Airport>,
}

/// [`Order::decide`] for a command.
pub fn decide(state: &State, command: &Command, now: Minute) -> Result<Outcome, Refusal> {
    let decision = Order::Command(command.clone()).decide(state, now)?;
    let events = decision.effects.into_iter().filter_map(into_event).collect();
    Ok(Outcome { state: decision.state, events, rounds_due: decision.rounds_due })
}

/// [`Round::plan`] for one airport.
pub fn plan_round(state: &State, airport: Airport) -> Result<Plan, Refusal> {
    Ok(Round::plan(state, &[airport].into())?.plans.remove(&airport).unwrap_or_default())
}

impl Command {
    /// As [`Order::airports`].
    pub fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        Order::Command(self.clone()).airports(state)
    }
}

impl State {
    /// The events of [`State::retell`].
    pub fn snapshot(&self) -> impl Iterator<Item = Event> + use<> {
        self.retell().filter_map(into_event)
    }
}

fn into_event(effect: Effect) -> Option<Event> {
    match effect {
        Effect::Event(event) => Some(event),
        Effect::Extension(_) => None,
    }
}
