//! Lower bounds on a day's cost.
//!
//! With no conditions, the least cost is an assignment problem at each airport. The conditions are that aircraft make their
//! turns, and that no airline passes a ceiling. Each is turned into a charge for breaking it, and a refund for room to spare.
//! Whatever the charges, no outcome that meets the conditions costs less than the assignment then does (a Lagrangian
//! bound). They rise where a condition is broken and fall where it is not, and the highest result is kept.

mod problem;

use std::collections::BTreeMap;

use slotbook_client::trader::assign_roughly;
use slotbook_engine::{Airline, Minute, State};

use self::problem::{Problem, Runway, Turn};
use super::day::Day;

/// The most assignments that are tried, and the most cells in all their matrices: a few seconds' worth.
const MOST_TRIES: usize = 50;
const MOST_CELLS: usize = 40_000_000;
/// By how much a row of an assignment may miss the least cost, as a share of the largest. The bound allows for it.
const SLACK: f64 = 1e-8;
/// A turn's charge moves by at most so many times what a minute costs a flight, and does so at so many minutes broken.
const TURN_STEP: f64 = 3.0;
const TURN_REACH: f64 = 200.0;
/// A ceiling's moves by at most this share of the airline's costs, and does so at this share of the ceiling.
const CEILING_STEP: f64 = 0.5;
const CEILING_REACH: f64 = 0.25;
/// The share of its last move that a charge keeps, and of its step.
const MOMENTUM: f64 = 0.5;
const DECAY: f64 = 0.92;

pub(super) struct Bounds(Problem);

impl Bounds {
    pub(super) fn of(day: &Day, state: &State) -> Bounds {
        Bounds(Problem::of(day, state))
    }

    pub(super) fn on_any_outcome(&self) -> Option<f64> {
        self.with_no_airline_above(&BTreeMap::new())
    }

    /// `None` if the problem is too large, or its figures are.
    pub(super) fn with_no_airline_above(&self, ceilings: &BTreeMap<Airline, f64>) -> Option<f64> {
        let problem = &self.0;
        let for_a_turn = Charge::new(TURN_STEP * mean_cost_of_a_minute(problem), TURN_REACH);
        let for_a_ceiling = |ceiling: f64| Charge::new(CEILING_STEP, CEILING_REACH * ceiling.abs().max(1.0));
        let mut search = Search {
            problem,
            ceilings,
            turns: vec![for_a_turn; problem.turns.len()],
            airlines: ceilings.iter().map(|(&airline, &ceiling)| (airline, for_a_ceiling(ceiling))).collect(),
        };
        let cells: usize = problem.runways.iter().map(|runway| runway.times.len().pow(2)).sum();
        let mut best = None::<f64>;
        for _ in 0..MOST_TRIES.min(MOST_CELLS / cells.max(1)) {
            let Some(Try { bound, changed }) = search.try_once() else { break };
            best = Some(best.map_or(bound, |best| best.max(bound)));
            if !changed {
                break;
            }
        }
        best.filter(|bound| bound.is_finite())
    }
}

#[derive(Clone, Copy)]
struct Charge {
    rate: f64,
    /// The most by which it moves next, and the excess at which it does.
    step: f64,
    reach: f64,
    /// From -1 to 1.
    direction: f64,
}

impl Charge {
    fn new(step: f64, reach: f64) -> Charge {
        Charge { rate: 0.0, step, reach, direction: 0.0 }
    }

    /// Follows the amount by which its condition is broken. Returns whether it changed.
    fn adjust(&mut self, excess: f64) -> bool {
        let before = self.rate;
        let direction = MOMENTUM * self.direction + (1.0 - MOMENTUM) * (excess / self.reach).clamp(-1.0, 1.0);
        self.direction = if before > 0.0 { direction } else { direction.max(0.0) };
        self.rate = (before + self.step * self.direction).max(0.0);
        self.step *= DECAY;
        self.rate != before
    }
}

struct Search<'a> {
    problem: &'a Problem,
    ceilings: &'a BTreeMap<Airline, f64>,
    turns: Vec<Charge>,
    airlines: BTreeMap<Airline, Charge>,
}

struct Try {
    bound: f64,
    /// Whether any charge has changed for the next.
    changed: bool,
}

impl Search<'_> {
    fn try_once(&mut self) -> Option<Try> {
        let (problem, Seating { places, doubt }) = (self.problem, self.cheapest_seating()?);
        let mut costs = problem.fixed.clone();
        for (mover, &place) in problem.movers.iter().zip(&places) {
            *costs.entry(mover.airline).or_default() += mover.costs[place];
        }
        let mut result = Try { bound: costs.values().sum::<f64>() - doubt, changed: false };
        let mut count = |charge: &mut Charge, excess: f64| {
            result.bound += charge.rate * excess;
            result.changed |= charge.adjust(excess);
        };
        let lands = |mover: usize| times_of(problem, mover)[places[mover]];
        for (turn, charge) in problem.turns.iter().zip(&mut self.turns) {
            count(charge, (ready(problem, turn, lands(turn.first)) - lands(turn.second)).into());
        }
        for (airline, charge) in &mut self.airlines {
            count(charge, costs.get(airline).unwrap_or(&0.0) - self.ceilings[airline]);
        }
        Some(result)
    }

    fn cheapest_seating(&self) -> Option<Seating> {
        let (rows, mut seating) =
            (self.charged_costs(), Seating { places: vec![0; self.problem.movers.len()], doubt: 0.0 });
        self.problem.runways.iter().try_for_each(|runway| seating.add(runway, &rows))?;
        Some(seating)
    }

    fn charged_costs(&self) -> Vec<Vec<f64>> {
        let problem = self.problem;
        let weighted = |mover: &problem::Mover| {
            let weight = 1.0 + self.airlines.get(&mover.airline).map_or(0.0, |charge| charge.rate);
            mover.costs.iter().map(|cost| weight * cost).collect()
        };
        let mut rows: Vec<Vec<f64>> = problem.movers.iter().map(weighted).collect();
        for (turn, charge) in problem.turns.iter().zip(&self.turns).filter(|(_, charge)| charge.rate > 0.0) {
            let zero = times_of(problem, turn.second)[0];
            for (cost, &time) in rows[turn.first].iter_mut().zip(times_of(problem, turn.first)) {
                *cost += charge.rate * f64::from(ready(problem, turn, time) - zero);
            }
            for (cost, &time) in rows[turn.second].iter_mut().zip(times_of(problem, turn.second)) {
                *cost -= charge.rate * f64::from(time - zero);
            }
        }
        rows
    }
}

fn times_of(problem: &Problem, mover: usize) -> &[Minute] {
    &problem.runways[problem.movers[mover].runway].times
}

/// When a turn's second flight can land, or its runway's last time, which stands for all later ones.
fn ready(problem: &Problem, turn: &Turn, first_lands: Minute) -> Minute {
    (first_lands + turn.gap).min(times_of(problem, turn.second).last().copied().unwrap_or_default())
}

struct Seating {
    /// For each mover, the index of its time.
    places: Vec<usize>,
    /// By how much it may cost more than the cheapest.
    doubt: f64,
}

impl Seating {
    /// Solves for what each slot saves against the last time. A mover whose slot saves it nothing takes that time instead.
    fn add(&mut self, runway: &Runway, rows: &[Vec<f64>]) -> Option<()> {
        let (size, last) = (runway.times.len(), runway.times.len() - 1);
        let changes = |&mover: &usize| rows[mover].iter().map(move |cost| (cost - rows[mover][last]).min(0.0));
        let mut matrix: Vec<f64> = runway.movers.iter().flat_map(changes).collect();
        let largest = matrix.iter().fold(f64::MIN_POSITIVE, |most, change| most.max(-change));
        matrix.iter_mut().for_each(|change| *change /= largest);
        matrix.resize(size * size, 0.0);
        for (&mover, place) in runway.movers.iter().zip(assign_roughly(&matrix, size, SLACK)?) {
            self.places[mover] = if rows[mover][place] < rows[mover][last] { place } else { last };
        }
        self.doubt += size as f64 * SLACK * largest;
        Some(())
    }
}

/// Over the first hour of each mover's delay.
fn mean_cost_of_a_minute(problem: &Problem) -> f64 {
    let slope = |(number, mover): (usize, &problem::Mover)| {
        let (times, first) = (times_of(problem, number), mover.costs.iter().position(|cost| cost.is_finite())?);
        let later = (first..times.len()).find(|&at| times[at] >= times[first] + 60)?;
        Some((mover.costs[later] - mover.costs[first]).abs() / f64::from(times[later] - times[first]))
    };
    problem.movers.iter().enumerate().filter_map(slope).sum::<f64>() / problem.movers.len().max(1) as f64
}
