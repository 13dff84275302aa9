//! Which airports an order concerns, so that a server knows what may go on while a round is being solved.

use std::collections::BTreeSet;

use crate::rules::market::lapse;
use crate::{Action, Airline, AirlineCommand, Airport, Command, FlightName, OperatorCommand, Order, State, Withdrawal};

impl Order {
    /// The airports that the order is about; `None` if that may be any. Turns, and offers across airports, may carry
    /// its effects to others.
    pub fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        match self {
            Order::Command(Command::Airline(airline, command)) => for_airline(state, *airline, command),
            Order::Command(Command::Operator(command)) => for_operator(state, command),
            Order::Command(Command::Tick) | Order::Reload(_) | Order::Rotations(..) => None,
            Order::WithdrawAll(_) | Order::Retry(_) | Order::PassTime => None,
            Order::Cancel(flight) | Order::Report(_, flight, _) | Order::Untie(_, flight) => {
                Some(destinations(state, [*flight]))
            }
            Order::Tie { flight, inbound, .. } => Some(destinations(state, [*flight, *inbound])),
            Order::Resume(_, flights) => (!flights.is_empty()).then(|| destinations(state, flights.iter().copied())),
            Order::Issue(airport, ..) | Order::Configure(airport, ..) => Some([*airport].into()),
            Order::Revise(airport, ..) | Order::Shift(airport, _) => Some([*airport].into()),
            Order::Stop(airport, _) | Order::End(airport, ..) => Some([*airport].into()),
            Order::LimitProbing(_) => Some(BTreeSet::new()),
            Order::UpdateKeepingTurns(_, actions) | Order::AutomaticUpdate(_, actions) => {
                Some(destinations(state, actions.iter().map(Action::flight)))
            }
            Order::Flex(_, terms) => Some(match terms.airport {
                Some(airport) => [airport].into(),
                None => destinations(state, terms.curves.iter().map(|(flight, _)| *flight)),
            }),
            Order::Clear(round) => Some(round.plans.keys().copied().collect()),
            Order::ClearByPlan(_, places) => Some(places.iter().map(|(_, slot)| slot.airport).collect()),
        }
    }
}

fn for_airline(state: &State, airline: Airline, command: &AirlineCommand) -> Option<BTreeSet<Airport>> {
    Some(match command {
        AirlineCommand::Update(actions) => destinations(state, actions.iter().map(Action::flight)),
        AirlineCommand::Prefer(Some(flight), _) => destinations(state, [*flight]),
        AirlineCommand::Prefer(None, _) => return None,
        AirlineCommand::Offer(offer) => destinations(state, offer.legs.iter().map(|leg| leg.flight)),
        AirlineCommand::Flex(airport, _) | AirlineCommand::Withdraw(Withdrawal::Standing(airport, _)) => {
            [*airport].into()
        }
        AirlineCommand::Withdraw(Withdrawal::One(id)) => {
            lapse::find_offer(state, airline, *id).iter().copied().collect()
        }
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
