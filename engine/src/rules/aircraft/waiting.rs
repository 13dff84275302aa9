//! When a flight leaves if no slot says: one that has none, or is late for its own.

use crate::draft::Draft;
use crate::{Airport, Control, Fact, FlightId, Minute, Outlook, Refusal};

/// Makes flights wait for the stop in force, and no longer for one that is gone.
pub(crate) fn follow_stop(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let mut facts = Vec::new();
    for (id, flight) in outlook.board.flights() {
        let held = outlook.stopped_until(flight).is_some() || flight.waits_until > outlook.now;
        if held && flight.active() && !outlook.departed(id) {
            let fact = wait_until(outlook, id, with_notice(outlook, id), Control::GroundStop);
            facts.extend(fact.map(|fact| (id, fact)));
        }
    }
    draft.note_all(airport, facts)
}

/// A flight that its airline says is at the gate leaves as soon as it is ready and no stop holds it.
pub(crate) fn leave_when_ready(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let flight = outlook.board.flight(id);
    let control = match outlook.stopped_until(flight) {
        Some(_) => Control::GroundStop,
        None if flight.waits_until > outlook.now => Control::Released,
        None => Control::Late,
    };
    match wait_until(outlook, id, outlook.leaves_from(flight), control) {
        Some(fact) => draft.note(airport, id, fact),
        None => Ok(()),
    }
}

/// The same for one whose aircraft has a new time, except that it keeps any notice that it was given.
pub(crate) fn leave_with_aircraft(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let flight = outlook.board.flight(id);
    let is_bound = outlook.board.slot_of(id).is_some() && !outlook.late(id);
    if !is_bound && flight.waits_until > outlook.leaves_from(flight) {
        return Ok(());
    }
    leave_when_ready(draft, airport, id)
}

/// For a flight on the ground that is about to lose its slot.
pub(crate) fn released(outlook: Outlook, id: FlightId) -> Fact {
    let flight = outlook.board.flight(id);
    let until = with_notice(outlook, id);
    let lands = flight.earliest.max(until + flight.block());
    Fact::Waits { until, was: outlook.board.landing(id), lands, control: Control::Released }
}

/// Before the slots of a program that is over are dropped: its flights keep the times that it gave them.
pub(crate) fn keep_times(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let mut facts = Vec::new();
    for (id, flight) in board.flights() {
        let lands = board.landing(id);
        if flight.active() && lands > flight.free_landing() {
            facts.push((id, unnoticed(lands - flight.block(), lands)));
        }
    }
    draft.note_all(airport, facts)
}

/// A change of wait that moves nobody, and so is not shown to anyone.
pub(crate) fn unnoticed(until: Minute, lands: Minute) -> Fact {
    Fact::Waits { until, was: lands, lands, control: Control::Rationed }
}

/// The first departure that it may be given without asking: no sooner than it expects, or else with the notice.
fn with_notice(outlook: Outlook, id: FlightId) -> Minute {
    let warned = outlook.expected_departure(id).min(outlook.now + outlook.settings.notice);
    warned.max(outlook.leaves_from(outlook.board.flight(id)))
}

/// `None` if waiting until then would change nothing, now or when its program is over.
fn wait_until(outlook: Outlook, id: FlightId, until: Minute, control: Control) -> Option<Fact> {
    let (board, flight) = (outlook.board, outlook.board.flight(id));
    let was = outlook.expected_landing(id);
    if board.slot_of(id).is_none() || outlook.late(id) {
        let old_slot = board.seat(id).map_or(Minute::EPOCH, |seat| board.slots()[seat].time);
        let lands = flight.earliest.max(until + flight.block()).max(old_slot);
        if lands != was {
            return Some(Fact::Waits { until, was, lands, control });
        }
        return (flight.waits_until > until).then(|| unnoticed(until, was));
    }
    // Its slot binds it. A wait that was left standing would outlast a later move up.
    let until = outlook.leaves_from(flight);
    (flight.waits_until > until).then(|| unnoticed(until, was))
}
