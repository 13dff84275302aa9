//! Loading flights. One that is already known changes nothing; one that a live program covers is a pop-up.

use std::collections::{BTreeMap, HashMap};

use super::{ownership, popup, stop};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_AIRPORTS, MAX_FLIGHTS, MAX_LOAD};
use crate::{Airport, Board, BoardEvent, Flight, Minute, Refusal, Scheduled, State, Status, require};

pub(crate) fn load(draft: &mut Draft, rows: &[Scheduled]) -> Result<(), Refusal> {
    require!(rows.len() <= MAX_LOAD, Limit, "{} flights are over the limit of {MAX_LOAD} for one load", rows.len());
    let mut arriving: BTreeMap<Airport, Vec<Flight>> = BTreeMap::new();
    let mut listed = HashMap::new();
    for row in rows {
        row.check()?;
        let earlier = listed.insert((row.call_sign, row.origin, row.departure), (row.destination, row.arrival));
        match earlier.or_else(|| known(&draft.state, row)) {
            None => arriving.entry(row.destination).or_default().push(flight(&draft.state, row)),
            Some((airport, arrival)) => require!(
                (airport, arrival) == (row.destination, row.arrival),
                Invalid,
                "{} from {} at {} is already scheduled to land at {airport} at {arrival}",
                row.call_sign,
                row.origin,
                row.departure
            ),
        }
    }
    require_room_for_airports(&draft.state, arriving.keys().filter(|&&at| draft.board(at).is_err()).count())?;
    make_room(draft, arriving.values().map(Vec::len).sum())?;
    for (airport, flights) in arriving {
        draft.on(airport, BoardEvent::FlightsAdded(flights))?;
        popup::place(draft, airport)?;
        stop::ground(draft, airport)?;
    }
    Ok(())
}

/// Where and when the flight of this call sign, origin and departure lands, if there is one.
fn known(state: &State, row: &Scheduled) -> Option<(Airport, Minute)> {
    state.with_call_sign(row.call_sign).iter().find_map(|&(airport, id)| {
        let flight = state.board(airport).ok()?.flight(id);
        ((flight.origin, flight.departure) == (row.origin, row.departure)).then_some((airport, flight.arrival))
    })
}

fn flight(state: &State, row: &Scheduled) -> Flight {
    let owner = ownership::owner(state, row.carrier, row.call_sign);
    Flight {
        call_sign: row.call_sign,
        carrier: row.carrier,
        owner,
        origin: row.origin,
        departure: row.departure,
        arrival: row.arrival,
        earliest: row.arrival,
        waits_until: Minute::EPOCH,
        status: if row.cancelled { Status::Cancelled } else { Status::Active },
        exempt: false,
        preferences: state.airline(owner).map(|record| record.preferences).unwrap_or_default(),
    }
}

pub(crate) fn require_room_for_airports(state: &State, more: usize) -> Result<(), Refusal> {
    require!(state.boards().len() + more <= MAX_AIRPORTS, Limit, "the exchange holds at most {MAX_AIRPORTS} airports");
    Ok(())
}

/// If the new flights would not fit, forgets those that landed days ago at airports with no live program.
fn make_room(draft: &mut Draft, more: usize) -> Result<(), Refusal> {
    let fits = |state: &State| state.boards().map(|board| board.flights().len()).sum::<usize>() + more <= MAX_FLIGHTS;
    if !fits(&draft.state) {
        let (now, before) = (draft.now(), draft.now() - 2 * DAY);
        let idle = |board: &&Board| board.live().is_none() && board.slots().iter().all(|slot| slot.time < now);
        let old = draft.state.boards().filter(idle).filter(|board| board.flights().any(|(_, f)| f.arrival < before));
        for airport in old.map(Board::airport).collect::<Vec<_>>() {
            draft.on(airport, BoardEvent::Forgot(before))?;
        }
    }
    require!(fits(&draft.state), Limit, "the exchange holds at most {MAX_FLIGHTS} flights; load fewer days ahead");
    Ok(())
}
