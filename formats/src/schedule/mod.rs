//! Schedules: our own format, and on-time data from the Bureau of Transportation Statistics (BTS).

mod flight;
mod layout;
mod options;
mod timing;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use slotbook_engine::{Airport, CallSign, Minute, Scheduled, Tail};

use crate::error::{Cause, Fault, file_name};
use crate::input::header::Sought;
use crate::input::report::{Report, counted};
use crate::input::rows::{Row, Rows};
use crate::input::source::Source;
use crate::limits::{MAX_KEPT_ROWS, MAX_SCHEDULE_BYTES};
use crate::{Cell, Error, Read, Table};
use flight::Flights;
pub use flight::ScheduleRow;
use layout::{COLUMNS, OUR_COLUMNS, OUR_TAIL, STATUS};
pub use options::{AirportZone, Days, ScheduleOptions, ScheduleReading};

/// A row of a schedule, and its tail number if that is known.
pub type RotationRow = (ScheduleRow, Option<Tail>);

/// In both, `progress` hears the bytes read so far, and the file's size if it has one.
impl ScheduleReading {
    /// Reads the flights that land at `airport`, or all of them, in the file's order. There is at least one.
    pub fn flights(
        &self,
        path: &Path,
        airport: Option<Airport>,
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<Read<Vec<ScheduleRow>>, Error> {
        let Read { value, notices } =
            read(path, Wanted { airports: airport.as_slice(), tails: false }, self, progress)?;
        Ok(Read { value: value.into_iter().map(|(row, _)| row).collect(), notices })
    }

    /// The same with tail numbers, for the flights that land at `airports` and then their aircraft's other legs. With no
    /// airports, for all flights.
    pub fn rotations(
        &self,
        path: &Path,
        airports: &[Airport],
        progress: &dyn Fn(u64, Option<u64>),
    ) -> Result<Read<Vec<RotationRow>>, Error> {
        read(path, Wanted { airports, tails: true }, self, progress)
    }
}

#[derive(Clone, Copy)]
struct Wanted<'a> {
    /// Empty for all.
    airports: &'a [Airport],
    tails: bool,
}

fn read(
    path: &Path,
    wanted: Wanted,
    ScheduleReading { options, names }: &ScheduleReading,
    progress: &dyn Fn(u64, Option<u64>),
) -> Result<Read<Vec<RotationRow>>, Error> {
    let (file, sought) = (file_name(path), Sought { columns: COLUMNS, given: &names.given });
    let read = || {
        let mut report = Report::new(&file, options.notation.bad_rows());
        let sheet = options.notation.sheet.as_deref();
        let source = Source { path, max_bytes: MAX_SCHEDULE_BYTES, sheet, sought, progress };
        let kept = source.read(&mut report, |text, report| {
            select(Rows::new(text, sought, OUR_COLUMNS, report)?, wanted, options, report)
        })?;
        let left_out = kept.left_out(wanted.airports);
        left_out.iter().for_each(|what| report.notice(format!("left out {what}")));
        let notices = report.close(!kept.flights.is_empty())?;
        match (&kept.flights[..], &left_out[..]) {
            ([], []) => Err(Cause::File("has no flights under its header".into())),
            ([], _) => Err(Cause::File(format!("has only {}", left_out.join(" and ")))),
            _ => Ok(Read { value: kept.flights, notices }),
        }
    };
    read().map_err(|cause| cause.in_file(&file))
}

/// Our own format. It has the column `late` only if some flight is.
pub fn schedule_table(rows: &[ScheduleRow]) -> Table {
    rotations_table(&rows.iter().map(|&row| (row, None)).collect::<Vec<_>>()).without(&["tail"])
}

/// The same, with the column `tail`.
pub fn rotations_table(rows: &[RotationRow]) -> Table {
    let cells = |&(ScheduleRow { flight, late }, tail): &RotationRow| {
        [
            Cell::text(flight.call_sign),
            Cell::text(flight.carrier),
            Cell::text(flight.origin),
            Cell::text(flight.destination),
            Cell::text(flight.departure),
            Cell::text(flight.arrival),
            Cell::Flag(flight.cancelled),
            Cell::whole(late),
            tail.map_or(Cell::Empty, Cell::text),
        ]
    };
    let columns = ["flight", "airline", "origin", "destination", "departure", "arrival", "cancelled", "late", "tail"];
    let table = Table::new(columns, rows.iter().map(cells));
    if rows.iter().any(|(row, _)| row.late != 0) { table } else { table.without(&["late"]) }
}

fn select(mut rows: Rows, wanted: Wanted, options: &ScheduleOptions, report: &mut Report) -> Result<Kept, Cause> {
    // A tail number or a status is often the last cell, and empty, and then some programs leave it off.
    let needed =
        rows.header.places.iter().enumerate().filter(|&(column, _)| column != OUR_TAIL.0 && column != STATUS.0);
    rows.least_cells = needed.filter_map(|(_, place)| *place).max().map_or(0, |last| last + 1);
    let mut flights = Flights::new(rows.header.clone(), options)?;
    if wanted.tails && !flights.has_tails() {
        report.notice("has no column of tail numbers (tail, or TAIL_NUM at BTS), so it gives no turns");
    }
    let mut kept = Kept { with_tails: wanted.tails, ..Kept::default() };
    // Rows wait here from the first date like 1/2/2015 until one like 1/13/2015 shows how to read it.
    let mut waiting: Vec<Row> = Vec::new();
    // And here until it is known whether their aircraft ever comes to a wanted airport.
    let mut other_legs: Vec<Row> = Vec::new();
    while let Some(row) = rows.next(report)? {
        let readable = flights.learn(row)?;
        if flights.knows_order() {
            std::mem::take(&mut waiting).iter().try_for_each(|row| kept.add(row, &flights, report))?;
        }
        if !wanted.airports.is_empty() && flights.destination(row).is_ok_and(|lands| !wanted.airports.contains(&lands))
        {
            kept.elsewhere += 1;
            if wanted.tails && flights.tail(row).is_some() && !flights.is_on_another_day(row) {
                other_legs.push(row.kept());
            }
        } else if readable && waiting.is_empty() {
            kept.add(row, &flights, report)?;
        } else {
            waiting.push(row.kept());
        }
        if kept.flights.len() + waiting.len() + other_legs.len() > MAX_KEPT_ROWS {
            return Err(Cause::File(format!("is over the limit of {MAX_KEPT_ROWS} flights; pass --airport or --date")));
        }
    }
    waiting.iter().try_for_each(|row| kept.add(row, &flights, report))?;

    let tails: HashSet<_> = kept.flights.iter().map(|(_, tail)| *tail).collect();
    for row in other_legs.iter().filter(|row| tails.contains(&flights.tail(row))) {
        kept.elsewhere -= 1;
        kept.add(row, &flights, report)?;
    }
    Ok(kept)
}

#[derive(Default)]
struct Kept {
    with_tails: bool,
    flights: Vec<RotationRow>,
    /// Each flight's place in `flights`, and its line.
    seen: HashMap<(CallSign, Airport, Minute), (usize, u64)>,
    elsewhere: usize,
    other_days: usize,
}

impl Kept {
    fn add(&mut self, row: &Row, flights: &Flights, report: &mut Report) -> Result<(), Cause> {
        match flights.read(row, report) {
            Ok(Some(flight)) => {
                let tail = if self.with_tails { flights.tail(row) } else { None };
                if self.with_tails && flights.has_useless_tail(row) {
                    report.tally("taken to have no tail number, since what it has in its place is none", row.line);
                }
                self.insert(flight, tail, row.line, report).or_else(|fault| report.bad_row(fault))?;
            }
            Ok(None) => self.other_days += 1,
            Err(fault) => report.bad_row(fault)?,
        }
        Ok(())
    }

    fn insert(&mut self, row: ScheduleRow, tail: Option<Tail>, line: u64, report: &mut Report) -> Result<(), Fault> {
        let Scheduled { call_sign, origin, departure, destination, arrival, .. } = row.flight;
        let (at, first) = *self.seen.entry((call_sign, origin, departure)).or_insert((self.flights.len(), line));
        match self.flights.get(at) {
            None => self.flights.push((row, tail)),
            Some((earlier, its_tail)) if *earlier == row && *its_tail != tail => {
                report.tally("left out, as a repeat of an earlier row with another tail number", line);
            }
            Some((earlier, _)) if *earlier == row => report.tally("left out, as a repeat of an earlier row", line),
            Some((ScheduleRow { flight, .. }, _)) => {
                let how = match (flight.destination, flight.arrival) == (destination, arrival) {
                    true => "with another airline, cancellation or delay".into(),
                    false => format!("where it lands at {} at {}", flight.destination, flight.arrival),
                };
                let what = format!("{call_sign} from {origin} at {departure} is also on line {first}, {how}");
                return Err(Fault { line, what });
            }
        }
        Ok(())
    }

    fn left_out(&self, airports: &[Airport]) -> Vec<String> {
        let wanted = airports.iter().map(Airport::as_str).collect::<Vec<_>>().join(", ");
        let elsewhere = (self.elsewhere > 0)
            .then(|| format!("{} to airports other than {wanted}", counted(self.elsewhere, "flight")));
        let other_days = (self.other_days > 0).then(|| format!("{} on other days", counted(self.other_days, "flight")));
        elsewhere.into_iter().chain(other_days).collect()
    }
}
