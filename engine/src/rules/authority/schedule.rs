//! Loading flights. One that is already known may be amended; a new one that a live program covers is a pop-up.

use std::collections::BTreeMap;

use super::recognise::{Matching, Recognised, recognise, spell_as_known};
use super::{amend, ownership, popup};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_AIRPORTS, MAX_FLIGHTS, MAX_LOAD};
use crate::rules::aircraft::waiting;
use crate::{Airport, Board, BoardEvent, Flight, Minute, Refusal, Scheduled, State, Status, require};

pub(crate) fn load(draft: &mut Draft, rows: &[Scheduled], matching: Matching) -> Result<(), Refusal> {
    require!(rows.len() <= MAX_LOAD, Limit, "{} flights are over the limit of {MAX_LOAD} for one load", rows.len());
    let Recognised { known, mut new } = recognise(&draft.state, rows, matching)?;
    if matching == Matching::Near {
        let respelled = spell_as_known(&draft.state, &mut new);
        draft.notes.add_for(&respelled, "added under the code that the exchange already has for their airline");
    }
    let mut arriving: BTreeMap<Airport, Vec<Flight>> = BTreeMap::new();
    for row in &new {
        arriving.entry(row.destination).or_default().push(flight(&draft.state, row));
    }
    require_room_for_airports(&draft.state, arriving.keys().filter(|&&at| draft.board(at).is_err()).count())?;
    // First, since it renumbers flights, and an entry's events are read by the numbers that it leaves.
    make_room(draft, new.len())?;

    let mut changed = amend::amend(draft, &known, matching)?;
    for (airport, flights) in arriving {
        draft.on(airport, BoardEvent::FlightsAdded(flights))?;
        changed.insert(airport);
    }
    for airport in changed {
        popup::place(draft, airport)?;
        waiting::follow_stop(draft, airport)?;
    }
    Ok(())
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
            waiting::keep_times(draft, airport)?;
            draft.on(airport, BoardEvent::Forgot(before))?;
        }
    }
    require!(fits(&draft.state), Limit, "the exchange holds at most {MAX_FLIGHTS} flights; load fewer days ahead");
    Ok(())
}
