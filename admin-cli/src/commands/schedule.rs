//! `schedule`: checking one, and loading it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use slotbook_client::cli::{DryRun, Failure, airport, noticed, show};
use slotbook_engine::limits::MAX_LOAD;
use slotbook_engine::{Airport, Scheduled};
use slotbook_formats::{Cell, Format, ScheduleOptions, ScheduleRow, Table, read_schedule, schedule_table};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::say;

use crate::admin::Admin;

#[derive(Subcommand)]
pub(crate) enum ScheduleCommand {
    /// Read a schedule with no server, and say what is in it. With --format csv, print it in our own format
    Check(ScheduleFile),
    /// Load a schedule. Known flights at new times are amended; new ones in a live program are pop-ups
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
    Ok(Body::Load(wire::Load { flights: flights.map(Into::into).collect(), amend: true }))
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
                self.order(dry, |_| body).await
            }
        }
    }
}
