//! Bringing flights in: a schedule, or one at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use slotbook_client::Follow;
use slotbook_client::cli::{DryRun, Failure, airport, noticed, show};
use slotbook_engine::limits::MAX_LOAD;
use slotbook_engine::{Airline, Airport, CallSign, FlightName, Scheduled, State, When};
use slotbook_formats::{Cell, Format, ScheduleOptions, ScheduleRow, Table, read_schedule, schedule_table};
use slotbook_proto::pb::{self, request::Body};
use slotbook_terminal::say;

use crate::admin::Admin;

#[derive(Subcommand)]
pub(crate) enum ScheduleCommand {
    /// Read a schedule with no server, and say what is in it. With --format csv, print it in our own format
    Check(ScheduleFile),
    /// Load a schedule. Flights that are known change nothing; new ones in a live program are pop-ups
    Load {
        #[command(flatten)]
        dry: DryRun,
        #[command(flatten)]
        file: ScheduleFile,
    },
}

#[derive(Args)]
pub(crate) struct ScheduleFile {
    /// Our own format or a BTS download; - for standard input
    pub file: PathBuf,
    /// Only arrivals at this airport
    #[arg(long, value_parser = airport)]
    pub airport: Option<Airport>,
    #[command(flatten)]
    pub options: ScheduleOptions,
}

#[derive(Subcommand)]
pub(crate) enum FlightCommand {
    /// Add a flight. In a live program it is a pop-up
    #[command(
        after_help = "Example:\n  slotbook-admin flight add N512QS --origin VNY --destination SFO --departure 1640Z --arrival 1745Z"
    )]
    Add {
        call_sign: CallSign,
        /// Who flies it [default: general aviation]
        #[arg(long)]
        airline: Option<Airline>,
        #[arg(long, value_parser = airport)]
        origin: Airport,
        #[arg(long, value_parser = airport)]
        destination: Airport,
        #[arg(long, value_name = "TIME")]
        departure: When,
        #[arg(long, value_name = "TIME")]
        arrival: When,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Let a flight keep its time through rationing and revisions
    Exempt {
        flight: FlightName,
        /// End the exemption
        #[arg(long)]
        off: bool,
        #[command(flatten)]
        dry: DryRun,
    },
}

/// Reads a schedule, with a progress bar if stderr is a terminal.
pub(crate) fn read(
    path: &Path,
    airport: Option<Airport>,
    options: &ScheduleOptions,
) -> Result<Vec<ScheduleRow>, Failure> {
    let style =
        ProgressStyle::with_template("reading {wide_bar} {bytes}").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let rows = read_schedule(path, airport, options, &|read, total| {
        total.into_iter().for_each(|total| bar.set_length(total));
        bar.set_position(read);
    });
    bar.finish_and_clear();
    Ok(noticed(rows?))
}

/// A load is one ledger entry, so that it is never half done.
pub(crate) fn load(flights: impl ExactSizeIterator<Item = Scheduled>) -> Result<Body, Failure> {
    if flights.len() > MAX_LOAD {
        let advice = "choose some with --airport or --date";
        return Err(Failure::usage(format!(
            "{} flights are over the limit of {MAX_LOAD} for one load; {advice}",
            flights.len()
        )));
    }
    Ok(flights.collect())
}

/// Once a flight is loaded, only its airline cancels it.
fn warn_of_late_cancellations(state: &State, rows: &[ScheduleRow]) {
    let flying = |row: &Scheduled| {
        let id = state.find_at(row.destination, row.name()).ok()?;
        Some(state.board(row.destination).ok()?.flight(id)).filter(|f| f.active() && f.departure == row.departure)
    };
    let marked = rows.iter().filter(|row| row.flight.cancelled);
    let names: Vec<_> = marked.filter_map(|row| flying(&row.flight)).map(|flight| flight.call_sign).collect();
    if !names.is_empty() {
        let names = show::some_of(&names);
        say(format!("warning: marked cancelled, but already loaded, so only their airlines can cancel them: {names}"));
    }
}

fn by_airport(rows: &[ScheduleRow]) -> Table {
    let mut airports: BTreeMap<Airport, Vec<&Scheduled>> = BTreeMap::new();
    rows.iter().for_each(|row| airports.entry(row.flight.destination).or_default().push(&row.flight));
    let row = |(airport, flights): (Airport, Vec<&Scheduled>)| {
        let arrivals = || flights.iter().map(|flight| flight.arrival);
        [
            Cell::text(airport),
            Cell::whole(flights.len()),
            Cell::whole(flights.iter().filter(|flight| flight.cancelled).count()),
            Cell::whole(flights.iter().map(|flight| flight.carrier).collect::<BTreeSet<_>>().len()),
            arrivals().min().map_or(Cell::Empty, Cell::text),
            arrivals().max().map_or(Cell::Empty, Cell::text),
        ]
    };
    Table::new(["airport", "arrivals", "cancelled", "airlines", "first", "last"], airports.into_iter().map(row))
}

impl Admin {
    pub(crate) async fn schedule(&self, command: ScheduleCommand) -> Result<(), Failure> {
        let (ScheduleCommand::Check(file) | ScheduleCommand::Load { file, .. }) = &command;
        let ScheduleFile { file, airport, options } = file;
        let rows = read(file, *airport, options)?;
        say(format!("read {}", show::count(rows.len(), "flight")));
        match command {
            ScheduleCommand::Check(_) if self.0.format == Format::Table => self.0.print(&by_airport(&rows)),
            ScheduleCommand::Check(_) => self.0.print(&schedule_table(&rows)),
            ScheduleCommand::Load { dry, .. } => {
                let body = load(rows.iter().map(|row| row.flight))?;
                self.order_seeing(Follow::Board, dry, |state| {
                    warn_of_late_cancellations(state, &rows);
                    body
                })
                .await
            }
        }
    }

    pub(crate) async fn flight(&self, command: FlightCommand) -> Result<(), Failure> {
        match command {
            FlightCommand::Add { call_sign, airline, origin, destination, departure, arrival, dry } => {
                self.order(dry, |now| {
                    let (carrier, departure) = (airline.unwrap_or(Airline::GENERAL), departure.near(now));
                    let arrival = arrival.ending(departure, now);
                    Body::from_iter([Scheduled {
                        call_sign,
                        carrier,
                        origin,
                        destination,
                        departure,
                        arrival,
                        cancelled: false,
                    }])
                })
                .await
            }
            FlightCommand::Exempt { flight, off, dry } => {
                self.order(dry, |_| Body::Exempt(pb::Exempt { flight: flight.to_string(), exempt: !off })).await
            }
        }
    }
}
