//! A flight: as scheduled, and as it stands now.

use crate::limits::MAX_DURATION;
use crate::{Airline, Airport, CallSign, FlightName, Minute, Refusal, require};

/// A flight's identity for life. Its [`FlightId`](crate::FlightId) changes when its board forgets older flights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct FlightKey {
    pub call_sign: CallSign,
    pub origin: Airport,
    /// As first scheduled.
    pub departure: Minute,
}

impl FlightKey {
    pub fn new(call_sign: CallSign, origin: Airport, departure: Minute) -> FlightKey {
        FlightKey { call_sign, origin, departure }
    }

    /// As [`Flight::name`].
    pub fn name(self) -> FlightName {
        FlightName { call_sign: self.call_sign, origin: Some(self.origin), departure: Some(self.departure.stamp()) }
    }

    /// Whether a name, full or short and in either spelling, could mean this flight.
    pub fn fits(self, name: FlightName) -> bool {
        name.origin.is_none_or(|origin| origin == self.origin)
            && name.departure.is_none_or(|stamp| stamp == self.departure.stamp())
            && (name.call_sign == self.call_sign || name.call_sign.other_spelling() == Some(self.call_sign))
    }
}

/// A row of a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scheduled {
    pub call_sign: CallSign,
    /// Who flies it. [`Airline::GENERAL`] marks general aviation.
    pub carrier: Airline,
    pub origin: Airport,
    pub destination: Airport,
    pub departure: Minute,
    pub arrival: Minute,
    pub cancelled: bool,
}

impl Scheduled {
    /// As [`Flight::name`].
    pub fn name(&self) -> FlightName {
        self.key().name()
    }

    pub fn key(&self) -> FlightKey {
        FlightKey::new(self.call_sign, self.origin, self.departure)
    }

    pub fn check(&self) -> Result<(), Refusal> {
        let Scheduled { call_sign, departure, arrival, .. } = *self;
        require!(
            (1..=MAX_DURATION).contains(&(arrival - departure)),
            Invalid,
            "{call_sign} departs at {departure} and lands at {arrival}; a flight takes 1 to {MAX_DURATION} minutes"
        );
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Active,
    Cancelled,
    /// Cancelled, with its open slot kept from Compression.
    Held,
}

/// Which moves an airline allows without being asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preferences {
    pub pinned: bool,
    pub bridging: bool,
    pub adaptive: bool,
}

impl Default for Preferences {
    fn default() -> Preferences {
        Preferences { pinned: false, bridging: true, adaptive: true }
    }
}

/// A flight on its destination's board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flight {
    pub call_sign: CallSign,
    pub carrier: Airline,
    /// The carrier, or the major that operates it.
    pub owner: Airline,
    pub origin: Airport,
    pub departure: Minute,
    pub arrival: Minute,
    pub earliest: Minute,
    /// While it has no slot, it does not leave before this: a ground stop or an earlier program kept it waiting.
    pub waits_until: Minute,
    pub status: Status,
    /// Exempted by the operator.
    pub exempt: bool,
    pub preferences: Preferences,
}

impl Flight {
    pub fn block(&self) -> i32 {
        self.arrival - self.departure
    }

    pub fn active(&self) -> bool {
        self.status == Status::Active
    }

    /// The full name, which fits no other flight of the month.
    pub fn name(&self) -> FlightName {
        self.key().name()
    }

    pub fn key(&self) -> FlightKey {
        FlightKey::new(self.call_sign, self.origin, self.departure)
    }

    /// When it could leave, if nothing held it.
    pub(crate) fn earliest_departure(&self) -> Minute {
        self.earliest - self.block()
    }

    /// When it lands if no slot binds it.
    pub fn free_landing(&self) -> Minute {
        self.earliest.max(self.waits_until + self.block())
    }
}
