//! Who owns which flights.

use crate::draft::Draft;
use crate::limits::{MAX_AIRLINES, MAX_LIST};
use crate::rules::market::lapse;
use crate::{
    Airline, AirlineRecord, Airport, CallSign, Closure, Event, Fact, Flight, FlightId, Operates, Refusal, State,
    require,
};

/// The major that operates a flight, or else its carrier.
pub(crate) fn owner(state: &State, carrier: Airline, call_sign: CallSign) -> Airline {
    let operates = |record: &AirlineRecord| record.operates.iter().any(|range| range.covers(carrier, call_sign));
    state.airlines().find(|(_, record)| operates(record)).map_or(carrier, |(major, _)| major)
}

/// Records an airline and the regional flights that it owns, whether those are loaded yet or not.
pub(crate) fn set_operates(draft: &mut Draft, airline: Airline, operates: &[Operates]) -> Result<(), Refusal> {
    require!(operates.len() <= MAX_LIST, Limit, "an airline operates at most {MAX_LIST} ranges");
    for (other, record) in draft.state.airlines().filter(|(other, _)| *other != airline) {
        for theirs in &record.operates {
            require!(!operates.iter().any(|ours| ours.overlaps(theirs)), NotNow, "{other} already operates {theirs}");
        }
    }
    let old = draft.state.airline(airline).cloned().unwrap_or_default();
    let carriers: Vec<_> = old.operates.iter().chain(operates).map(|range| range.carrier).collect();
    set_record(draft, airline, AirlineRecord { operates: operates.to_vec(), ..old })?;

    let changed = facts_everywhere(&draft.state, |flight| {
        let owner = carriers.contains(&flight.carrier).then(|| owner(&draft.state, flight.carrier, flight.call_sign));
        owner.filter(|&owner| owner != flight.owner).map(Fact::Owner)
    });
    for (airport, id, fact) in changed {
        lapse::naming(draft, airport, &[id], Closure::OwnerChanged)?;
        let board = draft.board(airport)?;
        if let Some(flex) = board.flex_of(board.flight(id).owner).filter(|flex| flex.curve(id).is_some()) {
            lapse::close(draft, vec![(flex.id, flex.airline, Closure::OwnerChanged)])?;
        }
        draft.note(airport, id, fact)?;
    }
    Ok(())
}

pub(crate) fn set_record(draft: &mut Draft, airline: Airline, record: AirlineRecord) -> Result<(), Refusal> {
    match draft.state.airline(airline) {
        Some(old) if *old == record => return Ok(()),
        Some(_) => {}
        None => {
            require!(draft.state.airlines().len() < MAX_AIRLINES, Limit, "there are at most {MAX_AIRLINES} airlines")
        }
    }
    draft.emit(Event::Airline(airline, record))
}

pub(crate) fn facts_everywhere(
    state: &State,
    fact: impl Fn(&Flight) -> Option<Fact>,
) -> Vec<(Airport, FlightId, Fact)> {
    let flights = state.boards().flat_map(|board| board.flights().map(|(id, flight)| (board.airport(), id, flight)));
    flights.filter_map(|(airport, id, flight)| Some((airport, id, fact(flight)?))).collect()
}
