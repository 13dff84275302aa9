//! An airline's update: a table with a row for each flight to change, or a CDM-style packet.

mod actions;
mod packet;
mod plan;

use std::path::Path;

use jiff::tz::TimeZone;
use slotbook_engine::limits::{DAY, MAX_ACTIONS};
use slotbook_engine::{Action, FlightName, Minute, State, When};

use crate::cells::dates::{self, Stamp};
use crate::cells::{numbers, zones};
use crate::error::{Cause, Fault};
use crate::input::clock::Clock;
use crate::input::header::{Column, Header, key};
use crate::input::naming::{AIRLINE, FLIGHT};
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::{Error, Notation, Read, Reading};
use actions::{ORIGIN, flight_name, known_name, require_room, slot_name};

const ACTION: Column = Column(3, "action update change command request status");
const EARLIEST: Column = Column(4, "earliest earliestarrival earliesttime erta eta");
const SLOT: Column = Column(5, "newslot toslot moveto slot slotid slotname");
const WITH: Column = Column(6, "with swapwith swap otherflight other");
/// Holds the time, the slot or the other flight, as the row's action needs.
const VALUE: Column = Column(7, "value target argument time to");
const CANCELLED: Column = Column(8, "cancelled canceled cancel");
const COLUMNS: &[Column] = &[FLIGHT, AIRLINE, ORIGIN, ACTION, EARLIEST, SLOT, WITH, VALUE, CANCELLED];

impl Reading {
    /// Reads an update whole or not at all.
    ///
    /// `state` gives the clock for times with no date, and the flights for call signs like `UAL557`.
    pub fn update(&self, path: &Path, state: &State) -> Result<Read<Vec<Action>>, Error> {
        let file = SmallFile::new(path, self, COLUMNS).whole_or_nothing();
        file.read("updates", |text, sought, report| match packet::is_packet(&text.head) {
            true => packet::read(text, state, report),
            false => table(Rows::new(text, sought, "flight, action", report)?, &self.notation, state, report),
        })
    }
}

fn table(rows: Rows, notation: &Notation, state: &State, report: &mut Report) -> Result<Vec<Action>, Cause> {
    let header = rows.header.clone();
    let says_what = [ACTION, EARLIEST, SLOT, WITH, CANCELLED].iter().any(|&column| header.has(column));
    header.require(&[(header.has(FLIGHT), "flight"), (says_what, "action, earliest or slot")])?;
    header.notice_unused(report);
    let all = rows.all(MAX_ACTIONS, "actions in one update", report)?;
    let update =
        Update { header: &header, state, clock: Clock::of(&all, &[EARLIEST, VALUE], &header, notation, report)? };
    let mut actions = Vec::new();
    for row in &all {
        match update.actions(row) {
            Ok(none) if none.is_empty() => report.tally("nothing asked for", row.line),
            Ok(some) => actions.extend(some),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    require_room(actions.len()).map(|()| actions)
}

#[derive(Clone, Copy)]
enum Verb {
    Plain(fn(FlightName) -> Action),
    /// Needs a value, from this column or from [`VALUE`]; and what to say if it has none.
    Needs(Column, &'static str),
}

fn verb(text: &str) -> Result<Verb, &'static str> {
    Ok(match key(text).as_str() {
        _ if text.contains(['(', '[']) => return Err("has a remark in it; give the action alone"),
        "cancel" | "cancelled" | "canceled" | "cancellation" | "cnx" | "cnl" | "fx" => Verb::Plain(Action::Cancel),
        "hold" | "held" | "cancelhold" | "cancelandhold" => Verb::Plain(Action::Hold),
        "release" | "released" => Verb::Plain(Action::Release),
        "reinstate" | "reinstated" | "uncancel" | "restore" => Verb::Plain(Action::Reinstate),
        "earliest" | "late" | "delay" | "delayed" | "eta" | "erta" => {
            Verb::Needs(EARLIEST, "needs a time in a column \"earliest\"")
        }
        "move" | "sub" | "substitute" | "substitution" | "slot" | "assign" | "fm" => {
            Verb::Needs(SLOT, "needs a slot in a column \"slot\"")
        }
        "swap" | "exchange" => Verb::Needs(WITH, "needs a flight in a column \"with\""),
        _ => return Err("is not cancel, hold, release, reinstate, earliest, move or swap"),
    })
}

struct Update<'a> {
    header: &'a Header,
    state: &'a State,
    clock: Clock<'a>,
}

impl Update<'_> {
    /// Every filled cell of a row asks for something.
    fn actions(&self, row: &Row) -> Result<Vec<Action>, Fault> {
        let name = self.flight(row, FLIGHT, Some(ORIGIN))?;
        let mut actions = Vec::from_iter(row.get(CANCELLED, numbers::flag)?.then_some(Action::Cancel(name)));
        let verb = row.optional(ACTION, verb)?;
        let in_value =
            |column| matches!(verb, Some(Verb::Needs(own, _)) if own == column) && row.text(column).is_empty();
        let [earliest, slot, with] = [EARLIEST, SLOT, WITH].map(|column| if in_value(column) { VALUE } else { column });
        match (verb, row.text(VALUE).is_empty()) {
            (Some(Verb::Needs(own, why)), true) if in_value(own) => return Err(row.fault(ACTION, why)),
            (_, false) if ![earliest, slot, with].contains(&VALUE) => {
                return Err(row.fault(VALUE, "is of no use to this row's action"));
            }
            (Some(Verb::Plain(action)), _) if !actions.contains(&action(name)) => actions.push(action(name)),
            _ => {}
        }
        actions.extend(
            row.optional(earliest, |text| self.time(text, earliest, name))?.map(|at| Action::Earliest(name, at)),
        );
        actions.extend(row.optional(slot, slot_name)?.map(|slot| Action::Move(name, slot)));
        if !row.text(with).is_empty() {
            actions.push(Action::Swap(name, self.flight(row, with, None)?));
        }
        match actions.is_empty() && self.header.has(ACTION) {
            true => Err(row.fault(ACTION, "asks for nothing")),
            false => Ok(actions),
        }
    }

    fn flight(&self, row: &Row, column: Column, origin: Option<Column>) -> Result<FlightName, Fault> {
        Ok(known_name(flight_name(row, column, origin)?, self.state))
    }

    /// A time with no date is placed as one that is typed: by the exchange's clock, or else by the flight.
    fn time(&self, text: &str, column: Column, flight: FlightName) -> Result<Minute, &'static str> {
        let now = self.state.now;
        if let Some(time) = day_hour_minute(text, now) {
            return Ok(time);
        }
        let Stamp { day, minutes, zone, .. } = dates::stamp(text)?;
        let zone = self.clock.zone(zone, column, self.state.find(flight).ok().map(|(airport, _)| airport))?;
        let meanings = match day {
            Some(day) => zones::instants(&zone, self.clock.date(day, column)?, minutes),
            None => self.on_which_day(&zone, minutes, flight),
        };
        zones::only_meaning(meanings)
    }

    fn on_which_day(&self, zone: &TimeZone, minutes: i32, flight: FlightName) -> Option<[Minute; 2]> {
        let nearest = |to: Minute| {
            let date = zones::date_at(zone, to);
            let meanings = [1, 0, -1].into_iter().filter_map(|day| zones::instants(zone, date, minutes + day * DAY));
            meanings.min_by_key(|&[time, _]| (time - to).abs())
        };
        let [by_the_clock, _] = nearest(self.state.now)?;
        nearest(self.state.landing_time(flight, When::Daily(by_the_clock.get().rem_euclid(DAY))))
    }
}

/// `021730`, `021730Z` or `02/1730Z`, always in UTC and within a week. A spreadsheet drops the leading zero.
fn day_hour_minute(text: &str, now: Minute) -> Option<Minute> {
    let digits = text.trim_end_matches(['Z', 'z']).replacen('/', "", 1);
    let stamp: u32 = digits.parse().ok().filter(|_| matches!(digits.len(), 5 | 6) && !digits.starts_with('+'))?;
    let today = now.floor(DAY) + (stamp / 100 % 100 * 60 + stamp % 100) as i32;
    (-7..=7).filter_map(|day| Minute::new((today + day * DAY).get().into())).find(|time| time.stamp() == stamp)
}
