//! Rings: standing offers that can execute only all together.
//!
//! A set of offers that fails is blocked by a crowded range of times, and any ring that contains the set also has an
//! offer that eases that range. So the search grows a set by those offers alone, and misses nothing within its budget.

use std::collections::BTreeSet;

use super::market::{Market, Trade, Waiting, Whole};
use super::matching::Blocked;
use super::shares::Shares;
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

/// The first trade whose oldest offer is `first` or later, and that oldest offer's id. Each airline's offers are tried
/// at its expense, first alone, and then each with an equal part of its share to find the smallest trade that it leads.
pub(crate) fn find(
    state: &State,
    airports: &BTreeSet<Airport>,
    first: OfferId,
    shares: &mut Shares,
) -> Option<(OfferId, Trade)> {
    let mut market = Market::new(state);
    let mut waiting = Vec::new();
    for offer in offers_within(state, airports).into_iter().filter(|offer| offer.id() >= first) {
        if !shares.is_spent(offer.airline()) {
            match shares.spend(offer.airline(), &mut market, |market| market.alone(offer)) {
                Ok(trade) => return Some((first, trade)),
                Err(blocked) => waiting.push(blocked),
            }
        }
    }
    waiting.retain(|waiting| !shares.is_spent(waiting.offer.airline()));
    first_ring(&mut market, &waiting, shares)
}

fn first_ring<'a>(market: &mut Market<'a>, waiting: &[Waiting<'a>], shares: &mut Shares) -> Option<(OfferId, Trade)> {
    waiting.iter().enumerate().find_map(|(at, root)| {
        let airline = root.offer.airline();
        let to_come = waiting[at..].iter().filter(|other| other.offer.airline() == airline).count();
        let steps = shares.left(airline) / (to_come as u64 + 1);
        let trade = shares.spend(airline, market, |market| {
            let limit = market.steps + steps;
            let mut search = Search { market, younger: &waiting[at + 1..], ring: vec![root], limit };
            (2..=MAX_RING).find_map(|size| search.grow(root.blocked, size))
        });
        Some((root.offer.id(), trade?))
    })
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
