//! Flights, aircraft and airports, by the start of a name.

use std::collections::BTreeSet;

use serde::Serialize;
use slotbook_engine::{Flight, FlightName, FlightRef, State};
use slotbook_formats::airport_code;

use super::row::FlightRow;
use crate::limits::ROWS;

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Findings {
    airports: Vec<String>,
    /// The exact matches first, and then by departure.
    flights: Vec<FlightRow>,
    count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    Start,
}

fn fit(code: &str, typed: &str) -> Option<Fit> {
    code.starts_with(typed).then_some(if code == typed { Fit::Exact } else { Fit::Start })
}

pub(super) fn screen(state: &State, typed: &str) -> Findings {
    let typed = typed.replace([' ', '-'], "").to_ascii_uppercase();
    if typed.is_empty() {
        return Findings::default();
    }
    let mut found = by_call_sign(state, &typed);
    found.extend(by_tail(state, &typed));
    found.sort_by_key(|&(fit, flight)| (fit, state.flight(flight).departure));
    let mut seen = BTreeSet::new();
    found.retain(|&(_, flight)| seen.insert(flight));

    let named = airport_code(&typed).ok();
    let airports = state.boards().map(|board| board.airport());
    let airports = airports.filter(|&airport| Some(airport) == named || airport.as_str().starts_with(&typed));
    Findings {
        airports: airports.take(ROWS).map(|airport| airport.to_string()).collect(),
        flights: found.iter().take(ROWS).map(|&(_, flight)| FlightRow::of(state, flight)).collect(),
        count: found.len(),
    }
}

/// In either spelling, by its full name, or by its number, alone or after its owner's code.
fn by_call_sign(state: &State, typed: &str) -> Vec<(Fit, FlightRef)> {
    let name = typed.parse::<FlightName>().ok();
    let fit_of = |flight: &Flight| {
        let call_sign = flight.call_sign.as_str();
        let number = call_sign.strip_prefix(flight.carrier.as_str());
        let is_its_number = number == Some(typed.strip_prefix(flight.owner.as_str()).unwrap_or(typed));
        let is_its_name = name.is_some_and(|name| flight.key().fits(name));
        if is_its_number || is_its_name { Some(Fit::Exact) } else { fit(call_sign, typed) }
    };
    let mut found = Vec::new();
    for board in state.boards() {
        let fitting = board.flights().filter_map(|(id, flight)| Some((fit_of(flight)?, id)));
        found.extend(fitting.map(|(fit, id)| (fit, FlightRef::new(board.airport(), id))));
    }
    found
}

/// The legs that an aircraft now flies, whatever their own schedule said.
fn by_tail(state: &State, typed: &str) -> Vec<(Fit, FlightRef)> {
    let mut found = Vec::new();
    for board in state.boards() {
        for (id, _) in board.flights() {
            let Some(fit) = board.aircraft(id).tail.and_then(|tail| fit(tail.as_str(), typed)) else { continue };
            let first = FlightRef::new(board.airport(), id);
            if state.inbound(first).and_then(|inbound| state.tail(inbound)).is_none() {
                found.extend(std::iter::successors(Some(first), |&leg| state.follower(leg)).map(|leg| (fit, leg)));
            }
        }
    }
    found
}
