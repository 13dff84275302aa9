//! From wall clocks to UTC.

use std::sync::LazyLock;

use jiff::civil::{Date, DateTime};
use jiff::tz::{TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp};
use slotbook_engine::{Airport, Minute};

use crate::cells::airports;

/// Never the machine's zone files, so that a schedule reads the same everywhere.
static DATABASE: LazyLock<TimeZoneDatabase> = LazyLock::new(TimeZoneDatabase::bundled);

pub(crate) fn named(name: &str) -> Option<TimeZone> {
    DATABASE.get(name).ok().filter(|zone| !zone.is_unknown())
}

pub(crate) fn of_airport(airport: Airport) -> Option<TimeZone> {
    named(airports::zone_name(airport)?)
}

/// The earlier and the later meaning of a wall clock, `minutes` after the start of `date`. They differ only in the
/// hour that a change of clocks repeats or skips.
pub(crate) fn instants(zone: &TimeZone, date: Date, minutes: i32) -> Option<[Minute; 2]> {
    let wall = DateTime::from(date).checked_add(SignedDuration::from_mins(minutes.into())).ok()?;
    let meanings = zone.to_ambiguous_timestamp(wall);
    Some([Minute::of(meanings.earlier().ok()?)?, Minute::of(meanings.later().ok()?)?])
}

/// The time that [`instants`] found, unless it found none or two.
pub(crate) fn only_meaning(meanings: Option<[Minute; 2]>) -> Result<Minute, &'static str> {
    match meanings.ok_or("is not in the years 1970 to 2199")? {
        [time, other] if time == other => Ok(time),
        _ => Err("is in the hour that a change of clocks repeats or skips; give it in UTC, like 1730Z"),
    }
}

pub(crate) fn date_at(zone: &TimeZone, time: Minute) -> Date {
    zone.to_datetime(Timestamp::from_second(i64::from(time.get()) * 60).unwrap_or_default()).date()
}
