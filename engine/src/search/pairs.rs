//! The search for one or two offers that can execute.

use std::sync::Arc;

use super::market::{Market, Trade, Waiting, Whole};
use super::shares::Shares;
use crate::limits::{ARRIVAL_STEPS, GLANCE_STEPS};
use crate::{Airport, Board, Offer};

/// What became of an offer that was tried with the standing ones.
pub(crate) struct Search {
    pub found: Option<Trade>,
    /// Where it looked for a partner, and what that took of each airline's share.
    pub airport: Airport,
    pub shares: Shares,
}

/// The oldest standing offer with which this one can execute. It must have a part where this one is blocked. Each
/// airline's offers have their own share of steps, so that a heap of one's cannot hide another's.
pub(crate) fn partner<'a>(market: &mut Market<'a>, new: &Waiting<'a>) -> Search {
    let board = market.state.board_of(new.blocked.flight);
    let mut shares = Shares::brief(ARRIVAL_STEPS, board);
    market.state.backlog.left_to_turns(board.airport()).for_each(|airline| shares.cut(airline, GLANCE_STEPS));
    let try_with =
        |offer: &'a Arc<Offer>| shares.spend_if_any(offer.airline, market, |market| with(market, new, board, offer));
    let found = board.offers().find_map(try_with);
    Search { found, airport: board.airport(), shares }
}

/// Tries an offer with a standing one of the board where it is blocked.
pub(crate) fn with<'a>(
    market: &mut Market<'a>,
    new: &Waiting<'a>,
    board: &'a Board,
    offer: &'a Arc<Offer>,
) -> Option<Trade> {
    market.steps += offer.legs.len() as u64;
    if offer.id == new.offer.id() || !new.blocked.may_be_eased_by(board, offer) {
        return None;
    }
    let old = Whole::of(market.state, board, offer);
    market.steps += (offer.legs.len() * new.wants.len() / 4) as u64;
    let may_join = old.can_join(&new.offer) && old.is_open(market.state.now);
    may_join.then(|| market.together(&[&old, &new.offer]).ok())?
}

/// Tries each of a board's standing offers alone, and then with each older one. An airline's are left out once its share is
/// spent.
pub(crate) fn retry<'a>(market: &mut Market<'a>, board: &'a Board, shares: &mut Shares) -> Option<Trade> {
    let mut older: Vec<Waiting> = Vec::new();
    for offer in board.offers() {
        if shares.is_spent(offer.airline) {
            continue;
        }
        let whole = Whole::of(market.state, board, offer);
        if !whole.is_open(market.state.now) {
            continue;
        }
        let new = match shares.spend(offer.airline, market, |market| market.alone(whole)) {
            Ok(trade) => return Some(trade),
            Err(waiting) => waiting,
        };
        let found = if new.blocked.flight.airport == board.airport() {
            with_an_older(market, board, &older, &new, shares)
        } else {
            elsewhere(market, &new, shares)
        };
        if found.is_some() {
            return found;
        }
        older.push(new);
    }
    None
}

/// Of a pair, the airline with more legs standing pays.
fn with_an_older<'a>(
    market: &mut Market<'a>,
    board: &Board,
    older: &[Waiting<'a>],
    new: &Waiting<'a>,
    shares: &mut Shares,
) -> Option<Trade> {
    shares.charge(new.offer.airline(), older.len() as u64);
    let mutual = |old: &&Waiting| new.blocked.eased_by(&old.wants) && old.blocked.eased_by(&new.wants);
    let near = |old: &&Waiting| new.blocked.ends_within(old.crossings) && old.blocked.ends_within(new.crossings);
    older.iter().filter(near).filter(mutual).find_map(|old| {
        let airlines = [old.offer.airline(), new.offer.airline()];
        if airlines.iter().any(|&airline| shares.is_spent(airline)) {
            return None;
        }
        let payer = airlines.into_iter().max_by_key(|&airline| board.book().size_of(airline).legs)?;
        shares.spend(payer, market, |market| {
            market.steps += (old.wants.len() * new.wants.len() / 4) as u64;
            old.offer.can_join(&new.offer).then(|| market.together(&[&old.offer, &new.offer]).ok())?
        })
    })
}

/// For an offer that is blocked at another of its airports.
fn elsewhere<'a>(market: &mut Market<'a>, new: &Waiting<'a>, shares: &mut Shares) -> Option<Trade> {
    let search = shares.spend(new.offer.airline(), market, |market| partner(market, new));
    if search.shares.overrun().next().is_some() {
        shares.leave_out(new.offer.airline());
    }
    search.found
}
