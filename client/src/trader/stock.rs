//! The few bundles that an agent keeps standing. Each is a ledger entry, so it draws many and posts only the most
//! promising: those that save much, and would be likely to find a partner if its rivals drew offers like its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use slotbook_engine::limits::DAY;
use slotbook_engine::{AUTOMATIC, Ask, FlightName, Offer, OfferId, OfferRequest};

use super::book::Book;
use super::bundles::{Drawer, Drawn, gains_enough};
use super::holding::Holding;

/// The most that stand at one airport, and the most that are posted at once.
const STOCK: usize = 60;
const BATCH: usize = 10;
/// Offers drawn for each batch.
const DRAWS: usize = 150;
/// An offer is passed over if more than this share of its flights is in one that stands.
const MOST_OVERLAP: f64 = 0.7;
/// Minutes for which an offer can stand at least, before one of its flights comes into the freeze.
const LEAST_LIFE: i32 = 30;

/// What tells two offers apart for a partner, roughly: their flights.
type Flights = BTreeSet<FlightName>;

impl Book<'_> {
    /// The next few to post. None once enough stand, or no new one can be found.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn more_bundles(&self, rng: &mut Rng) -> Vec<OfferRequest> {
        let flights_of =
            |offer: &Arc<Offer>| offer.legs.iter().map(|leg| self.outlook.board.flight(leg.flight).name()).collect();
        let mut standing: Vec<Flights> = self.own_bundles().map(flights_of).collect();
        let (room, book) = (STOCK.saturating_sub(standing.len()).min(BATCH), self.clear_of_the_freeze());
        let Some(drawer) = Drawer::new(&book).filter(|_| room > 0) else { return Vec::new() };
        let drawn: Vec<_> = (0..DRAWS).filter_map(|_| drawer.offer(false, rng)).collect();
        let mut ranked: Vec<_> = drawn.iter().map(|offer| (promise(offer, &drawn), offer)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let is_new = |offer: &OfferRequest| {
            let flights: Flights = offer.legs.iter().map(|leg| leg.flight).collect();
            let most_shared = standing.iter().map(|other| other.intersection(&flights).count()).max().unwrap_or(0);
            let is_new = most_shared as f64 <= MOST_OVERLAP * flights.len() as f64;
            standing.extend(is_new.then_some(flights));
            is_new
        };
        let offers = ranked.iter().filter_map(|(_, offer)| drawer.request(&offer.legs, self.outlook.now + DAY));
        self.numbered(offers.filter(is_new).take(room))
    }

    /// Those that it would not post now: its costs, its limits or its flights have changed.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn outdated_bundles(&self) -> Vec<OfferId> {
        self.own_bundles().filter(|offer| !self.still_wants(offer)).map(|offer| offer.id).collect()
    }

    fn own_bundles(&self) -> impl Iterator<Item = &Arc<Offer>> {
        self.outlook.board.offers().filter(|offer| offer.airline == self.airline && offer.group.starts_with(AUTOMATIC))
    }

    fn still_wants(&self, offer: &Offer) -> bool {
        let mut windows = Vec::new();
        for leg in &offer.legs {
            let Some(holding) = self.holdings.iter().find(|holding| holding.id == leg.flight) else { return false };
            if let Ask::Land(window) = leg.ask {
                if window.to > holding.latest.max(holding.time)
                    || holding.clear_until(window, self.limits) < offer.until
                {
                    return false;
                }
                windows.push((holding, window));
            }
        }
        gains_enough(windows.into_iter(), self.limits)
    }

    fn clear_of_the_freeze(&self) -> Book<'_> {
        let mut book = self.clone();
        if self.limits.freeze > 0 {
            let first = |holding: &Holding| self.outlook.now + LEAST_LIFE + self.limits.freeze + holding.flight.block();
            book.holdings.retain(|holding| !holding.flight.active() || holding.time >= first(holding));
            for holding in book.holdings.iter_mut().filter(|holding| holding.flight.active()) {
                holding.ready = holding.ready.max(first(holding));
            }
        }
        book
    }
}

/// What it saves, times the offers that would supply its ask, times those whose asks it would supply.
fn promise(offer: &Drawn, others: &[Drawn]) -> f64 {
    let supplies = |one: &Drawn, other: &Drawn| {
        other
            .asks
            .iter()
            .all(|ask| one.supplies.iter().any(|supply| supply.contains(ask.from) && supply.contains(ask.to)))
    };
    let suppliers = others.iter().filter(|other| supplies(other, offer)).count();
    let askers = others.iter().filter(|other| supplies(offer, other)).count();
    -offer.rise * ((1 + suppliers) * (1 + askers)) as f64
}
