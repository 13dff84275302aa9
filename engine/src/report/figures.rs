//! Sums over the flights of a program or a ground stop.

use std::collections::BTreeMap;

use super::counted::{Counted, delay};
use crate::{Airline, Control, Kind, Minute, Outlook};

/// The delay of some flights, in minutes past their scheduled arrival.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Delays {
    pub flights: u32,
    pub total: i64,
    pub longest: i32,
    /// The delay that the authority last gave them, less the delay that they have.
    pub saved: i64,
}

impl Delays {
    pub fn mean(&self) -> f64 {
        self.total as f64 / f64::from(self.flights.max(1))
    }

    fn add(&mut self, delay: i32, saved: i32) {
        self.flights += 1;
        self.total += i64::from(delay);
        self.longest = self.longest.max(delay);
        self.saved += i64::from(saved);
    }
}

/// A program's results. Cancelled flights have no delay.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub all: Delays,
    pub airlines: BTreeMap<Airline, Delays>,
    pub open: u32,
    pub unassigned: u32,
    pub over_capacity: u32,
    /// Flights that still hold a slot that they are late for. Their delay runs to their earliest time.
    pub late: u32,
    /// Slots in which nothing lands, although a flight that could land by then waits for a later one.
    pub wasted: u32,
}

impl Report {
    pub fn of(outlook: Outlook) -> Report {
        let Figures { all, airlines, .. } = Figures::of_program(outlook);
        let (board, mut report) = (outlook.board, Report { all, airlines, ..Report::default() });
        // The least earliest time of the flights in later minutes, and of those seen so far.
        let (mut waiting, mut seen, mut minute) = (Minute::NEVER, Minute::NEVER, Minute::NEVER);
        for slot in board.slots().iter().rev() {
            if slot.time < minute {
                (waiting, minute) = (seen, slot.time);
            }
            let flying = slot.flight().filter(|&id| board.flight(id).active());
            let late = flying.is_some_and(|id| outlook.misses(id, slot.time));
            seen = flying.map_or(seen, |id| seen.min(board.flight(id).earliest));
            report.late += u32::from(late);
            report.unassigned += u32::from(slot.occupant.is_none());
            report.open += u32::from(slot.occupant.is_some() && flying.is_none());
            report.over_capacity += u32::from(slot.kind == Kind::Extra);
            report.wasted += u32::from((flying.is_none() || late) && waiting <= slot.time);
        }
        report
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figures {
    pub all: Delays,
    /// Without the exempt flights. Its mean is an advisory's average delay.
    pub controlled: Delays,
    /// Flights with any delay.
    pub delayed: u32,
    pub airlines: BTreeMap<Airline, Delays>,
}

impl Figures {
    pub fn of<'a>(flights: impl IntoIterator<Item = &'a Counted>) -> Figures {
        let mut figures = Figures::default();
        for flight in flights {
            figures.all.add(flight.delay, flight.saved);
            figures.airlines.entry(flight.owner).or_default().add(flight.delay, flight.saved);
            figures.delayed += u32::from(flight.delay > 0);
            if !flight.exempt {
                figures.controlled.add(flight.delay, flight.saved);
            }
        }
        figures
    }

    /// Of the board's latest.
    pub fn of_program(outlook: Outlook) -> Figures {
        Figures::of(&Counted::of_program(outlook))
    }

    pub fn exempt(&self) -> u32 {
        self.all.flights - self.controlled.flights
    }

    /// The highest mean delay of an airline, less the lowest.
    pub fn spread(&self) -> f64 {
        let means = || self.airlines.values().map(Delays::mean);
        means().reduce(f64::max).unwrap_or(0.0) - means().reduce(f64::min).unwrap_or(0.0)
    }
}

/// A part of a program's minutes saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saving {
    /// `None` for what was won by flights that have since been cancelled, released or rationed again.
    pub by: Option<Control>,
    pub minutes: i64,
}

/// What each mechanism has saved since the program was issued. The parts add up to [`Delays::saved`].
pub fn savings(outlook: Outlook) -> Vec<Saving> {
    let (board, saved) = (outlook.board, Figures::of_program(outlook).all.saved);
    let seated = board.slots().iter().filter_map(|slot| Some((slot.time, slot.flight()?, board.carried(slot)?)));
    let flying = seated.filter(|(.., flight)| flight.active());
    let past_slot = flying.map(|(time, id, flight)| i64::from(delay(outlook, id) - (time - flight.arrival).max(0)));
    let past_slots: i64 = past_slot.sum();
    let part = |(control, minutes): (Control, i64)| {
        let minutes = if control == Control::Late { minutes.saturating_sub(past_slots) } else { minutes };
        Saving { by: Some(control), minutes }
    };
    let mut parts: Vec<_> = board.savings().iter().map(part).collect();
    let undone = parts.iter().fold(saved, |rest, part| rest.saturating_sub(part.minutes));
    parts.extend((undone != 0).then_some(Saving { by: None, minutes: undone }));
    parts
}

/// The delay of every flight that is still to land, with a slot or not.
pub fn delays_ahead(outlook: Outlook) -> Delays {
    let mut delays = Delays::default();
    for (id, _) in outlook.board.flights().filter(|(_, flight)| flight.active()) {
        let is_affected = delay(outlook, id) > 0 || outlook.board.slot_of(id).is_some();
        if is_affected && outlook.expected_landing(id) >= outlook.now {
            delays.add(delay(outlook, id), 0);
        }
    }
    delays
}
