//! Time: UTC, in whole minutes.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::BadName;
use crate::limits::DAY;

/// Minutes since 1970-01-01T00:00Z.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Minute(i32);

impl Minute {
    /// Before every real time.
    pub const EPOCH: Minute = Minute(0);
    /// After every real time, with room to add a duration.
    pub const NEVER: Minute = Minute(i32::MAX / 2);
    /// 2200-01-01T00:00Z.
    const LIMIT: i64 = 120_968_640;
    /// The last that can be written down.
    pub(crate) const LAST: Minute = Minute(Minute::LIMIT as i32 - 1);

    /// `None` outside the years 1970 to 2199. Every time from outside passes here, so arithmetic cannot overflow.
    pub fn new(minutes: i64) -> Option<Minute> {
        (0..Self::LIMIT).contains(&minutes).then_some(Minute(minutes as i32))
    }

    /// The minute in which an instant falls.
    pub fn of(instant: Timestamp) -> Option<Minute> {
        Minute::new(instant.as_second().div_euclid(60))
    }

    pub fn get(self) -> i32 {
        self.0
    }

    /// The date and time of day in UTC.
    pub fn civil(self) -> DateTime {
        Offset::UTC.to_datetime(Timestamp::from_second(i64::from(self.0) * 60).unwrap_or(Timestamp::MAX))
    }

    /// The time of day alone, as `17:30Z`.
    pub fn clock(self) -> String {
        let minutes = self.0.rem_euclid(DAY);
        format!("{:02}:{:02}Z", minutes / 60, minutes % 60)
    }

    /// Day of the month, hour and minute as the six digits `DDhhmm` that names of slots and flights use.
    pub fn stamp(self) -> u32 {
        let t = self.civil();
        t.day() as u32 * 10_000 + t.hour() as u32 * 100 + t.minute() as u32
    }

    /// The latest multiple of `step` minutes that is not after this time.
    pub fn floor(self, step: i32) -> Minute {
        Minute(self.0 - self.0.rem_euclid(step))
    }
}

impl Add<i32> for Minute {
    type Output = Minute;
    fn add(self, minutes: i32) -> Minute {
        Minute(self.0 + minutes)
    }
}

impl Sub<i32> for Minute {
    type Output = Minute;
    fn sub(self, minutes: i32) -> Minute {
        Minute(self.0 - minutes)
    }
}

impl Sub for Minute {
    type Output = i32;
    fn sub(self, other: Minute) -> i32 {
        self.0 - other.0
    }
}

impl fmt::Display for Minute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{}", self.civil().date(), self.clock())
    }
}

impl fmt::Debug for Minute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Minute {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Minute, BadName> {
        let whole = text.parse::<Timestamp>().ok().filter(|t| t.as_nanosecond() % 60_000_000_000 == 0);
        whole
            .and_then(Minute::of)
            .ok_or_else(|| BadName::new(text, "a date and time in whole minutes, like 2015-01-02T16:00Z"))
    }
}

/// Whose time a ledger is kept in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timekeeping {
    Real,
    /// The operator's.
    Drill,
}

/// A time as people type it: in full, or as a time of day that needs a clock to place it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    At(Minute),
    /// Minutes after midnight UTC.
    Daily(i32),
}

impl When {
    /// The occurrence nearest to `now`; the later one on a tie.
    pub fn near(self, now: Minute) -> Minute {
        match self {
            When::At(time) => time,
            When::Daily(minutes) => {
                let ahead = (minutes - now.0).rem_euclid(DAY);
                now + if ahead > DAY / 2 { ahead - DAY } else { ahead }
            }
        }
    }

    /// The occurrence nearest to `now`, unless that has passed or is before `first`; then the one nearest to `subject`.
    pub fn about(self, subject: Minute, first: Minute, now: Minute) -> Minute {
        if self.near(now) < now.max(first) { self.near(subject) } else { self.near(now) }
    }

    /// The end of a period: the occurrence nearest to `now`, unless that is before `start`; then the one nearest that.
    pub fn ending(self, start: Minute, now: Minute) -> Minute {
        if self.near(now) < start { self.near(start) } else { self.near(now) }
    }
}

impl FromStr for When {
    type Err = BadName;
    fn from_str(text: &str) -> Result<When, BadName> {
        let daily = || {
            let digits = text.strip_suffix(['Z', 'z'])?;
            let (hour, minute) = digits.split_once(':').or_else(|| digits.split_at_checked(2))?;
            let two = |part: &str| part.parse::<u8>().ok().filter(|_| part.len() == 2 && !part.starts_with('+'));
            let (hour, minute) = (two(hour)?, two(minute)?);
            (hour < 24 && minute < 60).then_some(When::Daily(i32::from(hour) * 60 + i32::from(minute)))
        };
        daily()
            .or_else(|| text.parse().ok().map(When::At))
            .ok_or_else(|| BadName::new(text, "a time like 1730Z or 2015-01-02T17:30Z"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn near(text: &str, now: &str) -> String {
        text.parse::<When>().unwrap().near(now.parse().unwrap()).to_string()
    }

    #[test]
    fn a_time_of_day_is_the_nearest_one() {
        assert_eq!(near("1730Z", "2015-01-02T16:00Z"), "2015-01-02T17:30Z");
        assert_eq!(near("0010Z", "2015-12-31T23:50Z"), "2016-01-01T00:10Z");
        assert_eq!(near("23:50Z", "2016-03-01T00:10Z"), "2016-02-29T23:50Z");
    }

    #[test]
    fn an_end_follows_its_start_unless_they_were_mixed_up() {
        let [now, start] = ["2015-01-02T08:00Z", "2015-01-02T19:00Z"].map(|time| time.parse().unwrap());
        let end = |text: &str| text.parse::<When>().unwrap().ending(start, now) - start;
        assert_eq!([end("1930Z"), end("0100Z"), end("1830Z")], [30, 360, -30]);
    }

    #[test]
    fn what_is_not_a_time_is_refused() {
        for text in ["10", "1730", "2460Z", "730Z", "+1:30Z", "2015-01-02T16:00", "2015-01-02T16:00:30Z", "é1Z"] {
            assert!(text.parse::<When>().is_err(), "{text}");
        }
        assert!("2200-01-01T00:00Z".parse::<Minute>().is_err());
        assert!("2199-12-31T23:59Z".parse::<Minute>().is_ok());
    }
}
