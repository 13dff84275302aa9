//! Which airports must be cleared together: those that an offer, a turn or a connection joins.

use std::collections::BTreeSet;

use crate::{Airport, Board, FlightRef, Slot, State};

/// The airports in groups that nothing joins to each other, in the order of their first airports.
pub(crate) fn joined(state: &State, airports: &BTreeSet<Airport>) -> Vec<BTreeSet<Airport>> {
    let mut groups: Vec<BTreeSet<Airport>> = Vec::new();
    for &airport in airports {
        let mut group = state.board(airport).map(|board| neighbours(state, board)).unwrap_or_default();
        group.retain(|other| airports.contains(other));
        group.insert(airport);
        let (touching, apart): (Vec<_>, Vec<_>) = groups.into_iter().partition(|other| !other.is_disjoint(&group));
        group.extend(touching.into_iter().flatten());
        groups = apart;
        groups.push(group);
    }
    groups.sort();
    groups
}

fn neighbours(state: &State, board: &Board) -> BTreeSet<Airport> {
    let offers = board.offers().map(|offer| offer.id).chain(board.flex_offers().map(|flex| flex.id));
    let mut airports: BTreeSet<_> = offers.flat_map(|id| state.airports_of(id)).copied().collect();

    let seated = board.slots().iter().filter_map(Slot::flight).map(|id| FlightRef::new(board.airport(), id));
    airports.extend(seated.filter_map(|flight| state.next_with_slot(flight)).map(|next| next.airport));

    let connections = board.flex_offers().flat_map(|flex| state.connections(flex));
    let transfers = connections.filter_map(|connection| state.transfer(connection));
    let anchors = transfers.flat_map(|transfer| [transfer.free.anchor, transfer.leaves.anchor]).flatten();
    airports.extend(anchors.map(|anchor| anchor.airport));
    airports
}
