//! Rings: standing offers that can execute only all together.
//!
//! A set of offers that fails is blocked by a crowded range of times, and any ring that contains the set also has an
//! offer that eases that range. So the search grows a set by those offers alone, and misses nothing within its budget.

use std::collections::BTreeSet;

use super::market::{Market, Trade, Waiting, Whole};
use super::matching::Blocked;
use crate::limits::MAX_RING;
use crate::{Airport, OfferId, State};

/// The standing offers that have no part outside these airports, oldest first.
pub(crate) fn offers_within<'a>(state: &'a State, airports: &BTreeSet<Airport>) -> Vec<Whole<'a>> {
    let boards = airports.iter().filter_map(|&airport| state.board(airport).ok());
    let mut offers: Vec<_> =
        boards.flat_map(|board| board.offers().map(move |offer| Whole::of(state, board, offer))).collect();
    offers.retain(|offer| offer.parts().all(|part| airports.contains(&part.board.airport())));
    offers.sort_by_key(Whole::id);
    offers.dedup_by_key(|offer| offer.id());
    offers
}

/// The first trade whose oldest offer is `first` or later, and that oldest offer's id. Each offer gets `share` steps
/// to find the smallest trade that it leads. `spent` counts all steps.
pub(crate) fn find(
    state: &State,
    airports: &BTreeSet<Airport>,
    first: OfferId,
    share: u64,
    spent: &mut u64,
) -> Option<(OfferId, Trade)> {
    let mut market = Market::new(state);
    let offers = offers_within(state, airports).into_iter().filter(|offer| offer.id() >= first);
    let mut waiting = Vec::new();
    for offer in offers {
        match market.alone(offer) {
            Ok(trade) => {
                *spent += market.steps;
                return Some((first, trade));
            }
            Err(blocked) => waiting.push(blocked),
        }
    }
    let found = first_ring(&mut market, &waiting, share);
    *spent += market.steps;
    found
}

fn first_ring<'a>(market: &mut Market<'a>, waiting: &[Waiting<'a>], share: u64) -> Option<(OfferId, Trade)> {
    for (at, root) in waiting.iter().enumerate() {
        let limit = market.steps + share;
        let mut search = Search { market, younger: &waiting[at + 1..], ring: vec![root], limit };
        if let Some(trade) = (2..=MAX_RING).find_map(|size| search.grow(root.blocked, size)) {
            return Some((root.offer.id(), trade));
        }
    }
    None
}

struct Search<'a, 'b> {
    market: &'b mut Market<'a>,
    younger: &'b [Waiting<'a>],
    ring: Vec<&'b Waiting<'a>>,
    limit: u64,
}

impl Search<'_, '_> {
    /// Depth first, up to `size` offers.
    fn grow(&mut self, blocked: Blocked, size: usize) -> Option<Trade> {
        let last = self.ring.len() + 1 == size;
        self.market.steps += self.younger.len() as u64 / 2;
        for next in self.younger.iter().filter(|next| blocked.eased_by(&next.wants)) {
            if self.market.steps > self.limit {
                return None;
            }
            let closes = || self.ring.iter().any(|member| next.blocked.eased_by(&member.wants));
            if (last && !closes()) || !self.ring.iter().all(|member| member.offer.can_join(&next.offer)) {
                continue;
            }
            self.ring.push(next);
            let offers: Vec<_> = self.ring.iter().map(|member| &member.offer).collect();
            let found = match self.market.together(&offers) {
                Ok(trade) => Some(trade),
                Err(_) if last => None,
                Err(blocked) => self.grow(blocked, size),
            };
            self.ring.pop();
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
