//! The programs of a simulated day, and their revisions.

use std::path::Path;

use slotbook_engine::limits::{DAY, MAX_PROGRAM_HOURS};
use slotbook_engine::{Airport, Minute, Rates, Scheduled};

use crate::cells::{names, numbers};
use crate::error::{Cause, Fault};
use crate::input::clock::Clock;
use crate::input::header::Column;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::limits::MAX_PROGRAM_ROWS;
use crate::{Error, Notation, Read, Reading};

const AIRPORT: Column = Column(0, "airport airportcode destination element");
const START: Column = Column(1, "start starttime from begin");
const END: Column = Column(2, "end endtime to until");
const RATE: Column = Column(3, "rate rates programrate arrivalrate aar");
const REVISED_AT: Column = Column(4, "revisedat revised reviseat revision announcedat announced at");
const COLUMNS: &[Column] = &[AIRPORT, START, END, RATE, REVISED_AT];

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProgramRow {
    pub airport: Airport,
    pub start: Minute,
    /// Inclusive.
    pub end: Minute,
    pub rates: Rates,
    /// In the order in which they are made.
    pub revisions: Vec<RevisionRow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RevisionRow {
    /// When it is made.
    pub at: Minute,
    /// When its rates begin.
    pub from: Minute,
    pub end: Minute,
    pub rates: Rates,
}

impl ProgramRow {
    pub fn new(airport: Airport, start: Minute, end: Minute, rates: Rates) -> ProgramRow {
        ProgramRow { airport, start, end, rates, revisions: Vec::new() }
    }

    /// Whether it controls the flight, as issued or after any revision.
    pub fn covers(&self, flight: &Scheduled) -> bool {
        flight.destination == self.airport && (self.start..=self.furthest_end()).contains(&flight.arrival)
    }

    /// The latest end that it ever has.
    pub fn furthest_end(&self) -> Minute {
        self.revisions.iter().map(|revision| revision.end).fold(self.end, Minute::max)
    }
}

impl Reading {
    /// Reads `airport,start,end,rate`. An airport has one row, and one more with `revised_at` for each revision.
    pub fn programs(&self, path: &Path) -> Result<Read<Vec<ProgramRow>>, Error> {
        SmallFile::new(path, self, COLUMNS).read("programs", |text, sought, report| {
            programs(Rows::new(text, sought, "airport, start, end, rate", report)?, &self.notation, report)
        })
    }
}

/// What one row says.
#[derive(PartialEq)]
struct Terms {
    program: ProgramRow,
    revised_at: Option<Minute>,
}

fn programs(rows: Rows, notation: &Notation, report: &mut Report) -> Result<Vec<ProgramRow>, Cause> {
    let header = rows.header.clone();
    let needed = [(AIRPORT, "airport"), (START, "start"), (END, "end"), (RATE, "rate")];
    header.require(&needed.map(|(column, name)| (header.has(column), name)))?;
    header.require_hourly(RATE)?;
    header.notice_unused(report);
    let rows = rows.all(MAX_PROGRAM_ROWS, "programs and revisions", report)?;
    let clock = Clock::of(&rows, &[START, END, REVISED_AT], &header, notation, report)?;
    let (mut all, mut spoilt) = (Vec::<(Terms, &Row)>::new(), Vec::new());
    for row in &rows {
        match terms(row, &clock, notation) {
            Ok(again) if all.iter().any(|(terms, _)| *terms == again) => {
                report.tally("left out, as a repeat of an earlier row", row.line);
            }
            Ok(terms) => all.push((terms, row)),
            Err(fault) => {
                spoilt.extend(names::airport(row.text(AIRPORT)));
                report.bad_row(fault)?;
            }
        }
    }
    all.sort_by_key(|(terms, _)| terms.revised_at);
    let mut programs = Vec::new();
    for (terms, row) in all {
        if terms.revised_at.is_some() && spoilt.contains(&terms.program.airport) {
            report.tally("left out, as a revision at an airport that has a bad row", row.line);
        } else if let Err(fault) = add(&mut programs, terms, row) {
            report.bad_row(fault)?;
        }
    }
    Ok(programs)
}

fn terms(row: &Row, clock: &Clock, notation: &Notation) -> Result<Terms, Fault> {
    let airport = row.get(AIRPORT, names::airport)?;
    let time = |column| clock.full_time(row, column, airport);
    let (start, end) = (time(START)?, time(END)?);
    require_span(start, end, row)?;
    let hour = |text: &str| u32::try_from(numbers::whole(text.trim(), notation.decimal_mark).ok()?).ok();
    let hours = |text: &str| text.split('/').map(hour).collect::<Option<Vec<_>>>();
    let hours = row.get(RATE, |text| hours(text).ok_or("is not a list of hourly rates like 30/30/36"))?;
    let rates = Rates::new(hours).map_err(|why| row.fault(RATE, &format!("will not do: {why}")))?;
    let revised_at = (!numbers::missing(row.text(REVISED_AT))).then(|| time(REVISED_AT)).transpose()?;
    Ok(Terms { program: ProgramRow::new(airport, start, end, rates), revised_at })
}

fn require_span(start: Minute, end: Minute, row: &Row) -> Result<(), Fault> {
    if !(0..60 * MAX_PROGRAM_HOURS as i32).contains(&(end - start)) {
        return Err(row.fault(END, &format!("is not within {MAX_PROGRAM_HOURS} hours after the start")));
    }
    Ok(())
}

/// The programs come first, and then the revisions in order of time.
fn add(programs: &mut Vec<ProgramRow>, Terms { program: new, revised_at }: Terms, row: &Row) -> Result<(), Fault> {
    match (programs.iter_mut().find(|program| program.airport == new.airport), revised_at) {
        (None, None) => programs.push(new),
        (Some(program), Some(at)) => {
            let revision = RevisionRow { at, from: new.start, end: new.end, rates: new.rates };
            check_revision(program, &revision, row)?;
            program.revisions.push(revision);
        }
        (Some(_), None) => {
            return Err(
                row.fault(AIRPORT, "has a program in an earlier row; a revision needs a time in \"revised_at\"")
            );
        }
        (None, Some(_)) => {
            return Err(row.fault(REVISED_AT, "revises no program; its airport needs a row with this column empty"));
        }
    }
    Ok(())
}

fn check_revision(program: &ProgramRow, revision: &RevisionRow, row: &Row) -> Result<(), Fault> {
    let last = program.revisions.last();
    let end = last.map_or(program.end, |last| last.end);
    if last.is_some_and(|last| last.at == revision.at) {
        return Err(row.fault(REVISED_AT, "is the time of another revision at that airport"));
    }
    if revision.at > end.min(revision.end) {
        return Err(row.fault(REVISED_AT, &format!("is after the program's end, {}", end.min(revision.end))));
    }
    if revision.at < program.start - DAY {
        return Err(row.fault(REVISED_AT, &format!("is over a day before the program's start, {}", program.start)));
    }
    if revision.from < program.start {
        return Err(row.fault(START, &format!("is before the program's start, {}", program.start)));
    }
    require_span(program.start, revision.end, row)
}
