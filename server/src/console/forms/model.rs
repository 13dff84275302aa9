//! Several programs side by side, each decided by the rules that would issue it.

use serde::{Deserialize, Serialize};
use slotbook_engine::report::Prospect;
use slotbook_engine::{Airport, Refusal, State, refusal, require};
use slotbook_proto::operator_order;
use slotbook_proto::wire::request::Body;

use super::cells::{self, required};
use super::program::ProgramForm;
use crate::limits::MAX_OPTIONS;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct ModelForm {
    /// Its rates and its distance are lists, with commas between. Each of one is tried with each of the other.
    program: ProgramForm,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Model {
    /// The airport has a live program.
    revises: bool,
    options: Vec<Modelled>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Modelled {
    /// These two are as typed.
    rates: String,
    distance: String,
    scope: String,
    flights: u32,
    exempt: u32,
    delay: i64,
    /// Without the exempt flights.
    average: f64,
    longest: i32,
    spread: f64,
    past_end: u32,
    excess: u32,
}

impl ModelForm {
    pub(crate) fn model(&self, state: &State) -> Result<Model, Refusal> {
        let airport = required("Airport", &self.program.airport, cells::airport)?;
        let revises = state.board(airport)?.live().is_some();
        let (all_rates, distances) = (choices(&self.program.rates), choices(&self.program.scope.distance));
        let count = all_rates.len() * distances.len();
        require!(count <= MAX_OPTIONS, Limit, "these are {count} options; the page compares at most {MAX_OPTIONS}");
        let mut options = Vec::new();
        for rates in &all_rates {
            for distance in &distances {
                let mut option = self.program.clone();
                option.rates.clone_from(rates);
                option.scope.distance.clone_from(distance);
                let body = if revises { option.revise(state)?.1 } else { Body::Issue(option.issue(state)?.1) };
                options.push(try_out(option, &body, airport, state)?);
            }
        }
        Ok(Model { revises, options })
    }
}

/// Each of a list's items; or if there are none, one choice that says nothing.
fn choices(list: &str) -> Vec<String> {
    let items: Vec<_> = list.split(',').map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect();
    if items.is_empty() { vec![String::new()] } else { items }
}

fn try_out(option: ProgramForm, body: &Body, airport: Airport, state: &State) -> Result<Modelled, Refusal> {
    let nothing = || refusal!(Invalid, "those terms make no program");
    let decision = operator_order(body)?.ok_or_else(nothing)?.decide(state, state.now)?;
    let outlook = decision.state.outlook(airport)?;
    let prospect = Prospect::of(outlook).ok_or_else(nothing)?;
    let figures = &prospect.figures;
    Ok(Modelled {
        rates: option.rates,
        distance: option.scope.distance,
        scope: outlook.board.scope().to_string(),
        flights: figures.all.flights,
        exempt: figures.exempt(),
        delay: figures.all.total,
        average: figures.controlled.mean(),
        longest: figures.all.longest,
        spread: figures.spread(),
        past_end: prospect.past_end,
        excess: prospect.excess(),
    })
}
