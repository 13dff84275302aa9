//! The results as `report.json`, and as the console shows them.

use serde_json::{Value, json};
use slotbook_formats::{ProgramRow, RevisionRow};

use super::{Results, Sum};
use crate::simulate::args::Stage;

fn money(amount: f64) -> f64 {
    (amount * 100.0).round() / 100.0
}

fn sum(sum: &Sum) -> Value {
    json!({ "flights": sum.flights, "delay": sum.delay, "cost": money(sum.cost) })
}

fn revision(RevisionRow { at, from, end, rates, .. }: &RevisionRow) -> Value {
    json!({ "revised_at": at.to_string(), "start": from.to_string(), "end": end.to_string(), "rates": rates.hours() })
}

fn program(ProgramRow { airport, start, end, rates, revisions, .. }: &ProgramRow) -> Value {
    json!({
        "airport": airport.as_str(),
        "start": start.to_string(),
        "end": end.to_string(),
        "rates": rates.hours(),
        "revisions": Value::from_iter(revisions.iter().map(revision)),
    })
}

impl Results<'_> {
    pub(crate) fn json(&self) -> Value {
        let (day, mut stages) = (self.day, self.stages_of_the_day().json());
        for (stage, step) in stages.as_array_mut().into_iter().flatten().zip(&self.steps) {
            stage["airlines"] = step.airlines.iter().map(|(airline, its)| (airline.to_string(), sum(its))).collect();
        }
        let first = &day.programs[0];
        json!({
            "airport": first.airport.as_str(),
            "start": first.start.to_string(),
            "end": first.end.to_string(),
            "rates": first.rates.hours(),
            "seed": day.seeds.day,
            "costs_made_up": day.costs_made_up,
            "stages": stages,
            "airlines": self.airlines().json(),
            "cancelled": sum(&self.cancelled),
            "programs": Value::from_iter(day.programs.iter().map(program)),
            "cost_seed": day.seeds.costs,
            "order_seed": day.seeds.order,
            "made_up_other_traffic": day.other_traffic.len(),
            "lower_bound": self.lower_bound.map(money),
            "lower_bound_with_no_loser": self.prize.map(|prize| money(prize.bound)),
        })
    }

    /// The same with the meaning of each stage, and the stages that are still to run.
    pub(crate) fn for_console(&self, ahead: &[Stage]) -> Value {
        let mut report = self.json();
        for (stage, step) in report["stages"].as_array_mut().into_iter().flatten().zip(&self.steps) {
            let rationing = || "Slots are rationed in the order of the schedule".to_owned();
            stage["meaning"] = step.stage.map_or_else(rationing, Stage::meaning).into();
        }
        report["ahead"] =
            ahead.iter().map(|stage| json!({ "stage": stage.name(), "meaning": stage.meaning() })).collect();
        report
    }
}
