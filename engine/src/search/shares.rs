//! A search's steps, in equal shares for the airlines whose offers it tries.

use std::collections::{BTreeMap, BTreeSet};

use super::market::Market;
use crate::limits::FEWEST_SHARES;
use crate::{Airline, Board};

#[derive(Default)]
pub(crate) struct Shares {
    share: u64,
    /// The shares of those that get less than the others.
    smaller: BTreeMap<Airline, u64>,
    spent: BTreeMap<Airline, u64>,
    /// Those that have no more steps, having spent theirs or been left out.
    stopped: BTreeSet<Airline>,
}

impl Shares {
    pub(crate) fn new(steps: u64, airlines: usize) -> Shares {
        Shares { share: steps / airlines.max(1) as u64, ..Shares::default() }
    }

    /// For a search that a command waits for.
    pub(crate) fn brief(steps: u64, board: &Board) -> Shares {
        Shares::new(steps, board.book().airlines().len().max(FEWEST_SHARES))
    }

    pub(crate) fn cut(&mut self, airline: Airline, most: u64) {
        self.smaller.insert(airline, most.min(self.share));
    }

    fn share_of(&self, airline: Airline) -> u64 {
        self.smaller.get(&airline).copied().unwrap_or(self.share)
    }

    pub(crate) fn is_spent(&self, airline: Airline) -> bool {
        self.stopped.contains(&airline)
    }

    pub(crate) fn left(&self, airline: Airline) -> u64 {
        self.share_of(airline).saturating_sub(self.spent.get(&airline).copied().unwrap_or(0))
    }

    /// Those with an offer that may not have been tried in full.
    pub(crate) fn overrun(&self) -> impl Iterator<Item = Airline> {
        self.stopped.iter().copied()
    }

    /// What each airline answers for. That is nothing if its share was cut, or rivals could add to its debt while it rests.
    pub(crate) fn spent(&self) -> impl Iterator<Item = (Airline, u64)> {
        let in_full = self.spent.iter().filter(|(airline, _)| !self.smaller.contains_key(airline));
        in_full.map(|(&airline, &steps)| (airline, steps))
    }

    pub(crate) fn leave_out(&mut self, airline: Airline) {
        self.stopped.insert(airline);
    }

    pub(crate) fn charge(&mut self, airline: Airline, steps: u64) {
        let spent = self.spent.entry(airline).or_default();
        *spent += steps;
        if *spent > self.share_of(airline) {
            self.leave_out(airline);
        }
    }

    /// Searches at an airline's expense. The search fails early if that uses up the airline's share.
    pub(crate) fn spend<'a, T>(
        &mut self,
        airline: Airline,
        market: &mut Market<'a>,
        search: impl FnOnce(&mut Market<'a>) -> T,
    ) -> T {
        let before = market.steps;
        let found = market.within(self.left(airline), search);
        self.charge(airline, market.steps - before);
        found
    }

    /// As [`Shares::spend`], but finds nothing once the airline's share is spent.
    pub(crate) fn spend_if_any<'a, T>(
        &mut self,
        airline: Airline,
        market: &mut Market<'a>,
        search: impl FnOnce(&mut Market<'a>) -> Option<T>,
    ) -> Option<T> {
        if self.is_spent(airline) { None } else { self.spend(airline, market, search) }
    }
}
