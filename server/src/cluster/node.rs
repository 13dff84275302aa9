//! What a cluster's server does in either role: look at the cluster, say how far it has got, and measure etcd.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use tokio::time::sleep;
use tonic::transport::ClientTlsConfig;

use super::etcd::Unanswered;
use super::lease::Lease;
use super::protocol::Protocol;
use super::survey::{Have, Survey, Word};
use super::txn::pb::StatusResponse;
use crate::error::Halt;
use crate::ledger::membership::Membership;
use crate::limits::{ETCD_FULL, TRIM_EVERY};
use crate::metrics::ClusterMetrics;
use crate::read::shared::Shared;
use crate::{Config, Error};

pub(super) struct Node {
    pub config: Config,
    pub shared: Arc<Shared>,
    pub metrics: ClusterMetrics,
    pub protocol: Arc<Protocol>,
    pub membership: Membership,
    /// Its name in the cluster.
    pub url: String,
    /// Its URL, if it has one that browsers can reach.
    pub console: Option<String>,
    /// In PEM. Empty if it does no TLS.
    pub certificates: String,
    /// What is trusted in a peer, beside the certificates that it has put in etcd.
    pub authority: ClientTlsConfig,
    /// For an etcd that does not tell its own.
    pub etcd_quota: i64,
}

/// Why a step did not get to its end.
pub(super) enum Setback {
    /// It is in the log, and the step can be tried again.
    Passing,
    Final(Halt),
}

impl From<Unanswered> for Setback {
    fn from(_: Unanswered) -> Setback {
        Setback::Passing
    }
}

impl From<Halt> for Setback {
    fn from(halt: Halt) -> Setback {
        Setback::Final(halt)
    }
}

pub(super) fn refused(why: Error) -> Setback {
    Setback::Final(Halt::Refused(why))
}

impl Node {
    pub(super) async fn survey(&self) -> Result<Survey, Setback> {
        let found = self.protocol.survey(Some(&self.membership.id)).await;
        self.metrics.etcd_up.set(found.is_ok().into());
        let survey = found?.cluster_of(&self.membership, &self.config.data).map_err(refused)?;
        self.metrics.lag.set(survey.tip.sequence.saturating_sub(self.have().sequence) as i64);
        self.metrics.copies.set(survey.copies() as i64);
        self.shared.consoles.send_replace(survey.consoles());
        Ok(survey)
    }

    pub(super) fn have(&self) -> Have {
        let tip = self.shared.latest().tip;
        Have { commit: tip.commit, sequence: tip.head.sequence }
    }

    /// Says how far this server has got, unless the survey shows that already.
    pub(super) async fn report(&self, survey: &Survey, lease: &Lease) -> Result<(), Unanswered> {
        let (have, told) = (self.have(), survey.server(&self.url).filter(|server| server.lease == lease.id));
        if told.is_some_and(|server| server.have == have) {
            return Ok(());
        }
        let certificates = told.is_none().then_some(self.certificates.as_str());
        let word = Word { have, console: self.console.clone() };
        self.protocol.report(&self.membership.id, (&self.url, lease.id), &word, certificates).await
    }

    /// Makes commands wait while etcd is nearly full. It never ends.
    pub(super) async fn measure_etcd(&self) {
        loop {
            if let Ok(status) = self.protocol.etcd.status().await {
                self.take_measure(&status);
            }
            sleep(TRIM_EVERY).await;
        }
    }

    /// etcd holds its file's size against the quota, and that never shrinks. But a file that is mostly free does not grow.
    fn take_measure(&self, status: &StatusResponse) {
        let (size, used) = (status.db_size, status.db_size_in_use);
        let quota = if status.db_size_quota > 0 { status.db_size_quota } else { self.etcd_quota };
        self.metrics.etcd_size.set(size);
        self.metrics.etcd_used.set(used);
        self.metrics.etcd_quota.set(quota);
        let is_full = size >= quota / 100 * ETCD_FULL && used >= size / 2;
        match (self.shared.is_etcd_full.swap(is_full, Ordering::Relaxed), is_full) {
            (false, true) => tracing::warn!(size, used, quota, "etcd is nearly full; commands wait for a standby"),
            (true, false) => tracing::info!(size, used, quota, "etcd has room again"),
            _ => {}
        }
    }

    pub(super) fn is_etcd_full(&self) -> bool {
        self.shared.is_etcd_full.load(Ordering::Relaxed)
    }
}
