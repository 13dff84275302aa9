//! What airlines put on the market. All of it is private to the airline and the operator.

use crate::{Airline, Airport, Curve, FlightId, FlightKey, Minute, OfferId};

/// Landing times from `from` to `to`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: Minute,
    pub to: Minute,
}

impl Window {
    pub fn contains(self, time: Minute) -> bool {
        self.from <= time && time <= self.to
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ask {
    /// Cancel the flight if it is not cancelled yet, and yield its slot.
    Cancel,
    Land(Window),
}

impl Ask {
    pub fn window(self) -> Option<Window> {
        if let Ask::Land(window) = self { Some(window) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    pub flight: FlightId,
    pub ask: Ask,
    /// The flight's time when the offer was made, which tells a leg that moves up from one that yields.
    pub was: Minute,
    /// Whether the offer lapses as soon as the flight has any other time.
    pub priced: bool,
}

impl Leg {
    pub fn moves_up(&self) -> bool {
        matches!(self.ask, Ask::Land(window) if window.to < self.was)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    pub id: OfferId,
    pub airline: Airline,
    pub legs: Vec<Leg>,
    /// The last minute in which it stands.
    pub until: Minute,
    /// Of an airline's offers in one group, one at most executes. Empty for none.
    pub group: String,
}

impl Offer {
    pub fn names(&self, flight: FlightId) -> bool {
        self.legs.iter().any(|leg| leg.flight == flight)
    }

    pub fn is_scs(&self) -> bool {
        matches!(&self.legs[..], [a, b] | [b, a] if a.ask == Ask::Cancel && b.moves_up())
    }

    pub(crate) fn shares_group(&self, other: &Offer) -> bool {
        self.airline == other.airline && !self.group.is_empty() && self.group == other.group
    }

    /// Whether the two can be part of one trade.
    pub(crate) fn can_join(&self, other: &Offer) -> bool {
        self.airline != other.airline || !(self.shares_group(other) || self.legs.iter().any(|l| other.names(l.flight)))
    }
}

/// An airline's points for some of its flights: it accepts any outcome that does not raise their total.
#[derive(Clone, Debug, PartialEq)]
pub struct Flex {
    pub id: OfferId,
    pub airline: Airline,
    /// In order of flight id.
    pub curves: Vec<(FlightId, Curve)>,
}

impl Flex {
    pub fn curve(&self, flight: FlightId) -> Option<&Curve> {
        self.curves.binary_search_by_key(&flight, |(id, _)| *id).ok().map(|at| &self.curves[at].1)
    }
}

/// Points that are charged if `to` leaves less than `minutes` after `from` lands: passengers, or a crew.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Connection<Flight = FlightKey> {
    pub from: Flight,
    pub to: Flight,
    pub minutes: i32,
    pub points: f64,
}

impl<Flight> Connection<Flight> {
    pub fn new(from: Flight, to: Flight, minutes: i32, points: f64) -> Self {
        Connection { from, to, minutes, points }
    }
}

/// The connections of an airline's flex offer. They are kept with the part at `airport`, and go when that does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Connections {
    pub airport: Airport,
    pub airline: Airline,
    pub list: Vec<Connection>,
}

impl Connections {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(airport: Airport, airline: Airline, list: Vec<Connection>) -> Connections {
        Connections { airport, airline, list }
    }
}

/// Why an offer no longer stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closure {
    Executed,
    Withdrawn,
    Replaced,
    Expired,
    FlightCancelled,
    FlightReinstated,
    FlightDeparted,
    FlightMoved,
    GroupExecuted,
    WindowReached,
    OwnerChanged,
    ProgramRevised,
    ProgramEnded,
    PriceOutdated,
}

impl Closure {
    pub fn words(self) -> &'static str {
        match self {
            Closure::Executed => "executed",
            Closure::Withdrawn => "was withdrawn",
            Closure::Replaced => "was replaced",
            Closure::Expired => "lapsed: it expired",
            Closure::FlightCancelled => "lapsed: one of its flights was cancelled",
            Closure::FlightReinstated => "lapsed: one of its flights was reinstated",
            Closure::FlightDeparted => "lapsed: one of its flights departed",
            Closure::FlightMoved => "lapsed: its airline moved one of its flights",
            Closure::GroupExecuted => "lapsed: another offer of its group executed",
            Closure::WindowReached => "lapsed: a flight got into or past its window by other means",
            Closure::OwnerChanged => "lapsed: one of its flights has a new owner",
            Closure::ProgramRevised => "lapsed: the program was revised",
            Closure::PriceOutdated => "lapsed: a flight is no longer where the offer expected it",
            Closure::ProgramEnded => "lapsed: the program is over",
        }
    }
}
