//! What each flight's delay costs its airline.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use slotbook_engine::limits::MAX_POINTS;
use slotbook_engine::{Flight, FlightName};

use crate::cells::{names, numbers};
use crate::error::{Cause, Fault, file_name};
use crate::input::header::Column;
use crate::input::notation::Evidence;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::source::{Source, Text};
use crate::limits::{MAX_KEPT_ROWS, MAX_SMALL_FILE_BYTES};
use crate::{Cell, DecimalMark, Error, Notation, Read, Table};

const FLIGHT: Column = Column(0, "flight callsign acid flightid flightname flightnumber flightno");
const DELAY: Column =
    Column(1, "delayminutes delaymins delaymin delayinminutes minutesofdelay delay minuteslate minutes");
const COST: Column = Column(2, "cost costs costusd costeur delaycost costofdelay points");
const AIRLINE: Column = Column(3, "airline carrier airlinecode carriercode");
const COLUMNS: &[Column] = &[FLIGHT, DELAY, COST, AIRLINE];

/// Cost against minutes of delay: straight between its points, and straight on beyond the first and the last.
#[derive(Clone, Debug, PartialEq)]
pub struct CostCurve(Vec<(f64, f64)>);

impl CostCurve {
    /// `None` unless there are two or more points, in any order, all finite and at different delays.
    pub fn new(mut points: Vec<(f64, f64)>) -> Option<CostCurve> {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let finite = points.iter().all(|(delay, cost)| delay.is_finite() && cost.is_finite());
        (finite && points.len() >= 2 && points.is_sorted_by(|a, b| a.0 < b.0)).then_some(CostCurve(points))
    }

    pub fn at(&self, delay: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 <= delay).clamp(1, self.0.len() - 1);
        let ((x0, y0), (x1, y1)) = (self.0[next - 1], self.0[next]);
        y0 + (y1 - y0) * (delay - x0) / (x1 - x0)
    }

    /// Delays and costs, by delay.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Costs(BTreeMap<FlightName, CostCurve>);

impl FromIterator<(FlightName, CostCurve)> for Costs {
    fn from_iter<I: IntoIterator<Item = (FlightName, CostCurve)>>(curves: I) -> Costs {
        Costs(curves.into_iter().collect())
    }
}

/// Every name that fits a flight, the most specific first.
fn names_of(flight: &Flight) -> [FlightName; 3] {
    let full = flight.name();
    [full, FlightName { departure: None, ..full }, FlightName { origin: None, departure: None, ..full }]
}

impl Costs {
    pub fn iter(&self) -> impl Iterator<Item = (FlightName, &CostCurve)> {
        self.0.iter().map(|(name, curve)| (*name, curve))
    }

    /// The curve under the most specific name that fits the flight.
    pub fn curve(&self, flight: &Flight) -> Option<&CostCurve> {
        names_of(flight).iter().find_map(|name| self.0.get(name))
    }

    /// The names that fit none of these flights.
    pub fn unknown<'a>(&self, flights: impl Iterator<Item = &'a Flight>) -> Vec<FlightName> {
        let known: BTreeSet<_> = flights.flat_map(names_of).collect();
        self.0.keys().filter(|name| !known.contains(name)).copied().collect()
    }

    /// A row for each point, which reads back exactly.
    pub fn table(&self) -> Table {
        let row = |name, &(delay, cost)| [Cell::text(name), Cell::Real(delay, None), Cell::Real(cost, None)];
        let rows = self.iter().flat_map(|(name, curve)| curve.points().iter().map(move |point| row(name, point)));
        Table::new(["flight", "delay_minutes", "cost"], rows)
    }
}

/// Reads `flight,delay_minutes,cost`. A path of `-` is standard input.
pub fn read_costs(path: &Path, notation: &Notation) -> Result<Read<Costs>, Error> {
    let file = file_name(path);
    let read = || {
        let mut report = Report::new(&file, notation.bad_rows());
        let sheet = notation.sheet.as_deref();
        let source = Source { path, max_bytes: MAX_SMALL_FILE_BYTES, sheet, columns: COLUMNS, progress: &|_, _| {} };
        let points = source.read(&mut report, |text, report| points(text, notation, report))?;
        let value = curves(points, &mut report)?;
        let notices = report.close(!value.0.is_empty())?;
        if value.0.is_empty() {
            Err(Cause::File("has no costs under its header".into()))
        } else {
            Ok(Read { value, notices })
        }
    };
    read().map_err(|cause| cause.in_file(&file))
}

struct Point {
    delay: f64,
    cost: f64,
    row: Row,
}

fn points(text: Text, notation: &Notation, report: &mut Report) -> Result<BTreeMap<FlightName, Vec<Point>>, Cause> {
    let mut rows = Rows::new(text, COLUMNS, "flight, delay_minutes, cost", report)?;
    let header = rows.header.clone();
    header.require(&[
        (header.has(FLIGHT), "flight"),
        (header.has(DELAY), "delay_minutes"),
        (header.has(COST), "cost"),
    ])?;
    header.require_minutes(DELAY)?;
    let (mut all, mut mark) = (Vec::new(), Evidence::new(notation.decimal_mark));
    while let Some(row) = rows.next(report)? {
        for text in [numbers::without_minutes(row.text(DELAY)), &numbers::without_currency(row.text(COST)).0] {
            mark.learn(numbers::mark_shown(text), text, row.line)?;
        }
        if all.len() == MAX_KEPT_ROWS {
            return Err(Cause::File(format!("is over the limit of {MAX_KEPT_ROWS} rows")));
        }
        all.push(row.kept());
    }
    let mut notation = Figures { mark: mark.get(), commas_separate: header.separator == b',', currency: None };
    let mut points: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in all {
        match notation.point(row) {
            Ok((name, point)) => points.entry(name).or_default().push(point),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(points)
}

/// How one file writes its figures.
struct Figures {
    mark: Option<DecimalMark>,
    commas_separate: bool,
    currency: Option<&'static str>,
}

impl Figures {
    fn number(&self, text: &str) -> Result<f64, &'static str> {
        // Where commas separate the cells, 1.234 has decimals.
        let usual = (self.commas_separate && !text.contains(',')).then_some(DecimalMark::Point);
        let number = numbers::real(text, self.mark.or(usual))?;
        if number.abs() <= MAX_POINTS { Ok(number) } else { Err("is too large") }
    }

    fn point(&mut self, row: Row) -> Result<(FlightName, Point), Fault> {
        let name = row.get(FLIGHT, |text| names::flight(text, names::airline(row.text(AIRLINE)).ok()))?;
        let delay = row.get(DELAY, |text| self.number(numbers::without_minutes(text)))?;
        let (figure, currency) = numbers::without_currency(row.text(COST));
        if currency.is_some_and(|currency| *self.currency.get_or_insert(currency) != currency) {
            return Err(row.fault(COST, "is not in the currency of the rows above"));
        }
        let cost = row.get(COST, |_| self.number(&figure))?;
        Ok((name, Point { delay, cost, row }))
    }
}

fn curves(flights: BTreeMap<FlightName, Vec<Point>>, report: &mut Report) -> Result<Costs, Cause> {
    let mut costs = Costs::default();
    for (name, mut points) in flights {
        points.sort_by(|a, b| (a.delay + 0.0).total_cmp(&(b.delay + 0.0)));
        let mut corners = Vec::new();
        for same in points.chunk_by(|a, b| a.delay == b.delay) {
            let first = &same[0];
            corners.push((first.delay, first.cost));
            for again in &same[1..] {
                if again.cost == first.cost {
                    report.tally("left out, as a repeat of an earlier row", again.row.line);
                } else {
                    let why = format!("is a second cost for {name} at this delay, after line {}", first.row.line);
                    report.bad_row(again.row.fault(COST, &why))?;
                }
            }
        }
        match CostCurve::new(corners) {
            Some(curve) => drop(costs.0.insert(name, curve)),
            None => report.bad_row(points[0].row.fault(FLIGHT, "has only this good row; a curve needs two delays"))?,
        }
    }
    Ok(costs)
}
