//! What a run did, stage by stage and airline by airline.
//!
//! Every row counts the same flights: those that were rationed and still fly at the end. So a cancellation is never
//! a saving, and neither is a pop-up a loss.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use slotbook_client::cli::Failure;
use slotbook_engine::report::{Report, expected_landing};
use slotbook_engine::{Airline, FlightId, Outlook, State};
use slotbook_formats::{Cell, Table};

use super::day::Day;

/// A change in an airline's cost that is smaller than this is rounding.
const PENNY: f64 = 0.005;

#[derive(Clone, Copy, Default)]
struct Sum {
    flights: u32,
    delay: i64,
    cost: f64,
}

/// The board after a stage.
struct Step {
    name: String,
    all: Sum,
    airlines: BTreeMap<Airline, Sum>,
    moved: usize,
    cancelled: usize,
    wasted: u32,
}

pub(super) struct Results {
    steps: Vec<Step>,
    /// The flights that were cancelled, as they stood after rationing.
    cancelled: Sum,
}

impl Results {
    /// `states` starts with the one after rationing, and is not empty.
    pub(super) fn of(day: &Day, states: &[(String, State)]) -> Result<Results, Failure> {
        let outlooks: Vec<Outlook> =
            states.iter().map(|(_, state)| state.outlook(day.airport)).collect::<Result<_, _>>()?;
        let (first, last) = (outlooks[0], outlooks[outlooks.len() - 1]);
        let rationed = first.board.slots().iter().filter_map(|slot| slot.flight());
        let (flying, cancelled): (Vec<_>, Vec<_>) = rationed.partition(|&id| last.board.flight(id).active());
        let add = |sum: &mut Sum, outlook: Outlook, id: FlightId| {
            let flight = outlook.board.flight(id);
            let delay = expected_landing(outlook, id) - flight.arrival;
            sum.flights += 1;
            sum.delay += i64::from(delay);
            sum.cost += day.costs.curve(flight).map_or(0.0, |curve| curve.at(delay.into()));
        };
        let step = |(at, &outlook): (usize, &Outlook)| {
            let (board, before) = (outlook.board, outlooks[at.saturating_sub(1)].board);
            let (mut all, mut airlines) = (Sum::default(), BTreeMap::new());
            for &id in &flying {
                add(&mut all, outlook, id);
                add(airlines.entry(board.flight(id).owner).or_default(), outlook, id);
            }
            let moved = flying.iter().filter(|&&id| board.landing(id) != before.landing(id)).count();
            let cancelled = cancelled.iter().filter(|&&id| !board.flight(id).active()).count();
            Step { name: states[at].0.clone(), all, airlines, moved, cancelled, wasted: Report::of(outlook).wasted }
        };
        let mut results = Results { steps: outlooks.iter().enumerate().map(step).collect(), cancelled: Sum::default() };
        cancelled.iter().for_each(|&id| add(&mut results.cancelled, first, id));
        Ok(results)
    }

    fn ends(&self) -> (&Step, &Step) {
        (&self.steps[0], &self.steps[self.steps.len() - 1])
    }

    pub(super) fn stages(&self) -> Table {
        let row = |(at, step): (usize, &Step)| {
            let before = &self.steps[at.saturating_sub(1)];
            let changes =
                || step.airlines.values().zip(before.airlines.values()).map(|(now, then)| now.cost - then.cost);
            [
                Cell::text(&step.name),
                Cell::whole(step.all.delay),
                Cell::real(step.all.cost, 0),
                percent_saved(self.steps[0].all, step.all),
                Cell::whole(step.moved),
                Cell::whole(changes().filter(|change| *change < -PENNY).count()),
                Cell::whole(changes().filter(|change| *change > PENNY).count()),
                Cell::whole(step.cancelled),
                Cell::whole(step.wasted),
            ]
        };
        let columns = [
            "stage",
            "delay",
            "cost",
            "percent_saved",
            "flights_moved",
            "better_off",
            "worse_off",
            "cancelled",
            "slots_wasted",
        ];
        Table::new(columns, self.steps.iter().enumerate().map(row))
    }

    pub(super) fn airlines(&self) -> Table {
        let (first, last) = self.ends();
        let row = |((airline, then), now): ((&Airline, &Sum), &Sum)| {
            [
                Cell::text(airline),
                Cell::whole(now.flights),
                Cell::whole(then.delay),
                Cell::whole(now.delay),
                Cell::real(then.cost, 0),
                Cell::real(now.cost, 0),
                percent_saved(*then, *now),
            ]
        };
        let columns =
            ["airline", "flights", "rationed_delay", "final_delay", "rationed_cost", "final_cost", "percent_saved"];
        Table::new(columns, first.airlines.iter().zip(last.airlines.values()).map(row))
    }

    /// How to read the tables.
    pub(super) fn caption(&self, day: &Day) -> String {
        let Sum { flights, delay, cost } = self.cancelled;
        let made_up = if day.costs_made_up { " Costs are made up." } else { "" };
        let mut text = format!(
            "Delay (in minutes) and cost are those of the {} flights that fly.{made_up}\n\
             Savings are against rationing; moves, and airlines better and worse off, against the row above.\n",
            self.ends().0.all.flights
        );
        if flights > 0 {
            text += &format!(
                "The {flights} cancelled flights were rationed {delay} minutes of delay, at a cost of {cost:.0}. That is no saving, and is in no row.\n"
            );
        }
        text
    }

    pub(super) fn json(&self, day: &Day, seed: u64) -> Value {
        let sum = |sum: &Sum| json!({ "flights": sum.flights, "delay": sum.delay, "cost": (sum.cost * 100.0).round() / 100.0 });
        let mut stages = self.stages().json();
        for (stage, step) in stages.as_array_mut().into_iter().flatten().zip(&self.steps) {
            stage["airlines"] = step.airlines.iter().map(|(airline, its)| (airline.to_string(), sum(its))).collect();
        }
        json!({
            "airport": day.airport.as_str(),
            "start": day.start.to_string(),
            "end": day.end.to_string(),
            "rates": day.rates.hours(),
            "seed": seed,
            "costs_made_up": day.costs_made_up,
            "stages": stages,
            "airlines": self.airlines().json(),
            "cancelled": sum(&self.cancelled),
        })
    }
}

fn percent_saved(then: Sum, now: Sum) -> Cell {
    if then.cost > 0.0 { Cell::real(100.0 * (1.0 - now.cost / then.cost), 1) } else { Cell::Empty }
}
