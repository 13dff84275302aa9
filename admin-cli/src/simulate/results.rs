//! What a run did, stage by stage and airline by airline.
//!
//! Every row counts the same flights: those that were rationed, or in a network every leg, if they still fly at the
//! end. So a cancellation is never a saving, and neither is a pop-up a loss.

use std::collections::BTreeMap;

use clap::ValueEnum;
use serde_json::{Value, json};
use slotbook_engine::report::{self, Report};
use slotbook_engine::{Airline, FlightRef, Outlook, State};
use slotbook_formats::{Cell, ProgramRow, Table};

use super::args::Stage;
use super::day::Day;

/// A change in an airline's cost that is smaller than this is rounding.
const PENNY: f64 = 0.005;

#[derive(Clone, Copy, Default)]
struct Sum {
    flights: u32,
    delay: i64,
    cost: f64,
}

/// The boards after a stage.
struct Step {
    name: String,
    all: Sum,
    airlines: BTreeMap<Airline, Sum>,
    moved: usize,
    cancelled: usize,
    wasted: u32,
    broken_turns: usize,
}

pub(super) struct Results {
    steps: Vec<Step>,
    /// The flights that were cancelled, as they stood after rationing.
    cancelled: Sum,
    has_turns: bool,
}

impl Results {
    /// `states` starts with the one after rationing, and is not empty.
    pub(super) fn of(day: &Day, states: &[(String, State)]) -> Results {
        let (first, last) = (&states[0].1, &states[states.len() - 1].1);
        let mut counted: Vec<_> = day.counted().iter().filter_map(|row| first.locate(row.flight.key())).collect();
        counted.sort_by_key(|&flight| (flight.airport, first.outlook_of(flight).board.seat(flight.id)));
        let (flying, cancelled): (Vec<_>, Vec<_>) = counted.into_iter().partition(|&leg| last.flight(leg).active());
        let add = |sum: &mut Sum, state: &State, leg: FlightRef| {
            let flight = state.flight(leg);
            let delay = report::delay(state.outlook_of(leg), leg.id);
            sum.flights += 1;
            sum.delay += i64::from(delay);
            sum.cost += day.costs.curve(flight).map_or(0.0, |curve| curve.at(delay.into()));
        };
        let step = |(at, (name, state)): (usize, &(String, State))| {
            let (mut all, mut airlines) = (Sum::default(), BTreeMap::new());
            for &leg in &flying {
                add(&mut all, state, leg);
                add(airlines.entry(state.flight(leg).owner).or_default(), state, leg);
            }
            let landing = |state: &State, leg: FlightRef| state.outlook_of(leg).board.landing(leg.id);
            let rationed = flying.iter().copied().filter(|&leg| first.slot_time(leg).is_some());
            let before = &states[at.saturating_sub(1)].1;
            Step {
                name: name.clone(),
                all,
                airlines,
                moved: rationed.clone().filter(|&leg| landing(state, leg) != landing(before, leg)).count(),
                cancelled: cancelled.iter().filter(|&&leg| !state.flight(leg).active()).count(),
                wasted: state.boards().map(|board| Report::of(Outlook::new(board, state.now)).wasted).sum(),
                broken_turns: rationed.filter(|&leg| has_broken_turn(state, leg)).count(),
            }
        };
        let steps = states.iter().enumerate().map(step).collect();
        let mut results = Results { steps, cancelled: Sum::default(), has_turns: day.rotations };
        cancelled.iter().for_each(|&leg| add(&mut results.cancelled, first, leg));
        results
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
                Cell::whole(step.broken_turns),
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
            "broken_turns",
        ];
        let table = Table::new(columns, self.steps.iter().enumerate().map(row));
        if self.has_turns { table } else { table.without(&["broken_turns"]) }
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
        let which = if day.is_network { "legs that fly, with a slot or without" } else { "flights that fly" };
        let mut text = format!(
            "Delay (in minutes) and cost are those of the {} {which}.{made_up}\n\
             Savings are against rationing; moves, and airlines better and worse off, against the row above.\n",
            self.ends().0.all.flights
        );
        if self.steps.iter().any(|step| step.broken_turns > 0) {
            text += "A broken turn is a slot that its aircraft cannot reach. Its flight counts as landing when it could, so \
                     a row that has any looks cheaper than it can be flown.\n";
        }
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
        let program = |ProgramRow { airport, start, end, rates, .. }: &ProgramRow| json!({ "airport": airport.as_str(), "start": start.to_string(), "end": end.to_string(), "rates": rates.hours() });
        let first = &day.programs[0];
        let mut report = json!({
            "airport": first.airport.as_str(),
            "start": first.start.to_string(),
            "end": first.end.to_string(),
            "rates": first.rates.hours(),
            "seed": seed,
            "costs_made_up": day.costs_made_up,
            "stages": stages,
            "airlines": self.airlines().json(),
            "cancelled": sum(&self.cancelled),
        });
        if day.is_network {
            report["programs"] = day.programs.iter().map(program).collect();
        }
        report
    }
}

/// A report for the console, which explains each stage.
pub(super) fn explained(mut report: Value) -> Value {
    for stage in report["stages"].as_array_mut().into_iter().flatten() {
        stage["meaning"] = meaning(stage["stage"].as_str().unwrap_or_default()).into();
    }
    report
}

fn meaning(stage: &str) -> String {
    Stage::from_str(stage, false).map_or("Slots are rationed in the order of the schedule".to_owned(), Stage::meaning)
}

fn has_broken_turn(state: &State, leg: FlightRef) -> bool {
    let outlook = state.outlook_of(leg);
    let slot = state.slot_time(leg).filter(|_| !outlook.departed(leg.id));
    slot.is_some_and(|slot| state.ready(leg) > Some(slot + outlook.settings.grace))
}

fn percent_saved(then: Sum, now: Sum) -> Cell {
    if then.cost > 0.0 { Cell::real(100.0 * (1.0 - now.cost / then.cost), 1) } else { Cell::Empty }
}
