//! What an entry can do against an airline's flights, and on what grounds.

use crate::FlightKey;

/// Whom an entry names as its cause.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    Itself,
    Operator,
    /// The clock, or another airline.
    Other,
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Harm {
    pub flight: FlightKey,
    pub kind: HarmKind,
    pub grounds: Grounds,
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HarmKind {
    Cancelled,
    Delayed,
    /// It got a later earliest time, or a turn, by either of which it may sink.
    MadeLate,
    /// It has another owner.
    GivenAway,
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grounds {
    /// A request or an offer covers it.
    Asked,
    /// It needs no consent, as a revision does not.
    Imposed,
    /// It is in the airline's name, and nothing covers it.
    None,
}
