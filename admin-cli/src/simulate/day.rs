//! What is simulated: a program, its flights and their costs, from files or made up.

use std::collections::HashMap;

use fastrand::Rng;
use slotbook_client::cli::{Failure, noticed, show, warn_of_unknown};
use slotbook_engine::limits::MAX_PROGRAM_HOURS;
use slotbook_engine::{Airport, Board, Flight, FlightName, Minute, Rates};
use slotbook_formats::{Costs, ScheduleRow, read_costs};
use slotbook_terminal::say;

use super::args::Simulate;
use super::made_up;

pub(super) struct Day {
    pub airport: Airport,
    pub start: Minute,
    pub end: Minute,
    pub rates: Rates,
    pub rows: Vec<ScheduleRow>,
    pub costs: Costs,
    pub costs_made_up: bool,
}

impl Day {
    pub(super) fn of(args: &Simulate, rng: &mut Rng) -> Result<Day, Failure> {
        let airport = args.airport.map_or_else(|| made_up::AIRPORT.parse(), Ok).map_err(Failure::usage)?;
        let start = args.start.map_or_else(|| made_up::START.parse(), Ok).map_err(Failure::usage)?;
        let end = args.end.unwrap_or(start + made_up::MINUTES - 1);
        let rates = args.rate.clone().map_or_else(|| made_up::RATES.parse(), Ok)?;
        if !(0..60 * MAX_PROGRAM_HOURS as i32).contains(&(end - start)) {
            return Err(Failure::usage(format!(
                "the end, {end}, must be within {MAX_PROGRAM_HOURS} hours after the start, {start}"
            )));
        }
        // Each has a generator of its own, so that the same seed gives the same turns whatever is read from a file.
        let (mut flights_rng, mut costs_rng) = (rng.fork(), rng.fork());
        let mut rows = match &args.schedule {
            Some(path) => crate::commands::schedule::read(path, Some(airport), &args.reading)?,
            None => made_up::day(airport, start, end, &mut flights_rng).map_err(Failure::usage)?,
        };
        let arrivals = || rows.iter().map(|row| row.flight.arrival);
        if !arrivals().any(|arrival| (start..=end).contains(&arrival)) {
            let span = arrivals()
                .min()
                .zip(arrivals().max())
                .map(|(first, last)| format!("; its arrivals run from {first} to {last}"));
            return Err(Failure::usage(format!(
                "no flight in the schedule lands at {airport} from {start} to {end}{}",
                span.unwrap_or_default()
            )));
        }
        // A file may hold a month. Only the days around the program matter, and the file's order must not.
        rows.retain(|row| (start - 24 * 60..=end + 24 * 60).contains(&row.flight.arrival));
        rows.sort_by_key(|row| (row.flight.arrival, row.flight.departure, row.flight.call_sign, row.flight.origin));
        let mut day =
            Day { airport, start, end, rates, rows, costs: Costs::default(), costs_made_up: args.costs.is_none() };
        day.costs = match &args.costs {
            Some(path) => noticed(read_costs(path, &args.reading.notation)?),
            None => day.make_up_costs(&mut costs_rng),
        };
        Ok(day)
    }

    /// The rows of the flights that the program controls.
    pub(super) fn controlled(&self) -> impl Iterator<Item = &ScheduleRow> {
        self.rows.iter().filter(|row| (self.start..=self.end).contains(&row.flight.arrival))
    }

    fn make_up_costs(&self, rng: &mut Rng) -> Costs {
        let mut uses = HashMap::new();
        self.controlled().for_each(|row| *uses.entry(row.flight.call_sign).or_insert(0) += 1);
        let named = |ScheduleRow { flight, .. }: &ScheduleRow| {
            let short = FlightName { call_sign: flight.call_sign, origin: None, departure: None };
            Some((if uses[&flight.call_sign] > 1 { flight.name() } else { short }, made_up::costs(flight, rng)?))
        };
        self.controlled().filter_map(named).collect()
    }

    /// Says where the costs and the rationed flights do not fit each other.
    pub(super) fn warn_of_gaps(&self, board: &Board) {
        warn_of_unknown(&self.costs, board.flights().map(|(_, flight)| flight));
        let bare = rationed(board).filter(|flight| self.costs.curve(flight).is_none());
        let bare: Vec<_> = bare.map(|flight| flight.call_sign).collect();
        if !bare.is_empty() {
            say(format!(
                "warning: these flights have no costs, so they count for none and are not traded: {}",
                show::some_of(&bare)
            ));
        }
    }
}

/// The flights that have a slot.
pub(super) fn rationed(board: &Board) -> impl Iterator<Item = &Flight> {
    board.slots().iter().filter_map(|slot| board.carried(slot))
}
