//! The cheapest order of one airline's flights in its own slots, where turns or connections link them.

use std::collections::{BTreeMap, BTreeSet};

use super::field::{Field, Role};
use super::solver::{Shift, Solver};
use crate::limits::OWN_STEPS_PER_SLOT;
use crate::promises::turns::Landings;
use crate::{Connection, Curve, FlightRef, OfferId, Outlook, Slot, SlotName, State, Window};

/// A flight's points, and the times to which its airline lets it be moved.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub struct Movable {
    pub curve: Curve,
    pub allowed: Window,
}

/// Moves among the slots of these flights that lower their total and break no turn, and the points that they save.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn cheapest_order(
    state: &State,
    flights: &BTreeMap<FlightRef, Movable>,
    connections: &[Connection],
) -> (Vec<(FlightRef, SlotName)>, f64) {
    let airports: BTreeSet<_> = flights.keys().map(|flight| flight.airport).collect();
    let boards: Vec<_> = airports.into_iter().filter_map(|airport| state.board(airport).ok()).collect();
    let offer = OfferId::default();
    let role = |outlook: Outlook, _: &Slot, id| {
        let Movable { curve, allowed } = flights.get(&FlightRef::new(outlook.board.airport(), id))?;
        Some((if outlook.board.flight(id).active() { Role::Offered(offer, curve) } else { Role::Open }, *allowed))
    };
    let mut field = Field::new(state, &boards, role, &[(offer, connections)].into());
    field.budget = field.budget.min(OWN_STEPS_PER_SLOT * field.movers.len() as u64);

    let (mut moves, mut landings, mut saving) = (Vec::new(), Landings::default(), 0.0);
    for Shift { flight, from, to } in Solver::solve(&field).shifts() {
        let slots = state.board_of(flight).slots();
        moves.push((flight, slots[to].name(flight.airport)));
        landings.0.insert(flight, slots[to].time);
        saving += flights[&flight].curve.at(slots[from].time) - flights[&flight].curve.at(slots[to].time);
    }
    for connection in connections {
        saving += state.charge(connection, |flight| state.expected_landing(flight));
        saving -= state.charge(connection, |flight| landings.of(state, flight));
    }
    (moves, saving)
}
