//! Whether a decision reaches a round that is being solved, wherever its order was aimed.

use std::collections::BTreeSet;

use crate::decide::Decision;
use crate::rules::aircraft::knock_on::flights_changed;
use crate::{Airport, Connection, Effect, FlightKey, Minute, State};

impl Decision {
    /// Whether it changes anything that a round at these airports was planned on: their boards, the terms on which an
    /// aircraft goes from a slot there to its next, or a connection. `before` is the state that it was decided on.
    pub fn disturbs_round(&self, before: &State, airports: &BTreeSet<Airport>) -> bool {
        let after = &self.state;
        if self.effects.iter().filter_map(Effect::airport).any(|airport| airports.contains(&airport)) {
            return true;
        }
        let changed = self.effects.iter().flat_map(|effect| flights_changed(after, effect));
        let with_later_legs = changed.flat_map(|flight| std::iter::once(flight).chain(after.legs_to_next_slot(flight)));
        let changed: BTreeSet<_> = with_later_legs.map(|flight| after.flight(flight).key()).collect();
        let earlier_slots = changed.iter().flat_map(|&key| [last_slot(before, key), last_slot(after, key)]).flatten();
        let mut in_the_round = earlier_slots.filter(|(airport, _)| airports.contains(airport));
        let is_changed =
            |connection: &Connection| changed.contains(&connection.from) || changed.contains(&connection.to);

        in_the_round.any(|(_, flight)| Onward::of(before, flight) != Onward::of(after, flight))
            || before.connections_at(airports).into_values().flatten().any(is_changed)
    }
}

/// The airport and the flight of the last slot that a flight's aircraft has before it.
fn last_slot(state: &State, flight: FlightKey) -> Option<(Airport, FlightKey)> {
    let mut earlier = std::iter::successors(state.inbound(state.locate(flight)?), |&leg| state.inbound(leg));
    earlier.find(|&leg| state.slot_time(leg).is_some()).map(|leg| (leg.airport, state.flight(leg).key()))
}

/// All that a round knows of an aircraft's next slot.
#[derive(PartialEq)]
struct Onward {
    flight: FlightKey,
    slot: Option<Minute>,
    gap: i32,
    floor: Minute,
}

impl Onward {
    fn of(state: &State, flight: FlightKey) -> Option<Onward> {
        let next = state.next_with_slot(state.locate(flight)?)?;
        let readiness = state.readiness(next);
        Some(Onward {
            flight: state.flight(next).key(),
            slot: state.slot_time(next),
            gap: readiness.gap,
            floor: readiness.floor,
        })
    }
}
