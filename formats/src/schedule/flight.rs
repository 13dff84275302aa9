//! One row of a schedule as a flight.

use std::rc::Rc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use slotbook_engine::limits::{DAY, MAX_DURATION};
use slotbook_engine::{Airline, Airport, CallSign, Scheduled, Tail};

use super::layout::*;
use super::options::ScheduleOptions;
use super::timing::{Timed, Times, Untimed, Wall};
use crate::cells::dates::{self, Day, Stamp};
use crate::cells::{names, numbers, status, zones};
use crate::error::{Cause, Fault};
use crate::input::clock::note_rounding;
use crate::input::header::{Column, Header, key};
use crate::input::notation::Evidence;
use crate::input::report::Report;
use crate::input::rows::Row;
use crate::limits::MAX_LATE;
use crate::{DateOrder, TimesIn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScheduleRow {
    pub flight: Scheduled,
    /// The real departure delay in minutes; 0 if early or unknown.
    pub late: i32,
}

/// A real departure up to this many minutes before the scheduled one is early, not most of a day late.
const EARLIEST_DEPARTURE: i32 = 120;

/// What holds for all rows of one file.
pub(super) struct Flights<'a> {
    header: Rc<Header>,
    options: &'a ScheduleOptions,
    from: End,
    to: End,
    order: Evidence<DateOrder>,
}

impl<'a> Flights<'a> {
    pub(super) fn new(header: Rc<Header>, options: &'a ScheduleOptions) -> Result<Self, Cause> {
        let flag = options.notation.times_in.as_ref();
        let from = End::new(&header, "originairport", ORIGIN, DEPARTURE, flag);
        let to = End::new(&header, "destinationairport", DESTINATION, ARRIVAL, flag);
        require_columns(&header, &from, &to)?;
        Ok(Flights { order: Evidence::new(options.notation.date_order), header, options, from, to })
    }

    pub(super) fn destination(&self, row: &Row) -> Result<Airport, Fault> {
        self.to.airport.map_or_else(|| row.get(DESTINATION, names::airport), Ok)
    }

    /// Learns the order of day and month from a row, and tells whether its own dates can be read yet.
    pub(super) fn learn(&mut self, row: &Row) -> Result<bool, Fault> {
        let mut readable = true;
        // Times of day are short, and a date that starts with its year shows nothing.
        let telling = |text: &str| text.len() >= 6 && text.bytes().take(3).any(|byte| b"/- ".contains(&byte));
        for column in [DATE, DEPARTURE, ARRIVAL].into_iter().filter(|&column| telling(row.text(column))) {
            let Ok(day) = self.day(row, column) else { continue };
            self.order.learn(day.order_shown(), row.text(column), row.line)?;
            readable &= day.date(None).is_ok();
        }
        Ok(readable || self.knows_order())
    }

    pub(super) fn knows_order(&self) -> bool {
        self.order.get().is_some()
    }

    /// The date in a column, narrowed by the row's month if it has one.
    fn day(&self, row: &Row, column: Column) -> Result<Day, Fault> {
        let day = row.get(column, dates::day)?;
        let month = numbers::whole(row.text(MONTH), None).ok().filter(|_| column == DATE);
        Ok(month.map_or(day, |month| day.narrowed(|date| month == i32::from(date.month()))))
    }

    /// The values outrank the header, which a spreadsheet leaves as it was when it respells them.
    fn settle(&self, row: &Row, column: Column, day: Day) -> Result<Date, Fault> {
        row.get(column, |_| day.date(self.order.get().or_else(|| self.header.order_stated(column))))
    }

    fn date(&self, row: &Row) -> Result<Option<Date>, Fault> {
        if self.header.has(DATE) {
            return self.settle(row, DATE, self.day(row, DATE)?).map(Some);
        } else if !has_split_date(&self.header) {
            return Ok(None);
        }
        let part = |column, most, why| {
            let named = |text| dates::month(text).filter(|_| most == 12).map(i32::from);
            let number = numbers::whole(row.text(column), None).ok().or_else(|| named(row.text(column)));
            row.get(column, |_| number.filter(|number| (1..=most).contains(number)).ok_or(why))
        };
        let (year, month) = (part(YEAR, 9999, "is not a year")?, part(MONTH, 12, "is not a month")?);
        let date = Date::new(year as i16, month as i8, part(DAY_OF_MONTH, 31, "is not a day")? as i8);
        row.get(DAY_OF_MONTH, |_| date.map(Some).map_err(|_| "is not a day of that month"))
    }

    fn airport_zone(&self, airport: Airport) -> Option<TimeZone> {
        let given = self.options.timezones.iter().rfind(|given| given.airport == airport);
        given.map(|given| given.zone.clone()).or_else(|| zones::of_airport(airport))
    }

    /// A time and its zone, which is `None` if it is that of an unknown airport.
    fn wall(
        &self,
        row: &Row,
        column: Column,
        end: &End,
        at: Airport,
    ) -> Result<(Option<Wall>, Option<TimeZone>), Fault> {
        if numbers::missing(row.text(column)) {
            return Ok((None, self.airport_zone(at)));
        }
        let Stamp { day, minutes, zone, .. } = row.get(column, dates::stamp)?;
        let date = day.map(|day| self.settle(row, column, day)).transpose()?;
        if date.is_none() && !has_date(&self.header) && column == DEPARTURE {
            return Err(row.fault(column, "has no date, and the file has no column \"date\""));
        }
        let zone = match (zone, &end.times_in) {
            (Some(zone), _) => Some(zone),
            (_, Some(TimesIn::Zone(zone))) => Some(zone.clone()),
            (_, Some(TimesIn::Local)) => self.airport_zone(at),
            (_, None) if end.from_bts && date.is_none() => self.airport_zone(at),
            (_, None) => return Err(row.fault(column, "has no time zone; pass --times-in utc, local or a zone's name")),
        };
        Ok((Some(Wall { date, minutes }), zone))
    }

    fn minutes(&self, row: &Row, column: Column) -> Result<Option<i32>, Fault> {
        let whole = |text: &str| match text.contains(':') {
            true => dates::duration(text),
            false => numbers::whole(numbers::without_minutes(text), self.options.notation.decimal_mark),
        };
        (!numbers::missing(row.text(column))).then(|| row.get(column, whole)).transpose()
    }

    pub(super) fn has_tails(&self) -> bool {
        self.header.has(TAIL) || self.header.has(OUR_TAIL)
    }

    fn tail_text<'r>(&self, row: &'r Row) -> &'r str {
        row.text(if self.header.has(OUR_TAIL) { OUR_TAIL } else { TAIL })
    }

    pub(super) fn tail(&self, row: &Row) -> Option<Tail> {
        names::tail(self.tail_text(row))
    }

    /// Whether it has something in place of a tail number.
    pub(super) fn has_useless_tail(&self, row: &Row) -> bool {
        self.tail(row).is_none() && !numbers::missing(self.tail_text(row))
    }

    /// Whether its date column shows already that it is not wanted.
    pub(super) fn is_on_another_day(&self, row: &Row) -> bool {
        let date = self.date(row).ok().flatten();
        self.options.date.as_ref().zip(date).is_some_and(|(days, date)| !days.contains(date))
    }

    /// `None` if it leaves on a day that was not asked for.
    pub(super) fn read(&self, row: &Row, report: &mut Report) -> Result<Option<ScheduleRow>, Fault> {
        let unwanted = |date: Date| self.options.date.as_ref().is_some_and(|days| !days.contains(date));
        let dated = self.date(row)?;
        if dated.is_some_and(unwanted) {
            return Ok(None);
        }
        let origin = self.from.airport.map_or_else(|| row.get(ORIGIN, names::airport), Ok)?;
        let destination = self.destination(row)?;
        let Timed { departure, arrival, doubt } = self.timed(row, dated, origin, destination)?;
        let leaves_on = || zones::date_at(&self.airport_zone(origin).unwrap_or(TimeZone::UTC), departure);
        if dated.is_none() && self.options.date.is_some() && unwanted(leaves_on()) {
            return Ok(None);
        }
        let carrier = row.get(AIRLINE, names::airline)?;
        let (late, cancelled) = (self.late(row)?, row.get(CANCELLED, numbers::flag)?);
        let nameless = numbers::missing(row.text(FLIGHT));
        let call_sign = match nameless {
            true => {
                let facts = format!("{origin} {destination} {departure} {arrival} {}", tail(row));
                row.get(AIRLINE, |_| made_up_name(carrier, &facts))?
            }
            false => row.get(FLIGHT, |text| names::call_sign(text, Some(carrier)))?,
        };
        let inferred = if cancelled { None } else { self.sign_of_cancellation(row) };
        let is_status_unknown = !cancelled && inferred.is_none() && status::is_cancelled(row.text(STATUS)).is_none();
        let notes = [
            doubt,
            nameless.then_some("given a made-up name, for want of a flight number"),
            inferred,
            is_status_unknown.then_some("taken to fly, with a status that is not known"),
        ];
        notes.into_iter().flatten().for_each(|what| report.tally(what, row.line));
        note_rounding(row, &[DEPARTURE, ARRIVAL, BLOCK, LATE], report);
        let cancelled = cancelled || inferred.is_some();
        let flight = Scheduled { call_sign, carrier, origin, destination, departure, arrival, cancelled };
        Ok(Some(ScheduleRow { flight, late }))
    }

    fn timed(&self, row: &Row, dated: Option<Date>, from: Airport, to: Airport) -> Result<Timed, Fault> {
        let (leaves, origin) = self.wall(row, DEPARTURE, &self.from, from)?;
        let (arrival, destination) = self.wall(row, ARRIVAL, &self.to, to)?;
        let is_zero = |wall: &Option<Wall>| matches!(wall, Some(Wall { date: None, minutes: 0 }));
        if is_zero(&leaves) && is_zero(&arrival) {
            return Err(row.fault(DEPARTURE, "is no time, since the arrival is 0 as well"));
        }
        let own_date = |wall: &Option<Wall>| wall.as_ref().and_then(|wall| wall.date);
        let lacking = |column| row.fault(if self.header.has(column) { column } else { BLOCK }, "is not a time");
        let date = own_date(&leaves).or(dated).or(own_date(&arrival)).ok_or_else(|| lacking(DEPARTURE))?;
        let in_full = own_date(&leaves).and(own_date(&arrival)).is_some() && origin.is_some();
        let block = if in_full { None } else { self.minutes(row, BLOCK)? };
        let departure = leaves.map(|wall| wall.minutes);
        let no_zone = |column, airport| {
            let why =
                format!("has no known time zone; pass --timezone {airport}=ZONE, with a zone like America/Chicago");
            let in_title = || Fault { line: row.line, what: format!("{airport} {why}") };
            if self.header.has(column) { row.fault(column, &why) } else { in_title() }
        };
        Times { date, departure, arrival, block, origin, destination }.resolve().map_err(|untimed| match untimed {
            Untimed::NoOriginZone => no_zone(ORIGIN, from),
            Untimed::NoDestinationZone => no_zone(DESTINATION, to),
            Untimed::NoDeparture => lacking(DEPARTURE),
            Untimed::NoArrival => lacking(ARRIVAL),
            Untimed::BadBlock => row.fault(BLOCK, &format!("is not from 1 to {MAX_DURATION} minutes")),
            Untimed::BadArrival => row.fault(ARRIVAL, "is not after the departure, or is too long after it"),
            Untimed::OutOfRange => Fault { line: row.line, what: format!("{date} is not in the years 1970 to 2199") },
        })
    }

    /// From its own column, or else from the real time of departure.
    fn late(&self, row: &Row) -> Result<i32, Fault> {
        let clock = |column| dates::stamp(row.text(column)).ok().map(|stamp| stamp.minutes);
        let by_clock = || {
            let behind = clock(REAL_DEPARTURE)? - clock(DEPARTURE)?;
            Some((behind + EARLIEST_DEPARTURE).rem_euclid(DAY) - EARLIEST_DEPARTURE)
        };
        match self.minutes(row, LATE)?.or_else(by_clock).unwrap_or(0) {
            late @ ..=MAX_LATE => Ok(late.max(0)),
            _ => Err(row.fault(LATE, &format!("is over the limit of {MAX_LATE} minutes"))),
        }
    }

    /// Why a row counts as cancelled, although no column for that says so.
    fn sign_of_cancellation(&self, row: &Row) -> Option<&'static str> {
        if status::is_cancelled(row.text(STATUS)) == Some(true) {
            return Some("taken as cancelled, by its status");
        }
        let is_unsaid = numbers::missing(row.text(CANCELLED));
        (is_unsaid && self.never_flew(row)).then_some("taken as cancelled, for want of an actual time")
    }

    fn never_flew(&self, row: &Row) -> bool {
        // Outside BTS's files, an empty actual departure may be one that is still to come.
        let stayed = numbers::missing(row.text(REAL_DEPARTURE))
            && self.header.has(REAL_DEPARTURE)
            && key(self.header.name(REAL_DEPARTURE)) == "deptime";
        stayed || numbers::whole(row.text(REAL_BLOCK), None) == Ok(0)
    }
}

/// It tells apart two nameless flights with the same route and times.
fn tail(row: &Row) -> String {
    if numbers::missing(row.text(TAIL)) { String::new() } else { row.text(TAIL).to_uppercase() }
}

/// The carrier, `X`, and five letters of an FNV-1a hash. It has no digits, so it is never a real flight's name.
/// Ledgers hold these names: a change here makes a reloaded schedule double its flights.
fn made_up_name(carrier: Airline, facts: &str) -> Result<CallSign, &'static str> {
    let hash = facts
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let letters: String = (0..5).map(|place| char::from(b'A' + (hash / 26_u64.pow(place) % 26) as u8)).collect();
    names::call_sign(&format!("{carrier}X{letters}"), None)
}
