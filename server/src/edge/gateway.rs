//! The one door: tokens, quotas and roles. A request that passes goes to the writer, or waits its turn as a query.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use prost::Message;
use sha2::{Digest, Sha256};
use slotbook_proto::wire::{self, refusal::Code};
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use super::access::interpret;
use super::quota::{Quota, Quotas};
use crate::keys::Caller;
use crate::ledger::commit::receipt_key;
use crate::limits::{MAX_IN_FLIGHT, MAX_NAME, REQUESTS_PER_SECOND};
use crate::read::queries;
use crate::read::shared::Shared;
use crate::request::{Asked, Outgoing, ReplyPlace};
use crate::write::job::{Input, Job};

pub(crate) struct Gateway {
    pub shared: Arc<Shared>,
    writer: mpsc::Sender<Input>,
    quotas: Quotas,
}

/// What a caller who has been let in submits requests with.
pub(crate) struct Pass {
    caller: Arc<Caller>,
    quota: Arc<Quota>,
    outbox: mpsc::Sender<Outgoing>,
    /// Requests submitted and not yet answered.
    in_flight: Arc<AtomicUsize>,
}

/// Where the answers to a [`Pass`] arrive. It counts as one of the token's streams until it is dropped.
pub(crate) struct Outbox {
    pub caller: Arc<Caller>,
    outgoing: mpsc::Receiver<Outgoing>,
    in_flight: Arc<AtomicUsize>,
    _stream: OwnedSemaphorePermit,
}

impl Gateway {
    pub(crate) fn new(shared: Arc<Shared>, writer: mpsc::Sender<Input>) -> Gateway {
        Gateway { shared, writer, quotas: Quotas::default() }
    }

    /// The holder of the token in an `authorization` header.
    pub(crate) fn authenticate(&self, header: &str) -> Option<Arc<Caller>> {
        self.shared.latest().keys.authenticate(header)
    }

    /// `None` if the token has all the streams that it may.
    pub(crate) fn let_in(&self, caller: Arc<Caller>) -> Option<(Pass, Outbox)> {
        let quota = self.quotas.of(&caller, &self.shared.latest().keys);
        let _stream = quota.open_stream()?;
        // Twice the limit, so that there is room to refuse the requests that pass it.
        let (outbox, outgoing) = mpsc::channel(2 * MAX_IN_FLIGHT);
        let in_flight = Arc::new(AtomicUsize::new(0));
        let pass = Pass { caller: caller.clone(), quota, outbox, in_flight: in_flight.clone() };
        Some((pass, Outbox { caller, outgoing, in_flight, _stream }))
    }

    /// Waits until the caller has room for the request, and passes it on. Its answer comes to the caller's outbox.
    pub(crate) async fn submit(&self, pass: &Pass, request: wire::Request) {
        let Ok(place) = pass.outbox.clone().reserve_owned().await else { return };
        let asked = self.admit(pass, &request).and_then(|()| interpret(pass.caller.viewer, &request));
        let bytes = request.encoded_len();
        let wire::Request { id, body, .. } = request;
        match (asked, uuid::Uuid::try_parse(&id)) {
            (Ok(Asked::Query(query)), _) => {
                drop(body);
                let _room = pass.quota.hold(bytes).await;
                place.send(Outgoing::Query { id, query, _room });
            }
            (Ok(Asked::Work(work)), Ok(uuid)) => {
                let caller = pass.caller.clone();
                let key = receipt_key(uuid, caller.airline());
                let fingerprint = fingerprint(body);
                let _room = pass.quota.hold(bytes).await;
                let job = Job { caller, id, key, fingerprint, work: *work, place, _room };
                // If the writer has stopped, the stream is about to end, and the client will retry.
                let _ = self.writer.send(Input::Job(Box::new(job))).await;
            }
            (Ok(Asked::Work(_)), Err(_)) => {
                self.refuse(place, &id, wire::Refusal::new(Code::Invalid, "a command's id must be a UUID"));
            }
            (Err(refusal), _) => self.refuse(place, &id, refusal),
        }
    }

    /// The reply for something taken from an outbox. A query is run only now.
    pub(crate) async fn answer(&self, outbox: &Outbox, outgoing: Outgoing) -> wire::Reply {
        let reply = match outgoing {
            Outgoing::Reply(reply) => reply,
            Outgoing::Query { id, query, _room } => {
                queries::answer(&self.shared, outbox.caller.viewer, id, query).await
            }
        };
        outbox.in_flight.fetch_sub(1, Ordering::Relaxed);
        reply
    }

    fn admit(&self, pass: &Pass, request: &wire::Request) -> Result<(), wire::Refusal> {
        if pass.in_flight.fetch_add(1, Ordering::Relaxed) >= MAX_IN_FLIGHT {
            let why = format!("a stream may have {MAX_IN_FLIGHT} requests in flight; wait for some replies");
            return Err(self.slow_down(why));
        }
        if !pass.quota.admit(Instant::now()) {
            return Err(self.slow_down(format!("a token may send {REQUESTS_PER_SECOND} requests a second")));
        }
        if request.id.len() > MAX_NAME {
            return Err(wire::Refusal::new(Code::Limit, format!("a request's id has at most {MAX_NAME} bytes")));
        }
        Ok(())
    }

    fn slow_down(&self, why: String) -> wire::Refusal {
        self.shared.metrics.throttled.inc();
        wire::Refusal::new(Code::SlowDown, why)
    }

    fn refuse(&self, place: ReplyPlace, id: &str, refusal: wire::Refusal) {
        place.send(Outgoing::Reply(wire::Reply {
            id: id.chars().take(MAX_NAME).collect(),
            sequence: self.shared.latest().tip.head.sequence,
            result: Some(wire::reply::Result::Refusal(refusal)),
        }));
    }
}

impl Outbox {
    /// `None` once the pass is dropped and all its requests are answered.
    pub(crate) async fn next(&mut self) -> Option<Outgoing> {
        self.outgoing.recv().await
    }
}

/// Tells a retry from another command under the same id. It guards a client against its own slips, so 64 bits do.
fn fingerprint(body: Option<wire::request::Body>) -> u64 {
    let digest = Sha256::digest(wire::Request { body, ..Default::default() }.encode_to_vec());
    digest.iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
