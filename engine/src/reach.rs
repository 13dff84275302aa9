//! Whether a decision reaches a round that is being solved, wherever its order was aimed.

use std::collections::BTreeSet;

use crate::decide::Decision;
use crate::rules::aircraft::knock_on::flights_changed;
use crate::{Airport, Connection, Effect, FlightKey, State};

impl Decision {
    /// Whether it changes anything that a round at these airports was planned on: their boards, the legs from a slot
    /// there up to the aircraft's next, or a flight in a connection. `before` is the state that it was decided on.
    pub fn disturbs_round(&self, before: &State, airports: &BTreeSet<Airport>) -> bool {
        if self.effects.iter().filter_map(Effect::airport).any(|airport| airports.contains(&airport)) {
            return true;
        }
        let changed = self.effects.iter().flat_map(|effect| flights_changed(&self.state, effect));
        let changed: BTreeSet<_> = changed.map(|flight| self.state.flight(flight).key()).collect();
        let follows_the_round =
            |&key: &FlightKey| last_slot_is_at(before, key, airports) || last_slot_is_at(&self.state, key, airports);
        let is_changed =
            |connection: &Connection| changed.contains(&connection.from) || changed.contains(&connection.to);
        changed.iter().any(follows_the_round) || before.connections_at(airports).into_values().flatten().any(is_changed)
    }
}

/// Whether the last slot that the flight's aircraft has before it is at one of these airports.
fn last_slot_is_at(state: &State, flight: FlightKey, airports: &BTreeSet<Airport>) -> bool {
    let inbound = state.locate(flight).and_then(|flight| state.inbound(flight));
    let mut earlier = std::iter::successors(inbound, |&leg| state.inbound(leg));
    earlier.find(|&leg| state.slot_time(leg).is_some()).is_some_and(|leg| airports.contains(&leg.airport))
}
