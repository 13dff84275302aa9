//! An airline ties one of its flights to the one that brings its aircraft.

use super::knock_on;
use crate::draft::Draft;
use crate::limits::{MAX_DURATION, USUAL_TURN};
use crate::model::program::duration;
use crate::{
    Aircraft, Airline, Detail, Flight, FlightName, FlightRef, Inbound, Milestone, Refusal, State, Turn, refusal,
    require,
};

pub(crate) fn tie(
    draft: &mut Draft,
    airline: Airline,
    name: FlightName,
    inbound: FlightName,
    minutes: Option<u32>,
) -> Result<(), Refusal> {
    let state = &draft.state;
    let flight = state.own(airline, name)?;
    let inbound = find_inbound(state, flight, inbound)?;
    let (ours, theirs) = (state.flight(flight), state.flight(inbound));
    require_fit(ours, theirs)?;
    if let Some(other) = state.follower(inbound).filter(|&other| other != flight) {
        let (inbound, other) = (theirs.call_sign, state.flight(other).call_sign);
        return Err(refusal!(
            NotNow,
            "{inbound} already brings the aircraft of {other}; first say that {other} follows none"
        ));
    }
    let minutes = minutes.map_or(Ok(turn_minutes(theirs, ours, USUAL_TURN)), |minutes| duration("turn", minutes))?;
    let old = state.board_of(flight).aircraft(flight.id);
    let new = Aircraft { turn: Some(Turn::new(theirs.key(), minutes)), ..old };
    if new == old {
        return Ok(());
    }
    let bringing = Inbound::new(theirs.key(), state.expected_landing(inbound));
    let before = state.clone();
    draft.update_naming(flight, Detail::Aircraft(new), Some(Milestone::Tied), Some(bringing))?;
    knock_on::pass_on(draft)?;
    require_within_a_day(&before, &draft.state, flight)
}

pub(crate) fn untie(draft: &mut Draft, airline: Airline, name: FlightName) -> Result<(), Refusal> {
    let flight = draft.state.own(airline, name)?;
    knock_on::untie(draft, flight)
}

/// The time that an aircraft needs between two flights: `usual`, or what the schedule gives it if that is less. Flights
/// that overlap in the schedule were never meant for one aircraft, so they get the usual.
pub(super) fn turn_minutes(inbound: &Flight, flight: &Flight, usual: i32) -> i32 {
    let scheduled = flight.departure - inbound.arrival;
    if scheduled < 0 { usual } else { scheduled.min(usual) }
}

/// Where the flight leaves from settles a short name.
fn find_inbound(state: &State, flight: FlightRef, name: FlightName) -> Result<FlightRef, Refusal> {
    let Flight { call_sign, origin, .. } = *state.flight(flight);
    match (state.find_at(origin, name), state.find(name)) {
        (Ok(id), _) => Ok(FlightRef::new(origin, id)),
        (Err(_), Ok((airport, _))) if airport != origin => {
            Err(refusal!(Invalid, "{name} lands at {airport}, and {call_sign} leaves from {origin}"))
        }
        (Err(why), _) => Err(why),
    }
}

fn require_fit(flight: &Flight, inbound: &Flight) -> Result<(), Refusal> {
    let (ours, theirs) = (flight.call_sign, inbound.call_sign);
    require!(inbound.owner == flight.owner, NotYours, "{theirs} belongs to {}, not to {}", inbound.owner, flight.owner);
    require!(flight.active(), NotNow, "{ours} is cancelled");
    require!(inbound.active(), NotNow, "{theirs} is cancelled");
    require!(
        inbound.departure < flight.departure,
        Invalid,
        "{theirs} cannot bring the aircraft of {ours}: it must be scheduled to leave first"
    );
    Ok(())
}

/// As for a late report. Otherwise a chain of ties could put a flight off for years.
fn require_within_a_day(before: &State, after: &State, tied: FlightRef) -> Result<(), Refusal> {
    for leg in std::iter::successors(Some(tied), |&leg| after.follower(leg)) {
        let Flight { call_sign, arrival, earliest, .. } = *after.flight(leg);
        let within = earliest <= before.flight(leg).earliest || earliest - arrival <= MAX_DURATION;
        require!(within, Limit, "{call_sign} could not land before {earliest}, which is over a day after its schedule");
    }
    Ok(())
}
