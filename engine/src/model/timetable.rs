//! When a program has slots: by its hourly rates, unless they have been changed between hours, or shifted.

use std::fmt;

use crate::{Minute, Program, Rates, Slot};

/// Each acts on the slots that those before it give.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Retiming {
    /// These replace the slots from then on. Their hours count from then.
    Rates { from: Minute, rates: Rates },
    /// The slots from then on come so much later, or sooner. None comes before `from`.
    Shift { from: Minute, minutes: i32 },
}

impl Retiming {
    pub(crate) fn begins(&self) -> Minute {
        let (Retiming::Rates { from, .. } | Retiming::Shift { from, .. }) = self;
        *from
    }
}

/// Where a shift takes a slot.
pub(crate) fn shifted(time: Minute, from: Minute, minutes: i32) -> Minute {
    if time < from { time } else { (time + minutes).max(from) }
}

/// A program, and what has been done to its slots that hourly rates cannot tell.
#[derive(Clone, Copy, Debug)]
pub struct Timetable<'a> {
    pub(crate) program: &'a Program,
    pub(crate) retimings: &'a [Retiming],
}

type Slots<'a> = Box<dyn Iterator<Item = Slot> + 'a>;

impl<'a> Timetable<'a> {
    /// Oldest first.
    pub fn retimings(self) -> &'a [Retiming] {
        self.retimings
    }

    /// The rates that were last set between hours, or else the program's; and when they begin.
    pub fn latest_rates(self) -> (Minute, &'a Rates) {
        self.rates_in_force(Minute::NEVER)
    }

    fn rates_in_force(self, time: Minute) -> (Minute, &'a Rates) {
        let set = self.retimings.iter().rev().find_map(|retiming| match retiming {
            Retiming::Rates { from, rates } if *from <= time => Some((*from, rates)),
            _ => None,
        });
        set.unwrap_or((self.program.start, &self.program.rates))
    }

    /// Arrivals an hour.
    pub fn rate_at(self, time: Minute) -> u16 {
        let (from, rates) = self.rates_in_force(time);
        rates.at((time - from).max(0) as usize / 60)
    }

    /// From when the rate changes no more.
    pub(crate) fn steady_from(self) -> Minute {
        let (from, rates) = self.latest_rates();
        from + 60 * (rates.hours().len() as i32 - 1)
    }

    /// Each minute at which the rate differs from the minute before, and the new rate. The first is the start.
    pub fn steps(self) -> Vec<(Minute, u16)> {
        let start = self.program.start;
        let times = (0..=self.steady_from() - start).map(|minutes| start + minutes);
        let mut steps: Vec<_> = times.map(|time| (time, self.rate_at(time))).collect();
        steps.dedup_by_key(|&mut (_, rate)| rate);
        steps
    }

    /// Whether the rate changes only on the program's hours.
    pub fn is_hourly(self) -> bool {
        self.steps().iter().all(|&(time, _)| (time - self.program.start) % 60 == 0)
    }

    /// The slots from `from` on, without end.
    pub fn slots(self, from: Minute) -> impl Iterator<Item = Slot> + 'a {
        self.slots_after(self.retimings, from, true)
    }

    /// The landings that the rates allow from `from` until `to`. A shift moves slots, and not what the airport can take.
    pub fn capacity(self, from: Minute, to: Minute) -> u32 {
        self.slots_after(self.retimings, from, false).take_while(|slot| slot.time < to).count() as u32
    }

    fn slots_after(self, retimings: &'a [Retiming], first: Minute, with_shifts: bool) -> Slots<'a> {
        match retimings.split_last() {
            None => Box::new(self.program.grid(first)),
            Some((&Retiming::Rates { from, ref rates }, earlier)) => {
                let before = self.slots_after(earlier, first, with_shifts).take_while(move |slot| slot.time < from);
                Box::new(before.chain(rates.slots(from, self.program.reserve, first)))
            }
            Some((&Retiming::Shift { from, minutes }, earlier)) if with_shifts => {
                let unshifted = self.slots_after(earlier, first - minutes.max(0), with_shifts);
                let slots = unshifted.map(move |slot| Slot::unassigned(shifted(slot.time, from, minutes), slot.kind));
                Box::new(slots.skip_while(move |slot| slot.time < first))
            }
            Some((Retiming::Shift { .. }, earlier)) => self.slots_after(earlier, first, with_shifts),
        }
    }
}

/// `30/30/36`; or if the rate changes between hours, `6, 0 from 12:30Z, 6 from 13:30Z`.
impl fmt::Display for Timetable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_hourly() {
            return self.program.rates.fmt(f);
        }
        write!(f, "{}", self.rate_at(self.program.start))?;
        self.steps().iter().skip(1).try_for_each(|(time, rate)| write!(f, ", {rate} from {}", time.clock()))
    }
}
