//! Ground stops: nothing that has not departed leaves before a given time.

use std::sync::Arc;

use super::ration::ration;
use crate::draft::Draft;
use crate::limits::{DAY, MAX_LIST, MAX_STOP};
use crate::rules::market::lapse;
use crate::{
    Airport, BoardEvent, Cause, Closure, Control, Fact, FlightId, GroundStop, Minute, Outlook, Refusal, Remarks,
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
    draft.on(airport, BoardEvent::Stop(new.map(Arc::new)))?;
    let outlook = draft.outlook(airport)?;
    let caught = |id| !outlook.departed(id) && outlook.board.landing(id) < outlook.past_stop(outlook.board.flight(id));
    let mut flying = outlook.board.slots().iter().filter_map(|slot| slot.flight());
    if outlook.board.live().is_some() && (replaces || flying.any(|id| outlook.board.flight(id).active() && caught(id)))
    {
        lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
        ration(draft, airport, Cause::GroundStop, Some(draft.now()), &[])?;
    }
    ground(draft, airport)
}

/// Makes the flights that have no slot wait for the stop in force, and no longer for one that is gone.
pub(crate) fn ground(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let free = outlook.board.flights().filter(|&(id, flight)| flight.active() && outlook.board.slot_of(id).is_none());
    let waits =
        free.filter(|&(id, _)| !outlook.departed(id)).map(|(id, _)| (id, wait(outlook, id, Control::GroundStop)));
    let moved = waits.filter(|(_, fact)| matches!(fact, Fact::Waits { was, lands, .. } if was != lands));
    draft.note_all(airport, moved.collect())
}

/// A flight on the ground, with no slot, leaves as soon as it is ready and no stop holds it.
pub(crate) fn wait(outlook: Outlook, id: FlightId, control: Control) -> Fact {
    let flight = outlook.board.flight(id);
    let until = outlook.stopped_until(flight).unwrap_or(outlook.now);
    Fact::Waits { until, was: outlook.board.landing(id), lands: outlook.makes_from(flight), control }
}
