//! All that can be asked of the exchange. [`Command`] can gain no case without breaking the programs that match on it,
//! so it is one case of an [`Order`], which can.

use crate::{Airline, Command, FlightName, Minute, Scheduled};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Order {
    Command(Command),
    /// The operator loads a schedule, in which a row may be a known flight at new times.
    Reload(Vec<Scheduled>),
    /// The operator cancels a flight.
    Cancel(FlightName),
    Report(Reporter, FlightName, Movement),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reporter {
    Operator,
    Airline(Airline),
}

/// A time of `None` is now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Movement {
    Departed(Option<Minute>),
    Landed(Option<Minute>),
    /// Takes back a departure: the flight is on the ground.
    NotDeparted,
    /// Takes back a landing: the flight is in the air.
    NotLanded,
}

impl From<Command> for Order {
    fn from(command: Command) -> Order {
        Order::Command(command)
    }
}
