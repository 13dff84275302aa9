//! The programs of a simulated day.

use std::path::Path;

use slotbook_engine::limits::{MAX_AIRPORTS, MAX_PROGRAM_HOURS};
use slotbook_engine::{Airport, Minute, Rates};

use crate::cells::dates::{self, Stamp};
use crate::cells::{names, numbers, zones};
use crate::error::{Cause, Fault};
use crate::input::clock::learn_date_order;
use crate::input::header::{Column, Header};
use crate::input::notation::Evidence;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{DateOrder, Error, Notation, Read, TimesIn};

const AIRPORT: Column = Column(0, "airport airportcode destination element");
const START: Column = Column(1, "start starttime from begin");
const END: Column = Column(2, "end endtime to until");
const RATE: Column = Column(3, "rate rates programrate arrivalrate aar");
const COLUMNS: &[Column] = &[AIRPORT, START, END, RATE];

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProgramRow {
    pub airport: Airport,
    pub start: Minute,
    /// Inclusive.
    pub end: Minute,
    pub rates: Rates,
}

impl ProgramRow {
    pub fn new(airport: Airport, start: Minute, end: Minute, rates: Rates) -> ProgramRow {
        ProgramRow { airport, start, end, rates }
    }
}

/// Reads `airport,start,end,rate`, with one row for each airport. A path of `-` is standard input.
pub fn read_programs(path: &Path, notation: &Notation) -> Result<Read<Vec<ProgramRow>>, Error> {
    let file = SmallFile { path, notation, columns: COLUMNS, bad_rows: notation.bad_rows(), holds: "programs" };
    file.read(|text, report| programs(text, notation, report))
}

fn programs(text: Text, notation: &Notation, report: &mut Report) -> Result<Vec<ProgramRow>, Cause> {
    let mut rows = Rows::new(text, COLUMNS, "airport, start, end, rate", report)?;
    let header = rows.header.clone();
    let needed = [(AIRPORT, "airport"), (START, "start"), (END, "end"), (RATE, "rate")];
    header.require(&needed.map(|(column, name)| (header.has(column), name)))?;
    let (mut all, mut order) = (Vec::new(), Evidence::new(notation.date_order));
    while let Some(row) = rows.next(report)? {
        learn_date_order(&mut order, row, &[START, END])?;
        if all.len() == MAX_AIRPORTS {
            return Err(Cause::File(format!("is over the limit of {MAX_AIRPORTS} programs")));
        }
        all.push(row.kept());
    }
    let reading = Reading { header: &header, notation, order: order.get() };
    let mut programs: Vec<ProgramRow> = Vec::new();
    for row in &all {
        match reading.program(row) {
            Ok(again) if programs.contains(&again) => report.tally("left out, as a repeat of an earlier row", row.line),
            Ok(other) if programs.iter().any(|program| program.airport == other.airport) => {
                report.bad_row(row.fault(AIRPORT, "has a program in an earlier row"))?;
            }
            Ok(program) => programs.push(program),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(programs)
}

struct Reading<'a> {
    header: &'a Header,
    notation: &'a Notation,
    order: Option<DateOrder>,
}

impl Reading<'_> {
    fn program(&self, row: &Row) -> Result<ProgramRow, Fault> {
        let airport = row.get(AIRPORT, names::airport)?;
        let time = |column| row.get(column, |text| self.time(text, column, airport));
        let (start, end) = (time(START)?, time(END)?);
        if !(0..60 * MAX_PROGRAM_HOURS as i32).contains(&(end - start)) {
            return Err(row.fault(END, &format!("is not within {MAX_PROGRAM_HOURS} hours after the start")));
        }
        let hour = |text: &str| u32::try_from(numbers::whole(text.trim(), self.notation.decimal_mark).ok()?).ok();
        let hours = |text: &str| text.split('/').map(hour).collect::<Option<Vec<_>>>();
        let hours = row.get(RATE, |text| hours(text).ok_or("is not a list of hourly rates like 30/30/36"))?;
        let rates = Rates::new(hours).map_err(|why| row.fault(RATE, &format!("will not do: {why}")))?;
        Ok(ProgramRow { airport, start, end, rates })
    }

    fn time(&self, text: &str, column: Column, airport: Airport) -> Result<Minute, &'static str> {
        let Stamp { day, minutes, zone } = dates::stamp(text)?;
        let date = day.ok_or("has no date; write it like 2015-01-02T16:00Z")?;
        let date = date.date(self.order.or(self.header.order_stated(column)))?;
        let zone = match (zone, self.header.zone_stated(column).or(self.notation.times_in.clone())) {
            (Some(zone), _) | (None, Some(TimesIn::Zone(zone))) => zone,
            (None, Some(TimesIn::Local)) => {
                zones::of_airport(airport).ok_or("is local, but its airport's zone is not known; give it in UTC")?
            }
            (None, None) => return Err("has no time zone; pass --times-in utc, local or a zone's name"),
        };
        zones::only_meaning(zones::instants(&zone, date, minutes))
    }
}
