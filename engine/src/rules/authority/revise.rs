//! Revising a program: new rates, a new end, a new scope, more exemptions.

use super::coverage::{self, Rescoped};
use super::rates::{self, NewRates};
use super::ration::{Terms, ration};
use super::{close, exempt, issue, overflow};
use crate::draft::Draft;
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{Airport, Board, Cause, Closure, Coverage, Kind, Minute, Program, Refusal, Remarks, Revision, require};

pub(crate) fn revise(
    draft: &mut Draft,
    airport: Airport,
    revision: &Revision,
    coverage: &Coverage,
) -> Result<(), Refusal> {
    let (before, now) = (draft.board(airport)?.clone(), draft.now());
    let old = before.require_live()?;
    let new_rates = new_rates(&before, revision)?;
    let mut new = revised(old, revision, new_rates.as_ref())?;
    require!(
        new.end == old.end || new.end >= now,
        NotNow,
        "the new end, {}, has passed; purge the program instead",
        new.end
    );
    issue::check_terms(&new)?;
    let scope = coverage::take(draft, airport, coverage, before.scope().clone())?;
    let rescoped = Rescoped::by(draft, airport, &new, &scope)?;
    rescoped.before_rationing(draft, airport)?;
    exempt::add(draft, airport, &mut new, &revision.exemptions)?;
    if new == *old && new_rates.is_none() && scope == *before.scope() {
        return Ok(());
    }

    let changed = new_rates.as_ref().map(|rates| rates.changed);
    let shortened = (new.end < old.end).then_some(new.end + 1);
    let from = [changed, shortened, (!rescoped.is_empty()).then_some(old.start)].into_iter().flatten().min();
    let (end, rations) = (new.end, from.is_some() || new.end != old.end);
    draft.set_program(airport, Program { announced: now, ..new })?;
    coverage::set_scope(draft, airport, scope)?;
    if let Some(new_rates) = new_rates {
        rates::set_retimings(draft, airport, new_rates.retimings)?;
    }
    if !rations {
        return Ok(());
    }

    let released = close::release(draft, airport, |flight| flight.arrival > end)?;
    lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
    let from = from.filter(|&from| from < laid_until(&before, old)).map(|from| from.max(now));
    ration(draft, airport, Terms { released: &released, rescoped: &rescoped, ..Terms::new(Cause::Revision, from) })?;
    rescoped.after_rationing(draft, airport)?;
    waiting::follow_stop(draft, airport)?;
    overflow::warn(draft, airport)
}

/// Slots past the end exist only as far as flights needed them, so new ones start no later than this.
fn laid_until(board: &Board, program: &Program) -> Minute {
    let by_rates = board.slots().iter().filter(|slot| slot.kind != Kind::Extra);
    by_rates.map(|slot| slot.due + 1).max().unwrap_or(program.start)
}

fn new_rates(board: &Board, revision: &Revision) -> Result<Option<NewRates>, Refusal> {
    require!(revision.rates.is_some() || revision.from.is_none(), Invalid, "a time to revise from needs new rates");
    let (Some(rates), old) = (&revision.rates, board.require_timetable()?) else { return Ok(None) };
    NewRates::of(old, rates, revision.from.unwrap_or(old.program.start))
}

fn revised(old: &Program, revision: &Revision, new_rates: Option<&NewRates>) -> Result<Program, Refusal> {
    let rates = new_rates.map_or(&old.rates, |new| &new.hourly).clone();
    let Remarks { condition, comment } = revision.remarks.checked()?;
    let or_old = |new: String, old: &String| if new.is_empty() { old.clone() } else { new };
    let remarks = Remarks {
        condition: or_old(condition, &old.remarks.condition),
        comment: or_old(comment, &old.remarks.comment),
    };
    Ok(Program { end: revision.end.unwrap_or(old.end), rates, remarks, ..old.clone() })
}
