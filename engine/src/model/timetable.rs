//! A program's rate at every minute: its hourly rates, unless they were changed between hours, or after they had begun.

use std::fmt;

use crate::limits::MAX_SPAN;
use crate::{Minute, Program, Rates, Slot};

/// Rates that hold until the next change takes effect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RateChange {
    /// Their hours count from here.
    pub from: Minute,
    /// When they took effect. It is after `from` if that had passed, since the past keeps the rate that it had.
    pub since: Minute,
    pub rates: Rates,
}

impl RateChange {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(from: Minute, since: Minute, rates: Rates) -> RateChange {
        RateChange { from, since, rates }
    }
}

/// What shifts have done to a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shifts {
    /// The minutes of the shift in this entry; 0 if it has none, and on a board.
    pub now_by: i32,
    /// A rationing moves no flight up to less than so many minutes after its schedule.
    pub in_all: i32,
    /// From here on, new rates have ended that.
    pub until: Option<Minute>,
}

impl Shifts {
    pub(crate) fn floor(self, scheduled: Minute) -> Minute {
        (scheduled + self.in_all).min(self.until.unwrap_or(Minute::NEVER))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Timetable<'a> {
    pub(crate) program: &'a Program,
    /// In order, and the first is from the start. With none, the program's own rates tell it all.
    pub(crate) changes: &'a [RateChange],
}

impl<'a> Timetable<'a> {
    pub fn changes(self) -> &'a [RateChange] {
        self.changes
    }

    /// The last that were set, and when their hours count from.
    pub fn latest_rates(self) -> (Minute, &'a Rates) {
        self.rates_in_force(Minute::NEVER)
    }

    fn rates_in_force(self, time: Minute) -> (Minute, &'a Rates) {
        let begun = self.changes.partition_point(|change| change.since <= time);
        let change = self.changes.get(begun.saturating_sub(1));
        change.map_or((self.program.start, &self.program.rates), |change| (change.from, &change.rates))
    }

    /// Arrivals an hour.
    pub fn rate_at(self, time: Minute) -> u16 {
        let (from, rates) = self.rates_in_force(time);
        rates.at((time - from).max(0) as usize / 60)
    }

    /// From when the rate changes no more.
    pub(crate) fn steady_from(self) -> Minute {
        let (from, rates) = self.latest_rates();
        let last_hour = from + 60 * (rates.hours().len() as i32 - 1);
        self.changes.last().map_or(last_hour, |change| change.since.max(last_hour))
    }

    /// Whether all its rates were given for the program's own hours.
    pub fn is_hourly(self) -> bool {
        self.changes.iter().all(|change| (change.from - self.program.start) % 60 == 0)
    }

    /// The slots that the rates give from `first` on, without end.
    pub fn slots(self, first: Minute) -> Box<dyn Iterator<Item = Slot> + 'a> {
        if self.changes.is_empty() {
            return Box::new(self.program.grid(first));
        }
        let ends = self.changes.iter().skip(1).map(|next| next.since).chain([Minute::NEVER]);
        Box::new(self.changes.iter().zip(ends).filter(move |&(_, end)| first < end).flat_map(move |(change, end)| {
            let slots = change.rates.slots(change.from, self.program.reserve, first.max(change.since));
            slots.take_while(move |slot| slot.time < end)
        }))
    }

    /// The landings that the rates allow from `from` until `to`.
    pub fn capacity(self, from: Minute, to: Minute) -> u32 {
        self.slots(from).take_while(|slot| slot.time < to).count() as u32
    }
}

/// `30/30/36`; or once it has changes, `6, 0 from 12:30Z, 6 from 13:30Z`.
impl fmt::Display for Timetable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.changes.is_empty() {
            return self.program.rates.fmt(f);
        }
        let start = self.program.start;
        write!(f, "{}", self.rate_at(start))?;
        let times = (1..=(self.steady_from() - start).min(MAX_SPAN)).map(|minutes| start + minutes);
        let mut steps = times.filter(|&time| self.rate_at(time) != self.rate_at(time - 1));
        steps.try_for_each(|time| write!(f, ", {} from {}", self.rate_at(time), time.clock()))
    }
}
