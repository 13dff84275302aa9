//! How one flight stands.

use crate::{FlightId, FlightRef, Outlook, Stage, State, Status};

/// In a word or two.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn status(outlook: Outlook, id: FlightId) -> &'static str {
    let stage = outlook.board.journey(id).map(|journey| journey.stage);
    match (outlook.board.flight(id).status, stage) {
        (Status::Cancelled, _) => "cancelled",
        (Status::Held, _) => "held",
        (_, Some(Stage::Landed)) => "landed",
        (_, Some(Stage::Departed)) => "departed",
        _ if outlook.late(id) => "late",
        _ if !outlook.departed(id) => "scheduled",
        _ if outlook.expected_landing(id) < outlook.now => "presumed landed",
        _ => "presumed departed",
    }
}

/// How much later its aircraft could come and not delay it, if it has a turn and has not left. A late flight has none,
/// whatever made it late: it shows by how much it misses its slot.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn slack(state: &State, flight: FlightRef) -> Option<i32> {
    let (outlook, id) = (state.outlook_of(flight), flight.id);
    let ready = state.ready(flight).filter(|_| !outlook.departed(id))?;
    let lands = outlook.expected_landing(id);
    Some(if outlook.late(id) { outlook.board.landing(id) - lands } else { lands - ready })
}
