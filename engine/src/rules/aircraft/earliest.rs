//! A flight's earliest time, from its airline or from a new schedule. It is read by what is possible, and never puts a
//! departure in the past or in a ground stop.

use super::{journey, waiting};
use crate::draft::Draft;
use crate::limits::MAX_DURATION;
use crate::{
    Airport, Board, Detail, Fact, Flight, FlightId, FlightRef, Inbound, Journey, Milestone, Minute, Outlook, Refusal,
    Stage, Times, require,
};

/// The airline says that the flight can land no earlier than `time`.
pub(crate) fn report(draft: &mut Draft, airport: Airport, id: FlightId, time: Minute) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let flight = *outlook.board.flight(id);
    journey::require_not_landed(outlook, id)?;
    require_within_a_day(&flight, time)?;
    if is_in_the_air(outlook, id, time) {
        return expect(draft, airport, id, time);
    }
    let times = Times { reported: time.max(flight.arrival), ..outlook.board.times(id) };
    if outlook.departed(id) {
        let (call_sign, left) = (flight.call_sign, outlook.departure(id));
        draft.notes.add(format!("{call_sign} was presumed to have left at {left}, and now counts as at the gate"));
    }
    if time < times.amended {
        let (call_sign, first) = (flight.call_sign, times.amended);
        draft.notes.add(format!("{call_sign} cannot land before its schedule says, so {time} counts as {first}"));
    }
    if let Some(turn) = draft.board(airport)?.aircraft(id).turn
        && let Some(ready) = times.ready.filter(|&ready| ready > time)
    {
        let (call_sign, inbound, ready) = (flight.call_sign, turn.inbound.call_sign, ready.clock());
        draft.notes.add(format!("{call_sign} still cannot land before {ready}: {inbound} brings its aircraft"));
    }
    set(draft, airport, id, times, None)
}

/// What a new schedule's arrival did to a known flight.
pub(crate) enum Amendment {
    Taken,
    /// It is recorded, but the airline has reported a later time.
    Overruled,
    /// The flight has left, and what is known of it counts for more.
    TooLate,
}

/// A new schedule has the flight landing at `time`, which is not before its first schedule.
pub(crate) fn amend(draft: &mut Draft, airport: Airport, id: FlightId, time: Minute) -> Result<Amendment, Refusal> {
    let outlook = draft.outlook(airport)?;
    let times = outlook.board.times(id);
    if time == times.amended {
        return Ok(Amendment::Taken);
    }
    require_within_a_day(outlook.board.flight(id), time)?;
    if !is_in_the_air(outlook, id, time) {
        set(draft, airport, id, Times { amended: time, ..times }, Some(Milestone::Amended))?;
        return Ok(if times.reported > time { Amendment::Overruled } else { Amendment::Taken });
    }
    let so_far = journey::so_far(outlook, id);
    if so_far.stage != Stage::Inferred || time < so_far.lands {
        return Ok(Amendment::TooLate);
    }
    if time > so_far.lands {
        journey::record(draft, airport, id, Journey { lands: time, ..so_far }, Some(Milestone::Amended))?;
    }
    Ok(Amendment::Taken)
}

/// The flight is at the gate, whatever was thought before.
pub(crate) fn back_at_gate(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    let times = draft.board(airport)?.times(id);
    set(draft, airport, id, times, None)
}

/// A cancelled flight is about to fly again. It did not leave while it was cancelled.
pub(crate) fn before_reinstating(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    journey::erase(draft, airport, id, None)?;
    let outlook = draft.outlook(airport)?;
    if outlook.board.slot_of(id).is_some() {
        outlook.require_makes(id, outlook.board.landing(id))?;
    }
    waiting::leave_when_ready(draft, airport, id)
}

/// A new grace changes who counts as late. It must not send a flight off, nor bring one back.
pub(crate) fn after_new_grace(draft: &mut Draft, before: &Board) -> Result<(), Refusal> {
    keep_departed(draft, before)?;
    let (airport, then) = (before.airport(), Outlook::new(before, draft.now()));
    for id in before.slots().iter().filter_map(|slot| slot.flight()) {
        if !then.departed(id) && then.late(id) && !draft.outlook(airport)?.late(id) {
            keep_late_if_it_cannot_leave(draft, airport, id)?;
        }
    }
    Ok(())
}

/// A flight that left for its slot by the grace stays gone when the grace shrinks, or ends with the program. If its aircraft
/// has left again, it keeps its landing too, since a later one would call that next flight back.
pub(crate) fn keep_departed(draft: &mut Draft, before: &Board) -> Result<(), Refusal> {
    let (airport, then) = (before.airport(), Outlook::new(before, draft.now()));
    for id in before.slots().iter().filter_map(|slot| slot.flight()) {
        let (state, outlook) = (&draft.state, draft.outlook(airport)?);
        let next = state.follower(FlightRef::new(airport, id));
        let has_left_again = next.is_some_and(|next| state.outlook_of(next).departed(next.id));
        let would_land_later = outlook.expected_landing(id) > then.expected_landing(id);
        if then.departed(id) && (!outlook.departed(id) || (has_left_again && would_land_later)) {
            journey::record(draft, airport, id, journey::so_far(then, id), None)?;
        }
    }
    Ok(())
}

fn keep_late_if_it_cannot_leave(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let (flight, slot) = (*outlook.board.flight(id), outlook.board.landing(id));
    if slot >= outlook.lands_if_called(&flight).max(outlook.past_stop(&flight)) {
        return Ok(());
    }
    let times = Times { reported: first_that_is_late(outlook, id), ..outlook.board.times(id) };
    let (call_sign, first) = (flight.call_sign, times.reported.clock());
    draft
        .notes
        .add(format!("{call_sign} cannot leave for its slot, so it stays late: its earliest time is now {first}"));
    record(draft, airport, id, times, Because::default())
}

fn require_within_a_day(flight: &Flight, time: Minute) -> Result<(), Refusal> {
    require!(
        time - flight.arrival <= MAX_DURATION,
        Limit,
        "{time} is over a day after {}'s schedule",
        flight.call_sign
    );
    Ok(())
}

/// One that is only inferred to have departed is at the gate, if it could still leave now and land by `time`.
fn is_in_the_air(outlook: Outlook, id: FlightId, time: Minute) -> bool {
    let could_leave_now = outlook.now + outlook.board.flight(id).block() <= time;
    outlook.board.reported_gone(id) || (outlook.departed(id) && !could_leave_now)
}

/// A flight in the air keeps its slot. Only its expected landing changes.
fn expect(draft: &mut Draft, airport: Airport, id: FlightId, time: Minute) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let (flight, so_far) = (*outlook.board.flight(id), journey::so_far(outlook, id));
    let lands = time.max(so_far.left + flight.block());
    let (call_sign, left) = (flight.call_sign, so_far.left.clock());
    if lands > time {
        draft.notes.add(format!("{call_sign} left at {left}, so it is expected at {lands}, not at {time}"));
    } else if so_far.stage == Stage::Inferred {
        draft.notes.add(format!(
            "{call_sign} could not leave now and land by {}, so it counts as in the air since {left}",
            time.clock()
        ));
    }
    if lands == so_far.lands {
        return Ok(());
    }
    journey::record(draft, airport, id, Journey { lands, ..so_far }, Some(Milestone::Expected))
}

/// Sets the times of a flight that is on the ground, and keeps it there.
fn set(
    draft: &mut Draft,
    airport: Airport,
    id: FlightId,
    mut times: Times,
    milestone: Option<Milestone>,
) -> Result<(), Refusal> {
    let cause = Because { milestone, inbound: None };
    if !draft.board(airport)?.flight(id).active() {
        return record(draft, airport, id, times, cause);
    }
    journey::erase(draft, airport, id, None)?;
    let wanted = times.earliest();
    keep_late_for_a_missed_slot(draft.outlook(airport)?, id, &mut times);
    record(draft, airport, id, times, cause)?;
    waiting::leave_when_ready(draft, airport, id)?;

    let outlook = draft.outlook(airport)?;
    let (call_sign, first) = (outlook.board.flight(id).call_sign, outlook.expected_landing(id));
    let unbound = outlook.board.slot_of(id).is_none() || outlook.late(id);
    if unbound && first > wanted {
        let cause = if outlook.late(id) { "has missed its slot" } else { "cannot leave in time" };
        draft.notes.add(format!(
            "{call_sign} is on the ground and {cause}: the first time that it can make is {}, not {}",
            first.clock(),
            wanted.clock()
        ));
    }
    Ok(())
}

pub(super) fn keep_late_for_a_missed_slot(outlook: Outlook, id: FlightId, times: &mut Times) {
    if cannot_leave_for_its_slot(outlook, id) && times.earliest() < first_that_is_late(outlook, id) {
        times.reported = first_that_is_late(outlook, id);
    }
}

fn cannot_leave_for_its_slot(outlook: Outlook, id: FlightId) -> bool {
    let (board, flight) = (outlook.board, outlook.board.flight(id));
    board.slot_of(id).is_some() && board.landing(id) - flight.block() < outlook.leaves_from(flight)
}

/// The first earliest time that is possible, and past its slot's grace. With any sooner one, a flight that has missed
/// its slot would count as having left for it.
fn first_that_is_late(outlook: Outlook, id: FlightId) -> Minute {
    let possible = outlook.now + outlook.board.flight(id).block();
    possible.max(outlook.board.landing(id) + outlook.settings.grace + 1)
}

/// What people are told of a change of times.
#[derive(Clone, Copy, Default)]
pub(super) struct Because {
    pub milestone: Option<Milestone>,
    pub inbound: Option<Inbound>,
}

pub(super) fn record(
    draft: &mut Draft,
    airport: Airport,
    id: FlightId,
    times: Times,
    cause: Because,
) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let (old, earliest) = (board.times(id), board.flight(id).earliest);
    let has_parts = times.amended != old.amended || times.ready.is_some() || board.annex().times.contains_key(&id);
    if has_parts && times != old {
        draft.update_naming(FlightRef::new(airport, id), Detail::Times(times), cause.milestone, cause.inbound)?;
    }
    if times.earliest() != earliest {
        draft.note(airport, id, Fact::Earliest(times.earliest()))?;
    }
    Ok(())
}
