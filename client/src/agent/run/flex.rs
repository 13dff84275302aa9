//! The flex offers that the agent has posted: one for the whole network, or to a server that cannot take that, one for each
//! airport.

use std::collections::BTreeSet;

use slotbook_engine::{Airline, Board, OfferId, State};
use slotbook_proto::wire::FlexRequest;

pub(super) struct FlexOffers {
    airline: Airline,
    posted: Vec<(FlexRequest, OfferId)>,
}

pub(super) fn stands(state: &State, id: OfferId) -> bool {
    !state.airports_of(id).is_empty()
}

impl FlexOffers {
    pub(super) fn new(airline: Airline) -> FlexOffers {
        FlexOffers { airline, posted: Vec::new() }
    }

    pub(super) fn note_posted(&mut self, flex: FlexRequest, id: OfferId) {
        self.posted.push((flex, id));
    }

    /// Forgets those that no longer stand, and returns whether someone else's stands in place of one.
    pub(super) fn take_replaced(&mut self, state: &State) -> bool {
        let gone: Vec<_> = self.posted.extract_if(.., |(_, id)| !stands(state, *id)).map(|(flex, _)| flex).collect();
        !self.in_place_of(state, &gone).is_subset(&self.standing(state))
    }

    pub(super) fn standing(&self, state: &State) -> BTreeSet<OfferId> {
        self.posted.iter().map(|(_, id)| *id).filter(|&id| stands(state, id)).collect()
    }

    /// The offer that stands as this request made it.
    pub(super) fn made_by(&self, state: &State, request: &FlexRequest) -> Option<OfferId> {
        self.posted.iter().find(|(flex, id)| flex == request && stands(state, *id)).map(|(_, id)| *id)
    }

    /// The airline's flex offers that stand at the airports of these requests, whoever sent them.
    pub(super) fn in_place_of(&self, state: &State, requests: &[FlexRequest]) -> BTreeSet<OfferId> {
        let names = requests.iter().flat_map(|flex| &flex.flights).filter_map(|named| named.flight.parse().ok());
        self.on(names.filter_map(|name| state.board(state.find(name).ok()?.0).ok()))
    }

    pub(super) fn on<'a>(&self, boards: impl Iterator<Item = &'a Board>) -> BTreeSet<OfferId> {
        boards.filter_map(|board| board.flex_of(self.airline)).map(|flex| flex.id).collect()
    }
}
