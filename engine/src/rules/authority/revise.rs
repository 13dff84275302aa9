//! Revising a program: new rates, a new end, a new scope, more exemptions.

use super::coverage::{self, Rescoped};
use super::rates::{self, NewRates};
use super::ration::{Terms, ration};
use super::{close, exempt, issue, shift};
use crate::draft::Draft;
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
    let new_rates = new_rates(&before, revision, now)?;
    let mut new = revised(old, revision, new_rates.as_ref())?;
    require!(
        new.end == old.end || new.end >= now,
        NotNow,
        "the new end, {}, has passed; purge the program instead",
        new.end
    );
    issue::check_terms(&new)?;
    let scope = coverage::take(draft, airport, coverage, before.scope().clone())?;
    exempt::add(draft, airport, &mut new, &revision.exemptions)?;
    let rescoped = Rescoped::by(draft.outlook(airport)?, &new, &scope);
    if !scope.is_same_as(before.scope()) {
        draft.notes.add(format!("the scope is now {scope}, in place of {}", before.scope()));
    }
    if new == *old && new_rates.is_none() && scope == *before.scope() {
        return Ok(());
    }

    let changed = new_rates.as_ref().map(|rates| rates.changed);
    let afresh = new_rates.as_ref().and_then(|rates| rates.afresh);
    let shortened = (new.end < old.end).then_some(new.end + 1);
    let from = [changed, shortened, (!rescoped.is_empty()).then_some(old.start)].into_iter().flatten().min();
    let (end, rations) = (new.end, from.is_some() || new.end != old.end);
    draft.set_program(airport, Program { announced: now, ..new })?;
    coverage::set_scope(draft, airport, scope)?;
    if let Some(new_rates) = new_rates {
        rates::set_changes(draft, airport, new_rates.changes)?;
    }
    if !rations {
        return Ok(());
    }

    let released = close::release(draft, airport, |flight| flight.arrival > end)?;
    lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
    let laid_until = before.laid_until().unwrap_or(old.start);
    let ahead = |time: Option<Minute>| time.filter(|&time| time < laid_until).map(|time| time.max(now));
    let (from, new_rates) = (ahead(from), ahead(afresh));
    if let Some(afresh) = new_rates {
        if is_shifted(&before, afresh) {
            draft
                .notes
                .add(format!("the new rates lay the slots afresh from {}, which ends a shift there", afresh.clock()));
        }
        shift::end(draft, airport, Some(afresh))?;
    }
    ration(draft, airport, Terms { cause: Cause::Revision, from, new_rates, released: &released, rescoped: &rescoped })
}

/// Whether the slots from then on are not where the rates put them.
fn is_shifted(board: &Board, from: Minute) -> bool {
    let by_rates = board.slots().iter().filter(|slot| slot.kind != Kind::Extra && slot.due >= from);
    let mut dues: Vec<_> = by_rates.map(|slot| slot.due).collect();
    dues.sort();
    board
        .timetable()
        .is_some_and(|timetable| dues.iter().zip(timetable.slots(from)).any(|(&due, slot)| due != slot.time))
}

fn new_rates(board: &Board, revision: &Revision, now: Minute) -> Result<Option<NewRates>, Refusal> {
    require!(revision.rates.is_some() || revision.from.is_none(), Invalid, "a time to revise from needs new rates");
    let (Some(rates), old) = (&revision.rates, board.require_timetable()?) else { return Ok(None) };
    NewRates::of(old, rates, revision.from.unwrap_or(old.program.start), now)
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
