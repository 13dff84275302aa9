//! Promise 6: no trade or round, and no move up, makes an aircraft miss a slot, or miss it by more.
//!
//! It is judged on the turns and the slots themselves, and takes nobody's word for when a flight is ready.

use std::collections::BTreeMap;
use std::fmt;

use crate::{
    BoardEvent, CallSign, Cause, Detail, Effect, Event, Extension, FlightRef, Minute, Placement, Refusal, State,
    refusal, require,
};

/// Flights that are about to change slots together, and their new times.
#[derive(Default)]
pub(crate) struct Landings(pub BTreeMap<FlightRef, Minute>);

/// A slot that an aircraft would miss.
pub(crate) struct Breach {
    /// The aircraft's last flight with a slot before it, or else the one that brings it.
    before: CallSign,
    flight: CallSign,
    slot: Minute,
    ready: Minute,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Breach { before, flight, slot, ready } = self;
        let (slot, ready) = (slot.clock(), ready.clock());
        write!(
            f,
            "{flight} would miss its slot at {slot}: after {before}, their aircraft could not land it before {ready}"
        )
    }
}

impl Landings {
    /// When a flight with a slot lands once these have moved.
    pub(crate) fn of(&self, state: &State, flight: FlightRef) -> Minute {
        self.0.get(&flight).copied().unwrap_or_else(|| state.expected_landing(flight))
    }

    /// When its aircraft could then land it.
    pub(crate) fn ready(&self, state: &State, flight: FlightRef) -> Minute {
        state.readiness(flight).with(|anchor| self.of(state, anchor))
    }

    /// The first turn that the moves would break, or break further.
    pub(crate) fn breach(&self, state: &State) -> Option<Breach> {
        self.0.iter().find_map(|(&flight, &time)| {
            self.missed_by(state, flight, time).or_else(|| self.missed_after(state, flight, time))
        })
    }

    fn missed_by(&self, state: &State, flight: FlightRef, slot: Minute) -> Option<Breach> {
        let ready = self.ready(state, flight);
        if ready <= slot {
            return None;
        }
        let before = state.readiness(flight).anchor.or(state.inbound(flight))?;
        Some(Breach { before: state.flight(before).call_sign, flight: state.flight(flight).call_sign, slot, ready })
    }

    /// For the aircraft's next slot, if its flight stays in it.
    fn missed_after(&self, state: &State, flight: FlightRef, time: Minute) -> Option<Breach> {
        let next = state.next_with_slot(flight).filter(|next| !self.0.contains_key(next))?;
        if time <= state.latest(flight) {
            return None;
        }
        self.missed_by(state, next, state.slot_time(next)?)
    }

    pub(crate) fn add(&mut self, state: &State, event: &Event) {
        let Event::Board(airport, BoardEvent::Placed { slots, .. }) = event else { return };
        let Ok(board) = state.board(*airport) else { return };
        for Placement { slot, was, .. } in slots {
            let flying = slot.flight().filter(|&id| board.get(id).is_some_and(|flight| flight.active()));
            if let Some(id) = flying.filter(|_| *was != Some(slot.time)) {
                self.0.insert(FlightRef::new(*airport, id), slot.time);
            }
        }
    }
}

fn cause(event: &Event) -> Option<Cause> {
    if let Event::Board(_, BoardEvent::Placed { cause, .. }) = event { Some(*cause) } else { None }
}

/// Whether two effects, one after the other, may be parts of one trade or round.
pub(crate) fn happen_together(first: &Effect, second: &Effect) -> bool {
    let (first, second) = (first.event().and_then(cause), second.event().and_then(cause));
    first == second && matches!(first, Some(Cause::Trade | Cause::Clearing))
}

/// Checks events that happen together, on the state before the first.
pub(crate) fn check<'a>(state: &State, events: impl Iterator<Item = &'a Event> + Clone) -> Result<(), Refusal> {
    let Some(cause) = events.clone().next().and_then(cause).filter(|_| state.has_turns()) else { return Ok(()) };
    let mut landings = Landings::default();
    events.for_each(|event| landings.add(state, event));
    let breach = match cause {
        Cause::Trade | Cause::Clearing => landings.breach(state),
        Cause::Compression => {
            let mut up = landings.0.iter().filter(|&(&flight, &time)| Some(time) < state.slot_time(flight));
            up.find_map(|(&flight, &time)| landings.missed_by(state, flight, time))
        }
        _ => None,
    };
    breach.map_or(Ok(()), |breach| Err(refusal!(BrokenPromise, "{breach}")))
}

/// Checks, on the state that an entry left, that it kept no flight on the ground for an aircraft that is not late.
pub(super) fn check_ready_times(state: &State, effects: &[Effect]) -> Result<(), Refusal> {
    for effect in effects {
        let Effect::Extension(Extension::Flight(update)) = effect else { continue };
        let (Detail::Times(_), Some(flight)) = (update.detail, state.locate(update.key)) else { continue };
        let outlook = state.outlook_of(flight);
        let truthful = outlook.departed(flight.id) || outlook.board.times(flight.id).ready <= state.ready(flight);
        require!(truthful, BrokenPromise, "{} waits longer for its aircraft than its turn says", update.key.call_sign);
    }
    Ok(())
}
