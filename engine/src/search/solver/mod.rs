//! The flex solver: the least sum of scaled points at which no offer ends with more than it had, no turn breaks, and
//! in a priced round nobody overspends.
//!
//! Without those conditions this is an assignment problem at each airport; with them, it is NP-hard. The solver relaxes
//! them into penalties and re-solves sets of one airport's slots exactly, first whole boards and then ever smaller random
//! samples. Each answer falls into independent cycles, and those that lower the penalised total are kept. The penalties
//! stiffen until they are walls. The result is the best outcome seen that met the conditions.

mod outcome;
mod penalties;
mod sampling;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;

use self::outcome::{Outcome, Standing, Step};
use self::penalties::{Account, Penalty, Stage, WALL_FROM};
use super::field::Field;
use super::links::Tie;
use crate::FlightRef;

/// Fixed, so that a round can be repeated.
const SEED: u64 = 0x5107_B00C;
/// The most slots re-solved at once, in a board's first step.
const FIRST_SAMPLE: usize = 1_200;
/// Behind the walls, one step in so many is to mend a broken turn.
const MENDING_EVERY: u8 = 4;
/// Looks at a connection that take as long as one step, and the looks that judging it in a cycle is worth.
const CHARGES_A_STEP: u64 = 8;
const CYCLE_LOOKS: usize = 32;
/// The cost of being away from one's first slot, in scaled points: nothing moves for nothing.
const INERTIA: f64 = 1e-7;
/// To drop trifles: the progress from which the search runs again, its first inertia as a share of the mean move's
/// gain, and how many times over that can double or halve in the run.
const THINNING_FROM: f64 = 0.3;
const FIRST_INERTIA: f64 = 0.1;
const INERTIA_PACE: f64 = 12.0;
/// Stands for "cannot" in a cost matrix, which must be finite. Weighted points stay far below it.
const FORBIDDEN: f64 = 1e14;

#[derive(Clone, Copy)]
enum Goal {
    LeastTotal,
    /// At a total of no more than this.
    FewestMoves(f64),
}

pub(crate) struct Solver<'a> {
    field: &'a Field<'a>,
    accounts: Vec<Account>,
    /// One for each tie.
    turns: Vec<Penalty>,
    goal: Goal,
    inertia: f64,
    current: Outcome,
    /// Of those that met the conditions.
    best: Outcome,
    rng: Rng,
}

/// A flight that goes from one slot's index to another's.
pub(crate) struct Shift {
    pub flight: FlightRef,
    pub from: usize,
    pub to: usize,
}

impl<'a> Solver<'a> {
    pub(crate) fn solve(field: &'a Field<'a>) -> Solver<'a> {
        let mut solver = Solver {
            field,
            accounts: vec![Account::default(); field.stakes.len()],
            turns: vec![Penalty::default(); field.links.ties.len()],
            goal: Goal::LeastTotal,
            inertia: INERTIA,
            current: Outcome::start(field),
            best: Outcome::start(field),
            rng: Rng::with_seed(SEED),
        };
        if !field.stakes.is_empty() && field.movers.len() > 1 {
            solver.search(field.budget, 0.0);
        }
        solver
    }

    /// Goes on to the fewest moves that keep this share of the gain. A move then has a cost, which rises while there is
    /// gain to spare and falls while there is not.
    pub(crate) fn drop_trifles(&mut self, share: f64) {
        let total = self.best.total();
        if total < 0.0 {
            self.goal = Goal::FewestMoves(share * total);
            self.inertia = FIRST_INERTIA * -total / self.moves() as f64;
            self.search(self.field.budget / 2, THINNING_FROM);
        }
    }

    pub(crate) fn moves(&self) -> usize {
        self.best.moved().count()
    }

    pub(crate) fn shifts(&self) -> Vec<Shift> {
        let movers = &self.field.movers;
        let shift = |mover: usize| {
            let (from, to) = (movers[mover].seat, movers[self.best.places[mover]].seat);
            Shift { flight: movers[mover].flight, from, to }
        };
        self.best.holders.iter().copied().filter(|&mover| self.best.places[mover] != mover).map(shift).collect()
    }

    pub(crate) fn short_of_least_gain(&self) -> Vec<usize> {
        self.best.short_of_least_gain(self.field)
    }

    fn search(&mut self, budget: u64, from: f64) {
        self.run(budget, from);
        self.mend(budget / 3);
        if !self.current.is_allowed(self.field) {
            // The penalties never brought everyone back. Go on from the best allowed outcome, behind the walls.
            self.current = self.best.clone();
            if self.field.tariff.is_some() {
                // Budgets that could not be met have left multipliers that would stop every move.
                self.accounts.fill(Account::default());
            }
            self.run(budget / 3, 1.0);
        }
        self.undo_idle_cycles();
        self.current = self.best.clone();
    }

    /// Spends a budget while progress goes from `from` to 1.
    fn run(&mut self, budget: u64, from: f64) {
        // With links, a board solved whole is only a start, and must leave most of the budget.
        let is_affordable = |count| steps_for(count) <= if self.field.links.is_empty() { budget } else { budget / 8 };
        let is_small = |board: &Range<usize>| from == 0.0 && board.len() <= FIRST_SAMPLE && is_affordable(board.len());
        let mut whole: Vec<_> = self.field.boards.iter().filter(|board| is_small(board)).cloned().collect();
        let mut spent = 0;
        while spent < budget {
            let progress = from + (1.0 - from) * spent as f64 / budget as f64;
            spent += self.step(progress, budget, whole.pop());
        }
    }

    /// Starting again from an allowed outcome would throw away more than a few broken turns or budgets are worth.
    fn mend(&mut self, budget: u64) {
        let can_be_mended = !self.turns.is_empty() || self.field.tariff.is_some();
        let mut spent = 0;
        while spent < budget && can_be_mended && !self.current.is_allowed(self.field) {
            spent += self.step(1.0, budget, None);
        }
    }

    /// Re-solves a whole board, or else a sample, and returns the steps that this took.
    fn step(&mut self, progress: f64, budget: u64, whole: Option<Range<usize>>) -> u64 {
        let field = self.field;
        let culprit = if progress > WALL_FROM { self.draw_culprit() } else { None };
        let mut sample = match culprit {
            Some(place) => sampling::around(field, place, &mut self.rng),
            None => sampling::anywhere(field, progress, whole, &mut self.rng),
        };
        if !field.links.ties.is_empty() {
            let Outcome { holders, places, .. } = &self.current;
            let partners = |place: usize| field.links.partners(holders[place]).map(|partner| places[partner]);
            sampling::keep_one_end_of_each_tie(&mut sample, culprit, partners, &mut self.rng);
        }
        let steps = steps_for(sample.len());
        let stage = Stage { progress, share: steps as f64 / budget as f64 };
        let dividend = self.current.dividend(field);
        for ((account, &standing), stake) in self.accounts.iter_mut().zip(&self.current.standings).zip(&field.stakes) {
            stage.tighten_balance(account, standing, stake, &mut self.rng);
            if let Some(tariff) = &field.tariff {
                stage.tighten_budget(account, standing, stake, tariff, dividend, &mut self.rng);
            }
        }
        stage.tighten_turns(&mut self.turns, self.current.shortfalls(field));
        if let Goal::FewestMoves(most) = self.goal {
            let factor = 1.0 + (INERTIA_PACE * stage.share).min(1.0);
            self.inertia = INERTIA.max(self.inertia * if self.current.total() <= most { factor } else { 1.0 / factor });
        }
        steps + self.improve(&sample) / CHARGES_A_STEP
    }

    /// Now and then, the place of a flight in a turn that is still broken. Each time that turn counts for more, so
    /// that in the end it is mended even at the price of breaking the aircraft's next.
    fn draw_culprit(&mut self) -> Option<usize> {
        if self.turns.is_empty() || self.rng.u8(..MENDING_EVERY) > 0 {
            return None;
        }
        let broken: Vec<_> =
            self.current.shortfalls(self.field).enumerate().filter(|&(_, minutes)| minutes > 0).collect();
        let (index, _) = self.rng.choice(broken)?;
        self.turns[index].insist();
        let Tie { first, second, .. } = self.field.links.ties[index];
        Some(self.current.places[if self.rng.bool() { first } else { second }])
    }

    /// Re-solves the sampled places, and keeps each cycle of the answer that lowers the penalised total. Returns how many
    /// times it looked at a connection.
    fn improve(&mut self, sample: &[usize]) -> u64 {
        let (field, size) = (self.field, sample.len());
        let movers: Vec<_> = sample.iter().map(|&place| self.current.holders[place]).collect();
        let mut costs = Vec::with_capacity(size * size);
        movers.iter().for_each(|&mover| self.add_row(&mut costs, mover, sample));
        let in_sample: usize = movers.iter().map(|&mover| field.links.charges_of[mover].len()).sum();
        let mut looks = in_sample * (size + CYCLE_LOOKS);
        let Ok((_, targets)) = lsap::solve(size, size, &costs, false) else { return looks as u64 };
        for cycle in cycles(&targets) {
            let step = |&row: &usize| {
                let place = sample[targets[row]];
                Some((movers[row], place, field.rises(movers[row], &[place]).next()??))
            };
            let Some(steps) = cycle.iter().map(step).collect::<Option<Vec<Step>>>() else { continue };
            if self.change_by(&steps) < -INERTIA / 2.0 {
                self.current.take(field, &steps);
                self.remember();
                looks += field.links.charges.len();
            }
        }
        looks as u64
    }

    /// What a mover would cost in each place of the sample.
    fn add_row(&self, costs: &mut Vec<f64>, mover: usize, sample: &[usize]) {
        let field = self.field;
        let account = field.movers[mover].account.map(|account| &self.accounts[account]);
        let weight = account.map_or(0.0, |account| account.weight);
        let cost = |(rise, &place): (Option<f64>, &usize)| match rise {
            Some(rise) if place != mover => rise * weight + self.inertia,
            Some(_) => 0.0,
            None => FORBIDDEN,
        };
        let start = costs.len();
        costs.extend(field.rises(mover, sample).zip(sample).map(cost));

        let row = &mut costs[start..];
        if field.tariff.is_some() {
            // Every row pays the price, which changes no answer and spares the assignment most of its work.
            let thrift = 1.0 + account.map_or(0.0, |account| account.thrift);
            row.iter_mut().zip(sample).for_each(|(cost, &place)| *cost += thrift * field.spending(mover, place));
        }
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
                let rise = field.rise_by(charge, &|other| field.lands(other, place_of(other, place)));
                *cost += rise * self.accounts[charge.account].weight;
            }
        }
    }

    /// How far some steps would raise the penalised total.
    fn change_by(&self, steps: &[Step]) -> f64 {
        let (field, current) = (self.field, &self.current);
        let mut standings = BTreeMap::new();
        let mut away = 0;
        for &(mover, place, rise) in steps {
            if let Some(account) = field.movers[mover].account {
                let standing = standings.entry(account).or_insert(current.standings[account]);
                standing.balance += rise - current.rises[mover];
                standing.spent += field.spending(mover, place) - field.spending(mover, current.places[mover]);
            }
            away += i32::from(place != mover) - i32::from(current.places[mover] != mover);
        }
        let by_turns = if field.links.is_empty() { 0.0 } else { self.change_by_links(steps, &mut standings) };
        let change = |(index, after): (usize, Standing)| {
            self.accounts[index].penalised(after) - self.accounts[index].penalised(current.standings[index])
        };
        standings.into_iter().map(change).sum::<f64>() + self.inertia * f64::from(away) + by_turns
    }

    /// Adds what the steps do to connections to the standings, and returns what they do to the penalties of turns.
    fn change_by_links(&self, steps: &[Step], standings: &mut BTreeMap<usize, Standing>) -> f64 {
        let (field, links, before) = (self.field, &self.field.links, &self.current.places);
        let moved: BTreeMap<usize, usize> = steps.iter().map(|&(mover, place, _)| (mover, place)).collect();
        let after = |mover: usize| moved.get(&mover).copied().unwrap_or(before[mover]);
        let touched = |of: &[Vec<usize>]| moved.keys().flat_map(|&mover| &of[mover]).copied().collect::<BTreeSet<_>>();

        for charge in touched(&links.charges_of).into_iter().map(|index| &links.charges[index]) {
            let new = field.rise_by(charge, &|mover| field.lands(mover, after(mover)));
            let old = field.rise_by(charge, &|mover| field.lands(mover, before[mover]));
            standings.entry(charge.account).or_insert(self.current.standings[charge.account]).balance += new - old;
        }
        let change = |index: usize| {
            let (tie, penalty) = (&links.ties[index], &self.turns[index]);
            let new = field.shortfall(tie, after(tie.first), after(tie.second));
            penalty.at(new.into()) - penalty.at(self.current.shortfall(field, tie).into())
        };
        touched(&links.ties_of).into_iter().map(change).sum()
    }

    fn remember(&mut self) {
        let (current, best) = (&self.current, &self.best);
        let with_inertia = |outcome: &Outcome| outcome.total() + INERTIA * outcome.moved().count() as f64;
        let is_better = match self.goal {
            Goal::LeastTotal => with_inertia(current) <= with_inertia(best),
            Goal::FewestMoves(most) => current.total() <= most && current.moved().count() <= best.moved().count(),
        };
        if is_better && self.is_acceptable(current) {
            self.best = current.clone();
        }
    }

    /// A least gain is no part of the search. Once each is met, though, dropping trifles must not undo that.
    fn is_acceptable(&self, outcome: &Outcome) -> bool {
        let is_thinning = matches!(self.goal, Goal::FewestMoves(_));
        outcome.is_allowed(self.field) && (!is_thinning || outcome.short_of_least_gain(self.field).is_empty())
    }

    /// Sends flights back where they began wherever a whole cycle of them gained nothing and nobody needs it.
    fn undo_idle_cycles(&mut self) {
        for cycle in cycles(&self.best.holders) {
            let gain = -cycle.iter().map(|&mover| self.best.rises[mover]).sum::<f64>();
            if gain < INERTIA {
                let mut undone = self.best.clone();
                undone.take(self.field, &Vec::from_iter(cycle.iter().map(|&mover| (mover, mover, 0.0))));
                let kept_a_connection = undone.total() - self.best.total() > 2.0 * INERTIA;
                if self.is_acceptable(&undone) && !kept_a_connection {
                    self.best = undone;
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
