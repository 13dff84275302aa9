//! What is known of a flight beyond its place on a board: where its earliest time comes from, and how far it has got.

use crate::Minute;

/// The parts of a flight's earliest time. The first two are never before its scheduled arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Times {
    /// By its airline.
    pub reported: Minute,
    /// By the latest schedule.
    pub amended: Minute,
    /// By its aircraft, if that comes too late for the schedule.
    pub ready: Option<Minute>,
}

impl Times {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(reported: Minute, amended: Minute, ready: Option<Minute>) -> Times {
        Times { reported, amended, ready }
    }

    pub fn earliest(self) -> Minute {
        self.given_an_aircraft().max(self.ready.unwrap_or(Minute::EPOCH))
    }

    /// The earliest time if its aircraft were at hand.
    pub fn given_an_aircraft(self) -> Minute {
        self.reported.max(self.amended)
    }
}

/// A flight that has left, and of which more is known than the clock can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Journey {
    pub stage: Stage,
    pub left: Minute,
    /// Its landing was reported, and its departure never was.
    pub left_is_presumed: bool,
    /// When it is expected to land, or did.
    pub lands: Minute,
    /// Whether the operator had exempted it. A reported departure exempts it too, until that is taken back.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub was_exempt: bool,
}

impl Journey {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(stage: Stage, left: Minute, lands: Minute, was_exempt: bool) -> Journey {
        Journey { stage, left, left_is_presumed: false, lands, was_exempt }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Nobody has reported its departure, so a later report can still show that it is at the gate.
    Inferred,
    Departed,
    Landed,
}
