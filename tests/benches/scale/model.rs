//! Twenty programs compared at a large airport: in one model, and by a dry run of each.

use std::path::Path;
use std::time::Instant;

use slotbook_engine::Scheduled;
use slotbook_formats::{Cell, Table};
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

use crate::nation::national_day;

const FLIGHTS: usize = 1_000;
const RATES: [u32; 5] = [60, 70, 80, 90, 100];
const DISTANCES: [u32; 4] = [400, 900, 1_700, 2_500];
const ORIGINS: [&str; 5] = ["LAX", "DEN", "ORD", "JFK", "HNL"];
const PERIOD: &str = "NUQ --start 2031-03-09T12:00Z --end 2031-03-09T20:19Z";
const RUNS: usize = 11;

fn median_milliseconds(work: impl Fn()) -> Cell {
    let time = |_| {
        let began = Instant::now();
        work();
        began.elapsed()
    };
    let mut times: Vec<_> = (0..RUNS).map(time).collect();
    times.sort();
    Cell::real(times[RUNS / 2].as_secs_f64() * 1e3, 0)
}

/// Whole commands, from the start of the program to its exit.
pub(crate) async fn model(data: &Path) {
    let (server, (mut day, source)) = (ServerProcess::start(data), national_day());
    let airport = "NUQ".parse().unwrap();
    let from_afar =
        |(n, flight): (usize, Scheduled)| Scheduled { origin: ORIGINS[n % ORIGINS.len()].parse().unwrap(), ..flight };
    day.extend(busy_day(airport, FLIGHTS, 12, 500_000).into_iter().enumerate().map(from_afar));
    server.client("operator").await.command(Body::from_iter(day)).await.unwrap();

    let listed = |numbers: &[u32]| Vec::from_iter(numbers.iter().map(u32::to_string)).join(",");
    let options = format!("--rate {} --scope-distance {}", listed(&RATES), listed(&DISTANCES));
    let in_one = |terms: &str| {
        let rows = server.run("operator", &format!("program model {terms} {options} --format csv")).ok();
        assert_eq!(rows.lines().count(), 1 + RATES.len() * DISTANCES.len());
    };
    let one_by_one = |command: &str| {
        for (rate, distance) in RATES.iter().flat_map(|rate| DISTANCES.map(|distance| (rate, distance))) {
            server
                .run("operator", &format!("program {command} --rate {rate} --scope-distance {distance} --dry-run"))
                .ok();
        }
    };
    let row = |name, terms: &str, verb| {
        let dry_runs = median_milliseconds(|| one_by_one(&format!("{verb} {terms}")));
        [Cell::text(name), median_milliseconds(|| in_one(terms)), dry_runs]
    };
    let new = row("a new program", PERIOD, "issue");
    server.run("operator", &format!("program issue {PERIOD} --rate 75")).ok();
    let rows = [new, row("a revision", "NUQ --from 1330Z", "revise")];
    let title = format!("Twenty options for {FLIGHTS} flights, beside {source}");
    show(&title, &Table::new(["of", "model_ms", "twenty_dry_runs_ms"], rows));
}
