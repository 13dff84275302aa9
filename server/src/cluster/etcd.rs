//! Calling etcd, through whichever member answers.
//!
//! A frozen member gives no error, so the next one is asked while the first still may answer. Any call can therefore act
//! twice, or act long after it has failed here.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use prost::bytes::Bytes;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout_at};
use tonic::transport::{Channel, ClientTlsConfig};
use tonic::{Code, Request, Response, Status};

use self::pb::compare::{Target, TargetUnion};
use self::pb::kv_client::KvClient;
use self::pb::lease_client::LeaseClient;
use self::pb::maintenance_client::MaintenanceClient;
use self::pb::request_op::Request as Op;
pub(super) use self::pb::{Compare, KeyValue, LeaseResponse, RequestOp, StatusResponse, TxnRequest, TxnResponse};
use super::address::Address;
use crate::Error;
use crate::error::root_cause;
use crate::limits::{ETCD_PATIENCE, ETCD_TIME, MEMBER_TIME, POLL};
use crate::logging::Warning;

#[allow(clippy::all, unreachable_pub)]
mod pb {
    include!(concat!(env!("OUT_DIR"), "/etcdserverpb.rs"));
}

/// No member gave an answer, for these reasons. The call may have acted all the same.
#[derive(Debug)]
pub(super) struct Unanswered(pub String);

impl From<Unanswered> for Error {
    fn from(Unanswered(why): Unanswered) -> Error {
        Error::Config(format!("etcd does not answer: {why}"))
    }
}

pub(super) struct Etcd {
    members: Vec<(Address, Channel)>,
    /// The member that answered last, and is asked first.
    favourite: AtomicUsize,
    silence: Warning,
}

impl Etcd {
    pub(super) fn new(members: Vec<Address>, tls: &ClientTlsConfig) -> Result<Etcd, Error> {
        let with_channel = |member: Address| member.channel(tls).map(|channel| (member, channel));
        let members = members.into_iter().map(with_channel).collect::<Result<_, _>>()?;
        Ok(Etcd { members, favourite: AtomicUsize::new(0), silence: Warning::default() })
    }

    pub(super) async fn txn(&self, txn: TxnRequest) -> Result<TxnResponse, Unanswered> {
        self.txn_within(ETCD_TIME, txn).await
    }

    pub(super) async fn txn_within(&self, time: Duration, txn: TxnRequest) -> Result<TxnResponse, Unanswered> {
        // A range's own limit bounds the answer.
        let call = async |channel, txn| KvClient::new(channel).max_decoding_message_size(usize::MAX).txn(txn).await;
        self.ask(time, txn, call).await
    }

    /// Frees the space of all that was deleted or replaced up to a revision.
    pub(super) async fn compact(&self, revision: i64) -> Result<(), Unanswered> {
        let compact = async |channel, request| done_if(Code::OutOfRange, KvClient::new(channel).compact(request).await);
        self.ask(ETCD_TIME, pb::CompactionRequest { revision }, compact).await.map(drop)
    }

    pub(super) async fn grant(&self, time: Duration) -> Result<LeaseResponse, Unanswered> {
        let grant = async |channel, request| LeaseClient::new(channel).lease_grant(request).await;
        self.ask(ETCD_TIME, pb::LeaseGrantRequest { ttl: time.as_secs() as i64 }, grant).await
    }

    pub(super) async fn renew(&self, id: i64) -> Result<LeaseResponse, Unanswered> {
        let renew = async |channel, request| LeaseClient::new(channel).lease_keep_alive(request).await;
        self.ask(ETCD_TIME, pb::LeaseRequest { id }, renew).await
    }

    pub(super) async fn revoke(&self, id: i64) -> Result<(), Unanswered> {
        let revoke =
            async |channel, request| done_if(Code::NotFound, LeaseClient::new(channel).lease_revoke(request).await);
        self.ask(ETCD_TIME, pb::LeaseRequest { id }, revoke).await.map(drop)
    }

    pub(super) async fn status(&self) -> Result<StatusResponse, Unanswered> {
        let status = async |channel, request| MaintenanceClient::new(channel).status(request).await;
        self.ask(ETCD_TIME, pb::Ignored {}, status).await
    }

    /// A transaction, and then the status of the very member that answered it.
    pub(super) async fn txn_and_status(&self, txn: TxnRequest) -> Result<(TxnResponse, StatusResponse), Unanswered> {
        let both = async |channel: Channel, txn| {
            let answer = KvClient::new(channel.clone()).txn(txn).await?.into_inner();
            Ok(MaintenanceClient::new(channel).status(pb::Ignored {}).await?.map(|status| (answer, status)))
        };
        self.ask(ETCD_TIME, txn, both).await
    }

    /// Asks each member at most once, and takes the first answer.
    async fn ask<Question: Clone, Answer: Send + 'static, Call>(
        &self,
        time: Duration,
        question: Question,
        call: impl Fn(Channel, Request<Question>) -> Call,
    ) -> Result<Answer, Unanswered>
    where
        Call: Future<Output = Result<Response<Answer>, Status>> + Send + 'static,
    {
        let (count, first) = (self.members.len(), self.favourite.load(Ordering::Relaxed));
        let (mut unasked, deadline) = ((first..first + count).map(|n| n % count), Instant::now() + time);
        let (mut calls, mut faults) = (JoinSet::new(), vec![None; count]);
        while Instant::now() < deadline {
            if let Some(member) = unasked.next() {
                let answer = call(self.members[member].1.clone(), needing_a_leader(question.clone()));
                calls.spawn(async move { (member, answer.await) });
            }
            let next_turn = if unasked.len() > 0 { Instant::now() + MEMBER_TIME } else { deadline };
            match timeout_at(next_turn, calls.join_next()).await {
                Ok(Some(Ok((member, Ok(answer))))) => {
                    self.favourite.store(member, Ordering::Relaxed);
                    return Ok(answer.into_inner());
                }
                Ok(Some(Ok((member, Err(status))))) => faults[member] = Some(status),
                Ok(None) => break,
                Ok(Some(Err(_))) | Err(_) => {}
            }
        }
        Err(self.explain(&faults))
    }

    fn explain(&self, faults: &[Option<Status>]) -> Unanswered {
        let line = |((member, _), fault): (&(Address, _), &Option<Status>)| match fault {
            Some(status) => format!("{member}: {}", cause(status)),
            None => format!("{member}: no answer in time"),
        };
        let mut why = self.members.iter().zip(faults).map(line).collect::<Vec<_>>().join("; ");
        if why.contains("database space exceeded") {
            why += " (restart its members with a larger --quota-backend-bytes, run `etcdctl alarm disarm`, and give \
                    the servers that figure as --etcd-quota)";
        }
        self.silence.now_and_then(|times| tracing::warn!(why, times, "etcd does not answer"));
        Unanswered(why)
    }
}

pub(super) fn cause(status: &Status) -> String {
    std::error::Error::source(status).map_or_else(|| status.message().to_owned(), root_cause)
}

/// A member that is cut off from the others then fails at once.
fn needing_a_leader<T>(question: T) -> Request<T> {
    let mut request = Request::new(question);
    request.metadata_mut().insert("hasleader", tonic::metadata::MetadataValue::from_static("true"));
    request
}

/// For a call whose repeat fails with this code.
fn done_if(code: Code, result: Result<Response<pb::Ignored>, Status>) -> Result<Response<pb::Ignored>, Status> {
    result.or_else(|status| if status.code() == code { Ok(Response::new(pb::Ignored {})) } else { Err(status) })
}

/// Tries again for a while, for what cannot go on without etcd.
pub(super) async fn patiently<T, Call>(call: impl Fn() -> Call) -> Result<T, Unanswered>
where
    Call: Future<Output = Result<T, Unanswered>>,
{
    let deadline = Instant::now() + ETCD_PATIENCE;
    loop {
        match call().await {
            Err(_) if Instant::now() < deadline => sleep(POLL).await,
            result => return result,
        }
    }
}

/// Every key from `first`, up to and without `end`.
#[derive(Clone)]
pub(super) struct Range {
    pub first: String,
    pub end: String,
}

impl Range {
    fn request(self, limit: usize) -> pb::RangeRequest {
        pb::RangeRequest { key: self.first.into(), range_end: self.end.into(), limit: limit as i64 }
    }
}

impl From<String> for Range {
    /// That key alone.
    fn from(key: String) -> Range {
        Range { first: key, end: String::new() }
    }
}

pub(super) fn get(keys: impl Into<Range>) -> RequestOp {
    get_first(0, keys)
}

/// With 0, all of them.
pub(super) fn get_first(count: usize, keys: impl Into<Range>) -> RequestOp {
    RequestOp { request: Some(Op::Range(keys.into().request(count))) }
}

pub(super) fn put(key: String, value: impl Into<Bytes>) -> RequestOp {
    put_on(0, key, value)
}

/// The key goes when the lease does.
pub(super) fn put_on(lease: i64, key: String, value: impl Into<Bytes>) -> RequestOp {
    RequestOp { request: Some(Op::Put(pb::PutRequest { key: key.into(), value: value.into(), lease })) }
}

pub(super) fn delete(keys: impl Into<Range>) -> RequestOp {
    RequestOp { request: Some(Op::DeleteRange(keys.into().request(0))) }
}

pub(super) fn has_value(key: String, value: impl Into<Bytes>) -> Compare {
    Compare { target: Target::Value.into(), key: key.into(), target_union: Some(TargetUnion::Value(value.into())) }
}

pub(super) fn was_created_at(key: String, revision: i64) -> Compare {
    Compare {
        target: Target::Create.into(),
        key: key.into(),
        target_union: Some(TargetUnion::CreateRevision(revision)),
    }
}

pub(super) fn is_absent(key: String) -> Compare {
    was_created_at(key, 0)
}

impl TxnResponse {
    pub(super) fn revision(&self) -> i64 {
        self.header.map_or(0, |header| header.revision)
    }

    /// What its ranges found, in order.
    pub(super) fn found(&self) -> impl Iterator<Item = &KeyValue> {
        self.responses.iter().filter_map(|response| response.range.as_ref()).flat_map(|range| &range.kvs)
    }

    pub(super) fn find(&self, key: &str) -> Option<&KeyValue> {
        self.found().find(|found| found.key == key)
    }
}
