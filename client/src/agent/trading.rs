//! What `optimize`, `flex` and `run` trade by: the airline's costs, and its guardrails.

use std::path::PathBuf;

use clap::Args;
use slotbook_engine::limits::MAX_POINTS;
use slotbook_engine::{Airline, CallSign, Connection, FlightName, FlightRef, Slot, State};
use slotbook_formats::{Costs, Reading, printable};
use slotbook_terminal::say;

use crate::cli::{self, Failure, minutes, noticed, show};
use crate::trader::{Limits, Planner};

#[derive(Args)]
pub(super) struct Trading {
    /// What delay costs you, for each leg alone: flight,delay_minutes,cost, and any hard deadline
    #[arg(long, value_name = "FILE")]
    pub costs: PathBuf,
    /// What it costs if one flight leaves less than so many minutes after another lands: from,to,minutes,cost
    #[arg(long, value_name = "FILE")]
    pub connections: Option<PathBuf>,
    /// Leave a flight that departs within so many minutes, and move none to depart within them [default: 30 for run, else 0]
    #[arg(long, value_name = "MINUTES", value_parser = minutes(), help_heading = "Guardrails")]
    pub freeze: Option<u32>,
    /// Move flights only if the new order, the trade or the round saves at least this much
    #[arg(long, value_name = "COST", default_value = "0", value_parser = gain, help_heading = "Guardrails")]
    pub min_gain: f64,
    /// Delay no flight to more than so many minutes after its scheduled arrival
    #[arg(long, value_name = "MINUTES", value_parser = minutes(), help_heading = "Guardrails")]
    pub max_delay: Option<u32>,
    /// Show what would be sent now, and send nothing
    #[arg(long, help_heading = "Guardrails")]
    pub dry_run: bool,
    /// Propose each new order and each offer, and wait for a yes on standard input
    #[arg(long, conflicts_with = "dry_run", help_heading = "Guardrails")]
    pub approve: bool,
    #[command(flatten)]
    pub reading: Reading,
}

fn gain(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|gain| (0.0..=MAX_POINTS).contains(gain))
        .ok_or_else(|| "it is not a number from 0 up".to_owned())
}

/// What delay and missed connections cost an airline, and what it will not have done.
pub(super) struct Stakes {
    costs: Costs,
    connections: Vec<Connection<FlightName>>,
    pub limits: Limits,
}

impl Trading {
    pub(super) fn read(&self) -> Result<Stakes, Failure> {
        let costs = noticed(self.reading.costs(&self.costs)?);
        let connections = self.connections.as_ref().map(|path| self.reading.connections(path)).transpose()?;
        let (freeze, longest_delay) = (self.freeze.unwrap_or(0) as i32, self.max_delay.map(|minutes| minutes as i32));
        let limits = Limits { freeze, least_gain: self.min_gain, longest_delay };
        Ok(Stakes { costs, connections: connections.map(noticed).unwrap_or_default(), limits })
    }
}

impl Stakes {
    /// It leaves out the connections of which [`Stakes::warn_of_gaps`] warns.
    pub(super) fn planner<'a>(&'a self, state: &'a State, airline: Airline) -> Planner<'a> {
        let mut planner = Planner::new(state, airline, &self.costs).within(self.limits);
        planner.add_connections(&self.connections);
        planner
    }

    /// Warns of costs and connections without a flight, and of flights that will not be traded as the airline may expect.
    pub(super) fn warn_of_gaps(&self, state: &State, airline: Airline) {
        cli::warn_of_unknown(&self.costs, state);
        let [with_slots, later_legs] = cli::without_costs(&self.costs, state, Some(airline));
        let is_past_deadline = |flight| {
            self.costs.deadline(state.flight(flight)).is_some_and(|deadline| state.expected_landing(flight) > deadline)
        };
        for (flights, what) in [
            (with_slots, "note: these flights have no costs, and are left out"),
            (later_legs, "note: these later legs have no costs, so their delay is free"),
            (
                moved_by_hand(state, airline),
                "note: these flights were moved by hand, and stay put until you `resume` them",
            ),
            (
                waiting(state, airline, is_past_deadline),
                "warning: these flights are past their deadlines, and may only move up",
            ),
        ] {
            if !flights.is_empty() {
                say(format!("{what}: {}", show::some_of(&flights)));
            }
        }
        let faults = Planner::new(state, airline, &self.costs).add_connections(&self.connections);
        if !faults.is_empty() {
            let count = show::count(faults.len(), "connection");
            say(format!("warning: left out {count}: {}", printable(&show::some_of(&faults))));
        }
    }
}

fn moved_by_hand(state: &State, airline: Airline) -> Vec<CallSign> {
    waiting(state, airline, |flight| state.outlook_of(flight).board.is_moved_by_hand(flight.id))
}

/// Of the airline's flights that have a slot and are still to leave, those that pass a test.
fn waiting(state: &State, airline: Airline, test: impl Fn(FlightRef) -> bool) -> Vec<CallSign> {
    let live = state.boards().filter(|board| board.live().is_some());
    let seated = live
        .flat_map(|board| board.slots().iter().filter_map(Slot::flight).map(|id| FlightRef::new(board.airport(), id)));
    let is_waiting = |&flight: &FlightRef| {
        state.flight(flight).owner == airline
            && state.flight(flight).active()
            && !state.outlook_of(flight).departed(flight.id)
    };
    seated.filter(is_waiting).filter(|&flight| test(flight)).map(|flight| state.flight(flight).call_sign).collect()
}
