//! Figures about a board, the same for the terminal, the page and the advisory.

use std::collections::BTreeMap;

use crate::limits::DAY;
use crate::{Airline, Board, FlightId, Kind, Minute, Outlook};

/// The delay of some flights, in minutes past their scheduled arrival.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Delays {
    pub flights: u32,
    pub total: i64,
    pub longest: i32,
    /// Minutes that they have moved up since they were last rationed.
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

/// As [`Outlook::expected_landing`].
pub fn expected_landing(outlook: Outlook, id: FlightId) -> Minute {
    outlook.expected_landing(id)
}

impl Report {
    pub fn of(outlook: Outlook) -> Report {
        let (board, mut report) = (outlook.board, Report::default());
        // The least earliest time of the flights in later minutes, and of those seen so far.
        let (mut waiting, mut seen, mut minute) = (Minute::NEVER, Minute::NEVER, Minute::NEVER);
        for slot in board.slots().iter().rev() {
            if slot.time < minute {
                (waiting, minute) = (seen, slot.time);
            }
            let flying = slot.occupant.zip(board.carried(slot)).filter(|(_, flight)| flight.active());
            let late = flying.is_some_and(|(occupant, _)| outlook.misses(occupant.flight, slot.time));
            if let Some((occupant, flight)) = flying {
                let lands = match board.journey(occupant.flight) {
                    Some(journey) => journey.lands.max(flight.arrival),
                    None if late => flight.free_landing(),
                    None => slot.time,
                };
                let delay = lands - flight.arrival;
                report.all.add(delay, occupant.rationed - slot.time);
                report.airlines.entry(flight.owner).or_default().add(delay, occupant.rationed - slot.time);
                seen = seen.min(flight.earliest);
            }
            report.late += u32::from(late);
            report.unassigned += u32::from(slot.occupant.is_none());
            report.open += u32::from(slot.occupant.is_some() && flying.is_none());
            report.over_capacity += u32::from(slot.kind == Kind::Extra);
            report.wasted += u32::from((flying.is_none() || late) && waiting <= slot.time);
        }
        report
    }
}

/// The delay of every flight that is still to land, with a slot or not: what a ground stop's advisory reports.
pub fn delays_ahead(outlook: Outlook) -> Delays {
    let mut delays = Delays::default();
    for (id, flight) in outlook.board.flights().filter(|(_, flight)| flight.active()) {
        let lands = outlook.expected_landing(id);
        if lands >= outlook.now && (lands > flight.arrival || outlook.board.slot_of(id).is_some()) {
            delays.add((lands - flight.arrival).max(0), 0);
        }
    }
    delays
}

/// Arrivals in one period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub from: Minute,
    /// Flights scheduled to land, less the cancelled ones.
    pub scheduled: u32,
    /// Flights that will land as things stand.
    pub expected: u32,
    /// Slots that the rates give, where a program has slots.
    pub capacity: Option<u32>,
}

/// Periods of `step` minutes that cover `from` to `to`.
pub fn demand(outlook: Outlook, from: Minute, to: Minute, step: i32) -> Vec<Demand> {
    let starts = (0..).map(|n| from + n * step).take_while(|&start| start <= to);
    let mut periods: Vec<_> = starts.map(|from| Demand { from, scheduled: 0, expected: 0, capacity: None }).collect();
    let mut count = |time: Minute, add: fn(&mut Demand)| {
        let index = usize::try_from((time - from).div_euclid(step));
        if let Some(period) = index.ok().and_then(|at| periods.get_mut(at)) {
            add(period);
        }
    };
    for (id, flight) in outlook.board.flights().filter(|(_, flight)| flight.active()) {
        count(flight.arrival, |period| period.scheduled += 1);
        count(outlook.expected_landing(id), |period| period.expected += 1);
    }
    if let Some((program, (start, last))) = outlook.board.program().zip(span(outlook.board)) {
        for period in periods.iter_mut().filter(|period| period.from + step > start && period.from <= last) {
            let slots = program.grid(period.from).take_while(|slot| slot.time < period.from + step);
            period.capacity = Some(slots.count() as u32);
        }
    }
    periods
}

/// From a program's start to its end or its last slot, whichever is later.
pub fn span(board: &Board) -> Option<(Minute, Minute)> {
    let program = board.program()?;
    Some((program.start, board.slots().last().map_or(program.end, |slot| slot.time.max(program.end))))
}

/// The hours worth showing: a live program's; or else the day from the next arrival; or else the last program's.
pub fn period_of_interest(outlook: Outlook) -> (Minute, Minute) {
    let (board, now) = (outlook.board, outlook.now);
    let ahead = board
        .flights()
        .map(|(id, flight)| (flight.arrival, outlook.expected_landing(id)))
        .filter(|(_, lands)| *lands >= now);
    let first = ahead.clone().map(|(arrival, _)| arrival).min();
    let coming =
        first.zip(ahead.map(|(_, lands)| lands).max()).map(|(first, last)| (first.floor(60), last.min(first + DAY)));
    match (span(board), coming) {
        (Some(span), _) if board.live().is_some() => span,
        (span, coming) => coming.or(span).unwrap_or((now, now)),
    }
}
