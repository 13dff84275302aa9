//! What the ledger records: outcomes, never requests, so replay runs no matcher.

use std::sync::Arc;

use crate::{
    Airline, AirlineRecord, Airport, Closure, Control, Flex, Flight, FlightId, GroundStop, Minute, Offer, OfferId,
    Preferences, Program, Savings, Slot,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// The operator moved a manual clock. The new time is the entry's.
    ClockSet,
    Airline(Airline, AirlineRecord),
    Board(Airport, BoardEvent),
}

#[derive(Clone, Debug, PartialEq)]
pub enum BoardEvent {
    /// Appended to the airport's flights, which gives them their ids.
    FlightsAdded(Vec<Flight>),
    /// Flights scheduled to land before this time are dropped with the old program, and the rest renumbered.
    Forgot(Minute),
    Noted(FlightId, Fact),
    Program(Arc<Program>),
    Stop(Option<Arc<GroundStop>>),
    /// The slot list now has `count` slots, and these differ from before. In order of index.
    Placed {
        cause: Cause,
        count: u32,
        slots: Vec<Placement>,
    },
    /// Only in snapshots, which lack the moves that the savings are summed from.
    Tallied(Savings),
    OfferPosted(Arc<Offer>),
    FlexPosted(Arc<Flex>),
    OfferClosed {
        id: OfferId,
        airline: Airline,
        why: Closure,
    },
}

impl Event {
    /// The one airline that may see this event, beside the operator. `None` if it is public.
    pub fn private_to(&self) -> Option<Airline> {
        match self {
            Event::Board(_, BoardEvent::OfferPosted(offer)) => Some(offer.airline),
            Event::Board(_, BoardEvent::FlexPosted(flex)) => Some(flex.airline),
            Event::Board(_, BoardEvent::OfferClosed { airline, .. }) => Some(*airline),
            _ => None,
        }
    }
}

/// A change to one flight that is not a change of slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Cancelled,
    Held,
    HoldEnded,
    Reinstated,
    Earliest(Minute),
    Exempt(bool),
    Prefers(Preferences),
    Owner(Airline),
    /// With no slot, it leaves no sooner than `until`, which moves its landing from `was` to `lands`.
    Waits {
        until: Minute,
        was: Minute,
        lands: Minute,
        control: Control,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub index: u32,
    pub slot: Slot,
    /// The time of the slot that the occupant had before, if any.
    pub was: Option<Minute>,
    /// Whether the occupant is a cancelled flight.
    pub open: bool,
}

/// The rule that placed flights, which decides what the promises allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Issue,
    Revision,
    GroundStop,
    Purge,
    PopUp,
    Substitution,
    Compression,
    Trade,
    Clearing,
    Snapshot,
}

impl Cause {
    /// Whether flights only change places, so that each airline keeps as many slots as it had.
    pub fn is_exchange(self) -> bool {
        matches!(self, Cause::Substitution | Cause::Compression | Cause::Trade | Cause::Clearing)
    }
}
