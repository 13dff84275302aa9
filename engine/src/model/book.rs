//! A board's standing offers, arranged so that a change to a few flights never has to look at them all.

use std::collections::BTreeSet;
use std::sync::Arc;

use imbl::{OrdMap, OrdSet};

use crate::{Airline, FlightId, Offer, OfferId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Book {
    offers: OrdMap<OfferId, Arc<Offer>>,
    /// Each flight, with each offer that names it.
    named: OrdSet<(FlightId, OfferId)>,
    /// For each airline with an offer.
    sizes: OrdMap<Airline, Size>,
}

/// How much an airline has standing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub offers: usize,
    pub legs: usize,
}

impl PartialEq for Book {
    fn eq(&self, other: &Book) -> bool {
        self.offers == other.offers
    }
}

impl FromIterator<Arc<Offer>> for Book {
    fn from_iter<I: IntoIterator<Item = Arc<Offer>>>(offers: I) -> Book {
        let mut book = Book::default();
        offers.into_iter().for_each(|offer| book.insert(offer));
        book
    }
}

impl Book {
    /// Oldest first.
    pub(crate) fn offers(&self) -> impl ExactSizeIterator<Item = &Arc<Offer>> {
        self.offers.values()
    }

    pub(crate) fn get(&self, id: OfferId) -> Option<&Arc<Offer>> {
        self.offers.get(&id)
    }

    /// Those with this id or a later one.
    pub(crate) fn offers_from(&self, first: OfferId) -> impl Iterator<Item = &Arc<Offer>> {
        self.offers.range(first..).map(|(_, offer)| offer)
    }

    pub(crate) fn newest(&self) -> Option<OfferId> {
        self.offers.get_max().map(|&(id, _)| id)
    }

    /// An airline's oldest offer with this id or a later one.
    pub(crate) fn next_of(&self, airline: Airline, first: OfferId) -> Option<&Arc<Offer>> {
        self.offers_from(first).find(|offer| offer.airline == airline)
    }

    /// The offers that name any of these flights, oldest first.
    pub(crate) fn naming(&self, flights: impl IntoIterator<Item = FlightId>) -> Vec<&Arc<Offer>> {
        let of_flight = |flight| self.named.range((flight, OfferId(0))..=(flight, OfferId(u64::MAX)));
        let ids: BTreeSet<_> = flights.into_iter().flat_map(of_flight).map(|&(_, id)| id).collect();
        ids.into_iter().filter_map(|id| self.get(id)).collect()
    }

    pub(crate) fn airlines(&self) -> impl ExactSizeIterator<Item = Airline> {
        self.sizes.keys().copied()
    }

    pub(crate) fn size_of(&self, airline: Airline) -> Size {
        self.sizes.get(&airline).copied().unwrap_or_default()
    }

    pub(crate) fn insert(&mut self, offer: Arc<Offer>) {
        self.remove(offer.id);
        self.named.extend(offer.legs.iter().map(|leg| (leg.flight, offer.id)));
        let Size { offers, legs } = self.size_of(offer.airline);
        self.sizes.insert(offer.airline, Size { offers: offers + 1, legs: legs + offer.legs.len() });
        self.offers.insert(offer.id, offer);
    }

    pub(crate) fn remove(&mut self, id: OfferId) -> Option<Arc<Offer>> {
        let offer = self.offers.remove(&id)?;
        for leg in &offer.legs {
            self.named.remove(&(leg.flight, id));
        }
        match self.size_of(offer.airline) {
            Size { offers: 1, .. } => self.sizes.remove(&offer.airline),
            Size { offers, legs } => {
                self.sizes.insert(offer.airline, Size { offers: offers - 1, legs: legs - offer.legs.len() })
            }
        };
        Some(offer)
    }
}
