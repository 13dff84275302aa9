//! Where every mover is, and what that comes to for each offer.

use crate::search::field::{Field, Stake};
use crate::search::links::Tie;

/// A mover, its new place, and the rise in its scaled points from where it began.
pub(super) type Step = (usize, usize, f64);

/// One offer's totals, against the start and on the common scale.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// Its points. Above 0, it loses.
    pub balance: f64,
    /// The price of its slots.
    pub spent: f64,
}

/// Places are numbered like the movers that start in them.
#[derive(Clone)]
pub(super) struct Outcome {
    /// By place.
    pub holders: Vec<usize>,
    /// These two by mover.
    pub places: Vec<usize>,
    pub rises: Vec<f64>,
    /// By account.
    pub standings: Vec<Standing>,
}

impl Outcome {
    pub(super) fn start(field: &Field) -> Outcome {
        let (count, standings) = (field.movers.len(), vec![Standing::default(); field.stakes.len()]);
        Outcome { holders: (0..count).collect(), places: (0..count).collect(), rises: vec![0.0; count], standings }
    }

    /// Makes the steps. Standings are summed afresh, so that no rounding builds up.
    pub(super) fn take(&mut self, field: &Field, steps: &[Step]) {
        for &(mover, place, rise) in steps {
            (self.holders[place], self.places[mover], self.rises[mover]) = (mover, place, rise);
        }
        self.standings.fill(Standing::default());
        for (index, mover) in field.movers.iter().enumerate() {
            if let Some(account) = mover.account {
                self.standings[account].balance += self.rises[index];
                self.standings[account].spent += field.spending(index, self.places[index]);
            }
        }
        for charge in &field.links.charges {
            let rise = field.rise_by(charge, &|mover| field.lands(mover, self.places[mover]));
            self.standings[charge.account].balance += rise;
        }
    }

    pub(super) fn shortfall(&self, field: &Field, tie: &Tie) -> i32 {
        field.shortfall(tie, self.places[tie.first], self.places[tie.second])
    }

    pub(super) fn shortfalls<'a>(&'a self, field: &'a Field) -> impl Iterator<Item = i32> + 'a {
        field.links.ties.iter().map(|tie| self.shortfall(field, tie))
    }

    /// Whether nobody loses or overspends, and no turn breaks.
    pub(super) fn is_allowed(&self, field: &Field) -> bool {
        let dividend = self.dividend(field);
        let is_within_budget = |(standing, stake): (&Standing, &Stake)| {
            field.tariff.as_ref().is_none_or(|tariff| standing.spent <= dividend * stake.slots + tariff.rounding)
        };
        self.standings.iter().all(|standing| standing.balance <= 0.0)
            && self.standings.iter().zip(&field.stakes).all(is_within_budget)
            && self.shortfalls(field).all(|minutes| minutes <= 0)
    }

    /// What an airline may spend for each of its slots. An airline with a few flights may find nothing to buy for the
    /// rest of its budget, and then that falls to all.
    pub(super) fn dividend(&self, field: &Field) -> f64 {
        let Some(tariff) = &field.tariff else { return 0.0 };
        let unspent: f64 = self.standings.iter().map(|standing| (-standing.spent).max(0.0)).sum();
        tariff.dividend.max(unspent / field.stakes.iter().map(|stake| stake.slots).sum::<f64>().max(1.0))
    }

    pub(super) fn total(&self) -> f64 {
        self.standings.iter().map(|standing| standing.balance).sum()
    }

    /// The movers that are not where they began.
    pub(super) fn moved(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&mover| self.places[mover] != mover)
    }

    /// The accounts whose flights move for less than their least gain.
    pub(super) fn short_of_least_gain(&self, field: &Field) -> Vec<usize> {
        let mut accounts: Vec<_> = self.moved().filter_map(|mover| field.movers[mover].account).collect();
        accounts.sort_unstable();
        accounts.dedup();
        accounts.retain(|&account| {
            let stake = &field.stakes[account];
            -self.standings[account].balance < stake.least_gain * stake.scale
        });
        accounts
    }
}
