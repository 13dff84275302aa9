//! Loading flights. One that is already known may be amended; a new one that a live program covers is a pop-up.

use std::collections::BTreeMap;

use super::recognise::{Matching, Recognised, recognise, spell_as_known};
use super::{amend, coverage, ownership, popup, stop};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_AIRPORTS, MAX_FLIGHTS, MAX_LOAD, MAX_ROTATION_LOAD};
use crate::model::program::duration;
use crate::rules::aircraft::{knock_on, rotations, waiting};
use crate::{
    Airport, Board, BoardEvent, Flight, FlightKey, FlightRef, Minute, Refusal, Scheduled, State, Status, Tail, require,
};

/// Loads a schedule that has tail numbers, and makes their turns.
pub(crate) fn load_rotations(
    draft: &mut Draft,
    rows: &[(Scheduled, Option<Tail>)],
    minutes: Option<u32>,
) -> Result<(), Refusal> {
    let count = rows.len();
    require!(
        count <= MAX_ROTATION_LOAD,
        Limit,
        "{count} flights are over the limit of {MAX_ROTATION_LOAD} for one load with rotations"
    );
    let minutes = minutes.map(|minutes| duration("turn", minutes)).transpose()?;
    let tails: BTreeMap<FlightKey, Option<Tail>> = rows.iter().map(|(row, tail)| (row.key(), *tail)).collect();
    let loaded = load(draft, &rows.iter().map(|(row, _)| *row).collect::<Vec<_>>(), Matching::Near)?;
    let with_tail = |Loaded { row, flight }| Some((draft.state.locate(flight)?, *tails.get(&row)?));
    let flights = loaded.into_iter().filter_map(with_tail).collect();
    rotations::make(draft, &flights, minutes)
}

/// A row of a schedule, and the flight that it turned out to be.
pub(crate) struct Loaded {
    row: FlightKey,
    flight: FlightKey,
}

pub(crate) fn load(draft: &mut Draft, rows: &[Scheduled], matching: Matching) -> Result<Vec<Loaded>, Refusal> {
    require!(rows.len() <= MAX_LOAD, Limit, "{} flights are over the limit of {MAX_LOAD} for one load", rows.len());
    let Recognised { known, mut new } = recognise(&draft.state, rows, matching)?;
    let as_written: Vec<_> = new.iter().map(Scheduled::key).collect();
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
        coverage::note_new_origins(draft, airport, &flights);
        draft.on(airport, BoardEvent::FlightsAdded(flights))?;
        changed.insert(airport);
    }
    for airport in changed {
        stop::cover_new_flights(draft, airport)?;
        popup::place(draft, airport)?;
        waiting::follow_stop(draft, airport)?;
    }
    let known = known.iter().map(|known| Loaded { row: known.row.key(), flight: known.key });
    let new = as_written.into_iter().zip(&new).map(|(row, added)| Loaded { row, flight: added.key() });
    Ok(known.chain(new).collect())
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
        let airports: Vec<_> = old.map(Board::airport).collect();
        airports.iter().try_for_each(|&airport| waiting::keep_times(draft, airport))?;
        // While the effects so far can still be read by their flights' numbers.
        knock_on::pass_on(draft)?;
        airports.iter().try_for_each(|&airport| draft.on(airport, BoardEvent::Forgot(before)))?;
        for flight in without_their_inbound(&draft.state) {
            knock_on::untie(draft, flight)?;
        }
    }
    require!(fits(&draft.state), Limit, "the exchange holds at most {MAX_FLIGHTS} flights; load fewer days ahead");
    Ok(())
}

/// Flights whose turns name a flight that has been forgotten.
fn without_their_inbound(state: &State) -> Vec<FlightRef> {
    let mut flights = Vec::new();
    for board in state.boards() {
        let tied = board.annex().aircraft.iter().filter(|(_, aircraft)| aircraft.turn.is_some());
        let tied = tied.map(|(&id, _)| FlightRef::new(board.airport(), id));
        flights.extend(tied.filter(|&flight| state.inbound(flight).is_none()));
    }
    flights
}
