//! What a page needs to know once, as someone signs in.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use slotbook_engine::{Airline, State};
use slotbook_proto::chain::Viewer;

use crate::keys::Caller;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Session {
    /// The token's.
    name: String,
    role: Role,
    airline: Option<String>,
    /// The busiest first, which is the order in which they get their colours.
    owners: Vec<String>,
    /// How many that order was counted from.
    flights: usize,
    /// Set if no other has a program or a stop.
    only_airport: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
enum Role {
    Operator,
    Airline,
    Observer,
}

impl Session {
    pub(crate) fn of(caller: &Caller, state: &State) -> Session {
        let controlled: Vec<_> = state.boards().filter(|board| board.has_program_or_stop()).collect();
        Session {
            name: caller.name.clone(),
            role: match caller.viewer {
                Viewer::Operator => Role::Operator,
                Viewer::Airline(_) => Role::Airline,
                Viewer::Observer => Role::Observer,
            },
            airline: caller.airline().map(|airline| airline.to_string()),
            owners: owners(state),
            flights: flights_known(state),
            only_airport: if let [only] = controlled[..] { Some(only.airport().to_string()) } else { None },
        }
    }
}

pub(super) fn flights_known(state: &State) -> usize {
    state.boards().map(|board| board.flights().len()).sum()
}

pub(super) fn owners(state: &State) -> Vec<String> {
    let mut flights = BTreeMap::<Airline, usize>::new();
    for (_, flight) in state.boards().flat_map(|board| board.flights()) {
        *flights.entry(flight.owner).or_default() += 1;
    }
    let mut owners = Vec::from_iter(flights);
    owners.sort_by_key(|&(_, count)| Reverse(count));
    owners.iter().map(|(owner, _)| owner.to_string()).collect()
}
