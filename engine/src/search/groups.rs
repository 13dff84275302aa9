//! Which airports must be cleared together: those that an offer, a turn or a connection joins.

use std::collections::BTreeSet;

use crate::{Airport, Board, Connection, FlightRef, OfferId, Slot, State};

/// The airports in groups that nothing joins to each other, in the order of their first airports.
pub(crate) fn joined(state: &State, airports: &BTreeSet<Airport>) -> Vec<BTreeSet<Airport>> {
    let boards = airports.iter().filter_map(|&airport| state.board(airport).ok());
    let by_connections = state.connections_at(airports).into_iter().map(|(offer, list)| reach(state, offer, list));
    let alone = airports.iter().map(|&airport| BTreeSet::from([airport]));

    let mut groups: Vec<BTreeSet<Airport>> = Vec::new();
    for mut group in boards.map(|board| neighbours(state, board)).chain(by_connections).chain(alone) {
        group.retain(|other| airports.contains(other));
        let (touching, apart): (Vec<_>, Vec<_>) = groups.into_iter().partition(|other| !other.is_disjoint(&group));
        group.extend(touching.into_iter().flatten());
        groups = apart;
        groups.push(group);
    }
    groups.sort();
    groups
}

/// A board's airport, those of its standing offers, and those at which its aircraft have their next slots.
fn neighbours(state: &State, board: &Board) -> BTreeSet<Airport> {
    let mut airports = BTreeSet::from([board.airport()]);
    airports.extend(board.offers().flat_map(|offer| state.airports_of(offer.id)));
    let seated = board.slots().iter().filter_map(Slot::flight).map(|id| FlightRef::new(board.airport(), id));
    airports.extend(seated.filter_map(|flight| state.next_with_slot(flight)).map(|next| next.airport));
    airports
}

/// A flex offer's airports, and those of the slots on which its connections hang.
fn reach(state: &State, offer: OfferId, connections: &[Connection]) -> BTreeSet<Airport> {
    let transfers = connections.iter().filter_map(|connection| state.transfer(connection));
    let anchors = transfers.flat_map(|transfer| [transfer.free.anchor, transfer.leaves.anchor]).flatten();
    anchors.map(|anchor| anchor.airport).chain(state.airports_of(offer).iter().copied()).collect()
}
