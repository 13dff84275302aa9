//! The flex solver: the least sum of scaled points at which no airline ends with more than it had.
//!
//! Without that last condition this is an assignment problem; with it, it is NP-hard. The solver relaxes the condition
//! into a penalty (an augmented Lagrangian) and re-solves sets of slots exactly, first the whole board and then ever
//! smaller random samples. Each answer falls into independent cycles, and those that lower the penalised total are
//! kept. The penalty stiffens until it is a wall. The result is the best outcome seen in which nobody lost.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::field::{Field, Mover};
use crate::Outlook;
use crate::limits::{FLEX_STEPS, FLEX_STEPS_PER_SLOT};

/// Fixed, so that a round can be repeated.
const SEED: u64 = 0x5107_B00C;
/// The most slots re-solved at once: in the first step, soon after it, and at the end.
const FIRST_SAMPLE: usize = 1_200;
const EARLY_SAMPLE: f64 = 300.0;
const LATE_SAMPLE: f64 = 32.0;
/// The penalty's stiffness at the start and at the end, for an airline of one flight.
const STIFFNESS: (f64, f64) = (3.0, 100.0);
/// How many times over a multiplier can catch up with its penalty's slope in one run.
const LEARNING: f64 = 40.0;
/// The share of a run after which any loss at all is charged, and the rate that the charge reaches.
const WALL_FROM: f64 = 0.7;
const WALL: f64 = 1_000.0;
/// The cost of being away from one's first slot, in scaled points: nothing moves for nothing.
const INERTIA: f64 = 1e-7;
/// Stands for "cannot" in a cost matrix, which must be finite. Weighted points stay far below it.
const FORBIDDEN: f64 = 1e14;

/// One airline's standing in the search.
#[derive(Clone, Default)]
struct Account {
    /// Its scaled points now, less those at the start. Above 0, it loses.
    balance: f64,
    multiplier: f64,
    stiffness: f64,
    wall: f64,
    /// How much its points count in the next sample.
    weight: f64,
}

impl Account {
    fn slope(&self, balance: f64) -> f64 {
        (self.multiplier + self.stiffness * balance).max(0.0)
    }

    fn penalised(&self, balance: f64) -> f64 {
        balance + self.slope(balance).powi(2) / (2.0 * self.stiffness) + self.wall * balance.max(0.0)
    }
}

/// A mover, its new place, and the rise in its scaled points from where it began.
type Step = (usize, usize, f64);

/// Where every mover is. Places are numbered like the movers that start in them.
#[derive(Clone)]
struct Outcome {
    holders: Vec<usize>,
    /// By mover.
    rises: Vec<f64>,
}

struct Solver<'a> {
    field: Field<'a>,
    accounts: Vec<Account>,
    current: Outcome,
    /// The least total at which nobody lost, and its outcome.
    best: (f64, Outcome),
    rng: Rng,
}

/// Moves, from one slot's index to another's.
pub(crate) fn solve(outlook: Outlook) -> Vec<(usize, usize)> {
    let field = Field::new(outlook);
    let count = field.movers.len();
    if field.sizes.is_empty() || count < 2 {
        return Vec::new();
    }
    let start = Outcome { holders: (0..count).collect(), rises: vec![0.0; count] };
    let accounts = vec![Account::default(); field.sizes.len()];
    let mut solver = Solver { field, accounts, current: start.clone(), best: (0.0, start), rng: Rng::with_seed(SEED) };

    let budget = (FLEX_STEPS_PER_SLOT * (count * count.min(32)) as u64 / 32).min(FLEX_STEPS);
    solver.run(budget, 0.0);
    if !solver.nobody_loses() {
        // The penalty never brought everyone back. Go on from the best fair outcome, behind the wall.
        solver.restore_best();
        solver.run(budget / 3, 1.0);
    }
    solver.restore_best();
    solver.undo_idle_cycles();
    let seat = |place: usize| solver.field.movers[place].seat;
    let moved = solver.current.holders.iter().enumerate().filter(|&(place, &mover)| place != mover);
    moved.map(|(place, &mover)| (seat(mover), seat(place))).collect()
}

impl Solver<'_> {
    /// Spends a budget while progress goes from `from` to 1.
    fn run(&mut self, budget: u64, from: f64) {
        let mut spent = 0;
        while spent < budget {
            let progress = from + (1.0 - from) * spent as f64 / budget as f64;
            let sample = self.sample(progress);
            // Filling the matrix is quadratic, and solving it about cubic.
            let steps = (sample.len().pow(2) * (sample.len() + 150) / 180 + 16) as u64;
            self.reweigh(progress, steps as f64 / budget as f64);
            self.improve(&sample);
            spent += steps;
        }
    }

    /// Places in time order, from a short stretch of the board more often than from a long one.
    fn sample(&mut self, progress: f64) -> Vec<usize> {
        let count = self.field.movers.len();
        let early = EARLY_SAMPLE.min(count as f64).max(LATE_SAMPLE);
        // Even a small board is sampled in part: solved whole, a fair cycle can stay hidden in a larger, unfair one.
        let most = (between(early, LATE_SAMPLE, (progress / WALL_FROM).min(1.0)) as usize).min(count);
        let size =
            if progress == 0.0 && count <= FIRST_SAMPLE { count } else { self.rng.usize((most / 3).max(2)..=most) };
        let doublings = (count / size).ilog2() + 1;
        let stretch = (size << self.rng.u32(0..=doublings).min(self.rng.u32(0..=doublings))).min(count);
        let first = self.rng.usize(0..count + size).saturating_sub((stretch + size) / 2).min(count - stretch);
        let mut sample = self.rng.choose_multiple(first..first + stretch, size);
        sample.sort_unstable();
        sample
    }

    /// Stiffens the penalties, lets the multipliers follow them, and leans the next sample towards whoever is losing.
    fn reweigh(&mut self, progress: f64, share: f64) {
        let stiffness = between(STIFFNESS.0, STIFFNESS.1, progress * progress);
        let wall = between(1.0, WALL, ((progress - WALL_FROM) / (1.0 - WALL_FROM)).max(0.0)) - 1.0;
        for (account, &flights) in self.accounts.iter_mut().zip(&self.field.sizes) {
            (account.stiffness, account.wall) = (stiffness / flights as f64, wall);
            let gap = (account.slope(account.balance) - account.multiplier).min(1.0 + account.multiplier);
            account.multiplier = (account.multiplier + (LEARNING * share).min(0.5) * gap).min(WALL);
            // How hard to lean is drawn by lot: too little changes nothing, and too much makes another loser.
            let lean = self.rng.f64();
            let slope = account.slope(account.balance) + if account.balance > 0.0 { wall * lean * lean } else { 0.0 };
            account.weight = 1.0 + account.multiplier + lean * (slope.min(WALL) - account.multiplier);
        }
    }

    /// Re-solves the sampled places, and keeps each cycle of the answer that lowers the penalised total.
    fn improve(&mut self, sample: &[usize]) {
        let size = sample.len();
        let movers: Vec<_> = sample.iter().map(|&place| self.current.holders[place]).collect();
        let mut costs = Vec::with_capacity(size * size);
        for &mover in &movers {
            let weight = self.account_of(mover).map_or(0.0, |account| self.accounts[account].weight);
            let cost = |(rise, &place): (Option<f64>, &usize)| match rise {
                Some(rise) if place != mover => rise * weight + INERTIA,
                Some(_) => 0.0,
                None => FORBIDDEN,
            };
            costs.extend(self.field.rises(mover, sample).zip(sample).map(cost));
        }
        let Ok((_, targets)) = lsap::solve(size, size, &costs, false) else { return };
        for cycle in cycles(&targets) {
            let step = |&row: &usize| {
                let place = sample[targets[row]];
                Some((movers[row], place, self.field.rises(movers[row], &[place]).next()??))
            };
            let Some(steps) = cycle.iter().map(step).collect::<Option<Vec<Step>>>() else { continue };
            let away = |(&row, &(mover, place, _)): (&usize, &Step)| {
                i32::from(place != mover) - i32::from(sample[row] != mover)
            };
            let inertia = INERTIA * f64::from(cycle.iter().zip(&steps).map(away).sum::<i32>());
            let change = |(account, after): (usize, f64)| {
                let account = &self.accounts[account];
                account.penalised(after) - account.penalised(account.balance)
            };
            if self.balances_after(&steps).into_iter().map(change).sum::<f64>() + inertia < -INERTIA / 2.0 {
                self.take(&steps);
                self.remember();
            }
        }
    }

    fn account_of(&self, mover: usize) -> Option<usize> {
        self.field.movers[mover].account()
    }

    fn balances_after(&self, steps: &[Step]) -> BTreeMap<usize, f64> {
        let mut balances = BTreeMap::new();
        for &(mover, _, rise) in steps {
            if let Some(account) = self.account_of(mover) {
                *balances.entry(account).or_insert(self.accounts[account].balance) += rise - self.current.rises[mover];
            }
        }
        balances
    }

    /// Makes the steps. Balances are summed afresh, so that no rounding builds up.
    fn take(&mut self, steps: &[Step]) {
        for &(mover, place, rise) in steps {
            (self.current.holders[place], self.current.rises[mover]) = (mover, rise);
        }
        self.accounts.iter_mut().for_each(|account| account.balance = 0.0);
        for (account, rise) in self.field.movers.iter().map(Mover::account).zip(&self.current.rises) {
            account.into_iter().for_each(|account| self.accounts[account].balance += rise);
        }
    }

    fn nobody_loses(&self) -> bool {
        self.accounts.iter().all(|account| account.balance <= 0.0)
    }

    fn remember(&mut self) {
        let total = self.accounts.iter().map(|account| account.balance).sum();
        if total <= self.best.0 && self.nobody_loses() {
            self.best = (total, self.current.clone());
        }
    }

    fn restore_best(&mut self) {
        self.current = self.best.1.clone();
        self.take(&[]);
    }

    /// Sends flights back where they began wherever a whole cycle of them gained nothing and nobody needs it.
    fn undo_idle_cycles(&mut self) {
        for cycle in cycles(&self.current.holders) {
            let steps: Vec<Step> = cycle.iter().map(|&mover| (mover, mover, 0.0)).collect();
            let gain = -cycle.iter().map(|&mover| self.current.rises[mover]).sum::<f64>();
            if gain < INERTIA {
                let before = self.current.clone();
                self.take(&steps);
                if !self.nobody_loses() {
                    self.current = before;
                    self.take(&[]);
                }
            }
        }
    }
}

/// From `start` to `end` as `share` goes from 0 to 1, by nearly equal ratios. It uses only arithmetic that gives the
/// same bits on every machine, which `powf` does not.
fn between(start: f64, end: f64, share: f64) -> f64 {
    let root = (end / start).sqrt().sqrt().sqrt();
    let step = 1.0 + (root - 1.0) * share;
    (0..3).fold(step, |power, _| power * power) * start
}

/// The cycles of a permutation, without its fixed points.
fn cycles(permutation: &[usize]) -> Vec<Vec<usize>> {
    let mut seen = vec![false; permutation.len()];
    let mut from = |first: usize| {
        let walk = std::iter::successors(Some(first), |&at| Some(permutation[at]));
        walk.take_while(|&at| !std::mem::replace(&mut seen[at], true)).collect::<Vec<_>>()
    };
    (0..permutation.len())
        .filter(|&at| permutation[at] != at)
        .map(&mut from)
        .filter(|cycle| !cycle.is_empty())
        .collect()
}
