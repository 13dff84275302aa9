//! Which rows of a schedule are flights that the exchange already has.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use crate::limits::AMENDMENT_REACH;
use crate::{Airline, Airport, CallSign, FlightKey, Minute, Refusal, Scheduled, State, refusal};

/// In both, the call sign may have either spelling.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matching {
    /// A row is a known flight only at the same times.
    Exact,
    /// Or on the same route, leaving within [`AMENDMENT_REACH`] of it.
    Near,
}

/// Both in the order of the schedule.
pub(super) struct Recognised {
    pub known: Vec<Known>,
    pub new: Vec<Scheduled>,
}

pub(super) struct Known {
    pub row: Scheduled,
    pub key: FlightKey,
}

/// A row that could be a known flight. The nearest are paired first, so a flight that is itself in the file is never
/// taken for another row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    minutes_apart: i32,
    respelled: bool,
    row: usize,
    key: FlightKey,
}

pub(super) fn recognise(state: &State, rows: &[Scheduled], matching: Matching) -> Result<Recognised, Refusal> {
    let rows = distinct(rows)?;
    let mut candidates = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        candidates.extend(candidates_for(state, row, index, matching)?);
    }
    candidates.sort();
    let (mut keys, mut taken) = (vec![None; rows.len()], HashSet::new());
    for Candidate { row, key, .. } in candidates {
        if keys[row].is_none() && taken.insert(key) {
            keys[row] = Some(key);
        }
    }
    let mut recognised = Recognised { known: Vec::new(), new: Vec::new() };
    for (row, key) in rows.into_iter().zip(keys) {
        match key {
            Some(key) => recognised.known.push(Known { row, key }),
            None => recognised.new.push(row),
        }
    }
    Ok(recognised)
}

/// The rows, checked, without those that repeat an earlier one.
fn distinct(rows: &[Scheduled]) -> Result<Vec<Scheduled>, Refusal> {
    let (mut listed, mut kept) = (HashMap::new(), Vec::new());
    for row in rows {
        row.check()?;
        let one_spelling = row.call_sign.spellings().fold(row.call_sign, CallSign::min);
        match listed.entry(FlightKey { call_sign: one_spelling, ..row.key() }) {
            Entry::Vacant(place) => kept.push(**place.insert(row)),
            Entry::Occupied(earlier) => {
                let Scheduled { destination, arrival, .. } = **earlier.get();
                if (destination, arrival) != (row.destination, row.arrival) {
                    return Err(contradiction(row, destination, arrival));
                }
            }
        }
    }
    Ok(kept)
}

fn candidates_for(state: &State, row: &Scheduled, index: usize, matching: Matching) -> Result<Vec<Candidate>, Refusal> {
    let reach = if matching == Matching::Near { AMENDMENT_REACH } else { 0 };
    let mut candidates = Vec::new();
    for found in row.call_sign.spellings().flat_map(|call_sign| state.called(call_sign)) {
        let (flight, minutes_apart) = (found.flight, (found.flight.departure - row.departure).abs());
        if flight.origin != row.origin || minutes_apart > reach {
            continue;
        }
        let respelled = flight.call_sign != row.call_sign;
        if found.airport == row.destination && (matching == Matching::Near || flight.arrival == row.arrival) {
            candidates.push(Candidate { minutes_apart, respelled, row: index, key: flight.key() });
        } else if minutes_apart == 0 {
            return Err(contradiction(row, found.airport, flight.arrival));
        }
    }
    Ok(candidates)
}

fn contradiction(row: &Scheduled, airport: Airport, arrival: Minute) -> Refusal {
    let Scheduled { call_sign, origin, departure, .. } = row;
    refusal!(Invalid, "{call_sign} from {origin} at {departure} is already scheduled to land at {airport} at {arrival}")
}

/// Gives new rows the code by which the exchange, or an earlier row, knows their carrier, so that one airline does not
/// become two owners. Returns the call signs of the rows that it changed.
pub(super) fn spell_as_known(state: &State, rows: &mut [Scheduled]) -> Vec<CallSign> {
    let mut known: HashSet<Airline> = state.airlines().map(|(code, _)| code).collect();
    known.extend(state.boards().flat_map(|board| board.flights().map(|(_, flight)| flight.carrier)));
    let mut respelled = Vec::new();
    for row in rows {
        if known.contains(&row.carrier) {
            continue;
        }
        let Some(carrier) = row.carrier.other_spelling().filter(|other| known.contains(other)) else {
            known.insert(row.carrier);
            continue;
        };
        let call_sign = row.call_sign.other_spelling().filter(|other| other.as_str().starts_with(carrier.as_str()));
        let same_code = row.call_sign.as_str().starts_with(row.carrier.as_str());
        row.call_sign = call_sign.filter(|_| same_code).unwrap_or(row.call_sign);
        row.carrier = carrier;
        respelled.push(row.call_sign);
    }
    respelled
}
