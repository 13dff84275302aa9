//! Whose agent this is, and whether its costs fit its flights.

use slotbook_engine::{Airline, State};
use slotbook_formats::printable;
use slotbook_terminal::say;

use super::args::Stakes;
use crate::Connection;
use crate::cli::{self, Failure, show};
use crate::trader::Planner;

pub(super) fn own_airline(client: &Connection) -> Result<Airline, Failure> {
    client.airline().ok_or_else(|| Failure::refused("this needs an airline's token, and yours is an observer's"))
}

impl Stakes {
    /// It leaves out the connections of which [`Stakes::warn_of_gaps`] warns.
    pub(super) fn planner<'a>(&'a self, state: &'a State, airline: Airline) -> Planner<'a> {
        let mut planner = Planner::new(state, airline, &self.costs);
        planner.add_connections(&self.connections);
        planner
    }

    /// Warns of costs and connections without a flight, and of flights that the airline could delay and has no costs for.
    pub(super) fn warn_of_gaps(&self, state: &State, airline: Airline) {
        cli::warn_of_unknown(&self.costs, state);
        let [with_slots, later_legs] = cli::without_costs(&self.costs, state, Some(airline));
        if !with_slots.is_empty() {
            say(format!("note: these flights have no costs, and are left out: {}", show::some_of(&with_slots)));
        }
        if !later_legs.is_empty() {
            say(format!(
                "note: these later legs have no costs, so their delay is free: {}",
                show::some_of(&later_legs)
            ));
        }
        let faults = Planner::new(state, airline, &self.costs).add_connections(&self.connections);
        if !faults.is_empty() {
            let count = show::count(faults.len(), "connection");
            say(format!("warning: left out {count}: {}", printable(&show::some_of(&faults))));
        }
    }
}
