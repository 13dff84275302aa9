//! What is known of the aircraft that flies a flight.

use crate::{FlightKey, Minute, Tail};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aircraft {
    /// As the schedule gave it. [`State::tail`](crate::State::tail) also follows the swaps since.
    pub tail: Option<Tail>,
    pub turn: Option<Turn>,
}

impl Aircraft {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(tail: Option<Tail>, turn: Option<Turn>) -> Aircraft {
        Aircraft { tail, turn }
    }
}

/// What ties a flight to the one that brings its aircraft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// It lands at the flight's origin, and is scheduled to leave first.
    pub inbound: FlightKey,
    /// The least time on the ground.
    pub minutes: i32,
}

impl Turn {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(inbound: FlightKey, minutes: i32) -> Turn {
        Turn { inbound, minutes }
    }
}

/// The flight that brings an aircraft, and when it is expected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inbound {
    pub key: FlightKey,
    pub lands: Minute,
}

impl Inbound {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(key: FlightKey, lands: Minute) -> Inbound {
        Inbound { key, lands }
    }
}
