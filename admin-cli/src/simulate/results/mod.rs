//! What a run did, stage by stage and airline by airline.
//!
//! Every row counts the same flights: those that were rationed, or in a network every leg, if they still fly at the
//! end. So a cancellation is never a saving, and neither is a pop-up a loss.

mod caption;
mod json;
mod tables;

use std::collections::BTreeMap;

use slotbook_engine::report::{self, Report};
use slotbook_engine::{Airline, FlightRef, Outlook, State};

use super::args::Stage;
use super::bound::Bounds;
use super::day::Day;
use super::snapshot::Snapshot;

/// A change in a cost that is smaller than this is rounding.
const PENNY: f64 = 0.005;

#[derive(Clone, Copy, Default)]
struct Sum {
    flights: u32,
    delay: i64,
    cost: f64,
}

impl Sum {
    fn of(day: &Day, state: &State, leg: FlightRef) -> Sum {
        let delay = report::delay(state.outlook_of(leg), leg.id);
        let cost = day.costs.curve(state.flight(leg)).map_or(0.0, |curve| curve.at(delay.into()));
        Sum { flights: 1, delay: delay.into(), cost }
    }

    fn add(&mut self, other: Sum) {
        *self = Sum {
            flights: self.flights + other.flights,
            delay: self.delay + other.delay,
            cost: self.cost + other.cost,
        };
    }

    fn mean_delay(self) -> f64 {
        self.delay as f64 / f64::from(self.flights.max(1))
    }
}

/// The figures of a snapshot.
struct Step<'a> {
    stage: Option<Stage>,
    state: &'a State,
    all: Sum,
    airlines: BTreeMap<Airline, Sum>,
    moved: usize,
    cancelled: usize,
    wasted: u32,
    broken_turns: usize,
}

impl Step<'_> {
    fn name(&self) -> String {
        self.stage.map_or("ration".to_owned(), Stage::name)
    }

    /// Of delay a flight, if each had its airline's mean: half the mean gap between two flights, over the mean.
    fn gini(&self) -> f64 {
        let gaps = |one: &Sum| -> f64 {
            let gap = |other: &Sum| f64::from(other.flights) * (one.mean_delay() - other.mean_delay()).abs();
            f64::from(one.flights) * self.airlines.values().map(gap).sum::<f64>()
        };
        self.airlines.values().map(gaps).sum::<f64>()
            / (2.0 * f64::from(self.all.flights) * self.all.delay as f64).max(1.0)
    }
}

/// What trading could win from the step at which each airline had reordered its own flights.
#[derive(Clone, Copy)]
struct Prize {
    from: usize,
    /// On any outcome in which no airline does worse than then.
    bound: f64,
}

pub(super) struct Results<'a> {
    day: &'a Day,
    steps: Vec<Step<'a>>,
    /// The flights that count, in the order of their rationed slots.
    flights: Vec<FlightRef>,
    /// The flights that were cancelled, as they stood after rationing.
    cancelled: Sum,
    /// On the cost of the last step.
    lower_bound: Option<f64>,
    prize: Option<Prize>,
}

impl<'a> Results<'a> {
    /// `snapshots` starts with the one after rationing.
    pub(super) fn of(day: &'a Day, snapshots: &'a [Snapshot]) -> Results<'a> {
        let (first, last) = (&snapshots[0].state, &snapshots[snapshots.len() - 1].state);
        let mut flights: Vec<_> = day.counted().iter().filter_map(|row| first.locate(row.flight.key())).collect();
        flights.sort_by_key(|&flight| (flight.airport, first.outlook_of(flight).board.seat(flight.id)));
        let (flying, cancelled): (Vec<_>, Vec<_>) = flights.iter().partition(|&&leg| last.flight(leg).active());
        let step = |(at, Snapshot { stage, state, .. }): (usize, &'a Snapshot)| {
            let (mut all, mut airlines) = (Sum::default(), BTreeMap::<_, Sum>::new());
            for &leg in &flying {
                let own = Sum::of(day, state, leg);
                all.add(own);
                airlines.entry(state.flight(leg).owner).or_default().add(own);
            }
            let landing = |state: &State, leg: FlightRef| state.outlook_of(leg).board.landing(leg.id);
            let rationed = flying.iter().copied().filter(|&leg| first.slot_time(leg).is_some());
            let before = &snapshots[at.saturating_sub(1)].state;
            Step {
                stage: *stage,
                state,
                all,
                airlines,
                moved: rationed.clone().filter(|&leg| landing(state, leg) != landing(before, leg)).count(),
                cancelled: cancelled.iter().filter(|&&leg| !state.flight(leg).active()).count(),
                wasted: state.boards().map(|board| Report::of(Outlook::new(board, state.now)).wasted).sum(),
                broken_turns: rationed.filter(|&leg| has_broken_turn(state, leg)).count(),
            }
        };
        let steps = snapshots.iter().enumerate().map(step).collect();
        let mut results = Results { day, steps, flights, cancelled: Sum::default(), lower_bound: None, prize: None };
        cancelled.iter().for_each(|&leg| results.cancelled.add(Sum::of(day, first, leg)));
        results
    }

    /// Takes up to a few seconds.
    pub(super) fn with_bounds(mut self) -> Results<'a> {
        let bounds = Bounds::of(self.day, self.last().state);
        self.lower_bound = bounds.on_any_outcome();
        self.prize = self.start_of_trading().and_then(|from| {
            let ceilings = self.steps[from].airlines.iter().map(|(&airline, sum)| (airline, sum.cost)).collect();
            Some(Prize { from, bound: bounds.with_no_airline_above(&ceilings)? })
        });
        self
    }

    /// With turns that step may not be flyable, and a replay brings delays that it did not know.
    fn start_of_trading(&self) -> Option<usize> {
        let at = self.steps.iter().position(|step| step.stage == Some(Stage::Substitute))?;
        (at + 1 < self.steps.len() && !self.day.rotations && !self.is_replayed()).then_some(at)
    }

    fn is_replayed(&self) -> bool {
        self.last().stage == Some(Stage::Replay)
    }

    fn first(&self) -> &Step<'a> {
        &self.steps[0]
    }

    fn last(&self) -> &Step<'a> {
        &self.steps[self.steps.len() - 1]
    }

    /// The bound on a replay knows of delays that no step before it has.
    fn bound_on(&self, at: usize) -> Option<f64> {
        self.lower_bound.filter(|_| !self.is_replayed() || at + 1 == self.steps.len())
    }

    fn percent_above_bound(&self, at: usize) -> Option<f64> {
        let bound = self.bound_on(at).filter(|&bound| bound > PENNY)?;
        Some(100.0 * (self.steps[at].all.cost / bound - 1.0))
    }

    /// The percentage of the prize that has been won by a step.
    fn share(&self, at: usize) -> Option<f64> {
        let Prize { from, bound } = self.prize.filter(|prize| at > prize.from)?;
        let alone = self.steps[from].all.cost;
        (alone - bound > PENNY).then(|| 100.0 * (alone - self.steps[at].all.cost) / (alone - bound))
    }
}

fn has_broken_turn(state: &State, leg: FlightRef) -> bool {
    let outlook = state.outlook_of(leg);
    let slot = state.slot_time(leg).filter(|_| !outlook.departed(leg.id));
    slot.is_some_and(|slot| state.ready(leg) > Some(slot + outlook.settings.grace))
}
