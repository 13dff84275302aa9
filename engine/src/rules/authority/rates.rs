//! New rates for a program, from any minute on.

use std::sync::Arc;

use crate::draft::Draft;
use crate::limits::{MAX_PROGRAM_HOURS, MAX_RATE_CHANGES};
use crate::{Airport, Extension, Minute, RateChange, Rates, Refusal, Timetable, require};

pub(super) struct NewRates {
    /// For the program itself, which is all that a client of the first release is told.
    pub hourly: Rates,
    pub changes: Vec<RateChange>,
    /// The slots from then on are given out again.
    pub changed: Minute,
    /// From then on they are laid afresh. `None` if only hours that have passed are different.
    pub afresh: Option<Minute>,
}

impl NewRates {
    /// `None` if they are the rates that the program has.
    pub(super) fn of(old: Timetable, rates: &Rates, from: Minute, now: Minute) -> Result<Option<NewRates>, Refusal> {
        let start = old.program.start;
        require!(from >= start, Invalid, "{from} is before the program's start, {start}");
        let horizon = start + 60 * MAX_PROGRAM_HOURS as i32;
        require!(from < horizon, Limit, "a program has rates for at most {MAX_PROGRAM_HOURS} hours");
        let changes = with_change(old, RateChange::new(from, from.max(now), rates.clone()));
        let new = Timetable { program: old.program, changes: &changes };
        let mut to_come = (0..60 * MAX_PROGRAM_HOURS as i32).map(|minutes| from.max(now) + minutes);
        let afresh = to_come.find(|&time| new.rate_at(time) != old.rate_at(time));
        if old.is_hourly() && new.is_hourly() {
            return Ok(by_the_hour(old, spliced(old, rates, from)?, changes, afresh, now));
        }
        if afresh.is_none() {
            return Ok(None);
        }
        if changes.len() == 1 {
            return Ok(Some(NewRates {
                hourly: rates.clone(),
                changes: Vec::new(),
                changed: from,
                afresh: Some(from),
            }));
        }
        Ok(Some(NewRates { hourly: slots_in_each_hour(new)?, changes, changed: from, afresh: Some(from) }))
    }
}

/// The old changes that take effect before this one, and then this one.
fn with_change(old: Timetable, change: RateChange) -> Vec<RateChange> {
    let start = old.program.start;
    let mut changes = old.changes.to_vec();
    if changes.is_empty() {
        changes.push(RateChange::new(start, start, old.program.rates.clone()));
    }
    changes.retain(|earlier| earlier.since < change.since);
    changes.push(change);
    changes
}

/// The program's own rates up to `from`, which is on one of its hours, and then the new.
fn spliced(old: Timetable, new: &Rates, from: Minute) -> Result<Rates, Refusal> {
    let kept = (0..(from - old.program.start) as usize / 60).map(|hour| old.program.rates.at(hour));
    Rates::new(kept.chain(new.hours().iter().copied()).map(u32::from))
}

/// The changes are kept only if the hourly rates would misstate the past.
fn by_the_hour(
    old: Timetable,
    hourly: Rates,
    mut changes: Vec<RateChange>,
    afresh: Option<Minute>,
    now: Minute,
) -> Option<NewRates> {
    let hour = (0..MAX_PROGRAM_HOURS).find(|&hour| hourly.at(hour) != old.program.rates.at(hour));
    let changed = hour.map(|hour| old.program.start + 60 * hour as i32).into_iter().chain(afresh).min()?;
    if old.changes.is_empty() && changed >= now {
        changes.clear();
    }
    Some(NewRates { hourly, changes, changed, afresh })
}

fn slots_in_each_hour(timetable: Timetable) -> Result<Rates, Refusal> {
    let start = timetable.program.start;
    let first_steady_hour = (timetable.steady_from() - start + 59) / 60;
    Rates::new((0..=first_steady_hour).map(|hour| timetable.capacity(start + 60 * hour, start + 60 * (hour + 1))))
}

pub(super) fn set_changes(draft: &mut Draft, airport: Airport, changes: Vec<RateChange>) -> Result<(), Refusal> {
    require!(changes.len() <= MAX_RATE_CHANGES, Limit, "a program has at most {MAX_RATE_CHANGES} changes of rate");
    if changes == *draft.board(airport)?.annex().rate_changes {
        return Ok(());
    }
    draft.extend(Extension::RateChanges(airport, Arc::new(changes)))
}
