//! Revising a program: new rates, a new end, more exemptions.

use super::ration::ration;
use super::{close, exempt, issue};
use crate::draft::Draft;
use crate::limits::MAX_PROGRAM_HOURS;
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{Airport, Cause, Closure, Kind, Minute, Program, Rates, Refusal, Remarks, Revision, require};

pub(crate) fn revise(draft: &mut Draft, airport: Airport, revision: &Revision) -> Result<(), Refusal> {
    let (old, now) = (draft.board(airport)?.require_live()?.clone(), draft.now());
    let mut new = revised(&old, revision)?;
    require!(
        new.end == old.end || new.end >= now,
        NotNow,
        "the new end, {}, has passed; purge the program instead",
        new.end
    );
    issue::check_terms(&new)?;
    exempt::add(draft, airport, &mut new, &revision.exemptions)?;
    if new == old {
        return Ok(());
    }
    let hours = old.rates.hours().len().max(new.rates.hours().len());
    let changed = (0..hours).find(|&hour| old.rates.at(hour) != new.rates.at(hour));
    let shortened = (new.end < old.end).then_some(new.end + 1);
    let from = changed.map(|hour| old.start + 60 * hour as i32).into_iter().chain(shortened).min();
    let (end, rations) = (new.end, from.is_some() || new.end != old.end);
    draft.set_program(airport, Program { announced: now, ..new })?;
    if !rations {
        return Ok(());
    }

    let released = close::release(draft, airport, |flight| flight.arrival > end)?;
    lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
    // Slots past the old end exist only as far as flights needed them, so the new grid starts no later than that.
    let by_rates = draft.board(airport)?.slots().iter().filter(|slot| slot.kind != Kind::Extra);
    let laid = by_rates.map(|slot| slot.due + 1).max().unwrap_or(old.start);
    let from = from.filter(|&from| from < laid).map(|from| from.max(now));
    ration(draft, airport, Cause::Revision, from, &released)?;
    waiting::follow_stop(draft, airport)
}

fn revised(old: &Program, revision: &Revision) -> Result<Program, Refusal> {
    require!(revision.rates.is_some() || revision.from.is_none(), Invalid, "a time to revise from needs new rates");
    let rates = match &revision.rates {
        Some(rates) => spliced(old, rates, revision.from.unwrap_or(old.start))?,
        None => old.rates.clone(),
    };
    let Remarks { condition, comment } = revision.remarks.checked()?;
    let or_old = |new: String, old: &String| if new.is_empty() { old.clone() } else { new };
    let remarks = Remarks {
        condition: or_old(condition, &old.remarks.condition),
        comment: or_old(comment, &old.remarks.comment),
    };
    Ok(Program { end: revision.end.unwrap_or(old.end), rates, remarks, ..old.clone() })
}

/// The old rates up to `from`, then the new. If no hour's rate differs, the old list as it was written.
fn spliced(old: &Program, new: &Rates, from: Minute) -> Result<Rates, Refusal> {
    let (start, minutes) = (old.start, from - old.start);
    require!(minutes >= 0, Invalid, "{from} is before the program's start, {start}");
    let hour_start = start + minutes / 60 * 60;
    require!(
        from == hour_start,
        Invalid,
        "rates change on the program's hours: use {hour_start} or {}",
        hour_start + 60
    );
    let kept = (0..minutes as usize / 60).map(|hour| old.rates.at(hour));
    let rates = Rates::new(kept.chain(new.hours().iter().copied()).take(MAX_PROGRAM_HOURS + 1).map(u32::from))?;
    let same = (0..MAX_PROGRAM_HOURS).all(|hour| rates.at(hour) == old.rates.at(hour));
    Ok(if same { old.rates.clone() } else { rates })
}
