//! What an airline will not have done to its flights, whatever its points say. All of it is private.

use crate::{Airline, Airport, FlightId, Minute};

/// The group of each offer that an agent makes by itself starts with this. Any other offer is made by hand.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub const AUTOMATIC: &str = "auto-";

/// A flex offer's limits on a round. They cover all its airline's flights at its airports, bridges too, and keep those
/// that were moved by hand where they are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guardrails {
    /// A flight that leaves within so many minutes stays, and none is moved to leave within them.
    pub freeze: i32,
    /// Its flights move only if its total falls by at least so many points.
    pub least_gain: f64,
}

impl Guardrails {
    pub fn new(freeze: i32, least_gain: f64) -> Guardrails {
        Guardrails { freeze, least_gain }
    }
}

/// What a flex offer's part at one airport says beside its points. It goes when that part does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    pub airport: Airport,
    pub airline: Airline,
    pub guardrails: Option<Guardrails>,
    /// Times past which flights are not delayed, in order of flight id.
    pub deadlines: Vec<(FlightId, Minute)>,
    /// The flights that were cancelled already, and whose open slots it yields, in order.
    pub open: Vec<FlightId>,
}

impl Conditions {
    /// With none.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(airport: Airport, airline: Airline) -> Conditions {
        Conditions { airport, airline, guardrails: None, deadlines: Vec::new(), open: Vec::new() }
    }

    pub(super) fn deadline(&self, flight: FlightId) -> Minute {
        self.deadlines.binary_search_by_key(&flight, |(id, _)| *id).map_or(Minute::NEVER, |at| self.deadlines[at].1)
    }
}

/// Flights that their airline has moved by hand, or has handed back to its agent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HandMoves {
    pub airport: Airport,
    pub airline: Airline,
    pub flights: Vec<FlightId>,
    pub handed_back: bool,
}

impl HandMoves {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(airport: Airport, airline: Airline, flights: Vec<FlightId>, handed_back: bool) -> HandMoves {
        HandMoves { airport, airline, flights, handed_back }
    }
}
