//! From what a row says of its times to a departure and an arrival in UTC.
//!
//! Any two of departure, arrival and block time will do. A row's date is the day on which it leaves its origin.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use slotbook_engine::Minute;
use slotbook_engine::limits::{DAY, MAX_DURATION};

use crate::cells::zones;
use crate::limits::MAX_INFERRED_BLOCK;

/// A time as a wall clock shows it.
pub(super) struct Wall {
    /// `None` for an arrival whose day is to be worked out.
    pub date: Option<Date>,
    pub minutes: i32,
}

pub(super) struct Times {
    pub date: Date,
    /// Minutes after the start of `date`.
    pub departure: Option<i32>,
    pub arrival: Option<Wall>,
    pub block: Option<i32>,
    pub origin: Option<TimeZone>,
    pub destination: Option<TimeZone>,
}

pub(super) struct Timed {
    pub departure: Minute,
    pub arrival: Minute,
    /// What had to be assumed.
    pub doubt: Option<&'static str>,
}

pub(super) enum Untimed {
    NoOriginZone,
    NoDestinationZone,
    NoDeparture,
    NoArrival,
    BadBlock,
    BadArrival,
    OutOfRange,
}

const DISAGREE: &str = "departure set by the arrival and the block time, as the three disagree";
const CLOCKS_CHANGE: &str = "a time falls in the hour that a change of clocks repeats or skips, and may be an hour out";
const BLOCK_IGNORED: &str = "an impossible block time was ignored in favour of the departure and the arrival";

impl Times {
    pub(super) fn resolve(&self) -> Result<Timed, Untimed> {
        let block = self.block.filter(|block| (1..=MAX_DURATION).contains(block));
        let timed = match (self.departure, &self.arrival, block) {
            (Some(leaves), Some(lands), Some(block)) => self.by_all_three(leaves, lands, block),
            (Some(leaves), Some(lands), None) => self.by_clocks(leaves, lands),
            (Some(leaves), None, Some(block)) => self.by_departure(leaves, block),
            (None, Some(lands), Some(block)) => self.by_arrival(lands, block),
            (.., None) if self.block.is_some() => Err(Untimed::BadBlock),
            (None, ..) => Err(Untimed::NoDeparture),
            (_, None, _) => Err(Untimed::NoArrival),
        }?;
        let real = |time: Minute| Minute::new(time.get().into()).is_some();
        if real(timed.departure) && real(timed.arrival) { Ok(timed) } else { Err(Untimed::OutOfRange) }
    }

    fn departures(&self, leaves: i32) -> Result<[Minute; 2], Untimed> {
        zones::instants(self.origin.as_ref().ok_or(Untimed::NoOriginZone)?, self.date, leaves)
            .ok_or(Untimed::OutOfRange)
    }

    /// The meanings of the arrival, in order. Across the date line it is the day before, or two days on.
    fn arrivals(&self, lands: &Wall) -> Result<Vec<[Minute; 2]>, Untimed> {
        let zone = self.destination.as_ref().ok_or(Untimed::NoDestinationZone)?;
        let (date, days) = lands.date.map_or((self.date, -2..=2), |date| (date, 0..=0));
        let all: Vec<_> = days.filter_map(|day| zones::instants(zone, date, lands.minutes + day * DAY)).collect();
        if all.is_empty() { Err(Untimed::OutOfRange) } else { Ok(all) }
    }

    /// The arrival is what gets rationed, so it stands. The departure only picks its day.
    fn by_all_three(&self, leaves: i32, lands: &Wall, block: i32) -> Result<Timed, Untimed> {
        let arrivals = self.arrivals(lands)?;
        let zone = self.origin.as_ref().or(self.destination.as_ref()).ok_or(Untimed::NoDestinationZone)?;
        let departures = zones::instants(zone, self.date, leaves).ok_or(Untimed::OutOfRange)?;
        let miss = |arrival: Minute| departures.map(|departure| (arrival - block - departure).abs()).into_iter().min();
        let arrival = arrivals.into_iter().flatten().min_by_key(|&arrival| miss(arrival)).ok_or(Untimed::OutOfRange)?;
        let doubt = (self.origin.is_some() && miss(arrival) != Some(0)).then_some(DISAGREE);
        Ok(Timed { departure: arrival - block, arrival, doubt })
    }

    fn by_clocks(&self, leaves: i32, lands: &Wall) -> Result<Timed, Untimed> {
        let [departure, or_later] = self.departures(leaves)?;
        let longest = if lands.date.is_some() { MAX_DURATION } else { MAX_INFERRED_BLOCK };
        let fits = |arrival: &Minute| (1..=longest).contains(&(*arrival - departure));
        let fitting: Vec<_> = self.arrivals(lands)?.into_iter().flatten().filter(fits).collect();
        let &arrival = fitting.first().ok_or(Untimed::BadArrival)?;
        let unsure = (or_later != departure && or_later < arrival) || fitting.last() != Some(&arrival);
        let doubt = unsure.then_some(CLOCKS_CHANGE).or(self.block.map(|_| BLOCK_IGNORED));
        Ok(Timed { departure, arrival, doubt })
    }

    fn by_departure(&self, leaves: i32, block: i32) -> Result<Timed, Untimed> {
        let [departure, or_later] = self.departures(leaves)?;
        Ok(Timed { departure, arrival: departure + block, doubt: (or_later != departure).then_some(CLOCKS_CHANGE) })
    }

    fn by_arrival(&self, lands: &Wall, block: i32) -> Result<Timed, Untimed> {
        let mut arrivals = self.arrivals(lands)?;
        if lands.date.is_none() {
            let origin = self.origin.as_ref().ok_or(Untimed::NoOriginZone)?;
            arrivals.retain(|&[arrival, _]| zones::date_at(origin, arrival - block) == self.date);
        }
        let &[arrival, or_later] = arrivals.first().ok_or(Untimed::BadArrival)?;
        let doubt = (or_later != arrival || arrivals.len() > 1).then_some(CLOCKS_CHANGE);
        Ok(Timed { departure: arrival - block, arrival, doubt })
    }
}
