//! The standing offers of one board, as the matcher sees them, and the search for those that can execute.

use std::sync::Arc;

use super::matching::{Blocked, Matcher, Want};
use crate::{Move, Offer, OfferId, Outlook};

/// Offers that execute together, and how.
pub(crate) struct Trade {
    pub offers: Vec<Arc<Offer>>,
    pub moves: Vec<Move>,
}

pub(crate) enum Search {
    Found(Trade),
    Nothing,
    /// The budget ran out before this offer was tried.
    Paused(OfferId),
}

/// An offer that cannot execute alone, and why.
pub(crate) struct Waiting<'a> {
    pub offer: &'a Arc<Offer>,
    pub wants: Vec<Want>,
    pub blocked: Blocked,
}

pub(crate) struct Market<'a> {
    outlook: Outlook<'a>,
    pub matcher: Matcher<'a>,
    scratch: Vec<Want>,
}

impl<'a> Market<'a> {
    pub(crate) fn new(outlook: Outlook<'a>) -> Market<'a> {
        Market { outlook, matcher: Matcher::new(outlook), scratch: Vec::new() }
    }

    pub(crate) fn together(&mut self, offers: &[&Arc<Offer>]) -> Result<Trade, Blocked> {
        self.scratch.clear();
        self.scratch.extend(offers.iter().flat_map(|offer| Want::all_of(self.outlook, offer)));
        let moves = self.matcher.solve(&self.scratch)?;
        Ok(Trade { offers: offers.iter().map(|&offer| offer.clone()).collect(), moves })
    }

    pub(crate) fn alone(&mut self, offer: &'a Arc<Offer>) -> Result<Trade, Waiting<'a>> {
        self.together(&[offer]).map_err(|blocked| Waiting { offer, wants: self.scratch.clone(), blocked })
    }

    /// The oldest standing offer with which a new one can execute.
    pub(crate) fn partner(&mut self, new: &Waiting, budget: u64) -> Search {
        for offer in self.outlook.board.offers() {
            if self.matcher.steps > budget {
                return Search::Paused(new.offer.id);
            }
            self.matcher.steps += offer.legs.len() as u64;
            if new.blocked.may_be_eased_by(self.outlook.board, offer)
                && offer.can_join(new.offer)
                && let Ok(trade) = self.together(&[offer, new.offer])
            {
                return Search::Found(trade);
            }
        }
        Search::Nothing
    }

    /// Tries each standing offer from `first` on as if it had just arrived: alone, then with each older one.
    pub(crate) fn retry(&mut self, first: OfferId, budget: u64) -> Search {
        let mut older: Vec<Waiting> = Vec::new();
        for offer in self.outlook.board.offers() {
            if offer.id <= first {
                // Catching up is free, so that a search that resumes always gets further.
                self.matcher.steps = 0;
            } else if self.matcher.steps > budget {
                return Search::Paused(offer.id);
            }
            let new = match self.alone(offer) {
                Ok(trade) => return Search::Found(trade),
                Err(waiting) => waiting,
            };
            if offer.id >= first {
                self.matcher.steps += older.len() as u64;
                let mutual = |old: &&Waiting| new.blocked.eased_by(&old.wants) && old.blocked.eased_by(&new.wants);
                let mut likely = older.iter().filter(mutual).filter(|old| old.offer.can_join(offer));
                if let Some(trade) = likely.find_map(|old| self.together(&[old.offer, offer]).ok()) {
                    return Search::Found(trade);
                }
            }
            older.push(new);
        }
        Search::Nothing
    }
}
