//! Which airports an order concerns, so that a server knows what may go on while a round is being solved.

use std::collections::BTreeSet;

use crate::rules::market::lapse;
use crate::{Airline, AirlineCommand, Airport, Command, FlightName, OperatorCommand, Order, State, Withdrawal};

impl Order {
    /// The airports whose boards the order may read or change; `None` if that may be any.
    pub fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        match self {
            Order::Command(Command::Airline(airline, command)) => for_airline(state, *airline, command),
            Order::Command(Command::Operator(command)) => for_operator(state, command),
            Order::Command(Command::Tick) | Order::Reload(_) => None,
            Order::Cancel(flight) | Order::Report(_, flight, _) => Some(destinations(state, [*flight])),
        }
    }
}

fn for_airline(state: &State, airline: Airline, command: &AirlineCommand) -> Option<BTreeSet<Airport>> {
    Some(match command {
        AirlineCommand::Update(actions) => destinations(state, actions.iter().map(|action| action.flight())),
        AirlineCommand::Prefer(Some(flight), _) => destinations(state, [*flight]),
        AirlineCommand::Prefer(None, _) => return None,
        AirlineCommand::Offer(offer) => destinations(state, offer.legs.iter().map(|leg| leg.flight)),
        AirlineCommand::Flex(airport, _) | AirlineCommand::Withdraw(Withdrawal::Standing(airport, _)) => {
            [*airport].into()
        }
        AirlineCommand::Withdraw(Withdrawal::One(id)) => lapse::find_offer(state, airline, *id).into_iter().collect(),
    })
}

fn for_operator(state: &State, command: &OperatorCommand) -> Option<BTreeSet<Airport>> {
    use OperatorCommand::*;
    match command {
        Exempt(flight, _) => Some(destinations(state, [*flight])),
        Issue(airport, _) | Revise(airport, _) | Configure(airport, _) | Clear(airport, _) => Some([*airport].into()),
        Stop { airport, .. } | Lift(airport) | Purge(airport) | Compress(airport) => Some([*airport].into()),
        SetAirline(..) | Load(_) | SetClock(_) => None,
    }
}

fn destinations(state: &State, names: impl IntoIterator<Item = FlightName>) -> BTreeSet<Airport> {
    names.into_iter().filter_map(|name| state.find(name).ok()).map(|(airport, _)| airport).collect()
}
