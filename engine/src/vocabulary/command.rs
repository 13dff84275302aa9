//! What can be asked of the exchange. Who may ask is part of the type.

use crate::{
    Airline, Airport, Ask, Curve, FlightName, Minute, OfferId, Operates, Rates, Remarks, Scheduled, SettingsChange,
    SlotName,
};

#[derive(Clone, Debug)]
pub enum Command {
    Airline(Airline, AirlineCommand),
    Operator(OperatorCommand),
    /// Time has passed, or standing offers are waiting to be tried again.
    Tick,
}

#[derive(Clone, Debug)]
pub enum AirlineCommand {
    /// Applied in order, whole or not at all.
    Update(Vec<Action>),
    /// For one flight, or with `None` for all of the airline's flights, present and future.
    Prefer(Option<FlightName>, PreferenceChange),
    Offer(OfferRequest),
    Flex(Airport, Vec<(FlightName, Curve)>),
    Withdraw(Withdrawal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Cancel(FlightName),
    /// Cancel, and keep the open slot from Compression.
    Hold(FlightName),
    Release(FlightName),
    Reinstate(FlightName),
    Earliest(FlightName, Minute),
    Move(FlightName, SlotName),
    Swap(FlightName, FlightName),
}

impl Action {
    pub fn flight(&self) -> FlightName {
        use Action::*;
        match *self {
            Cancel(name) | Hold(name) | Release(name) | Reinstate(name) => name,
            Earliest(name, _) | Move(name, _) | Swap(name, _) => name,
        }
    }
}

/// `None` leaves a preference as it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct PreferenceChange {
    pub pinned: Option<bool>,
    pub bridging: Option<bool>,
    pub adaptive: Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct OfferRequest {
    pub legs: Vec<LegRequest>,
    /// `None` for an immediate offer.
    pub until: Option<Minute>,
    pub group: String,
}

#[derive(Clone, Copy, Debug)]
pub struct LegRequest {
    pub flight: FlightName,
    pub ask: Ask,
    /// The offer holds only while this is the flight's time, so that one priced on an old board never executes.
    pub if_at: Option<Minute>,
    /// Refuse the offer unless the flight is cancelled already, so that yielding an open slot can cancel nothing.
    pub if_cancelled: bool,
}

#[derive(Clone, Debug)]
pub enum Withdrawal {
    /// A standing or flex offer.
    One(OfferId),
    /// The airline's standing offers at an airport whose group starts with this text.
    Standing(Airport, String),
}

#[derive(Clone, Debug)]
pub enum OperatorCommand {
    SetAirline(Airline, Vec<Operates>),
    Load(Vec<Scheduled>),
    Exempt(FlightName, bool),
    Issue(Airport, Issue),
    Revise(Airport, Revision),
    Configure(Airport, SettingsChange),
    Stop {
        airport: Airport,
        until: Minute,
        origins: Vec<Airport>,
        remarks: Remarks,
    },
    Lift(Airport),
    Purge(Airport),
    Compress(Airport),
    /// Checks and executes what [`plan_round`](crate::plan_round) found.
    Clear(Airport, Plan),
    SetClock(Minute),
}

#[derive(Clone, Debug)]
pub struct Issue {
    pub start: Minute,
    pub end: Minute,
    pub rates: Rates,
    pub reserve: u32,
    pub settings: SettingsChange,
    pub exemptions: Exemptions,
    pub remarks: Remarks,
}

#[derive(Clone, Debug, Default)]
pub struct Revision {
    pub end: Option<Minute>,
    pub rates: Option<Rates>,
    /// The minute at which the new rates begin; the program's start if `None`.
    pub from: Option<Minute>,
    pub exemptions: Exemptions,
    /// Empty parts leave the program's as they are.
    pub remarks: Remarks,
}

#[derive(Clone, Debug, Default)]
pub struct Exemptions {
    pub flights: Vec<FlightName>,
    pub origins: Vec<Airport>,
    /// Flights with at least this many minutes of block time.
    pub block: Option<u32>,
}

/// What a clearing round found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Offers that execute together, in order.
    pub rings: Vec<Vec<OfferId>>,
    /// Then these flights change places: from one slot's index to another's.
    pub moves: Vec<(usize, usize)>,
}
