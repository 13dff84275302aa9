//! What the writer is told.

use std::sync::Arc;

use slotbook_engine::{Refusal, Round};
use slotbook_proto::wire;
use tokio::sync::OwnedSemaphorePermit;

use crate::Error;
use crate::keys::Caller;
use crate::ledger::commit::Key;
use crate::request::{Outgoing, ReplyPlace, Work};

pub(crate) enum Input {
    Job(Box<Job>),
    Tick,
    Solved(Result<Round, Refusal>),
    Committed(Result<(), Error>),
    Stop,
}

/// A command that the gateway has let in.
pub(crate) struct Job {
    pub caller: Arc<Caller>,
    pub id: String,
    pub key: Key,
    pub fingerprint: u64,
    pub work: Work,
    pub place: ReplyPlace,
    pub _room: Option<OwnedSemaphorePermit>,
}

impl Job {
    pub(crate) fn address(self, reply: wire::Reply) -> Addressed {
        Addressed { place: self.place, reply: wire::Reply { id: self.id, ..reply } }
    }
}

/// A reply that waits for its batch to reach the disk.
pub(crate) struct Addressed {
    place: ReplyPlace,
    reply: wire::Reply,
}

impl Addressed {
    pub(crate) fn send(self) {
        self.place.send(Outgoing::Reply(self.reply));
    }
}
