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
use crate::input::naming::{AIRLINE, FLIGHT};
use crate::input::report::Report;
use crate::input::rows::{Row, Rows, is_default};
use crate::input::small::SmallFile;
use crate::{Error, Notation, Read, Reading};

const DELAY: Column =
    Column(2, "delayminutes delaymins delaymin delayinminutes minutesofdelay delay minuteslate minutes");
const COST: Column = Column(3, "cost costs costusd costeur delaycost costofdelay points");
const DEADLINE: Column = Column(4, "deadline crewdeadline curfew landby latestlanding");
const COLUMNS: &[Column] = &[FLIGHT, AIRLINE, DELAY, COST, DEADLINE];

impl Reading {
    /// Reads `flight,delay_minutes,cost`, and any `deadline`.
    pub fn costs(&self, path: &Path) -> Result<Read<Costs>, Error> {
        let Read { value, notices } = SmallFile::new(path, self, COLUMNS).read("costs", |text, sought, report| {
            let rows = Rows::new(text, sought, "flight, delay_minutes, cost", report)?;
            terms(by_subject(rows, &self.notation, report)?, report)
        })?;
        let mut costs = Costs::default();
        for Terms { subject, curve, deadline } in value {
            costs.curves.extend(curve.map(|curve| (subject, curve)));
            costs.deadlines.extend(deadline.map(|deadline| (subject, deadline)));
        }
        Ok(Read { value: costs, notices })
    }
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
    has_a_bad_row: bool,
}

struct Terms {
    subject: Subject,
    curve: Option<CostCurve>,
    deadline: Option<When>,
}

fn by_subject(rows: Rows, notation: &Notation, report: &mut Report) -> Result<BTreeMap<Subject, Said>, Cause> {
    let header = rows.header.clone();
    header.require(&[
        (header.has(FLIGHT), "flight"),
        (header.has(DELAY), "delay_minutes"),
        (header.has(COST), "cost"),
    ])?;
    let (rows, mut figures) = Figures::read(rows, [DELAY, COST], notation, report)?;
    let clock = Clock::of(&rows, &[DEADLINE], &header, notation, report)?;
    let mut all = BTreeMap::<Subject, Said>::new();
    for row in rows {
        let subject = subject(&row).ok();
        if let Err(fault) = add_row(&mut all, row, &mut figures, &clock) {
            subject.into_iter().for_each(|subject| all.entry(subject).or_default().has_a_bad_row = true);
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
    for (subject, Said { points, deadline, has_a_bad_row }) in all {
        let curve = if points.is_empty() { None } else { curve(subject, points, has_a_bad_row, report)? };
        if curve.is_some() || deadline.is_some() {
            terms.push(Terms { subject, curve, deadline: deadline.map(|(deadline, _)| deadline) });
        }
    }
    Ok(terms)
}

/// One default row is enough: no delay then costs nothing.
fn curve(
    subject: Subject,
    mut points: Vec<Point>,
    mut has_a_bad_row: bool,
    report: &mut Report,
) -> Result<Option<CostCurve>, Cause> {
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
                has_a_bad_row = true;
            }
        }
    }
    if subject == Subject::Default && corners.len() == 1 {
        corners.push((0.0, 0.0));
    }
    let curve = CostCurve::new(corners);
    if curve.is_none() && has_a_bad_row {
        report.tally("left out, as its flight has no second good row", points[0].row.line);
    } else if curve.is_none() {
        report.bad_row(points[0].row.fault(FLIGHT, "has only this row; a curve needs two delays"))?;
    }
    Ok(curve)
}
