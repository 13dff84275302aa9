//! The calls on etcd. One address on the list may be of another etcd, as when a member was replaced wrongly, so
//! [`Etcd::look_for`] must come first. It finds the cluster's home, and only answers from that etcd count.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::time::{Instant, sleep};
use tonic::transport::Channel;
use tonic::{Code, Request, Response, Status};

use super::endpoints::{Endpoints, Outcomes};
use super::txn::pb::kv_client::KvClient;
use super::txn::pb::lease_client::LeaseClient;
use super::txn::pb::maintenance_client::MaintenanceClient;
use super::txn::pb::{self, Ignored, LeaseResponse, ResponseHeader, StatusResponse, TxnRequest, TxnResponse};
use crate::Error;
use crate::limits::{ETCD_PATIENCE, ETCD_TIME, POLL};
use crate::logging::Warning;

/// No member gave an answer, for these reasons. The call may have acted all the same.
#[derive(Debug)]
pub(super) struct Unanswered(pub String);

impl From<Unanswered> for Error {
    fn from(Unanswered(why): Unanswered) -> Error {
        Error::Config(format!("etcd does not answer: {why}"))
    }
}

pub(super) struct Etcd {
    members: Endpoints,
    /// That etcd's own id, or 0 until it is found.
    home: AtomicU64,
    silence: Warning,
}

impl Etcd {
    pub(super) fn new(members: Endpoints) -> Etcd {
        Etcd { members, home: AtomicU64::new(0), silence: Warning::default() }
    }

    /// Reads from the home etcd. The first read asks every member, and settles on the etcd that most of them are of, or else
    /// on one that `has` the cluster. After that, only most of the members can change it.
    pub(super) async fn look_for(
        &self,
        read: TxnRequest,
        has: impl Fn(&TxnResponse) -> bool,
    ) -> Result<TxnResponse, Unanswered> {
        let home = self.home();
        let outcomes = match self.members.ask(ETCD_TIME, read, txn, |answer| etcd_id(answer.header) == home).await {
            Ok(answer) => return Ok(answer),
            Err(outcomes) => outcomes,
        };
        let answers = || outcomes.passed_over().map(|(_, answer)| answer);
        let votes = |one: &TxnResponse| answers().filter(|other| etcd_id(other.header) == etcd_id(one.header)).count();
        let may_be_home = |answer: &&TxnResponse| 2 * votes(answer) > outcomes.0.len() || (home == 0 && has(answer));
        let best = answers().filter(may_be_home).max_by_key(|answer| (votes(answer), answer.revision()));
        let answer = best.ok_or_else(|| self.unanswered(&outcomes))?;
        self.home.store(etcd_id(answer.header), Ordering::Relaxed);
        Ok(answer.clone())
    }

    fn home(&self) -> u64 {
        self.home.load(Ordering::Relaxed)
    }

    /// Two members that answer, and are not of one etcd.
    pub(super) async fn strangers(&self) -> Option<[String; 2]> {
        let outcomes = self.members.ask(ETCD_TIME, Ignored {}, status, |_| false).await.err()?;
        let (first, its_status) = outcomes.passed_over().next()?;
        let (other, _) =
            outcomes.passed_over().find(|(_, other)| etcd_id(other.header) != etcd_id(its_status.header))?;
        Some([first.to_string(), other.to_string()])
    }

    pub(super) async fn txn(&self, request: TxnRequest) -> Result<TxnResponse, Unanswered> {
        self.txn_within(ETCD_TIME, request).await
    }

    pub(super) async fn txn_within(&self, time: Duration, request: TxnRequest) -> Result<TxnResponse, Unanswered> {
        self.ask(time, request, txn, |answer| answer.header).await
    }

    pub(super) async fn status(&self) -> Result<StatusResponse, Unanswered> {
        self.ask(ETCD_TIME, Ignored {}, status, |answer| answer.header).await
    }

    /// A transaction, and then the status of the very member that answered it.
    pub(super) async fn txn_and_status(
        &self,
        request: TxnRequest,
    ) -> Result<(TxnResponse, StatusResponse), Unanswered> {
        let both = async |channel: Channel, request| {
            let answer = txn(channel.clone(), request).await?.into_inner();
            Ok(status(channel, Request::new(Ignored {})).await?.map(|status| (answer, status)))
        };
        self.ask(ETCD_TIME, request, both, |(answer, _)| answer.header).await
    }

    /// Frees the space of all that was deleted or replaced up to a revision.
    pub(super) async fn compact(&self, revision: i64) -> Result<(), Unanswered> {
        let compact = |channel, request| async { KvClient::new(channel).compact(request).await };
        self.order(pb::CompactionRequest { revision }, compact, Code::OutOfRange).await
    }

    pub(super) async fn grant(&self, time: Duration) -> Result<LeaseResponse, Unanswered> {
        let grant = async |channel, request| LeaseClient::new(channel).lease_grant(request).await;
        self.ask(ETCD_TIME, pb::LeaseGrantRequest { ttl: time.as_secs() as i64 }, grant, |answer| answer.header).await
    }

    pub(super) async fn renew(&self, id: i64) -> Result<LeaseResponse, Unanswered> {
        let renew = async |channel, request| LeaseClient::new(channel).lease_keep_alive(request).await;
        self.ask(ETCD_TIME, pb::LeaseRequest { id }, renew, |answer| answer.header).await
    }

    pub(super) async fn revoke(&self, id: i64) -> Result<(), Unanswered> {
        let revoke = |channel, request| async { LeaseClient::new(channel).lease_revoke(request).await };
        self.order(pb::LeaseRequest { id }, revoke, Code::NotFound).await
    }

    /// For a call that no compare can guard, so a member first says which etcd it is of. A repeat fails with `done_before`.
    async fn order<Order: Clone + Send + 'static, Call>(
        &self,
        order: Order,
        call: fn(Channel, Request<Order>) -> Call,
        done_before: Code,
    ) -> Result<(), Unanswered>
    where
        Call: Future<Output = Result<Response<Ignored>, Status>> + Send + 'static,
    {
        let home = self.home();
        let at_home = move |channel: Channel, order| async move {
            let member = status(channel.clone(), Request::new(Ignored {})).await?;
            if etcd_id(member.get_ref().header) == home
                && let Err(failure) = call(channel, order).await
                && failure.code() != done_before
            {
                return Err(failure);
            }
            Ok(member)
        };
        self.ask(ETCD_TIME, order, at_home, |member| member.header).await.map(drop)
    }

    async fn ask<Question: Clone, Answer: Send + 'static, Call>(
        &self,
        time: Duration,
        question: Question,
        call: impl Fn(Channel, Request<Question>) -> Call,
        header: fn(&Answer) -> Option<ResponseHeader>,
    ) -> Result<Answer, Unanswered>
    where
        Call: Future<Output = Result<Response<Answer>, Status>> + Send + 'static,
    {
        let is_from_home = |answer: &Answer| etcd_id(header(answer)) == self.home();
        self.members.ask(time, question, call, is_from_home).await.map_err(|outcomes| self.unanswered(&outcomes))
    }

    fn unanswered<Answer>(&self, outcomes: &Outcomes<Answer>) -> Unanswered {
        let mut why = outcomes.words();
        if why.contains("database space exceeded") {
            why += " (restart its members with a larger --quota-backend-bytes, run `etcdctl alarm disarm`, and give \
                    the servers that figure as --etcd-quota)";
        }
        self.silence.now_and_then(|times| tracing::warn!(why, times, "etcd does not answer"));
        Unanswered(why)
    }
}

async fn txn(channel: Channel, request: Request<TxnRequest>) -> Result<Response<TxnResponse>, Status> {
    // A range's own limit bounds the answer.
    KvClient::new(channel).max_decoding_message_size(usize::MAX).txn(request).await
}

async fn status(channel: Channel, request: Request<Ignored>) -> Result<Response<StatusResponse>, Status> {
    MaintenanceClient::new(channel).status(request).await
}

fn etcd_id(header: Option<ResponseHeader>) -> u64 {
    header.map_or(0, |header| header.cluster_id)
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
