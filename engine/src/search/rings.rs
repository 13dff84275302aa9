//! Rings: standing offers that can execute only all together.
//!
//! A set of offers that fails is blocked by a crowded range of times, and any ring that contains the set also has an
//! offer that eases that range. So the search grows a set by those offers alone, and misses nothing within its budget.

use std::sync::Arc;

use super::matching::Blocked;
use super::pairs::{Market, Trade, Waiting};
use crate::limits::MAX_RING;
use crate::{Offer, OfferId, Outlook};

/// The first trade whose oldest offer is `first` or later, and that oldest offer's id. Each offer gets `share` steps
/// to find the smallest trade that it leads. `spent` counts all steps.
pub(crate) fn find(outlook: Outlook, first: OfferId, share: u64, spent: &mut u64) -> Option<(OfferId, Trade)> {
    let mut market = Market::new(outlook);
    let offers = outlook.board.offers().filter(|offer| offer.id >= first);
    let mut waiting = Vec::new();
    for offer in offers {
        match market.alone(offer) {
            Ok(trade) => {
                *spent += market.matcher.steps;
                return Some((first, trade));
            }
            Err(blocked) => waiting.push(blocked),
        }
    }
    let found = first_ring(&mut market, &waiting, share);
    *spent += market.matcher.steps;
    found
}

fn first_ring<'a>(market: &mut Market<'a>, waiting: &[Waiting<'a>], share: u64) -> Option<(OfferId, Trade)> {
    for (at, root) in waiting.iter().enumerate() {
        let limit = market.matcher.steps + share;
        let mut search = Search { market, younger: &waiting[at + 1..], ring: vec![root], limit };
        if let Some(trade) = (2..=MAX_RING).find_map(|size| search.grow(root.blocked, size)) {
            return Some((root.offer.id, trade));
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
        self.market.matcher.steps += self.younger.len() as u64 / 2;
        for next in self.younger.iter().filter(|next| blocked.eased_by(&next.wants)) {
            if self.market.matcher.steps > self.limit {
                return None;
            }
            let closes = || self.ring.iter().any(|member| next.blocked.eased_by(&member.wants));
            if (last && !closes()) || !self.ring.iter().all(|member| member.offer.can_join(next.offer)) {
                continue;
            }
            self.ring.push(next);
            let offers: Vec<&Arc<Offer>> = self.ring.iter().map(|member| member.offer).collect();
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
