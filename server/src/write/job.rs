//! What the writer is told.

use std::sync::Arc;

use slotbook_engine::{Refusal, Round};
use slotbook_proto::chain::Hash;

use crate::account::Account;
use crate::account::room::{Held, Parcel};
use crate::request::{Command, Outgoing, ReplyPlace};
use crate::{Error, response};

pub(crate) enum Input {
    Job(Box<Job>),
    Tick,
    Solved(Result<Round, Refusal>),
    Committed(Result<(), Error>),
    Stop,
}

/// A command that the gateway has let in.
pub(crate) struct Job {
    pub account: Arc<Account>,
    pub id: String,
    pub command: Command,
    pub place: ReplyPlace,
    pub _held: Held,
}

impl Job {
    pub(crate) fn token(&self) -> Hash {
        self.account.caller.hash
    }

    /// `reply` is encoded, and has no id.
    pub(crate) fn address(self, reply: &[u8]) -> Addressed {
        Addressed { place: self.place, reply: self.account.reply(response::reply(self.id, reply)) }
    }
}

/// A reply that waits for its batch to reach the disk.
pub(crate) struct Addressed {
    place: ReplyPlace,
    reply: Parcel,
}

impl Addressed {
    pub(crate) fn send(self) {
        self.place.send(Outgoing::Reply(self.reply));
    }
}
