//! The one way from a command to its events.

use std::collections::BTreeSet;

use crate::draft::Draft;
use crate::limits::COMMAND_STEPS;
use crate::rules::airline::{preferences, update};
use crate::rules::authority::{close, compress, exempt, issue, ownership, revise, schedule, stop};
use crate::rules::market::{clearing, flex, lapse, trade};
use crate::rules::{settle, tick};
use crate::{
    Airline, AirlineCommand, Airport, Command, Event, FlightName, Minute, OperatorCommand, Refusal, State, Withdrawal,
};

/// What a command did. With no events it needs no ledger entry.
#[derive(Debug)]
pub struct Outcome {
    pub state: State,
    pub events: Vec<Event>,
    /// Airports whose timer calls for a clearing round.
    pub rounds_due: Vec<Airport>,
}

/// Decides a command at `now`, or at the state's time if that is later. `state` is never changed.
///
/// Only a [`Command::Tick`] expires offers and rings timers, so send one first whenever the clock has moved.
pub fn decide(state: &State, command: &Command, now: Minute) -> Result<Outcome, Refusal> {
    let mut draft = Draft::new(state, now);
    match command {
        Command::Airline(airline, command) => for_airline(&mut draft, *airline, command)?,
        Command::Operator(command) => for_operator(&mut draft, command)?,
        Command::Tick => tick::tick(&mut draft, state.now)?,
    }
    follow_up(&mut draft)?;
    let rounds_due = tick::rounds_due(&draft.state, state.now);
    let Draft { mut state, events } = draft;
    state.sequence += u64::from(!events.is_empty());
    Ok(Outcome { state, events, rounds_due })
}

fn for_airline(draft: &mut Draft, airline: Airline, command: &AirlineCommand) -> Result<(), Refusal> {
    match command {
        AirlineCommand::Update(actions) => update::update(draft, airline, actions),
        AirlineCommand::Prefer(flight, change) => preferences::prefer(draft, airline, *flight, *change),
        AirlineCommand::Offer(request) => trade::offer(draft, airline, request),
        AirlineCommand::Flex(airport, curves) => flex::post(draft, airline, *airport, curves),
        AirlineCommand::Withdraw(which) => lapse::withdraw(draft, airline, which),
    }
}

fn for_operator(draft: &mut Draft, command: &OperatorCommand) -> Result<(), Refusal> {
    use OperatorCommand::*;
    match command {
        SetAirline(airline, operates) => ownership::set_operates(draft, *airline, operates),
        Load(flights) => schedule::load(draft, flights),
        Exempt(flight, exempt) => exempt::exempt_flight(draft, *flight, *exempt),
        Issue(airport, request) => issue::issue(draft, *airport, request),
        Revise(airport, revision) => revise::revise(draft, *airport, revision),
        Configure(airport, change) => issue::configure(draft, *airport, *change),
        Stop { airport, until, origins, remarks } => stop::stop(draft, *airport, *until, origins, remarks),
        Lift(airport) => stop::lift(draft, *airport),
        Purge(airport) => close::purge(draft, *airport),
        Compress(airport) => compress::compress(draft, *airport, compress::Mode::Classic),
        Clear(airport, plan) => clearing::execute(draft, *airport, plan),
        SetClock(time) => tick::set_clock(draft, *time),
    }
}

/// Lets the consequences run on each board that changed in public. Posting or withdrawing an offer has none, which
/// also keeps the poster's name off other airlines' trades.
fn follow_up(draft: &mut Draft) -> Result<(), Refusal> {
    let mut changed = BTreeSet::new();
    for event in &draft.events {
        if let Event::Board(airport, _) = event
            && event.private_to().is_none()
        {
            changed.insert(*airport);
        }
    }
    for airport in changed {
        settle::settle(draft, airport, COMMAND_STEPS)?;
    }
    Ok(())
}

impl Command {
    /// The airports whose boards the command may read or change; `None` if that may be any.
    pub fn airports(&self, state: &State) -> Option<BTreeSet<Airport>> {
        use OperatorCommand::*;
        let of = |names: &mut dyn Iterator<Item = FlightName>| {
            Some(names.filter_map(|name| state.find(name).ok()).map(|(airport, _)| airport).collect())
        };
        match self {
            Command::Airline(airline, command) => match command {
                AirlineCommand::Update(actions) => of(&mut actions.iter().map(|action| action.flight())),
                AirlineCommand::Prefer(flight, _) => of(&mut std::iter::once((*flight)?)),
                AirlineCommand::Offer(offer) => of(&mut offer.legs.iter().map(|leg| leg.flight)),
                AirlineCommand::Flex(airport, _) | AirlineCommand::Withdraw(Withdrawal::Standing(airport, _)) => {
                    Some([*airport].into())
                }
                AirlineCommand::Withdraw(Withdrawal::One(id)) => {
                    Some(lapse::find_offer(state, *airline, *id).into_iter().collect())
                }
            },
            Command::Operator(command) => match command {
                Exempt(flight, _) => of(&mut std::iter::once(*flight)),
                Issue(airport, _) | Revise(airport, _) | Configure(airport, _) | Clear(airport, _) => {
                    Some([*airport].into())
                }
                Stop { airport, .. } | Lift(airport) | Purge(airport) | Compress(airport) => Some([*airport].into()),
                SetAirline(..) | Load(_) | SetClock(_) => None,
            },
            Command::Tick => None,
        }
    }
}
