//! `log`: one line for each of the operators' decisions.

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{Failure, airport, show};
use slotbook_engine::Airport;
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::wire;

use crate::admin::Admin;

/// Airports that a line names for people. Any more are counted.
const NAMED: usize = 3;

#[derive(Args)]
pub(crate) struct LogWanted {
    /// Only the decisions about this airport
    #[arg(value_parser = airport)]
    airport: Option<Airport>,
    /// Only the latest so many
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    lines: Option<u32>,
    /// Also the moves of a drill's clock, and recorded departures and landings, that have no reason
    #[arg(long)]
    all: bool,
}

impl Admin {
    pub(crate) async fn log(&self, wanted: LogWanted) -> Result<(), Failure> {
        let airport = wanted.airport.map(|airport| airport.to_string()).unwrap_or_default();
        let query = wire::LogQuery { airport, latest: wanted.lines.unwrap_or(0), routine: wanted.all };
        let lines = self.connect(Follow::Nothing).await?.log(query).await?;
        let table = match self.globals.format {
            Format::Table => for_people(&lines),
            _ => for_programs(&lines),
        };
        self.globals.print_or(&table, "there are no such decisions")
    }
}

fn advisories(line: &wire::LogLine) -> Cell {
    Cell::text(Vec::from_iter(line.advisories.iter().map(|number| format!("{number:03}"))).join(" "))
}

fn for_programs(lines: &[wire::LogLine]) -> Table {
    let row = |line: &wire::LogLine| {
        let signature = line.signature.clone().unwrap_or_default();
        [
            Cell::whole(line.sequence),
            show::time(line.time, Format::Csv),
            Cell::text(signature.token),
            Cell::text(line.airports.join(" ")),
            Cell::text(&line.what),
            Cell::text(signature.reason),
            advisories(line),
            Cell::whole(line.flights_later),
            Cell::whole(line.minutes_later),
            Cell::whole(line.flights_earlier),
            Cell::whole(line.minutes_earlier),
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "entry", "time", "token", "airports", "what", "reason", "advisories", "flights_later", "minutes_later",
        "flights_earlier", "minutes_earlier",
    ];
    Table::new(columns, lines.iter().map(row))
}

/// The last column is as long as it needs to be, so that one long reason does not widen every line.
fn for_people(lines: &[wire::LogLine]) -> Table {
    let row = |line: &wire::LogLine| {
        let signature = line.signature.clone().unwrap_or_default();
        let count = line.airports.len();
        let airports = if count > NAMED { show::count(count, "airport") } else { line.airports.join(" ") };
        let reason = if signature.reason.is_empty() { String::new() } else { format!(" ({})", signature.reason) };
        [
            Cell::whole(line.sequence),
            show::time(line.time, Format::Csv),
            Cell::text(signature.token),
            Cell::text(airports),
            advisories(line),
            Cell::text(effect(line)),
            Cell::text(format!("{}{reason}", line.what)),
        ]
    };
    Table::new(["entry", "time", "token", "airport", "advisory", "effect", "decision_(reason)"], lines.iter().map(row))
}

fn effect(line: &wire::LogLine) -> String {
    let ways = [
        (line.flights_later, "later, +", line.minutes_later),
        (line.flights_earlier, "earlier, -", line.minutes_earlier),
    ];
    let ways = ways.iter().filter(|(flights, ..)| *flights > 0);
    Vec::from_iter(ways.map(|(flights, way, minutes)| format!("{flights} {way}{minutes} min"))).join("; ")
}
