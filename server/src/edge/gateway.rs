//! The one door: tokens, accounts and roles. A request that passes goes to the writer, or waits its turn as a query.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use prost::bytes::Bytes;
use slotbook_proto::wire::{self, refusal::Code};
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use super::intake::{Kind, Request, understand};
use crate::Error;
use crate::account::room::{Held, Parcel};
use crate::account::{Account, Effort};
use crate::duty::{Duty, Standby, Term};
use crate::limits::{MAX_IN_FLIGHT, SMALL_REQUEST};
use crate::read::queries;
use crate::read::shared::Shared;
use crate::request::Outgoing;
use crate::response;
use crate::write::job::{Input, Job};

pub(crate) struct Gateway {
    pub shared: Arc<Shared>,
}

/// What a caller who has been let in submits requests with.
pub(crate) struct Pass {
    pub account: Arc<Account>,
    writer: mpsc::Sender<Input>,
    outbox: mpsc::Sender<Outgoing>,
    /// Requests submitted and not yet answered.
    in_flight: Arc<AtomicUsize>,
}

/// Where the answers to a [`Pass`] arrive. It counts as one of the token's streams until it is dropped.
pub(crate) struct Outbox {
    pub account: Arc<Account>,
    pub term: Term,
    outgoing: mpsc::Receiver<Outgoing>,
    in_flight: Arc<AtomicUsize>,
    _stream: OwnedSemaphorePermit,
}

impl Gateway {
    /// To be asked before anything else. A server that is behind may not know a token or a cursor, and a client takes
    /// a refusal of either as final.
    pub(crate) fn term(&self) -> Result<Term, Standby> {
        match &*self.shared.duty.borrow() {
            Duty::Leader(term) if term.is_certain() => Ok(term.clone()),
            Duty::Leader(_) => Err(Standby::default()),
            Duty::Standby(standby) => Err(standby.clone()),
        }
    }

    /// The account of the token in an `authorization` header.
    pub(crate) fn authenticate(&self, header: &str) -> Option<Arc<Account>> {
        let keys = self.shared.latest().keys.clone();
        Some(self.shared.accounts.of(keys.authenticate(header)?, &keys))
    }

    /// `None` if the token has all the streams that it may.
    pub(crate) fn let_in(&self, account: Arc<Account>, term: Term) -> Option<(Pass, Outbox)> {
        let _stream = account.open_stream()?;
        // Twice the limit, so that there is room to refuse the requests that pass it.
        let (outbox, outgoing) = mpsc::channel(2 * MAX_IN_FLIGHT);
        let in_flight = Arc::new(AtomicUsize::new(0));
        let pass = Pass { account: account.clone(), writer: term.writer.clone(), outbox, in_flight: in_flight.clone() };
        Some((pass, Outbox { account, term, outgoing, in_flight, _stream }))
    }

    /// Decodes a request that the account has admitted. A large one takes its turn with the token's queries.
    pub(crate) async fn decode(&self, account: &Arc<Account>, bytes: Bytes, held: Held) -> Result<Request, Error> {
        let (is_small, caller) = (bytes.len() <= SMALL_REQUEST, account.caller.clone());
        let decode = move || understand(&caller, bytes, held).map_err(|why| Error::Config(why.to_string()));
        if is_small { decode() } else { self.shared.read(account, Effort::Stream, |_, _| decode()).await }
    }

    /// Waits until the caller has room for the answer, and passes the request on. The answer comes to the caller's outbox.
    pub(crate) async fn submit(&self, pass: &Pass, Request { id, kind, held }: Request) {
        let Ok(place) = pass.outbox.clone().reserve_owned().await else { return };
        let is_one_too_many = pass.in_flight.fetch_add(1, Ordering::Relaxed) >= MAX_IN_FLIGHT;
        let refusal = match kind {
            _ if is_one_too_many => {
                self.shared.metrics.throttled.inc();
                let why = format!("a stream may have {MAX_IN_FLIGHT} requests in flight; wait for some replies");
                wire::Refusal::new(Code::SlowDown, why)
            }
            Kind::Hello(_) => wire::Refusal::new(Code::Invalid, "only a stream's first request may be a hello"),
            Kind::Refused(refusal) => refusal,
            Kind::Query(query) => return drop(place.send(Outgoing::Query { id, query, _held: held })),
            Kind::Command(_) if self.shared.is_etcd_full.load(Ordering::Relaxed) => {
                self.shared.metrics.throttled.inc();
                let why = "the cluster's etcd is nearly full, and stays so until a standby is up and has caught up";
                wire::Refusal::new(Code::SlowDown, why)
            }
            Kind::Command(command) => {
                let job = Job { account: pass.account.clone(), id, command: *command, place, _held: held };
                // If the writer has stopped, the stream is about to end, and the client will retry.
                return drop(pass.writer.send(Input::Job(Box::new(job))).await);
            }
        };
        let sequence = self.shared.latest().tip.head.sequence;
        let reply = wire::Reply { id, sequence, result: Some(wire::reply::Result::Refusal(refusal)) };
        place.send(Outgoing::Reply(pass.account.reply(response::of(wire::response::Body::Reply(reply)))));
    }

    /// The reply for something taken from an outbox, to be passed on by its account. A query is run only now, and
    /// its answer must be dropped if the term is then over.
    pub(crate) async fn answer(&self, outbox: &Outbox, outgoing: Outgoing) -> Parcel {
        let reply = match outgoing {
            Outgoing::Reply(reply) => reply,
            Outgoing::Query { id, query, _held } => {
                outbox.term.settle_doubt().await;
                queries::answer(&self.shared, &outbox.account, id, query).await
            }
        };
        outbox.in_flight.fetch_sub(1, Ordering::Relaxed);
        reply
    }
}

impl Outbox {
    /// `None` once the pass is dropped and all its requests are answered.
    pub(crate) async fn next(&mut self) -> Option<Outgoing> {
        self.outgoing.recv().await
    }
}

/// A channel keeps what is sent to it after it has closed, for as long as any command still has a place in it. Those replies
/// would fill the token's room, and so keep those very commands from the writer.
impl Drop for Outbox {
    fn drop(&mut self) {
        let mut unread = std::mem::replace(&mut self.outgoing, mpsc::channel(1).1);
        unread.close();
        tokio::spawn(async move { while unread.recv().await.is_some() {} });
    }
}
