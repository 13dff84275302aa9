//! Boards of the present, or with `at` as they were after that entry.

use std::collections::BTreeSet;

use slotbook_engine::{Airport, Board, FlightRef, State};

use crate::Error;
use crate::read::failure::Failure;
use crate::read::history::boards::{Moment, require_entry};
use crate::read::shared::Shared;
use crate::read::view::View;

pub(crate) fn moment(shared: &Shared, view: &View, at: Option<u64>) -> Result<Moment, Failure> {
    let Some(at) = at else { return Ok(Moment { sequence: view.state.sequence, time: view.state.now }) };
    require_entry(view, at)?;
    Ok(shared.moment(at)?)
}

pub(crate) fn board(shared: &Shared, view: &View, airport: Airport, at: Option<u64>) -> Result<Board, Failure> {
    match at {
        Some(at) => shared.history.board(view, airport, at),
        None => Ok(view.state.board(airport)?.clone()),
    }
}

/// Those with a program or a ground stop.
pub(crate) fn controlled_boards(shared: &Shared, view: &View, at: Option<u64>) -> Result<Vec<Board>, Failure> {
    match at {
        Some(at) => shared.history.controlled_boards(view, at),
        None => Ok(view.state.boards().filter(|board| board.has_program_or_stop()).cloned().collect()),
    }
}

/// Where a flight's aircraft lands, as things stand.
pub(super) fn airports_of_aircraft(state: &State, flight: FlightRef) -> BTreeSet<Airport> {
    state.rotation(flight).iter().map(|leg| leg.airport).collect()
}

/// The exchange after entry `at`, with only these airports.
pub(super) fn state(shared: &Shared, view: &View, airports: BTreeSet<Airport>, at: u64) -> Result<State, Failure> {
    let mut state = State::default();
    state.now = moment(shared, view, Some(at))?.time;
    for airport in airports {
        let board = match shared.history.board(view, airport, at) {
            Err(Failure::Refused(_)) => continue,
            board => board?,
        };
        board.retell().iter().try_for_each(|effect| state.record(effect)).map_err(Error::damaged)?;
    }
    Ok(state)
}
