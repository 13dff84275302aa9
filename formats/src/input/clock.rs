//! Columns of clock times that belong to a flight, such as a deadline.

use slotbook_engine::When;
use slotbook_engine::limits::DAY;

use super::header::{Column, Header};
use super::notation::Evidence;
use super::rows::Row;
use crate::cells::dates::{self, Stamp};
use crate::cells::zones;
use crate::error::Fault;
use crate::{DateOrder, Notation, TimesIn};

/// Notes the order of day and month that any dates in these columns show.
pub(crate) fn learn_date_order(order: &mut Evidence<DateOrder>, row: &Row, columns: &[Column]) -> Result<(), Fault> {
    for text in columns.iter().map(|&column| row.text(column)).filter(|text| !text.is_empty()) {
        order.learn(dates::day(text).ok().and_then(|day| day.order_shown()), text, row.line)?;
    }
    Ok(())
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
    ) -> Result<Self, Fault> {
        let mut order = Evidence::new(notation.date_order);
        rows.iter().try_for_each(|row| learn_date_order(&mut order, row, columns))?;
        Ok(Clock { header, notation, order: order.get() })
    }

    /// `None` for an empty cell.
    pub(crate) fn time(&self, row: &Row, column: Column) -> Result<Option<When>, Fault> {
        row.optional(column, |text| self.read(text, column))
    }

    fn read(&self, text: &str, column: Column) -> Result<When, &'static str> {
        let Stamp { day, minutes, zone } = dates::stamp(text)?;
        let zone = match (zone, self.header.zone_stated(column).or(self.notation.times_in.clone())) {
            (Some(zone), _) | (None, Some(TimesIn::Zone(zone))) => zone,
            (None, Some(TimesIn::Local)) => return Err("is local, but the file names no airport; write it like 1730Z"),
            (None, None) => {
                return Err("has no time zone; write it like 1730Z, or pass --times-in utc or a zone's name");
            }
        };
        let Some(day) = day else {
            let offset = zone.to_fixed_offset().map_err(|_| "needs a date in that zone; or write it like 1730Z")?;
            return Ok(When::Daily((minutes - offset.seconds() / 60).rem_euclid(DAY)));
        };
        let date = day.date(self.order.or(self.header.order_stated(column)))?;
        zones::only_meaning(zones::instants(&zone, date, minutes)).map(When::At)
    }
}
