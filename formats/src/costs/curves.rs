//! Costs and deadlines, by the names that a file gives its flights.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use slotbook_engine::limits::DAY;
use slotbook_engine::{CallSign, Flight, FlightName, Minute, When};

use crate::{Cell, Table};

/// Minutes before a flight's scheduled arrival from which a curfew is taken to be the one that binds it.
const CURFEW_BEGINS: i32 = 60;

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
        between(&self.0, delay)
    }

    /// Delays and costs, by delay.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }
}

/// On the straight lines through two or more points, which are in order.
pub(super) fn between(points: &[(f64, f64)], x: f64) -> f64 {
    let next = points.partition_point(|point| point.0 <= x).clamp(1, points.len() - 1);
    let ((x0, y0), (x1, y1)) = (points[next - 1], points[next]);
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

/// The flights that a row is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// Any that no other row names.
    Default,
    Named(FlightName),
}

impl Subject {
    pub(super) fn name(self) -> Option<FlightName> {
        if let Subject::Named(name) = self { Some(name) } else { None }
    }

    /// Every one that fits a flight: as it is spelled before any other way, and the most specific first.
    fn of(flight: &Flight) -> impl Iterator<Item = Subject> + use<> {
        let name = flight.name();
        let others = std::iter::once(name.call_sign).flat_map(CallSign::spellings).flat_map(with_any_padding);
        let names = std::iter::once(name.call_sign).chain(others).flat_map(move |call_sign| {
            let full = FlightName { call_sign, ..name };
            [full, FlightName { departure: None, ..full }, FlightName { origin: None, departure: None, ..full }]
        });
        names.map(Subject::Named).chain([Subject::Default])
    }
}

/// `UA90`, `UA090` and `UA0090`, for any of them.
fn with_any_padding(call_sign: CallSign) -> impl Iterator<Item = CallSign> {
    (1..=4).filter_map(move |digits| {
        let text = call_sign.as_str();
        let code = if text.bytes().take(3).all(|byte| byte.is_ascii_alphabetic()) { 3 } else { 2 };
        let number: u32 = text.get(code..)?.parse().ok()?;
        format!("{}{number:0digits$}", &text[..code]).parse().ok()
    })
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().map_or_else(|| "*".to_owned(), |name| name.to_string()).fmt(f)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Costs {
    pub(super) curves: BTreeMap<Subject, CostCurve>,
    pub(super) deadlines: BTreeMap<Subject, When>,
}

impl FromIterator<(FlightName, CostCurve)> for Costs {
    fn from_iter<I: IntoIterator<Item = (FlightName, CostCurve)>>(curves: I) -> Costs {
        let curves = curves.into_iter().map(|(name, curve)| (Subject::Named(name), curve)).collect();
        Costs { curves, deadlines: BTreeMap::new() }
    }
}

impl Costs {
    /// Without the default curve.
    pub fn iter(&self) -> impl Iterator<Item = (FlightName, &CostCurve)> {
        self.curves.iter().filter_map(|(subject, curve)| Some((subject.name()?, curve)))
    }

    /// The curve under the most specific name that fits the flight, or else the default one.
    pub fn curve(&self, flight: &Flight) -> Option<&CostCurve> {
        Subject::of(flight).find_map(|subject| self.curves.get(&subject))
    }

    /// The time past which the flight must not be delayed: the soonest of all that fit it.
    pub fn deadline(&self, flight: &Flight) -> Option<Minute> {
        let placed = |subject: Subject| {
            let around = match subject {
                Subject::Named(_) => flight.arrival,
                Subject::Default => flight.arrival - CURFEW_BEGINS + DAY / 2,
            };
            Some(self.deadlines.get(&subject)?.near(around))
        };
        if self.deadlines.is_empty() { None } else { Subject::of(flight).filter_map(placed).min() }
    }

    /// Only what applies to these flights, under their full names.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn of_only<'a>(&self, flights: impl Iterator<Item = &'a Flight>) -> Costs {
        let mut costs = Costs::default();
        for flight in flights {
            let subject = Subject::Named(flight.name());
            costs.curves.extend(self.curve(flight).map(|curve| (subject, curve.clone())));
            costs.deadlines.extend(self.deadline(flight).map(|time| (subject, When::At(time))));
        }
        costs
    }

    /// The names that fit none of these flights.
    pub fn unknown<'a>(&self, flights: impl Iterator<Item = &'a Flight>) -> Vec<FlightName> {
        let known: BTreeSet<_> = flights.flat_map(Subject::of).collect();
        self.subjects().into_iter().filter(|subject| !known.contains(subject)).filter_map(Subject::name).collect()
    }

    fn subjects(&self) -> BTreeSet<Subject> {
        self.curves.keys().chain(self.deadlines.keys()).copied().collect()
    }

    /// A row for each point, which reads back exactly. There is a column of deadlines only if there are any.
    pub fn table(&self) -> Table {
        let mut rows = Vec::new();
        for subject in self.subjects() {
            let points = self.curves.get(&subject).map_or(&[][..], CostCurve::points);
            let mut cells: Vec<_> =
                points.iter().map(|&(delay, cost)| [delay, cost].map(|x| Cell::Real(x, None))).collect();
            cells.extend(points.is_empty().then_some([Cell::Empty, Cell::Empty]));
            let mut deadline = self.deadlines.get(&subject).map(|&deadline| written(deadline));
            for [delay, cost] in cells {
                rows.push([Cell::text(subject), delay, cost, deadline.take().map_or(Cell::Empty, Cell::text)]);
            }
        }
        let table = Table::new(["flight", "delay_minutes", "cost", "deadline"], rows);
        if self.deadlines.is_empty() { table.without(&["deadline"]) } else { table }
    }
}

fn written(time: When) -> String {
    match time {
        When::At(time) => time.to_string(),
        When::Daily(minutes) => (Minute::EPOCH + minutes).clock(),
    }
}
