//! Where each standing or flex offer stands. One across airports has a part on each board, under one id.

use std::sync::Arc;

use imbl::OrdMap;

use crate::{Airport, Board, OfferId};

/// Derived from the boards.
#[derive(Clone, Debug, Default)]
pub(super) struct Parts {
    first: OrdMap<OfferId, Airport>,
    /// Only for offers with several parts, and so usually empty.
    all: OrdMap<OfferId, Arc<Vec<Airport>>>,
}

impl Parts {
    pub(super) fn of<'a>(boards: impl Iterator<Item = &'a Board>) -> Parts {
        let mut parts = Parts::default();
        for board in boards {
            let ids = board.offers().map(|offer| offer.id).chain(board.flex_offers().map(|flex| flex.id));
            ids.for_each(|id| parts.add(id, board.airport()));
        }
        parts
    }

    pub(super) fn airports(&self, id: OfferId) -> &[Airport] {
        match self.all.get(&id) {
            Some(airports) => airports,
            None => self.first.get(&id).map_or(&[], std::slice::from_ref),
        }
    }

    pub(super) fn has_several(&self, id: OfferId) -> bool {
        self.all.contains_key(&id)
    }

    pub(super) fn add(&mut self, id: OfferId, airport: Airport) {
        let mut airports = self.airports(id).to_vec();
        if let Err(place) = airports.binary_search(&airport) {
            airports.insert(place, airport);
            self.set(id, airports);
        }
    }

    pub(super) fn remove(&mut self, id: OfferId, airport: Airport) {
        self.set(id, self.airports(id).iter().copied().filter(|&other| other != airport).collect());
    }

    fn set(&mut self, id: OfferId, airports: Vec<Airport>) {
        match airports.first() {
            Some(&first) => self.first.insert(id, first),
            None => self.first.remove(&id),
        };
        if airports.len() > 1 {
            self.all.insert(id, Arc::new(airports));
        } else {
            self.all.remove(&id);
        }
    }
}
