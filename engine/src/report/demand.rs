//! Arrivals against capacity.

use crate::limits::DAY;
use crate::{Board, Minute, Outlook, Phase, Stage};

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

impl Demand {
    /// Expected arrivals beyond the capacity, where there is one.
    pub fn excess(&self) -> u32 {
        self.capacity.map_or(0, |capacity| self.expected.saturating_sub(capacity))
    }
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
    if let Some((timetable, (start, last))) = outlook.board.timetable().zip(in_force(outlook.board)) {
        for period in periods.iter_mut().filter(|period| period.from + step > start && period.from <= last) {
            period.capacity = Some(timetable.capacity(period.from, period.from + step));
        }
    }
    periods
}

/// [`demand`] by the hour, at an airport that takes `usual` arrivals an hour whenever no program says otherwise.
pub fn demand_against(outlook: Outlook, from: Minute, to: Minute, usual: Option<u32>) -> Vec<Demand> {
    let start = outlook.board.program().map_or(Minute::EPOCH, |program| program.start);
    let mut hours = demand(outlook, from, to, 60);
    for hour in &mut hours {
        let minutes_before_start = (start - hour.from).clamp(0, 60) as u32;
        hour.capacity = match hour.capacity {
            Some(in_program) if minutes_before_start == 0 => Some(in_program),
            Some(in_program) => usual.map(|usual| in_program + usual * minutes_before_start / 60),
            None => usual,
        };
    }
    hours
}

/// How far an airport's demand is over its capacity in some hours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pressure {
    /// The hour that is furthest over, or failing that the fullest.
    pub worst: Demand,
    pub hours_over: u32,
    /// The arrivals over capacity in all of them.
    pub excess: u32,
}

impl Pressure {
    /// `None` if nothing lands in them.
    pub fn of(hours: &[Demand]) -> Option<Pressure> {
        let busy = hours.iter().filter(|hour| hour.scheduled + hour.expected > 0);
        let worst = *busy.rev().max_by_key(|hour| Pressure::rank(hour))?;
        let hours_over = hours.iter().filter(|hour| hour.excess() > 0).count() as u32;
        Some(Pressure { worst, hours_over, excess: hours.iter().map(Demand::excess).sum() })
    }

    /// Higher is worse: by the excess; then by the share of its capacity that the schedule asks for; then by size.
    fn rank(hour: &Demand) -> (u32, Option<u32>, u32) {
        let percent = hour.capacity.map(|capacity| 100 * hour.scheduled.max(hour.expected) / capacity.max(1));
        (hour.excess(), percent, hour.expected)
    }

    /// For sorting airports. Higher is worse.
    pub fn severity(&self) -> impl Ord + use<> {
        (self.excess, Pressure::rank(&self.worst))
    }
}

/// One hour of a program, or as much of it as has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delivery {
    pub from: Minute,
    pub minutes: u32,
    /// The landings that its rates allowed.
    pub planned: u32,
    /// Those that are reported, of flights with a slot or without.
    pub delivered: u32,
    /// Those that are only presumed.
    pub unreported: u32,
}

/// The hours of `board`'s program until now, with the landings that `present` knows of.
pub fn deliveries(board: &Board, present: Outlook) -> Vec<Delivery> {
    let Some((timetable, (start, last))) = board.timetable().zip(in_force(board)) else { return Vec::new() };
    let end = last.min(present.now) + 1;
    let hour = |from: Minute| {
        let to = end.min(from + 60);
        let planned = timetable.capacity(from, to);
        Delivery { from, minutes: (to - from) as u32, planned, delivered: 0, unreported: 0 }
    };
    let mut hours: Vec<_> = (0..).map(|n| start + 60 * n).take_while(|&from| from < end).map(hour).collect();
    for (id, _) in present.board.flights().filter(|(_, flight)| flight.active()) {
        let lands = present.expected_landing(id);
        if (start..end).contains(&lands) {
            let is_reported = present.board.journey(id).is_some_and(|journey| journey.stage == Stage::Landed);
            let hour = &mut hours[(lands - start) as usize / 60];
            hour.delivered += u32::from(is_reported);
            hour.unreported += u32::from(!is_reported);
        }
    }
    hours
}

/// The [`span`] of a program, as far as any purge.
fn in_force(board: &Board) -> Option<(Minute, Minute)> {
    let (program, (start, last)) = board.program().zip(span(board))?;
    Some((start, if program.phase == Phase::Purged { last.min(program.announced - 1) } else { last }))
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
