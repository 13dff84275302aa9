//! `schedule`: checking one, and loading it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use slotbook_client::cli::{DryRun, Failure, airport, minutes, noticed, show};
use slotbook_engine::limits::{MAX_LOAD, MAX_ROTATION_LOAD};
use slotbook_engine::{Airport, Minute, Order, Scheduled, State};
use slotbook_formats::{
    Cell, Error, Format, Read, RotationRow, ScheduleReading, ScheduleRow, Table, rotations_table, schedule_table,
};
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
    /// Only arrivals at this airport and, with --rotations, their aircraft's other legs
    #[arg(long, value_parser = airport)]
    pub airport: Option<Airport>,
    /// Tie successive legs of each tail number, so that delay passes down an aircraft's day
    #[arg(long)]
    pub rotations: bool,
    /// The minutes that an aircraft needs on the ground, unless it is scheduled to have fewer [default: 35]
    #[arg(long, value_name = "MINUTES", requires = "rotations", value_parser = minutes())]
    pub turn: Option<u32>,
    #[command(flatten)]
    pub reading: ScheduleReading,
}

pub(crate) fn read(
    path: &Path,
    airport: Option<Airport>,
    reading: &ScheduleReading,
) -> Result<Vec<ScheduleRow>, Failure> {
    with_progress(|progress| reading.flights(path, airport, progress))
}

pub(crate) fn read_legs(
    path: &Path,
    airports: &[Airport],
    reading: &ScheduleReading,
) -> Result<Vec<RotationRow>, Failure> {
    with_progress(|progress| reading.rotations(path, airports, progress))
}

/// Shows a progress bar if stderr is a terminal.
fn with_progress<T>(read: impl FnOnce(&dyn Fn(u64, Option<u64>)) -> Result<Read<T>, Error>) -> Result<T, Failure> {
    let style =
        ProgressStyle::with_template("reading {wide_bar} {bytes}").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style);
    let rows = read(&|read, total| {
        total.into_iter().for_each(|total| bar.set_length(total));
        bar.set_position(read);
    });
    bar.finish_and_clear();
    Ok(noticed(rows?))
}

pub(crate) fn load(flights: impl ExactSizeIterator<Item = Scheduled>) -> Result<Body, Failure> {
    require_one_load(flights.len(), MAX_LOAD)?;
    Ok(Body::Load(wire::Load { flights: flights.map(Into::into).collect(), amend: true, rotations: None }))
}

pub(crate) fn load_rotations(legs: &[RotationRow], turn: Option<u32>) -> Result<Body, Failure> {
    require_one_load(legs.len(), MAX_ROTATION_LOAD)?;
    let row = |(row, tail): &RotationRow| wire::ScheduledFlight {
        tail: tail.map(|tail| tail.to_string()).unwrap_or_default(),
        ..row.flight.into()
    };
    let flights = legs.iter().map(row).collect();
    Ok(Body::Load(wire::Load { flights, amend: true, rotations: Some(wire::Rotations { turn }) }))
}

/// A load is one ledger entry, so that it is never half done.
fn require_one_load(flights: usize, limit: usize) -> Result<(), Failure> {
    if flights > limit {
        let advice = "choose some with --airport or --date";
        return Err(Failure::usage(format!("{flights} flights are over the limit of {limit} for one load; {advice}")));
    }
    Ok(())
}

/// Says what an empty exchange would make of the tail numbers.
fn check_turns(legs: &[RotationRow], turn: Option<u32>) {
    let order = Order::Rotations(legs.iter().map(|(row, tail)| (row.flight, *tail)).collect(), turn);
    match order.decide(&State::default(), Minute::EPOCH) {
        Ok(decision) => {
            decision.notes.iter().for_each(|note| say(format!("note: {note}")));
            say(format!("the tail numbers give {}", show::count(wire::Done::from(&decision).turns as usize, "turn")));
        }
        Err(why) => say(format!("note: turns are not counted, since {why}; choose some with --airport or --date")),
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
        let &ScheduleFile { ref file, airport, rotations, turn, ref reading } = file;
        let legs = if rotations { Some(read_legs(file, airport.as_slice(), reading)?) } else { None };
        let rows = match &legs {
            Some(legs) => legs.iter().map(|(row, _)| *row).collect(),
            None => read(file, airport, reading)?,
        };
        say(format!("read {}", show::count(rows.len(), "flight")));
        if let ScheduleCommand::Load { dry, .. } = command {
            let body = match &legs {
                Some(legs) => load_rotations(legs, turn)?,
                None => load(rows.iter().map(|row| row.flight))?,
            };
            return self.order(dry, |_| body).await;
        }
        legs.iter().for_each(|legs| check_turns(legs, turn));
        self.globals.print(&match legs {
            _ if self.globals.format == Format::Table => by_airport(&rows),
            Some(legs) => rotations_table(&legs),
            None => schedule_table(&rows),
        })
    }
}
