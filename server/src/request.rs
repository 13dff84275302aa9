//! A request once it is understood, and the way back to its sender.

use slotbook_engine::{Airline, Airport, Covering, FlightName, OperatorCommand, Order};
use slotbook_proto::wire;
use tokio::sync::mpsc;

use crate::account::room::{Held, Parcel};
use crate::keys::KeyChange;
use crate::ledger::commit::Key;

pub(crate) enum Asked {
    Work(Box<Work>),
    Query(Query),
}

/// What an entry keeps, in private, of the command that made it.
pub(crate) enum Provenance {
    Airline(Airline, Box<wire::Request>),
    Operator(wire::Signature),
}

/// Work, with what it takes to do it only once.
pub(crate) struct Command {
    pub key: Key,
    pub fingerprint: u64,
    /// Until its entry takes it.
    pub provenance: Option<Provenance>,
    pub work: Work,
}

/// For the writer: an order to the engine, a change of tokens, or both at once. Or else a clearing round.
#[derive(Debug, Default)]
pub(crate) struct Work {
    pub order: Option<Order>,
    pub keys: Option<KeyChange>,
    pub round: Option<Covering>,
}

impl Work {
    pub(crate) fn sets_clock(&self) -> bool {
        matches!(self.order, Some(Order::Command(slotbook_engine::Command::Operator(OperatorCommand::SetClock(_)))))
    }
}

pub(crate) enum Query {
    Ping,
    Slots(Airport, Option<u64>),
    History(FlightName),
    Advisories { airport: Airport, all: bool },
    BoardAt(Airport, u64),
    BoardWithLastProgram(Airport),
    Measures(Option<Airport>),
    Log(LogWanted),
    Quote(Airline, FlightName),
    Tokens,
    Cluster,
    Backup(wire::BackupQuery),
    DryRun(Box<Work>),
}

/// As [`wire::LogQuery`].
#[derive(Clone, Copy)]
pub(crate) struct LogWanted {
    pub airport: Option<Airport>,
    pub latest: u32,
    pub routine: bool,
}

/// What a caller has coming. A query waits here unanswered, so a client that does not read costs no work.
pub(crate) enum Outgoing {
    Reply(Parcel),
    Query { id: String, query: Query, _held: Held },
}

impl Outgoing {
    pub(crate) fn is_query(&self) -> bool {
        matches!(self, Outgoing::Query { .. })
    }
}

/// Room for one reply in a caller's outbox. It is taken before the request is let in, so the writer never waits.
pub(crate) type ReplyPlace = mpsc::OwnedPermit<Outgoing>;
