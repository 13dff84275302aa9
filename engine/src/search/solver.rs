//! The flex solver: the least sum of scaled points at which no offer ends with more than it had, and no turn breaks.
//!
//! Without those conditions this is an assignment problem at each airport; with them, it is NP-hard. The solver relaxes
//! them into penalties and re-solves sets of one airport's slots exactly, first whole boards and then ever smaller random
//! samples. Each answer falls into independent cycles, and those that lower the penalised total are kept. The penalties
//! stiffen until they are walls. The result is the best outcome seen that met both conditions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;

use super::field::{Field, Mover};
use super::links::Tie;
use super::penalties::{Account, Penalty, Stage, WALL_FROM, between};
use crate::FlightRef;

/// Fixed, so that a round can be repeated.
const SEED: u64 = 0x5107_B00C;
/// The most slots re-solved at once: in a board's first step, soon after it, and at the end.
const FIRST_SAMPLE: usize = 1_200;
const EARLY_SAMPLE: f64 = 300.0;
const LATE_SAMPLE: f64 = 32.0;
/// Behind the walls, one step in so many is to mend a broken turn, and re-solves so many slots.
const MENDING_EVERY: u8 = 4;
const MENDING_SAMPLE: usize = 64;
/// Looks at a connection that take as long as one step, and the looks that judging it in a cycle is worth.
const CHARGES_A_STEP: u64 = 8;
const CYCLE_LOOKS: usize = 32;
/// The cost of being away from one's first slot, in scaled points: nothing moves for nothing.
const INERTIA: f64 = 1e-7;
/// Stands for "cannot" in a cost matrix, which must be finite. Weighted points stay far below it.
const FORBIDDEN: f64 = 1e14;

/// A mover, its new place, and the rise in its scaled points from where it began.
type Step = (usize, usize, f64);

/// Where every mover is. Places are numbered like the movers that start in them.
#[derive(Clone)]
struct Outcome {
    /// By place.
    holders: Vec<usize>,
    /// These two by mover.
    places: Vec<usize>,
    rises: Vec<f64>,
}

struct Solver<'a> {
    field: Field<'a>,
    accounts: Vec<Account>,
    /// One for each tie.
    turns: Vec<Penalty>,
    current: Outcome,
    /// The least total at which both conditions were met, and its outcome.
    best: (f64, Outcome),
    rng: Rng,
}

/// A flight that goes from one slot's index to another's.
pub(crate) struct Shift {
    pub flight: FlightRef,
    pub from: usize,
    pub to: usize,
}

pub(crate) fn solve(field: Field) -> Vec<Shift> {
    let (count, budget) = (field.movers.len(), field.budget);
    if field.sizes.is_empty() || count < 2 {
        return Vec::new();
    }
    let start = Outcome { holders: (0..count).collect(), places: (0..count).collect(), rises: vec![0.0; count] };
    let mut solver = Solver {
        accounts: vec![Account::default(); field.sizes.len()],
        turns: vec![Penalty::default(); field.links.ties.len()],
        field,
        current: start.clone(),
        best: (0.0, start),
        rng: Rng::with_seed(SEED),
    };
    solver.run(budget, 0.0);
    solver.mend_last_turns(budget / 3);
    if !solver.is_allowed() {
        // The penalties never brought everyone back. Go on from the best allowed outcome, behind the walls.
        solver.restore_best();
        solver.run(budget / 3, 1.0);
    }
    solver.restore_best();
    solver.undo_idle_cycles();
    let movers = &solver.field.movers;
    let moved = solver.current.holders.iter().enumerate().filter(|&(place, &mover)| place != mover);
    moved
        .map(|(place, &mover)| Shift { flight: movers[mover].flight, from: movers[mover].seat, to: movers[place].seat })
        .collect()
}

impl Solver<'_> {
    /// Spends a budget while progress goes from `from` to 1.
    fn run(&mut self, budget: u64, from: f64) {
        // With links, a board solved whole is only a start, and must leave most of the budget.
        let is_affordable = |count| self.field.links.is_empty() || steps_for(count) <= budget / 8;
        let is_small = |board: &Range<usize>| from == 0.0 && board.len() <= FIRST_SAMPLE && is_affordable(board.len());
        let mut whole: Vec<_> = self.field.boards.iter().filter(|board| is_small(board)).cloned().collect();
        let mut spent = 0;
        while spent < budget {
            let progress = from + (1.0 - from) * spent as f64 / budget as f64;
            spent += self.step(progress, budget, whole.pop());
        }
    }

    /// Starting again from an allowed outcome would throw away more than a few broken turns are worth.
    fn mend_last_turns(&mut self, budget: u64) {
        let mut spent = 0;
        while spent < budget && !self.turns.is_empty() && !self.is_allowed() {
            spent += self.step(1.0, budget, None);
        }
    }

    /// Re-solves a whole board, or else a sample, and returns the steps that this took.
    fn step(&mut self, progress: f64, budget: u64, whole: Option<Range<usize>>) -> u64 {
        let culprit = if progress > WALL_FROM { self.draw_culprit() } else { None };
        let mut sample = match culprit {
            Some(place) => self.sample_around(place),
            None => self.sample(progress, whole),
        };
        self.keep_one_end_of_each_tie(&mut sample, culprit);
        let steps = steps_for(sample.len());
        let stage = Stage { progress, share: steps as f64 / budget as f64 };
        stage.tighten_accounts(&mut self.accounts, &self.field.sizes, &mut self.rng);
        let shortfalls: Vec<_> = self.shortfalls().collect();
        stage.tighten_turns(&mut self.turns, shortfalls.into_iter());
        steps + self.improve(&sample) / CHARGES_A_STEP
    }

    /// Now and then, the place of a flight in a turn that is still broken. Each time that turn counts for more, so
    /// that in the end it is mended even at the price of breaking the aircraft's next.
    fn draw_culprit(&mut self) -> Option<usize> {
        if self.turns.is_empty() || self.rng.u8(..MENDING_EVERY) > 0 {
            return None;
        }
        let broken: Vec<_> = self.shortfalls().enumerate().filter(|&(_, minutes)| minutes > 0).collect();
        let (index, _) = self.rng.choice(broken)?;
        self.turns[index].insist();
        let Tie { first, second, .. } = self.field.links.ties[index];
        Some(self.current.places[if self.rng.bool() { first } else { second }])
    }

    /// A place, and others on its board that may be far from it.
    fn sample_around(&mut self, place: usize) -> Vec<usize> {
        let board = self.board_of(place);
        let reach = MENDING_SAMPLE << self.rng.u32(..=3);
        let stretch = place.saturating_sub(reach / 2).max(board.start)..(place + reach / 2).min(board.end);
        let mut sample = self.rng.choose_multiple(stretch.filter(|&other| other != place), MENDING_SAMPLE);
        sample.push(place);
        sample.sort_unstable();
        sample
    }

    /// Places on one board in time order, from a short stretch of it more often than from a long one.
    fn sample(&mut self, progress: f64, whole: Option<Range<usize>>) -> Vec<usize> {
        let board = whole.clone().unwrap_or_else(|| self.draw_board());
        let count = board.len();
        if count < 2 {
            return board.collect();
        }
        let early = EARLY_SAMPLE.min(count as f64).max(LATE_SAMPLE);
        // Even a small board is sampled in part: solved whole, a fair cycle can stay hidden in a larger, unfair one.
        let most = (between(early, LATE_SAMPLE, (progress / WALL_FROM).min(1.0)) as usize).min(count);
        let size = if whole.is_some() { count } else { self.rng.usize((most / 3).max(2)..=most) };
        let doublings = (count / size).ilog2() + 1;
        let stretch = (size << self.rng.u32(0..=doublings).min(self.rng.u32(0..=doublings))).min(count);
        let first = self.rng.usize(0..count + size).saturating_sub((stretch + size) / 2).min(count - stretch);
        let mut sample = self.rng.choose_multiple(board.start + first..board.start + first + stretch, size);
        sample.sort_unstable();
        sample
    }

    /// In proportion to their sizes.
    fn draw_board(&mut self) -> Range<usize> {
        let place = if self.field.boards.len() > 1 { self.rng.usize(..self.field.movers.len()) } else { 0 };
        self.board_of(place)
    }

    fn board_of(&self, place: usize) -> Range<usize> {
        let boards = &self.field.boards;
        boards[boards.partition_point(|board| board.end <= place)].clone()
    }

    /// An assignment prices each flight with all others where they are, which is true only if they are not tied.
    fn keep_one_end_of_each_tie(&mut self, sample: &mut Vec<usize>, first: Option<usize>) {
        let (links, current) = (&self.field.links, &self.current);
        if links.ties.is_empty() {
            return;
        }
        let mut drawn = sample.clone();
        self.rng.shuffle(&mut drawn);
        let mut kept = BTreeSet::new();
        for place in first.into_iter().chain(drawn) {
            if !links.partners(current.holders[place]).any(|partner| kept.contains(&current.places[partner])) {
                kept.insert(place);
            }
        }
        sample.retain(|place| kept.contains(place));
    }

    /// Re-solves the sampled places, and keeps each cycle of the answer that lowers the penalised total. Returns how many
    /// times it looked at a connection.
    fn improve(&mut self, sample: &[usize]) -> u64 {
        let size = sample.len();
        let movers: Vec<_> = sample.iter().map(|&place| self.current.holders[place]).collect();
        let mut costs = Vec::with_capacity(size * size);
        movers.iter().for_each(|&mover| self.add_row(&mut costs, mover, sample));
        let in_sample: usize = movers.iter().map(|&mover| self.field.links.charges_of[mover].len()).sum();
        let mut looks = in_sample * (size + CYCLE_LOOKS);
        let Ok((_, targets)) = lsap::solve(size, size, &costs, false) else { return looks as u64 };
        for cycle in cycles(&targets) {
            let step = |&row: &usize| {
                let place = sample[targets[row]];
                Some((movers[row], place, self.field.rises(movers[row], &[place]).next()??))
            };
            let Some(steps) = cycle.iter().map(step).collect::<Option<Vec<Step>>>() else { continue };
            if self.change_by(&steps) < -INERTIA / 2.0 {
                self.take(&steps);
                self.remember();
                looks += self.field.links.charges.len();
            }
        }
        looks as u64
    }

    /// What a mover would cost in each place of the sample.
    fn add_row(&self, costs: &mut Vec<f64>, mover: usize, sample: &[usize]) {
        let weight = self.field.movers[mover].account().map_or(0.0, |account| self.accounts[account].weight);
        let cost = |(rise, &place): (Option<f64>, &usize)| match rise {
            Some(rise) if place != mover => rise * weight + INERTIA,
            Some(_) => 0.0,
            None => FORBIDDEN,
        };
        let start = costs.len();
        costs.extend(self.field.rises(mover, sample).zip(sample).map(cost));

        let (field, row) = (&self.field, &mut costs[start..]);
        let place_of = |other: usize, place: usize| if other == mover { place } else { self.current.places[other] };
        for &index in &field.links.ties_of[mover] {
            let tie = &field.links.ties[index];
            for (cost, &place) in row.iter_mut().zip(sample) {
                let shortfall = field.shortfall(tie, place_of(tie.first, place), place_of(tie.second, place));
                *cost += self.turns[index].at(shortfall.into());
            }
        }
        for charge in field.links.charges_of[mover].iter().map(|&index| &field.links.charges[index]) {
            for (cost, &place) in row.iter_mut().zip(sample) {
                let rise = charge.rise(&|other| field.lands(other, place_of(other, place)));
                *cost += rise * self.accounts[charge.account].weight;
            }
        }
    }

    /// How far some steps would raise the penalised total.
    fn change_by(&mut self, steps: &[Step]) -> f64 {
        let mut balances = BTreeMap::new();
        let mut away = 0;
        for &(mover, place, rise) in steps {
            if let Some(account) = self.field.movers[mover].account() {
                *balances.entry(account).or_insert(self.accounts[account].balance) += rise - self.current.rises[mover];
            }
            away += i32::from(place != mover) - i32::from(self.current.places[mover] != mover);
        }
        let by_turns = if self.field.links.is_empty() { 0.0 } else { self.change_by_links(steps, &mut balances) };
        let change = |(account, after): (usize, f64)| {
            let account = &self.accounts[account];
            account.penalised(after) - account.penalised(account.balance)
        };
        balances.into_iter().map(change).sum::<f64>() + INERTIA * f64::from(away) + by_turns
    }

    /// Adds what the steps do to connections to the balances, and returns what they do to the penalties of turns.
    fn change_by_links(&self, steps: &[Step], balances: &mut BTreeMap<usize, f64>) -> f64 {
        let (field, links, before) = (&self.field, &self.field.links, &self.current.places);
        let moved: BTreeMap<usize, usize> = steps.iter().map(|&(mover, place, _)| (mover, place)).collect();
        let after = |mover: usize| moved.get(&mover).copied().unwrap_or(before[mover]);
        let touched = |of: &[Vec<usize>]| moved.keys().flat_map(|&mover| &of[mover]).copied().collect::<BTreeSet<_>>();

        for charge in touched(&links.charges_of).into_iter().map(|index| &links.charges[index]) {
            let new = charge.rise(&|mover| field.lands(mover, after(mover)));
            let old = charge.rise(&|mover| field.lands(mover, before[mover]));
            *balances.entry(charge.account).or_insert(self.accounts[charge.account].balance) += new - old;
        }
        let change = |index: usize| {
            let (tie, penalty) = (&links.ties[index], &self.turns[index]);
            let new = field.shortfall(tie, after(tie.first), after(tie.second));
            penalty.at(new.into()) - penalty.at(self.shortfall(tie).into())
        };
        touched(&links.ties_of).into_iter().map(change).sum()
    }

    /// Makes the steps. Balances are summed afresh, so that no rounding builds up.
    fn take(&mut self, steps: &[Step]) {
        let Outcome { holders, places, rises } = &mut self.current;
        for &(mover, place, rise) in steps {
            (holders[place], places[mover], rises[mover]) = (mover, place, rise);
        }
        self.accounts.iter_mut().for_each(|account| account.balance = 0.0);
        for (account, rise) in self.field.movers.iter().map(Mover::account).zip(rises.iter()) {
            account.into_iter().for_each(|account| self.accounts[account].balance += rise);
        }
        for charge in &self.field.links.charges {
            self.accounts[charge.account].balance += charge.rise(&|mover| self.field.lands(mover, places[mover]));
        }
    }

    fn shortfall(&self, tie: &Tie) -> i32 {
        self.field.shortfall(tie, self.current.places[tie.first], self.current.places[tie.second])
    }

    fn shortfalls(&self) -> impl Iterator<Item = i32> {
        self.field.links.ties.iter().map(|tie| self.shortfall(tie))
    }

    /// Whether nobody loses, and no turn breaks.
    fn is_allowed(&self) -> bool {
        self.accounts.iter().all(|account| account.balance <= 0.0) && self.shortfalls().all(|minutes| minutes <= 0)
    }

    fn total(&self) -> f64 {
        self.accounts.iter().map(|account| account.balance).sum()
    }

    fn remember(&mut self) {
        if self.total() <= self.best.0 && self.is_allowed() {
            self.best = (self.total(), self.current.clone());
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
                let (before, total) = (self.current.clone(), self.total());
                self.take(&steps);
                let kept_a_connection = self.total() - total > 2.0 * INERTIA;
                if !self.is_allowed() || kept_a_connection {
                    self.current = before;
                    self.take(&[]);
                }
            }
        }
    }
}

/// Filling the matrix is quadratic, and solving it about cubic.
fn steps_for(places: usize) -> u64 {
    (places.pow(2) * (places + 150) / 180 + 16) as u64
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
