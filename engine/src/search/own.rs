//! The cheapest order of one airline's flights in its own slots, where turns or connections link them.

use std::collections::{BTreeMap, BTreeSet};

use super::field::{Field, Role};
use super::solver::{self, Shift};
use crate::limits::OWN_STEPS_PER_SLOT;
use crate::promises::turns::Landings;
use crate::{Connection, Curve, FlightRef, OfferId, Outlook, Slot, SlotName, State};

/// Moves among the slots of these flights that lower their total and break no turn, and the points that they save.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn cheapest_order(
    state: &State,
    curves: &BTreeMap<FlightRef, Curve>,
    connections: &[Connection],
) -> (Vec<(FlightRef, SlotName)>, f64) {
    let airports: BTreeSet<_> = curves.keys().map(|flight| flight.airport).collect();
    let boards: Vec<_> = airports.into_iter().filter_map(|airport| state.board(airport).ok()).collect();
    let offer = OfferId::default();
    let role = |outlook: Outlook, _: &Slot, id| {
        let curve = curves.get(&FlightRef::new(outlook.board.airport(), id))?;
        Some(if outlook.board.flight(id).active() { Role::Offered(offer, curve) } else { Role::Open })
    };
    let mut field = Field::new(state, &boards, role, &[(offer, connections)].into());
    field.budget = field.budget.min(OWN_STEPS_PER_SLOT * field.movers.len() as u64);

    let (mut moves, mut landings, mut saving) = (Vec::new(), Landings::default(), 0.0);
    for Shift { flight, from, to } in solver::solve(field) {
        let slots = state.board_of(flight).slots();
        moves.push((flight, slots[to].name(flight.airport)));
        landings.0.insert(flight, slots[to].time);
        saving += curves[&flight].at(slots[from].time) - curves[&flight].at(slots[to].time);
    }
    for connection in connections {
        saving += state.charge(connection, |flight| state.expected_landing(flight));
        saving -= state.charge(connection, |flight| landings.of(state, flight));
    }
    (moves, saving)
}
