//! A country's day, and its programs.

use std::collections::BTreeMap;

use slotbook_engine::{Airport, Scheduled};
use slotbook_formats::read_schedule;
use slotbook_tests::*;

pub(crate) const PROGRAMS: usize = 30;

/// The real day in `SLOTBOOK_DATA`, moved to the tests' date; or else as many flights, made up.
pub(crate) fn national_day() -> (Vec<Scheduled>, &'static str) {
    if std::env::var_os("SLOTBOOK_DATA").is_none() {
        let airport = |n: usize| {
            busy_day(format!("X{n:02}").parse().unwrap(), if n < PROGRAMS { 450 } else { 100 }, 12, 1_000 * n)
        };
        return ((0..100).flat_map(airport).collect(), "a made-up day");
    }
    let file = real_data().join("data/national/US_2024-09-02.csv");
    let rows = read_schedule(&file, None, &Default::default(), &|_, _| ()).unwrap().value;
    let shift = at("12:00") - rows.iter().map(|row| row.flight.departure).min().unwrap();
    let mut day: Vec<_> = rows
        .iter()
        .map(|row| row.flight)
        .map(|f| Scheduled { departure: f.departure + shift, arrival: f.arrival + shift, ..f })
        .collect();
    day.sort_by_key(|flight| flight.arrival);
    (day, "the United States on 2024-09-02")
}

/// The arrivals at each of the airports that get a program, the busiest first.
pub(crate) fn busiest(day: &[Scheduled]) -> Vec<Vec<Scheduled>> {
    let mut airports: BTreeMap<Airport, Vec<Scheduled>> = BTreeMap::new();
    day.iter().for_each(|flight| airports.entry(flight.destination).or_default().push(*flight));
    let mut busiest = Vec::from_iter(airports.into_values());
    busiest.sort_by_key(|flights| std::cmp::Reverse(flights.len()));
    busiest.truncate(PROGRAMS);
    busiest
}
