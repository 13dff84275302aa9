//! A country's day, and its programs.

use std::collections::BTreeMap;

use slotbook_client::{Client, Follow};
use slotbook_engine::{Airport, Scheduled, Tail};
use slotbook_formats::ScheduleReading;
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

pub(crate) const PROGRAMS: usize = 30;

/// The real day in `SLOTBOOK_DATA`, moved to the tests' date; or else as many flights, made up, with no tails.
pub(crate) fn national_legs() -> (Vec<(Scheduled, Option<Tail>)>, &'static str) {
    if std::env::var_os("SLOTBOOK_DATA").is_none() {
        let airport = |n: usize| {
            busy_day(format!("X{n:02}").parse().unwrap(), if n < PROGRAMS { 450 } else { 100 }, 12, 1_000 * n)
        };
        return ((0..100).flat_map(airport).map(|flight| (flight, None)).collect(), "a made-up day");
    }
    let file = real_data().join("data/national/US_2024-09-02.csv");
    let rows = ScheduleReading::default().rotations(&file, &[], &|_, _| ()).unwrap().value;
    let shift = at("12:00") - rows.iter().map(|(row, _)| row.flight.departure).min().unwrap();
    let mut legs: Vec<_> = rows.iter().map(|(row, tail)| (later(&[row.flight], shift)[0], *tail)).collect();
    legs.sort_by_key(|(flight, _)| flight.arrival);
    (legs, "the United States on 2024-09-02")
}

pub(crate) fn national_day() -> (Vec<Scheduled>, &'static str) {
    let (legs, source) = national_legs();
    (legs.into_iter().map(|(flight, _)| flight).collect(), source)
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

/// Loads the day and issues its programs. Returns two traders for each, the busiest airport's first.
pub(crate) async fn open_programs(server: &Desk, day: &[Scheduled]) -> Vec<Trade> {
    server.admit(day).await;
    let mut operator = Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    operator.command(Body::from_iter(day.iter().copied())).await.unwrap();
    let mut trading = Vec::new();
    for flights in &busiest(day) {
        operator.command(issue(flights, (flights.len() as u32 / 22).min(60))).await.unwrap();
        trading.extend(traders(server, flights[0].destination).await.into_iter().take(2));
    }
    trading
}
