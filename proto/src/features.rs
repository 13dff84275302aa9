//! What a server can do beyond the first release. It lists these in its welcome, since an older one would skip a new
//! field of a request in silence.

use crate::wire::request::Body;

/// Turns, and offers and rounds across airports.
pub const AIRCRAFT: &str = "aircraft";
/// A load that amends known flights.
pub const AMEND: &str = "amend";
/// Queries of advisories and past boards.
pub const HISTORY: &str = "history";
/// Reported departures and landings, and the operator's cancellation.
pub const MOVEMENTS: &str = "movements";

/// Those of this version.
pub const ALL: &[&str] = &[AIRCRAFT, AMEND, HISTORY, MOVEMENTS];

/// The feature without which a server would not do what a request says.
pub fn needed_for(body: &Body) -> Option<&'static str> {
    match body {
        Body::Load(load) if load.rotations.is_some() => Some(AIRCRAFT),
        Body::Flex(flex) if flex.airport.is_empty() || !flex.connections.is_empty() => Some(AIRCRAFT),
        Body::Follows(_) | Body::ClearAirports(_) => Some(AIRCRAFT),
        Body::Load(load) if load.amend => Some(AMEND),
        Body::Advisories(_) | Body::Board(_) => Some(HISTORY),
        Body::Movement(_) | Body::CancelFlight(_) => Some(MOVEMENTS),
        _ => None,
    }
}
