//! What each flight's delay costs its airline.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use slotbook_engine::{Flight, FlightName};

use crate::cells::names;
use crate::error::{Cause, Fault};
use crate::input::figures::Figures;
use crate::input::header::Column;
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{Cell, Error, Notation, Read, Table};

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
    let file = SmallFile { path, notation, columns: COLUMNS, bad_rows: notation.bad_rows(), holds: "costs" };
    let Read { value, notices } = file.read(|text, report| curves(points(text, notation, report)?, report))?;
    Ok(Read { value: value.into_iter().collect(), notices })
}

struct Point {
    delay: f64,
    cost: f64,
    row: Row,
}

fn points(text: Text, notation: &Notation, report: &mut Report) -> Result<BTreeMap<FlightName, Vec<Point>>, Cause> {
    let rows = Rows::new(text, COLUMNS, "flight, delay_minutes, cost", report)?;
    let header = rows.header.clone();
    header.require(&[
        (header.has(FLIGHT), "flight"),
        (header.has(DELAY), "delay_minutes"),
        (header.has(COST), "cost"),
    ])?;
    let (all, mut figures) = Figures::read(rows, [DELAY, COST], notation, report)?;
    let mut points: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in all {
        match point(row, &mut figures) {
            Ok((name, point)) => points.entry(name).or_default().push(point),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(points)
}

fn point(row: Row, figures: &mut Figures) -> Result<(FlightName, Point), Fault> {
    let name = row.get(FLIGHT, |text| names::flight(text, names::airline(row.text(AIRLINE)).ok()))?;
    Ok((name, Point { delay: figures.minutes(&row)?, cost: figures.money(&row)?, row }))
}

fn curves(
    flights: BTreeMap<FlightName, Vec<Point>>,
    report: &mut Report,
) -> Result<Vec<(FlightName, CostCurve)>, Cause> {
    let mut costs = Vec::new();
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
            Some(curve) => costs.push((name, curve)),
            None => report.bad_row(points[0].row.fault(FLIGHT, "has only this good row; a curve needs two delays"))?,
        }
    }
    Ok(costs)
}
