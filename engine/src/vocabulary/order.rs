//! All that can be asked of the exchange. [`Command`] can gain no case without breaking the programs that match on it,
//! so it is one case of an [`Order`], which can.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Action, Airline, Airport, Command, Connection, Coverage, Curve, FlightName, Guardrails, Issue, Minute, Plan,
    Prices, Remarks, Revision, RoundSettingsChange, Scheduled, SettingsChange, SlotName, Tail,
};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Order {
    Command(Command),
    /// The operator loads a schedule, in which a row may be a known flight at new times.
    Reload(Vec<Scheduled>),
    /// The operator cancels a flight.
    Cancel(FlightName),
    Report(Reporter, FlightName, Movement),
    /// The same as a reload, and successive legs of each tail are tied. With minutes, those replace the usual turn.
    Rotations(Vec<(Scheduled, Option<Tail>)>, Option<u32>),
    /// An airline ties a flight to the one that brings its aircraft, with these minutes on the ground or the usual.
    Tie {
        airline: Airline,
        flight: FlightName,
        inbound: FlightName,
        minutes: Option<u32>,
    },
    Untie(Airline, FlightName),
    /// An airline's update that is refused if its moves would make an aircraft miss a slot.
    UpdateKeepingTurns(Airline, Vec<Action>),
    /// The same from an agent acting by itself. It is refused if it moves a flight that was moved by hand.
    AutomaticUpdate(Airline, Vec<Action>),
    /// Hands flights that were moved by hand back to the airline's agent. With none named, all of them.
    Resume(Airline, Vec<FlightName>),
    Flex(Airline, FlexTerms),
    /// [`OperatorCommand::Issue`](crate::OperatorCommand::Issue), with settings for its rounds, and a scope.
    Issue(Airport, Issue, RoundSettingsChange, Coverage),
    /// The same for [`OperatorCommand::Configure`](crate::OperatorCommand::Configure).
    Configure(Airport, SettingsChange, RoundSettingsChange),
    /// The same for [`OperatorCommand::Revise`](crate::OperatorCommand::Revise).
    Revise(Airport, Revision, Coverage),
    /// Moves every controlled flight on the ground by so many minutes, as far as it can go.
    Shift(Airport, i32),
    Stop(Airport, StopTerms),
    /// Cancels a program or ground stops, with a comment for the advisory.
    End(Airport, Ending, String),
    /// What [`Probes`](crate::Probes) calls for.
    LimitProbing(Airline),
    /// The operator withdraws all of an airline's standing and flex offers.
    WithdrawAll(Airline),
    /// A short turn for the offers of one of [`State::airlines_with_backlog`](crate::State::airlines_with_backlog). A tick
    /// gives each a longer one.
    Retry(Airline),
    /// A tick that gives no turns, for a server that gives them one at a time.
    PassTime,
    /// Checks and executes what [`Round::plan`] found.
    Clear(Round),
    /// Checks and executes a round that someone else has found: the slot that each of some flights is to have.
    ClearByPlan(Covering, Vec<(FlightName, SlotName)>),
}

/// A flex offer, as it is asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FlexTerms {
    /// Where all its flights land. With `None` they may land anywhere, and have one total.
    pub airport: Option<Airport>,
    pub curves: Vec<(FlightName, Curve)>,
    pub connections: Vec<Connection<FlightName>>,
    pub guardrails: Option<Guardrails>,
    /// Times past which some of its flights are not delayed.
    pub deadlines: Vec<(FlightName, Minute)>,
}

/// A ground stop, as it is asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StopTerms {
    pub until: Minute,
    /// With no scope, it takes in every origin.
    pub coverage: Coverage,
    pub remarks: Remarks,
    pub replacing: Replacing,
}

/// The stops in force that a new one takes the place of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replacing {
    /// The one with the same scope; or if there is none, all of them.
    #[default]
    SameOrAll,
    Number(u32),
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program, and every ground stop with it.
    Purge,
    AllStops,
    Stop(u32),
}

/// The airports of a round that is asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covering {
    /// Every one that has a live program with trading on.
    All,
    Only(BTreeSet<Airport>),
}

/// What a clearing round found at each of its airports. A ring across airports is in the plan of the first.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Round {
    pub plans: BTreeMap<Airport, Plan>,
    pub prices: BTreeMap<Airport, Prices>,
    /// For whoever asked for it.
    pub notes: Vec<String>,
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
