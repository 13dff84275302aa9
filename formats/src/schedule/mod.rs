//! Schedules: our own format, and on-time data from the Bureau of Transportation Statistics (BTS).

mod flight;
mod layout;
mod options;
mod timing;

use std::collections::HashMap;
use std::path::Path;

use slotbook_engine::{Airport, CallSign, Minute, Scheduled};

use crate::error::{Cause, Fault, file_name};
use crate::input::report::{Report, counted};
use crate::input::rows::{Row, Rows};
use crate::input::source::{Source, Text};
use crate::limits::{MAX_KEPT_ROWS, MAX_SCHEDULE_BYTES};
use crate::{Cell, Error, Read, Table};
use flight::Flights;
pub use flight::ScheduleRow;
use layout::{COLUMNS, OUR_COLUMNS};
pub use options::{AirportZone, Days, ScheduleOptions};

/// Reads the flights that land at `airport`, or all of them, in the file's order. There is at least one.
///
/// A path of `-` is standard input. `progress` hears the bytes read so far, and the file's size if it has one.
pub fn read_schedule(
    path: &Path,
    airport: Option<Airport>,
    options: &ScheduleOptions,
    progress: &dyn Fn(u64, Option<u64>),
) -> Result<Read<Vec<ScheduleRow>>, Error> {
    let file = file_name(path);
    let read = || {
        let mut report = Report::new(&file, options.notation.bad_rows());
        let sheet = options.notation.sheet.as_deref();
        let source = Source { path, max_bytes: MAX_SCHEDULE_BYTES, sheet, columns: COLUMNS, progress };
        let kept = source.read(&mut report, |text, report| select(text, airport, options, report))?;
        let left_out = kept.left_out(airport);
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
    let cells = |&ScheduleRow { flight, late }: &ScheduleRow| {
        [
            Cell::text(flight.call_sign),
            Cell::text(flight.carrier),
            Cell::text(flight.origin),
            Cell::text(flight.destination),
            Cell::text(flight.departure),
            Cell::text(flight.arrival),
            Cell::Flag(flight.cancelled),
            Cell::whole(late),
        ]
    };
    let columns = ["flight", "airline", "origin", "destination", "departure", "arrival", "cancelled", "late"];
    let table = Table::new(columns, rows.iter().map(cells));
    if rows.iter().any(|row| row.late != 0) { table } else { table.without(&["late"]) }
}

fn select(text: Text, airport: Option<Airport>, options: &ScheduleOptions, report: &mut Report) -> Result<Kept, Cause> {
    let mut rows = Rows::new(text, COLUMNS, OUR_COLUMNS, report)?;
    rows.least_cells = rows.header.places.iter().flatten().max().map_or(0, |last| last + 1);
    let mut flights = Flights::new(rows.header.clone(), options)?;
    let mut kept = Kept::default();
    // Rows wait here from the first date like 1/2/2015 until one like 1/13/2015 shows how to read it.
    let mut waiting: Vec<Row> = Vec::new();
    while let Some(row) = rows.next(report)? {
        let readable = flights.learn(row)?;
        if flights.knows_order() {
            std::mem::take(&mut waiting).iter().try_for_each(|row| kept.add(row, &flights, report))?;
        }
        if airport.is_some_and(|wanted| flights.destination(row).is_ok_and(|lands| lands != wanted)) {
            kept.elsewhere += 1;
        } else if readable && waiting.is_empty() {
            kept.add(row, &flights, report)?;
        } else {
            waiting.push(row.kept());
        }
        if kept.flights.len() + waiting.len() > MAX_KEPT_ROWS {
            return Err(Cause::File(format!("is over the limit of {MAX_KEPT_ROWS} flights; pass --airport or --date")));
        }
    }
    waiting.iter().try_for_each(|row| kept.add(row, &flights, report))?;
    Ok(kept)
}

#[derive(Default)]
struct Kept {
    flights: Vec<ScheduleRow>,
    /// Each flight's place in `flights`, and its line.
    seen: HashMap<(CallSign, Airport, Minute), (usize, u64)>,
    elsewhere: usize,
    other_days: usize,
}

impl Kept {
    fn add(&mut self, row: &Row, flights: &Flights, report: &mut Report) -> Result<(), Cause> {
        match flights.read(row, report) {
            Ok(Some(flight)) => self.insert(flight, row.line, report).or_else(|fault| report.bad_row(fault))?,
            Ok(None) => self.other_days += 1,
            Err(fault) => report.bad_row(fault)?,
        }
        Ok(())
    }

    fn insert(&mut self, row: ScheduleRow, line: u64, report: &mut Report) -> Result<(), Fault> {
        let Scheduled { call_sign, origin, departure, destination, arrival, .. } = row.flight;
        let (at, first) = *self.seen.entry((call_sign, origin, departure)).or_insert((self.flights.len(), line));
        match self.flights.get(at) {
            None => self.flights.push(row),
            Some(earlier) if *earlier == row => report.tally("left out, as a repeat of an earlier row", line),
            Some(ScheduleRow { flight, .. }) => {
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

    fn left_out(&self, airport: Option<Airport>) -> Vec<String> {
        let elsewhere = airport.filter(|_| self.elsewhere > 0);
        let elsewhere =
            elsewhere.map(|airport| format!("{} to airports other than {airport}", counted(self.elsewhere, "flight")));
        let other_days = (self.other_days > 0).then(|| format!("{} on other days", counted(self.other_days, "flight")));
        elsewhere.into_iter().chain(other_days).collect()
    }
}
