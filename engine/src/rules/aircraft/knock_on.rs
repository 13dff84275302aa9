//! Knock-on: delay passes down an aircraft's day, and is taken back when its cause goes.

use std::collections::BTreeSet;

use super::ready;
use crate::draft::Draft;
use crate::{Aircraft, BoardEvent, Detail, Effect, Event, Extension, FlightRef, Milestone, Refusal, State};

/// Brings up to date each flight that the draft has changed since the last call, and the later legs of its aircraft.
///
/// Flights are taken in the order of their scheduled departures. An inbound flight's is the earlier, so each flight is
/// taken once, after all that it depends on.
pub(crate) fn pass_on(draft: &mut Draft) -> Result<(), Refusal> {
    let in_order = |state: &State, flight| (state.flight(flight).departure, flight);
    let state = &draft.state;
    let effects = draft.effects[draft.passed_on..].iter().filter(|effect| may_concern_aircraft(state, effect));
    let changed = effects.flat_map(|effect| flights_changed(state, effect));
    let with_followers = changed.flat_map(|flight| [Some(flight), state.follower(flight)]).flatten();
    let mut due: BTreeSet<_> = with_followers.map(|flight| in_order(state, flight)).collect();
    while let Some((_, flight)) = due.pop_first() {
        let before = draft.effects.len();
        follow_aircraft(draft, flight)?;
        if draft.effects.len() > before {
            due.extend(draft.state.follower(flight).map(|next| in_order(&draft.state, next)));
        }
    }
    draft.passed_on = draft.effects.len();
    Ok(())
}

/// A day with no turns costs nothing. A flight that was untied in the air may still have a wait to lose, though.
fn may_concern_aircraft(state: &State, effect: &Effect) -> bool {
    let board = || state.board(effect.airport()?).ok();
    state.has_turns() || board().is_some_and(|board| !board.annex().aircraft.is_empty())
}

/// The flights whose landing, or whose turn, an effect may have changed. `state` is one that followed it.
pub(crate) fn flights_changed(state: &State, effect: &Effect) -> Vec<FlightRef> {
    let Some(board) = effect.airport().and_then(|airport| state.board(airport).ok()) else { return Vec::new() };
    let ids = match effect {
        Effect::Extension(Extension::Flight(update)) => vec![update.id],
        Effect::Event(Event::Board(_, BoardEvent::Noted(id, _))) => vec![*id],
        Effect::Event(Event::Board(_, BoardEvent::Placed { slots, .. })) => {
            slots.iter().filter_map(|placement| placement.slot.flight()).collect()
        }
        Effect::Event(Event::Board(_, BoardEvent::Program(_) | BoardEvent::Stop(_))) => {
            board.flights().map(|(id, _)| id).collect()
        }
        _ => Vec::new(),
    };
    ids.into_iter().filter(|&id| board.get(id).is_some()).map(|id| FlightRef::new(board.airport(), id)).collect()
}

fn follow_aircraft(draft: &mut Draft, flight: FlightRef) -> Result<(), Refusal> {
    let (state, own) = (&draft.state, draft.state.flight(flight));
    if let Some(inbound) = state.inbound(flight).map(|inbound| state.flight(inbound)) {
        if own.active() && !inbound.active() {
            let (ours, theirs) = (own.call_sign, inbound.call_sign);
            draft.notes.add(format!("{theirs} was to bring the aircraft of {ours}, which now follows no flight"));
            return untie(draft, flight);
        }
        if !own.active() {
            // While it still has its turn, so that the change is put down to that and nobody is told of it.
            ready::follow_aircraft(draft, flight)?;
            return untie(draft, flight);
        }
        if own.owner != inbound.owner {
            return untie(draft, flight);
        }
    }
    ready::follow_aircraft(draft, flight)
}

/// Ends a flight's turn, and with it any wait for its aircraft.
pub(crate) fn untie(draft: &mut Draft, flight: FlightRef) -> Result<(), Refusal> {
    let aircraft = draft.state.board_of(flight).aircraft(flight.id);
    if aircraft.turn.is_some() {
        let inbound = draft.state.bringing(flight);
        let detail = Detail::Aircraft(Aircraft { turn: None, ..aircraft });
        draft.update_naming(flight, detail, Some(Milestone::Untied), inbound)?;
    }
    ready::follow_aircraft(draft, flight)
}
