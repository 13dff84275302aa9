//! Ground stops: nothing that has not departed leaves before a given time.

use std::sync::Arc;

use super::ration::ration;
use crate::draft::Draft;
use crate::limits::{DAY, MAX_LIST, MAX_STOP};
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{
    Airport, Board, BoardEvent, Cause, Closure, Extension, GroundStop, Minute, Outlook, PastStop, Refusal, Remarks,
    require,
};

/// Imposes a stop, or replaces the one in force. New remarks alone move nobody.
pub(crate) fn stop(
    draft: &mut Draft,
    airport: Airport,
    until: Minute,
    origins: &[Airport],
    remarks: &Remarks,
) -> Result<(), Refusal> {
    let (old, now) = (draft.board(airport)?.stop(), draft.now());
    require!(until > now, NotNow, "a ground stop until {until} would be over already: it is {now}");
    require!(until - now <= MAX_STOP, Limit, "a ground stop lasts at most {} days", MAX_STOP / DAY);
    require!(origins.len() <= MAX_LIST, Limit, "a ground stop names at most {MAX_LIST} origins");
    let since = old.map_or(now, |old| old.since);
    let new = GroundStop { since, until, origins: origins.to_vec(), remarks: remarks.checked()? };
    if old == Some(&new) {
        return Ok(());
    }
    if old.is_some_and(|old| (old.until, &old.origins) == (until, &new.origins)) {
        return draft.on(airport, BoardEvent::Stop(Some(Arc::new(new))));
    }
    change(draft, airport, Some(new))
}

pub(crate) fn lift(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    require!(draft.board(airport)?.stop().is_some(), NotNow, "{airport} has no ground stop to lift");
    change(draft, airport, None)
}

fn change(draft: &mut Draft, airport: Airport, new: Option<GroundStop>) -> Result<(), Refusal> {
    let replaces = draft.board(airport)?.stop().is_some();
    replace(draft, airport, new)?;
    let outlook = draft.outlook(airport)?;
    if outlook.board.live().is_some() && (replaces || catches_a_controlled_flight(outlook)) {
        lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
        ration(draft, airport, Cause::GroundStop, Some(draft.now()), &[])?;
    }
    waiting::follow_stop(draft, airport)
}

fn catches_a_controlled_flight(outlook: Outlook) -> bool {
    outlook.board.slots().iter().filter_map(|slot| slot.flight()).any(|id| {
        let flight = outlook.board.flight(id);
        flight.active() && !outlook.departed(id) && outlook.board.landing(id) < outlook.past_stop(flight)
    })
}

/// Puts another stop, or none, in place of the one in force, and remembers for how long that one held. It moves nobody.
pub(crate) fn replace(draft: &mut Draft, airport: Airport, new: Option<GroundStop>) -> Result<(), Refusal> {
    let now = draft.now();
    let old = in_force(draft.board(airport)?).map(|old| PastStop { until: old.until.min(now), ..old });
    draft.on(airport, BoardEvent::Stop(new.map(Arc::new)))?;
    match old {
        Some(old) if old.since < old.until => draft.extend(Extension::StopEnded(airport, old)),
        _ => Ok(()),
    }
}

/// Whether a stop, past or present, held the flights from `origin` at `time`.
pub(crate) fn held(board: &Board, origin: Airport, time: Minute) -> bool {
    board.annex().past_stops.iter().chain(&in_force(board)).any(|stop| stop.held(origin, time))
}

/// The stop in force, from when it got its present terms.
fn in_force(board: &Board) -> Option<PastStop> {
    let stop = board.stop()?;
    let changed = board.annex().past_stops.last().map_or(Minute::EPOCH, |past| past.until);
    Some(PastStop::new(stop.since.max(changed), stop.until, stop.origins.clone()))
}
