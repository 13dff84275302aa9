//! A flight, as a row of any table.

use serde::Serialize;
use slotbook_engine::{FlightId, FlightRef, Outlook, State, report};

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct FlightRow {
    /// In full.
    name: String,
    owner: String,
    origin: String,
    destination: String,
    tail: Option<String>,
    status: &'static str,
    /// It has not left, or is cancelled.
    on_ground: bool,
    scheduled: i32,
    earliest: i32,
    /// As now expected.
    departure: i32,
    landing: i32,
    delay: i32,
    /// Its time, in a live program.
    slot: Option<i32>,
}

impl FlightRow {
    pub(super) fn of(state: &State, flight: FlightRef) -> FlightRow {
        let tail = state.tail(flight).map(|tail| tail.to_string());
        FlightRow { tail, ..FlightRow::without_tail(state.outlook_of(flight), flight.id) }
    }

    /// One board cannot tell which aircraft flies it.
    pub(super) fn without_tail(outlook: Outlook, id: FlightId) -> FlightRow {
        let (board, flight) = (outlook.board, outlook.board.flight(id));
        FlightRow {
            name: flight.name().to_string(),
            owner: flight.owner.to_string(),
            origin: flight.origin.to_string(),
            destination: board.airport().to_string(),
            tail: None,
            status: report::status(outlook, id),
            on_ground: !outlook.departed(id),
            scheduled: flight.arrival.get(),
            earliest: flight.earliest.get(),
            departure: outlook.expected_departure(id).get(),
            landing: outlook.expected_landing(id).get(),
            delay: report::delay(outlook, id),
            slot: board.slot_of(id).map(|seat| board.slots()[seat].time.get()),
        }
    }
}
