//! From what an airline knows of its flights to what their delay costs.

use std::collections::BTreeMap;
use std::path::Path;

use slotbook_engine::limits::MAX_DURATION;
use slotbook_engine::{FlightName, Minute, When};

use super::curves::{CostCurve, Costs, Subject};
use super::published::{self, DELAYS, PASSENGER_MINUTE};
use super::read::subject;
use crate::cells::numbers;
use crate::error::{Cause, Fault};
use crate::input::clock::Clock;
use crate::input::figures::Figures;
use crate::input::header::Column;
use crate::input::naming::{AIRLINE, FLIGHT};
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::limits::{MAX_PRIORITY, MAX_SEATS};
use crate::{Error, Notation, Read, Reading};

const SEATS: Column = Column(2, "seats seatcount capacity");
const PASSENGERS: Column = Column(3, "passengers pax booked paxcount");
const PRIORITY: Column = Column(4, "priority weight");
const CONNECTING: Column = Column(5, "connecting connectingpassengers connectingpax transferpassengers connections");
const SLACK: Column = Column(6, "connectionminutes connectingminutes connectionslack slackminutes slack");
const CONNECT_BY: Column = Column(7, "connectby connectiondeadline connectiontime connectingtime");
const CREW: Column = Column(8, "crewdeadline crewlimit crewtimeout deadline");
const ARRIVAL: Column = Column(9, "arrival scheduledarrival scheduled sta");
const COLUMNS: &[Column] =
    &[FLIGHT, AIRLINE, SEATS, PASSENGERS, PRIORITY, CONNECTING, SLACK, CONNECT_BY, CREW, ARRIVAL];

/// Our own assumptions, for what a file leaves out: the seats, the share of them that is filled, and the minutes of
/// delay that connecting passengers can take.
const USUAL_SEATS: f64 = 180.0;
const USUAL_LOAD: f64 = 0.8;
const USUAL_SLACK: i32 = 45;

/// What an airline knows of its flights.
#[derive(Clone, Debug)]
pub struct Facts(BTreeMap<Subject, Known>);

#[derive(Clone, Debug, Default)]
struct Known {
    seats: Option<f64>,
    passengers: Option<f64>,
    priority: Option<f64>,
    crew_deadline: Option<When>,
    arrival: Option<When>,
    /// Groups of connecting passengers.
    groups: Vec<(f64, Limit)>,
}

/// How late a flight can land before something is lost.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Limit {
    Delay(i32),
    Time(When),
}

impl Reading {
    /// Reads `flight,seats,passengers,priority,connecting,connection_minutes,connect_by,crew_deadline,arrival`, or any
    /// of them.
    pub fn facts(&self, path: &Path) -> Result<Read<Facts>, Error> {
        let Read { value, notices } = SmallFile::new(path, self, COLUMNS).read("flights", |text, sought, report| {
            let rows = Rows::with_any_of(text, sought, "flight, seats, passengers or priority", report)?;
            by_subject(rows, &self.notation, report)
        })?;
        Ok(Read { value: Facts(value.into_iter().collect()), notices })
    }
}

fn by_subject(rows: Rows, notation: &Notation, report: &mut Report) -> Result<Vec<(Subject, Known)>, Cause> {
    let header = rows.header.clone();
    header.notice_unused(report);
    let (rows, figures) = Figures::read(rows, [SLACK, PRIORITY], notation, report)?;
    let clock = Clock::of(&rows, &[CONNECT_BY, CREW, ARRIVAL], &header, notation, report)?;
    let mut cells = Cells { notation, figures, clock };
    let mut all = BTreeMap::<Subject, Known>::new();
    for row in &rows {
        let subject = if header.has(FLIGHT) { subject(row) } else { Ok(Subject::Default) };
        let merged =
            subject.and_then(|subject| Ok((subject, cells.add(row, all.get(&subject).cloned().unwrap_or_default())?)));
        match merged {
            Ok((subject, known)) => {
                if known.is_overfull() {
                    report.tally("more passengers than seats, or more connecting than passengers", row.line);
                }
                all.insert(subject, known);
            }
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(all.into_iter().collect())
}

struct Cells<'a> {
    notation: &'a Notation,
    figures: Figures,
    clock: Clock<'a>,
}

impl Cells<'_> {
    /// A flight has a row for each group of connecting passengers. They must agree on the rest.
    fn add(&mut self, row: &Row, mut known: Known) -> Result<Known, Fault> {
        agree(&mut known.seats, self.people(row, SEATS)?, row, SEATS)?;
        agree(&mut known.passengers, self.people(row, PASSENGERS)?, row, PASSENGERS)?;
        agree(&mut known.priority, self.priority(row)?, row, PRIORITY)?;
        agree(&mut known.crew_deadline, self.clock.time(row, CREW)?, row, CREW)?;
        agree(&mut known.arrival, self.clock.time(row, ARRIVAL)?, row, ARRIVAL)?;
        let limit = self.connection_limit(row)?;
        let group = self.people(row, CONNECTING)?.filter(|&people| people > 0.0).map(|people| (people, limit));
        known.groups.extend(group.filter(|group| !known.groups.contains(group)));
        Ok(known)
    }

    fn people(&self, row: &Row, column: Column) -> Result<Option<f64>, Fault> {
        if numbers::missing(row.text(column)) {
            return Ok(None);
        }
        match row.optional(column, |text| numbers::whole(text, self.notation.decimal_mark))? {
            Some(people) if !(0..=MAX_SEATS).contains(&people) => {
                Err(row.fault(column, &format!("is not from 0 to {MAX_SEATS}")))
            }
            people => Ok(people.map(f64::from)),
        }
    }

    fn priority(&mut self, row: &Row) -> Result<Option<f64>, Fault> {
        let factor = match row.text(PRIORITY).to_lowercase().as_str() {
            text if numbers::missing(text) => return Ok(None),
            "low" => Some(0.5),
            "normal" | "medium" => Some(1.0),
            "high" => Some(2.0),
            text if text.contains(char::is_numeric) => Some(self.figures.money(row)?),
            _ => None,
        };
        let fault =
            || row.fault(PRIORITY, &format!("is not low, normal, high, or a factor above 0 and up to {MAX_PRIORITY}"));
        factor.filter(|&factor| factor > 0.0 && factor <= MAX_PRIORITY).map(Some).ok_or_else(fault)
    }

    fn connection_limit(&self, row: &Row) -> Result<Limit, Fault> {
        match (row.text(SLACK), self.clock.time(row, CONNECT_BY)?) {
            ("", None) => Ok(Limit::Delay(USUAL_SLACK)),
            ("", Some(time)) => Ok(Limit::Time(time)),
            (_, Some(_)) => Err(row.fault(SLACK, "is given as a time too; give one or the other")),
            (_, None) => match self.figures.minutes(row)? {
                minutes if minutes.fract() == 0.0 && (0.0..=f64::from(MAX_DURATION)).contains(&minutes) => {
                    Ok(Limit::Delay(minutes as i32))
                }
                _ => Err(row.fault(SLACK, &format!("is not a whole number of minutes from 0 to {MAX_DURATION}"))),
            },
        }
    }
}

fn agree<T: Copy + PartialEq>(known: &mut Option<T>, new: Option<T>, row: &Row, column: Column) -> Result<(), Fault> {
    match new {
        Some(new) if *known.get_or_insert(new) != new => {
            Err(row.fault(column, "differs from an earlier row, which is for the same flight or names none either"))
        }
        _ => Ok(()),
    }
}

impl Facts {
    /// Whether some flight has a clock time and no scheduled arrival to measure it from.
    pub fn needs_a_schedule(&self) -> bool {
        self.0
            .iter()
            .any(|(subject, known)| subject.name().is_some() && known.arrival.is_none() && known.has_clock_times())
    }

    /// `scheduled` gives the arrival of a flight for which the file has none. Also returns the flights whose clock times
    /// add no cost, since their arrival is unknown. A crew's deadline is a hard one all the same.
    pub fn costs(&self, scheduled: impl Fn(FlightName) -> Option<Minute>) -> (Costs, Vec<FlightName>) {
        let (mut costs, mut unplaced) = (Costs::default(), Vec::new());
        let default = self.0.get(&Subject::Default).cloned().unwrap_or_default();
        for (&subject, known) in &self.0 {
            let arrival = known.scheduled_arrival().or_else(|| scheduled(subject.name()?));
            unplaced.extend(subject.name().filter(|_| arrival.is_none() && known.has_clock_times()));
            costs.curves.extend(known.curve(&default, arrival).map(|curve| (subject, curve)));
            costs.deadlines.extend(known.crew_deadline.map(|deadline| (subject, deadline)));
        }
        (costs, unplaced)
    }
}

impl Known {
    fn limits(&self) -> impl Iterator<Item = Limit> {
        self.groups.iter().map(|(_, limit)| *limit).chain(self.crew_deadline.map(Limit::Time))
    }

    fn is_overfull(&self) -> bool {
        let connecting: f64 = self.groups.iter().map(|(people, _)| people).sum();
        let on_board = self.passengers.unwrap_or(connecting);
        connecting > on_board || self.seats.is_some_and(|seats| on_board > seats)
    }

    fn has_clock_times(&self) -> bool {
        self.limits().any(|limit| matches!(limit, Limit::Time(_)))
    }

    /// One with no date is on the day of any limit that has one.
    fn scheduled_arrival(&self) -> Option<Minute> {
        let dated =
            self.limits().find_map(|limit| if let Limit::Time(When::At(time)) = limit { Some(time) } else { None });
        Some(self.arrival?.near(dated.unwrap_or(Minute::EPOCH)))
    }

    /// A stranded passenger costs a seat's share of a cancellation, and a crew out of hours the whole of one.
    fn curve(&self, default: &Known, arrival: Option<Minute>) -> Option<CostCurve> {
        let filled = self.passengers.map(|passengers| passengers / USUAL_LOAD);
        let seats = self.seats.or(default.seats).or(filled).unwrap_or(USUAL_SEATS).max(1.0);
        let passengers =
            self.passengers.or(default.passengers.filter(|_| self.seats.is_none())).unwrap_or(seats * USUAL_LOAD);
        let priority = self.priority.or(default.priority).unwrap_or(1.0);

        let cancellation = published::cancellation(seats);
        let stranded = self.groups.iter().map(|&(people, limit)| (limit, people * cancellation / seats));
        let losses = stranded.chain(self.crew_deadline.map(|time| (Limit::Time(time), cancellation)));
        let delay_at = |limit| match limit {
            Limit::Delay(minutes) => Some(minutes),
            Limit::Time(time) => arrival.map(|arrival| (time.near(arrival) - arrival).max(0)),
        };
        let steps: Vec<_> = losses.filter_map(|(limit, loss)| Some((delay_at(limit)?, loss))).collect();

        let cost = |delay: i32| {
            let lost: f64 = steps.iter().filter(|(last, _)| delay > *last).map(|(_, loss)| loss).sum();
            let minutes = f64::from(delay);
            let cost = published::at_the_gate(seats, minutes) + passengers * PASSENGER_MINUTE * minutes + lost;
            (minutes, (100.0 * priority * cost).round() / 100.0)
        };
        let mut delays: Vec<_> =
            steps.iter().flat_map(|&(last, _)| [last, last + 1]).chain([0]).chain(DELAYS).collect();
        // The last slope goes on, so it must not be a step's.
        delays.push(delays.iter().max()? + 60);
        delays.sort_unstable();
        delays.dedup();
        CostCurve::new(delays.into_iter().map(cost).collect())
    }
}
