//! The upward half of a stream: each request is checked, then goes to the writer or waits to be answered as a query.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use prost::Message;
use sha2::{Digest, Sha256};
use slotbook_proto::chain::Viewer;
use slotbook_proto::pb::{self, refusal::Code};
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tonic::{Status, Streaming};

use crate::access::Caller;
use crate::limits::{MAX_IN_FLIGHT, MAX_NAME, REQUESTS_PER_SECOND};
use crate::quota::Quota;
use crate::request::{Asked, Query, interpret};
use crate::storage::receipts;
use crate::view::Shared;
use crate::writer::{Input, Job};

/// What the downward half has to send. A query waits here unanswered, so a client that does not read costs no work.
pub enum Outgoing {
    Reply(pb::Reply),
    Query { id: String, query: Query, _room: Option<OwnedSemaphorePermit> },
    Failed(Status),
}

pub struct Intake {
    pub shared: Arc<Shared>,
    pub writer: mpsc::Sender<Input>,
    pub caller: Arc<Caller>,
    pub quota: Arc<Quota>,
    pub outbox: mpsc::Sender<Outgoing>,
    /// Requests read and not yet answered. The downward half counts them off.
    pub in_flight: Arc<AtomicUsize>,
}

impl Intake {
    pub async fn run(self, mut first: Option<pb::Request>, mut requests: Streaming<pb::Request>) {
        // Room for the answer is taken before a request is read, so the writer never waits for a client.
        while let Ok(place) = self.outbox.clone().reserve_owned().await {
            let next = match first.take() {
                Some(request) => Ok(Some(request)),
                None => requests.message().await,
            };
            match next {
                Ok(Some(request)) => self.take(request, place).await,
                Ok(None) => return,
                Err(status) => return drop(place.send(Outgoing::Failed(status))),
            }
        }
    }

    async fn take(&self, request: pb::Request, place: mpsc::OwnedPermit<Outgoing>) {
        let asked = self.admit(&request).and_then(|()| interpret(self.caller.viewer, &request));
        let (bytes, pb::Request { mut id, body, .. }) = (request.encoded_len(), request);
        let refusal = match (asked, uuid::Uuid::try_parse(&id)) {
            (Ok(Asked::Query(query)), _) => {
                drop(body);
                let _room = self.quota.hold(bytes).await;
                return drop(place.send(Outgoing::Query { id, query, _room }));
            }
            (Ok(Asked::Work(work)), Ok(uuid)) => {
                let airline = if let Viewer::Airline(airline) = self.caller.viewer { Some(airline) } else { None };
                let (key, fingerprint, caller) = (receipts::key(uuid, airline), fingerprint(body), self.caller.clone());
                let job = Job { caller, id, key, fingerprint, work: *work, place, _room: self.quota.hold(bytes).await };
                // If the writer has stopped, the stream is about to end, and the client will retry.
                return drop(self.writer.send(Input::Job(Box::new(job))).await);
            }
            (Ok(Asked::Work(_)), Err(_)) => pb::Refusal::new(Code::Invalid, "a command's id must be a UUID"),
            (Err(refusal), _) => refusal,
        };
        id = id.chars().take(MAX_NAME).collect();
        let (sequence, result) = (self.shared.latest().tip.head.sequence, Some(pb::reply::Result::Refusal(refusal)));
        place.send(Outgoing::Reply(pb::Reply { id, sequence, result }));
    }

    fn admit(&self, request: &pb::Request) -> Result<(), pb::Refusal> {
        let too_fast = if self.in_flight.fetch_add(1, Ordering::Relaxed) >= MAX_IN_FLIGHT {
            format!("a stream may have {MAX_IN_FLIGHT} requests in flight; wait for some replies")
        } else if !self.quota.admit(Instant::now()) {
            format!("a token may send {REQUESTS_PER_SECOND} requests a second")
        } else if request.id.len() > MAX_NAME {
            return Err(pb::Refusal::new(Code::Limit, format!("a request's id has at most {MAX_NAME} bytes")));
        } else {
            return Ok(());
        };
        self.shared.metrics.throttled.inc();
        Err(pb::Refusal::new(Code::SlowDown, too_fast))
    }
}

/// Tells a retry from another command under the same id. It guards a client against its own slips, so 64 bits do.
fn fingerprint(body: Option<pb::request::Body>) -> u64 {
    let digest = Sha256::digest(pb::Request { body, ..Default::default() }.encode_to_vec());
    digest.iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}
