//! What is simulated: programs, their flights and those flights' costs, from files or made up.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use fastrand::Rng;
use slotbook_client::cli::{Failure, noticed, show, warn_of_unknown, without_costs};
use slotbook_engine::limits::{DAY, MAX_PROGRAM_HOURS};
use slotbook_engine::{Airline, Airport, FlightName, Minute, Scheduled, State};
use slotbook_formats::{Costs, ProgramRow, Reading, RotationRow, ScheduleRow};
use slotbook_terminal::say;

use super::args::{DayArgs, Simulate};
use super::made_up::{self, extras, network};
use super::seeds::Seeds;
use crate::commands::schedule;

pub(super) struct Day {
    /// There is at least one.
    pub programs: Vec<ProgramRow>,
    pub legs: Vec<RotationRow>,
    /// Made-up flights that take slots, and count in no result.
    pub other_traffic: Vec<Scheduled>,
    pub rotations: bool,
    /// Whether every leg counts, or only the rationed ones.
    pub is_network: bool,
    pub costs: Costs,
    pub costs_made_up: bool,
    pub seeds: Seeds,
}

impl Day {
    pub(super) fn of(args: &Simulate) -> Result<Day, Failure> {
        let (wanted, seeds, reading) = (&args.day, Seeds::of(args), args.reading.of_other_files());
        let rotations = wanted.rotations || wanted.network;
        let mut day = Day {
            programs: programs(wanted, &reading)?,
            legs: Vec::new(),
            other_traffic: Vec::new(),
            rotations,
            is_network: rotations || wanted.programs.is_some(),
            costs: Costs::default(),
            costs_made_up: wanted.costs.is_none(),
            seeds,
        };
        day.legs = match &wanted.schedule {
            Some(path) => day.read_legs(path, args)?,
            None => day.make_up_legs(&mut seeds.for_flights())?,
        };
        day.programs.iter().try_for_each(|program| require_arrivals(program, &day.legs))?;
        // A file may hold a month. Only the days around the programs matter, and the file's order must not.
        let around = day.start() - DAY..=day.end() + DAY;
        day.legs.retain(|(row, _)| around.contains(&row.flight.arrival));
        day.legs.sort_by_key(|(ScheduleRow { flight, .. }, _)| {
            (flight.arrival, flight.departure, flight.call_sign, flight.origin)
        });
        day.costs = match &wanted.costs {
            Some(path) => noticed(reading.costs(path)?),
            None => day.make_up_costs(&mut seeds.for_costs()),
        };
        day.other_traffic =
            extras::other_traffic(&day.programs, &day.legs, wanted.other_traffic, &mut seeds.for_other_traffic())?;
        Ok(day)
    }

    pub(super) fn airports(&self) -> Vec<Airport> {
        self.programs.iter().map(|program| program.airport).collect()
    }

    pub(super) fn start(&self) -> Minute {
        self.programs.iter().map(|program| program.start).min().unwrap_or_default()
    }

    pub(super) fn end(&self) -> Minute {
        self.programs.iter().map(ProgramRow::furthest_end).max().unwrap_or_default()
    }

    /// The rows of the flights that a program controls.
    pub(super) fn controlled(&self) -> impl Iterator<Item = &ScheduleRow> {
        self.rows().filter(|row| self.programs.iter().any(|program| program.covers(&row.flight)))
    }

    /// The rows of the flights that count in the results.
    pub(super) fn counted(&self) -> Vec<&ScheduleRow> {
        if self.is_network { self.rows().collect() } else { self.controlled().collect() }
    }

    fn rows(&self) -> impl Iterator<Item = &ScheduleRow> {
        self.legs.iter().map(|(row, _)| row)
    }

    fn read_legs(&self, path: &Path, args: &Simulate) -> Result<Vec<RotationRow>, Failure> {
        let airports = self.airports();
        if self.rotations {
            return schedule::read_legs(path, &airports, &args.reading);
        }
        let rows = schedule::read(path, args.day.airport, &args.reading)?.into_iter();
        Ok(rows.filter(|row| airports.contains(&row.flight.destination)).map(|row| (row, None)).collect())
    }

    fn make_up_legs(&self, rng: &mut Rng) -> Result<Vec<RotationRow>, Failure> {
        if self.is_network {
            return network::day(&self.programs, rng).map_err(Failure::usage);
        }
        let rows = made_up::day(&self.programs[0], rng).map_err(Failure::usage)?;
        Ok(rows.into_iter().map(|row| (row, None)).collect())
    }

    fn make_up_costs(&self, rng: &mut Rng) -> Costs {
        let (counted, mut uses) = (self.counted(), HashMap::new());
        counted.iter().for_each(|row| *uses.entry(row.flight.call_sign).or_insert(0) += 1);
        let named = |ScheduleRow { flight, .. }: &ScheduleRow| {
            let short = FlightName { call_sign: flight.call_sign, origin: None, departure: None };
            Some((if uses[&flight.call_sign] > 1 { flight.name() } else { short }, made_up::costs(flight, rng)?))
        };
        counted.into_iter().filter_map(named).collect()
    }

    /// Says where the costs and these airlines' flights do not fit each other.
    pub(super) fn warn_of_gaps(&self, state: &State, airlines: &BTreeSet<Airline>) {
        warn_of_unknown(&self.costs, state);
        let bare = airlines.iter().flat_map(|&airline| without_costs(&self.costs, state, Some(airline)).concat());
        let bare: Vec<_> = bare.collect();
        if !bare.is_empty() {
            say(format!(
                "warning: these flights have no costs, so they count for none and are not traded: {}",
                show::some_of(&bare)
            ));
        }
    }
}

fn programs(args: &DayArgs, reading: &Reading) -> Result<Vec<ProgramRow>, Failure> {
    if let Some(path) = &args.programs {
        return Ok(noticed(reading.programs(path)?));
    }
    if args.network {
        return Ok(network::programs()?);
    }
    let airport = args.airport.map_or_else(|| made_up::AIRPORT.parse(), Ok).map_err(Failure::usage)?;
    let start = args.start.map_or_else(|| made_up::START.parse(), Ok).map_err(Failure::usage)?;
    let end = args.end.unwrap_or(start + made_up::MINUTES - 1);
    let rates = args.rate.clone().map_or_else(|| made_up::RATES.parse(), Ok)?;
    if !(0..60 * MAX_PROGRAM_HOURS as i32).contains(&(end - start)) {
        return Err(Failure::usage(format!(
            "the end, {end}, must be within {MAX_PROGRAM_HOURS} hours after the start, {start}"
        )));
    }
    Ok(vec![ProgramRow::new(airport, start, end, rates)])
}

fn require_arrivals(program: &ProgramRow, legs: &[RotationRow]) -> Result<(), Failure> {
    let ProgramRow { airport, start, end, .. } = program;
    let flights = || legs.iter().map(|(row, _)| row.flight).filter(|flight| flight.destination == *airport);
    if flights().any(|flight| program.covers(&flight)) {
        return Ok(());
    }
    let arrivals = || flights().map(|flight| flight.arrival);
    let span = arrivals()
        .min()
        .zip(arrivals().max())
        .map(|(first, last)| format!("; its arrivals run from {first} to {last}"));
    let span = span.unwrap_or_default();
    Err(Failure::usage(format!("no flight in the schedule lands at {airport} from {start} to {end}{span}")))
}
