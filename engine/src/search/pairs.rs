//! The search for one or two offers that can execute.

use super::market::{Market, Trade, Waiting, Whole};
use crate::{Board, OfferId};

pub(crate) enum Search {
    Found(Trade),
    Nothing,
    /// The budget ran out before this offer was tried.
    Paused(OfferId),
}

/// The oldest standing offer with which this one can execute. It must have a part where this one is blocked.
pub(crate) fn partner<'a>(market: &mut Market<'a>, new: &Waiting<'a>, budget: u64) -> Search {
    let board = market.state.board_of(new.blocked.flight);
    for offer in board.offers().filter(|offer| offer.id != new.offer.id()) {
        if market.steps > budget {
            return Search::Paused(new.offer.id());
        }
        market.steps += offer.legs.len() as u64;
        if new.blocked.may_be_eased_by(board, offer)
            && let old = Whole::of(market.state, board, offer)
            && old.can_join(&new.offer)
            && old.is_open(market.state.now)
            && let Ok(trade) = market.together(&[&old, &new.offer])
        {
            return Search::Found(trade);
        }
    }
    Search::Nothing
}

/// Tries each of a board's standing offers from `first` on as if it had just arrived: alone, then with each older one.
/// The board must have closed those that it has overtaken.
pub(crate) fn retry<'a>(market: &mut Market<'a>, board: &'a Board, first: OfferId, budget: u64) -> Search {
    let mut older: Vec<Waiting> = Vec::new();
    for offer in board.offers() {
        if offer.id <= first {
            // Catching up is free, so that a search that resumes always gets further.
            market.steps = 0;
        } else if market.steps > budget {
            return Search::Paused(offer.id);
        }
        let whole = Whole::of(market.state, board, offer);
        if !whole.others.is_empty() && !whole.is_open(market.state.now) {
            continue;
        }
        let new = match market.alone(whole) {
            Ok(trade) => return Search::Found(trade),
            Err(waiting) => waiting,
        };
        if offer.id >= first
            && let Some(trade) = with_another(market, board, &older, &new)
        {
            return Search::Found(trade);
        }
        older.push(new);
    }
    Search::Nothing
}

fn with_another<'a>(market: &mut Market<'a>, board: &Board, older: &[Waiting<'a>], new: &Waiting<'a>) -> Option<Trade> {
    if new.blocked.flight.airport != board.airport() {
        return if let Search::Found(trade) = partner(market, new, u64::MAX) { Some(trade) } else { None };
    }
    market.steps += older.len() as u64;
    let mutual = |old: &&Waiting| new.blocked.eased_by(&old.wants) && old.blocked.eased_by(&new.wants);
    let mut likely = older.iter().filter(mutual).filter(|old| old.offer.can_join(&new.offer));
    likely.find_map(|old| market.together(&[&old.offer, &new.offer]).ok())
}
