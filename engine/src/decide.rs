//! The one way from an order to its effects.

use crate::draft::Draft;
use crate::limits::TURN_STEPS;
use crate::rules::aircraft::{movement, tie};
use crate::rules::airline::update::{self, Manner};
use crate::rules::airline::{by_hand, preferences};
use crate::rules::authority::recognise::Matching;
use crate::rules::authority::{close, compress, exempt, issue, overflow, ownership, revise, schedule, shift, stop};
use crate::rules::market::{clearing, flex, lapse, plan, probing, trade};
use crate::rules::settle::{self, Failure};
use crate::rules::{backlog, tick};
use crate::{
    Airline, AirlineCommand, Airport, Command, Coverage, Effect, Ending, FlexTerms, Minute, OfferId, OperatorCommand,
    Order, Refusal, Replacing, Round, Scope, State, StopTerms,
};

/// What an order did. With no effects it needs no ledger entry.
#[derive(Debug)]
#[non_exhaustive]
pub struct Decision {
    pub state: State,
    pub effects: Vec<Effect>,
    /// For the sender: each value that was raised or ignored, and why.
    pub notes: Vec<String>,
    /// Boards that could not follow the clock, and were left as they were. Only a bug causes one.
    pub faults: Vec<Refusal>,
    /// Airports whose timer calls for a clearing round.
    pub rounds_due: Vec<Airport>,
    /// The flex offer that was asked for, if it stood already.
    pub repeated: Option<OfferId>,
    /// The steps that went on each airline's standing offers, so that a server can tell whose work it was.
    pub offer_steps: Vec<(Airline, u64)>,
}

impl Order {
    /// Decides the order at `now`, or at the state's time if that is later. `state` is never changed.
    ///
    /// Only a [`Command::Tick`] expires offers and rings timers, so send one first whenever the clock has moved.
    pub fn decide(&self, state: &State, now: Minute) -> Result<Decision, Refusal> {
        let mut draft = Draft::new(state, now);
        self.carry_out(&mut draft, state.now)?;
        let failure = if self.is_the_clocks() { Failure::LeavesThatBoard } else { Failure::RefusesTheOrder };
        settle::everywhere(&mut draft, failure)?;
        overflow::warn(&mut draft)?;
        let rounds_due = tick::rounds_due(&draft.state, state.now);
        let Draft { mut state, effects, notes, faults, repeated, offer_steps, .. } = draft;
        let offer_steps = offer_steps.into_iter().collect();
        state.sequence += u64::from(!effects.is_empty());
        Ok(Decision { state, effects, notes: notes.finish(), faults, rounds_due, repeated, offer_steps })
    }

    fn carry_out(&self, draft: &mut Draft, before: Minute) -> Result<(), Refusal> {
        match self {
            Order::Command(Command::Airline(airline, command)) => for_airline(draft, *airline, command),
            Order::Command(Command::Operator(command)) => for_operator(draft, command),
            Order::Command(Command::Tick) => {
                tick::tick(draft, before);
                Ok(())
            }
            Order::Reload(rows) => schedule::load(draft, rows, Matching::Near).map(drop),
            Order::Rotations(rows, minutes) => schedule::load_rotations(draft, rows, *minutes),
            Order::Cancel(flight) => update::cancel_for_airline(draft, *flight),
            Order::Report(reporter, flight, what) => movement::report(draft, *reporter, *flight, *what),
            Order::Tie { airline, flight, inbound, minutes } => tie::tie(draft, *airline, *flight, *inbound, *minutes),
            Order::Untie(airline, flight) => tie::untie(draft, *airline, *flight),
            Order::UpdateKeepingTurns(airline, actions) => {
                update::update(draft, *airline, actions, Manner::KeepingTurns)
            }
            Order::AutomaticUpdate(airline, actions) => update::update(draft, *airline, actions, Manner::Automatic),
            Order::Resume(airline, flights) => by_hand::resume(draft, *airline, flights),
            Order::Flex(airline, terms) => flex::post(draft, *airline, terms),
            Order::Issue(airport, request, rounds, coverage) => {
                issue::issue(draft, *airport, request, *rounds, coverage)
            }
            Order::Revise(airport, revision, coverage) => revise::revise(draft, *airport, revision, coverage),
            Order::Shift(airport, minutes) => shift::shift(draft, *airport, *minutes),
            Order::Stop(airport, terms) => stop::stop(draft, *airport, terms),
            Order::End(airport, ending, comment) => close::end(draft, *airport, *ending, comment),
            Order::Configure(airport, change, rounds) => issue::configure(draft, *airport, *change, *rounds),
            Order::LimitProbing(airline) => probing::limit(draft, *airline),
            Order::WithdrawAll(airline) => lapse::withdraw_all(draft, *airline),
            Order::Retry(airline) => {
                backlog::take_turn(draft, *airline, TURN_STEPS);
                Ok(())
            }
            Order::PassTime => {
                tick::pass_time(draft, before);
                Ok(())
            }
            Order::Clear(round) => clearing::execute(draft, round),
            Order::ClearByPlan(covering, places) => plan::execute(draft, covering, places),
        }
    }

    fn is_the_clocks(&self) -> bool {
        matches!(
            self,
            Order::Retry(_)
                | Order::PassTime
                | Order::Command(Command::Tick | Command::Operator(OperatorCommand::SetClock(_)))
        )
    }
}

fn for_airline(draft: &mut Draft, airline: Airline, command: &AirlineCommand) -> Result<(), Refusal> {
    match command {
        AirlineCommand::Update(actions) => update::update(draft, airline, actions, Manner::KnockingOn),
        AirlineCommand::Prefer(flight, change) => preferences::prefer(draft, airline, *flight, *change),
        AirlineCommand::Offer(request) => trade::offer(draft, airline, request),
        AirlineCommand::Flex(airport, curves) => flex::post(
            draft,
            airline,
            &FlexTerms { airport: Some(*airport), curves: curves.clone(), ..FlexTerms::default() },
        ),
        AirlineCommand::Withdraw(which) => lapse::withdraw(draft, airline, which),
    }
}

fn for_operator(draft: &mut Draft, command: &OperatorCommand) -> Result<(), Refusal> {
    use OperatorCommand::*;
    match command {
        SetAirline(airline, operates) => ownership::set_operates(draft, *airline, operates),
        Load(flights) => schedule::load(draft, flights, Matching::Exact).map(drop),
        Exempt(flight, exempt) => exempt::exempt_flight(draft, *flight, *exempt),
        Issue(airport, request) => issue::issue(draft, *airport, request, Default::default(), &Coverage::default()),
        Revise(airport, revision) => revise::revise(draft, *airport, revision, &Coverage::default()),
        Configure(airport, change) => issue::configure(draft, *airport, *change, Default::default()),
        Stop { airport, until, origins, remarks } => {
            let coverage = Coverage { scope: Some(Scope::of_origins(origins.clone())), centre: None };
            let terms =
                StopTerms { until: *until, coverage, remarks: remarks.clone(), replacing: Replacing::SameOrAll };
            stop::stop(draft, *airport, &terms)
        }
        Lift(airport) => close::end(draft, *airport, Ending::AllStops, ""),
        Purge(airport) => close::end(draft, *airport, Ending::Purge, ""),
        Compress(airport) => compress::compress(draft, *airport, compress::Mode::Classic),
        Clear(airport, plan) => {
            clearing::execute(draft, &Round { plans: [(*airport, plan.clone())].into(), ..Round::default() })
        }
        SetClock(time) => tick::set_clock(draft, *time),
    }
}
