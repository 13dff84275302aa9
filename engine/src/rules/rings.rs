//! Rings: standing offers that can execute only all together.
//!
//! A set of offers that fails is blocked by a crowded range of times, and any ring that contains the set also has an
//! offer that eases that range. So the search grows a set by those offers alone, and misses nothing within its budget.

use std::sync::Arc;

use super::market::{Market, Trade, Waiting};
use super::matching::Blocked;
use crate::limits::MAX_RING;
use crate::{Offer, OfferId, Outlook};

/// The first trade whose oldest offer is `first` or later, and that oldest offer's id. Each offer gets `share` steps
/// to find the smallest trade that it leads. `spent` counts all steps.
pub fn find(outlook: Outlook, first: OfferId, share: u64, spent: &mut u64) -> Option<(OfferId, Trade)> {
    let mut market = Market::new(outlook);
    let found = (|| {
        let mut waiting = Vec::new();
        for offer in outlook.board.offers().filter(|offer| offer.id >= first) {
            match market.alone(offer) {
                Ok(trade) => return Some((first, trade)),
                Err(blocked) => waiting.push(blocked),
            }
        }
        waiting.iter().enumerate().find_map(|(at, root)| {
            let limit = market.matcher.steps + share;
            let mut search = Search { market: &mut market, younger: &waiting[at + 1..], ring: vec![root], limit };
            (2..=MAX_RING).find_map(|size| search.grow(root.blocked, size)).map(|trade| (root.offer.id, trade))
        })
    })();
    *spent += market.matcher.steps;
    found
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
            let found = self.market.together(&offers).map_or_else(|b| (!last).then(|| self.grow(b, size))?, Some);
            self.ring.pop();
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
