//! New rates for a program, from any minute on.

use std::sync::Arc;

use crate::draft::Draft;
use crate::limits::{MAX_PROGRAM_HOURS, MAX_RETIMINGS};
use crate::{Airport, Extension, Minute, Rates, Refusal, Retiming, Timetable, require};

pub(super) struct NewRates {
    /// For the program itself: the slots in each of its hours. That is all that a client of the first release is told.
    pub hourly: Rates,
    pub retimings: Vec<Retiming>,
    /// The first minute whose slots may differ.
    pub changed: Minute,
}

impl NewRates {
    /// `None` if the rate would be the same at every minute.
    pub(super) fn of(old: Timetable, rates: &Rates, from: Minute) -> Result<Option<NewRates>, Refusal> {
        let start = old.program.start;
        require!(from >= start, Invalid, "{from} is before the program's start, {start}");
        let horizon = start + 60 * MAX_PROGRAM_HOURS as i32;
        require!(from < horizon, Limit, "a program has rates for at most {MAX_PROGRAM_HOURS} hours");
        let mut later = (0..60 * MAX_PROGRAM_HOURS).map(|minutes| (from + minutes as i32, rates.at(minutes / 60)));
        let Some((changed, _)) = later.find(|&(time, rate)| old.rate_at(time) != rate) else { return Ok(None) };

        let mut retimings: Vec<_> = old.retimings.iter().filter(|each| each.begins() < from).cloned().collect();
        if retimings.is_empty() && (from - start) % 60 == 0 {
            let kept = (0..(from - start) / 60).map(|hour| old.rate_at(start + 60 * hour));
            let hourly = Rates::new(kept.chain(rates.hours().iter().copied()).map(u32::from))?;
            // Hourly rates are all that is left, so what an earlier retiming did must be undone too.
            let changed = if old.retimings.is_empty() { changed } else { from };
            return Ok(Some(NewRates { hourly, retimings, changed }));
        }
        if !retimings.iter().any(|each| matches!(each, Retiming::Rates { .. })) {
            retimings.insert(0, Retiming::Rates { from: start, rates: old.program.rates.clone() });
        }
        retimings.push(Retiming::Rates { from, rates: rates.clone() });
        let hourly = slots_in_each_hour(Timetable { program: old.program, retimings: &retimings })?;
        Ok(Some(NewRates { hourly, retimings, changed: from }))
    }
}

fn slots_in_each_hour(timetable: Timetable) -> Result<Rates, Refusal> {
    let start = timetable.program.start;
    let first_steady_hour = (timetable.steady_from() - start + 59) / 60;
    Rates::new((0..=first_steady_hour).map(|hour| timetable.capacity(start + 60 * hour, start + 60 * (hour + 1))))
}

pub(super) fn set_retimings(draft: &mut Draft, airport: Airport, retimings: Vec<Retiming>) -> Result<(), Refusal> {
    require!(
        retimings.len() <= MAX_RETIMINGS,
        Limit,
        "a program keeps at most {MAX_RETIMINGS} shifts and changes of rate between hours; revise its rates from an earlier time"
    );
    if retimings == *draft.board(airport)?.annex().retimings {
        return Ok(());
    }
    draft.extend(Extension::Retimings(airport, Arc::new(retimings)))
}
