//! Reading a costs file.

use std::collections::BTreeMap;
use std::path::Path;

use slotbook_engine::When;

use super::curves::{CostCurve, Costs, Subject};
use crate::cells::names;
use crate::error::{Cause, Fault};
use crate::input::clock::Clock;
use crate::input::figures::Figures;
use crate::input::header::Column;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows, is_default};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{Error, Notation, Read};

pub(super) const FLIGHT: Column = Column(0, "flight callsign acid flightid flightname flightnumber flightno");
pub(super) const AIRLINE: Column = Column(1, "airline carrier airlinecode carriercode");
const DELAY: Column =
    Column(2, "delayminutes delaymins delaymin delayinminutes minutesofdelay delay minuteslate minutes");
const COST: Column = Column(3, "cost costs costusd costeur delaycost costofdelay points");
const DEADLINE: Column = Column(4, "deadline crewdeadline curfew landby latestlanding");
const COLUMNS: &[Column] = &[FLIGHT, AIRLINE, DELAY, COST, DEADLINE];

/// Reads `flight,delay_minutes,cost`, and any `deadline`. A path of `-` is standard input.
pub fn read_costs(path: &Path, notation: &Notation) -> Result<Read<Costs>, Error> {
    let file = SmallFile { path, notation, columns: COLUMNS, bad_rows: notation.bad_rows(), holds: "costs" };
    let Read { value, notices } = file.read(|text, report| terms(by_subject(text, notation, report)?, report))?;
    let mut costs = Costs::default();
    for Terms { subject, curve, deadline } in value {
        costs.curves.extend(curve.map(|curve| (subject, curve)));
        costs.deadlines.extend(deadline.map(|deadline| (subject, deadline)));
    }
    Ok(Read { value: costs, notices })
}

struct Point {
    delay: f64,
    cost: f64,
    row: Row,
}

/// What the rows say of one subject.
#[derive(Default)]
struct Said {
    points: Vec<Point>,
    /// With its line.
    deadline: Option<(When, u64)>,
}

struct Terms {
    subject: Subject,
    curve: Option<CostCurve>,
    deadline: Option<When>,
}

fn by_subject(text: Text, notation: &Notation, report: &mut Report) -> Result<BTreeMap<Subject, Said>, Cause> {
    let rows = Rows::new(text, COLUMNS, "flight, delay_minutes, cost", report)?;
    let header = rows.header.clone();
    header.require(&[
        (header.has(FLIGHT), "flight"),
        (header.has(DELAY), "delay_minutes"),
        (header.has(COST), "cost"),
    ])?;
    let (rows, mut figures) = Figures::read(rows, [DELAY, COST], notation, report)?;
    let clock = Clock::of(&rows, &[DEADLINE], &header, notation)?;
    let mut all = BTreeMap::new();
    for row in rows {
        if let Err(fault) = add_row(&mut all, row, &mut figures, &clock) {
            report.bad_row(fault)?;
        }
    }
    Ok(all)
}

pub(super) fn subject(row: &Row) -> Result<Subject, Fault> {
    if is_default(row.text(FLIGHT)) {
        return Ok(Subject::Default);
    }
    row.get(FLIGHT, |text| names::flight(text, names::airline(row.text(AIRLINE)).ok())).map(Subject::Named)
}

/// A row with a deadline needs no cost.
fn add_row(all: &mut BTreeMap<Subject, Said>, row: Row, figures: &mut Figures, clock: &Clock) -> Result<(), Fault> {
    let (subject, deadline) = (subject(&row)?, clock.time(&row, DEADLINE)?);
    let has_point = deadline.is_none() || !row.text(DELAY).is_empty() || !row.text(COST).is_empty();
    let point = if has_point { Some((figures.minutes(&row)?, figures.money(&row)?)) } else { None };
    let said = all.entry(subject).or_default();
    if let Some(deadline) = deadline {
        let (first, line) = *said.deadline.get_or_insert((deadline, row.line));
        if first != deadline {
            return Err(row.fault(DEADLINE, &format!("is a second deadline for {subject}, after line {line}")));
        }
    }
    said.points.extend(point.map(|(delay, cost)| Point { delay, cost, row }));
    Ok(())
}

fn terms(all: BTreeMap<Subject, Said>, report: &mut Report) -> Result<Vec<Terms>, Cause> {
    let mut terms = Vec::new();
    for (subject, Said { points, deadline }) in all {
        let curve = if points.is_empty() { None } else { curve(subject, points, report)? };
        if curve.is_some() || deadline.is_some() {
            terms.push(Terms { subject, curve, deadline: deadline.map(|(deadline, _)| deadline) });
        }
    }
    Ok(terms)
}

/// One default row is enough: no delay then costs nothing.
fn curve(subject: Subject, mut points: Vec<Point>, report: &mut Report) -> Result<Option<CostCurve>, Cause> {
    points.sort_by(|a, b| (a.delay + 0.0).total_cmp(&(b.delay + 0.0)));
    let mut corners = Vec::new();
    for same in points.chunk_by(|a, b| a.delay == b.delay) {
        let first = &same[0];
        corners.push((first.delay, first.cost));
        for again in &same[1..] {
            if again.cost == first.cost {
                report.tally("left out, as a repeat of an earlier row", again.row.line);
            } else {
                let why = format!("is a second cost for {subject} at this delay, after line {}", first.row.line);
                report.bad_row(again.row.fault(COST, &why))?;
            }
        }
    }
    if subject == Subject::Default && corners.len() == 1 {
        corners.push((0.0, 0.0));
    }
    let curve = CostCurve::new(corners);
    if curve.is_none() {
        report.bad_row(points[0].row.fault(FLIGHT, "has only this good row; a curve needs two delays"))?;
    }
    Ok(curve)
}
