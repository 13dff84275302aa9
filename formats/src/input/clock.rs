//! Columns of clock times in a small file, such as a deadline.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, Minute, When};

use super::header::{Column, Header};
use super::notation::Evidence;
use super::report::Report;
use super::rows::Row;
use crate::cells::dates::{self, Day, Stamp};
use crate::cells::zones;
use crate::error::Fault;
use crate::{DateOrder, Notation, TimesIn};

pub(crate) fn note_rounding(row: &Row, columns: &[Column], report: &mut Report) {
    // Most times are too short to have seconds, and a schedule may have millions.
    let is_rounded = |text: &str| text.len() > "hh:mm".len() && dates::stamp(text).is_ok_and(|stamp| stamp.rounded);
    if columns.iter().any(|&column| is_rounded(row.text(column))) {
        report.tally("a time with seconds was rounded to the nearest minute", row.line);
    }
}

/// How one file writes its times.
pub(crate) struct Clock<'a> {
    header: &'a Header,
    notation: &'a Notation,
    order: Option<DateOrder>,
}

impl<'a> Clock<'a> {
    /// Any of the rows may show the order of day and month.
    pub(crate) fn of(
        rows: &[Row],
        columns: &[Column],
        header: &'a Header,
        notation: &'a Notation,
        report: &mut Report,
    ) -> Result<Self, Fault> {
        let mut order = Evidence::new(notation.date_order);
        for row in rows {
            note_rounding(row, columns, report);
            for text in columns.iter().map(|&column| row.text(column)).filter(|text| !text.is_empty()) {
                order.learn(dates::day(text).ok().and_then(|day| day.order_shown()), text, row.line)?;
            }
        }
        Ok(Clock { header, notation, order: order.get() })
    }

    /// A time that may have no date. `None` for an empty cell.
    pub(crate) fn time(&self, row: &Row, column: Column) -> Result<Option<When>, Fault> {
        row.optional(column, |text| {
            let Stamp { day, minutes, zone, .. } = dates::stamp(text)?;
            let zone = self.zone(zone, column, None)?;
            let Some(day) = day else {
                let offset = zone.to_fixed_offset().map_err(|_| "needs a date in that zone; or write it like 1730Z")?;
                return Ok(When::Daily((minutes - offset.seconds() / 60).rem_euclid(DAY)));
            };
            zones::only_meaning(zones::instants(&zone, self.date(day, column)?, minutes)).map(When::At)
        })
    }

    /// A time with its date, at this airport.
    pub(crate) fn full_time(&self, row: &Row, column: Column, airport: Airport) -> Result<Minute, Fault> {
        row.get(column, |text| {
            let Stamp { day, minutes, zone, .. } = dates::stamp(text)?;
            let date = self.date(day.ok_or("has no date; write it like 2015-01-02T16:00Z")?, column)?;
            zones::only_meaning(zones::instants(&self.zone(zone, column, Some(airport))?, date, minutes))
        })
    }

    pub(crate) fn date(&self, day: Day, column: Column) -> Result<Date, &'static str> {
        day.date(self.order.or(self.header.order_stated(column)))
    }

    /// The zone that a time names, or else its column's. A local one is that of `airport`.
    pub(crate) fn zone(
        &self,
        named: Option<TimeZone>,
        column: Column,
        airport: Option<Airport>,
    ) -> Result<TimeZone, &'static str> {
        match (named, self.header.zone_stated(column).or(self.notation.times_in.clone())) {
            (Some(zone), _) | (None, Some(TimesIn::Zone(zone))) => Ok(zone),
            (None, Some(TimesIn::Local)) => (airport.and_then(zones::of_airport))
                .ok_or("is local, but its airport or that airport's zone is not known; give it in UTC, with a Z"),
            (None, None) => Err("has no time zone; pass --times-in utc, local or a zone's name, or end it with a Z"),
        }
    }
}
