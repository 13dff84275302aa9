//! The flight that a field names. A call sign may have several legs, so a question says which one was taken.

use std::fmt;

use slotbook_engine::report::status;
use slotbook_engine::{Board, Code, FlightId, FlightName, Minute, Outlook, Refusal, State, refusal};

use super::cells::{parsed, required, said};
use crate::limits::LEGS_SUGGESTED;

pub(super) struct Named {
    /// In full, so that a confirmation means the flight that the dry run did.
    pub name: FlightName,
    leg: String,
}

impl Named {
    pub(super) fn read(label: &str, text: &str, state: &State) -> Result<Named, Refusal> {
        let typed = required(label, &text.replace(' ', ""), parsed)?;
        match state.find(typed) {
            Ok((airport, id)) => Ok(Named::of(state.board(airport)?, id, state.now)),
            Err(why) if why.code == Code::Ambiguous => {
                Err(refusal!(Ambiguous, "{label}: {typed} has several legs; type {}", legs(typed, state).join(" or ")))
            }
            Err(why) => Err(why),
        }
    }

    fn of(board: &Board, id: FlightId, now: Minute) -> Named {
        let (flight, outlook) = (board.flight(id), Outlook::new(board, now));
        let gone = if outlook.departed(id) { format!(", {}", status(outlook, id)) } else { String::new() };
        let leg = format!("{} to {}, due {}{gone}", flight.origin, board.airport(), said(flight.arrival, now));
        Named { name: flight.name(), leg }
    }
}

/// Those nearest to now.
fn legs(typed: FlightName, state: &State) -> Vec<String> {
    let mut fitting = Vec::new();
    for board in state.boards() {
        fitting.extend(board.flights().filter(|(_, flight)| flight.key().fits(typed)).map(|(id, _)| (board, id)));
    }
    fitting.sort_by_key(|&(board, id)| (board.flight(id).departure - state.now).abs());
    let nearest = fitting.into_iter().take(LEGS_SUGGESTED).map(|(board, id)| Named::of(board, id, state.now));
    nearest.map(|Named { name, leg }| format!("{name} ({leg})")).collect()
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name.call_sign, self.leg)
    }
}
