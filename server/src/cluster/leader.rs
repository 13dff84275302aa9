//! The leader: it runs the writer for one term, makes sure that it still leads, and trims the log.

use std::convert::Infallible;
use std::sync::Arc;

use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::lease::Lease;
use super::log::EtcdLog;
use super::node::{Node, Setback};
use super::replica::Replica;
use super::survey::{Epoch, Survey};
use crate::duty::{Certainty, Duty, Standby, Term};
use crate::limits::{DRAIN, HEARTBEAT, HOLD, POLL, TRIM_EVERY, TRIM_MARGIN};
use crate::write::running::Running;
use crate::{Error, startup};

/// Why a term has ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Stopped,
    Deposed,
    CutOff,
    Hung,
    WriteFailed,
}

impl Ending {
    fn words(self) -> &'static str {
        match self {
            Ending::Stopped => "the server is stopping",
            Ending::Deposed => "etcd no longer has this server as the leader",
            Ending::CutOff => "etcd has not confirmed the lease for too long",
            Ending::Hung => "a commit is taking too long, in etcd or on this server's disk",
            Ending::WriteFailed => "a commit failed",
        }
    }
}

/// One term. When it returns, the lease is given up and no write is under way. An error is this server's own.
pub(super) async fn lead(
    node: &Node,
    Replica { mut ledger, mark }: Replica,
    lease: &mut Lease,
    epoch: Epoch,
    stop: impl Future<Output = ()>,
) -> Result<Ending, Error> {
    tracing::info!(epoch = epoch.0, entries = mark.sequence, "elected: this server leads");
    let (certainty, term) = watch::channel(Certainty::Until(lease.lasts_until()));
    let log = Arc::new(EtcdLog::new(node.protocol.clone(), epoch, mark, term));
    ledger.log = log.clone();
    let grant = startup::operator_token_if_due(&node.config, &node.shared.latest())?;
    let mut writer = Running::start(&node.config, node.shared.clone(), ledger, grant)?;

    let leader = Leader { node, lease, epoch, log: &log, certainty };
    let ending = tokio::select! {
        () = stop => {
            let _ = timeout(DRAIN, writer.finish()).await;
            node.shared.alarm.send_replace(true);
            Ending::Stopped
        }
        () = leader.serve(&mut writer) => if log.has_failed() { Ending::Deposed } else { Ending::WriteFailed },
        ending = leader.stay_certain() => ending,
        never = leader.keep_house() => match never {},
    };
    // This ends the term, and so its streams and any append that is still being tried.
    drop(leader);
    node.shared.take_up(Duty::Standby(Standby::default()));
    node.metrics.leader.set(0);
    tracing::info!(epoch = epoch.0, why = ending.words(), "stepping down");
    // Before the writer is waited for, which takes as long as its disk hangs.
    let _ = lease.give_up(&node.protocol).await;
    match writer.stop().await {
        Err(why) if !log.has_failed() => Err(why),
        _ => Ok(ending),
    }
}

struct Leader<'a> {
    node: &'a Node,
    lease: &'a Lease,
    epoch: Epoch,
    log: &'a EtcdLog,
    certainty: watch::Sender<Certainty>,
}

#[derive(Default)]
struct Housework {
    /// The last commit when etcd's Raft index was last noted.
    noted_at: u64,
    /// A revision.
    compacted_to: i64,
}

impl Leader<'_> {
    /// Lets clients in, until the writer has ended.
    async fn serve(&self, writer: &mut Running) {
        let Node { shared, metrics, .. } = self.node;
        metrics.terms.inc();
        if writer.is_prepared().await {
            shared.take_up(Duty::Leader(Term { writer: writer.inputs.clone(), certainty: self.certainty.subscribe() }));
            metrics.leader.set(1);
        }
        writer.ended().await;
    }

    /// A renewal alone proves nothing, since a member that is cut off may still grant one. So the leader's key is read
    /// after it.
    async fn stay_certain(&self) -> Ending {
        let mut certain_until = self.lease.lasts_until();
        loop {
            let renewed_until = self.lease.lasts_until();
            let pause = match timeout_at(certain_until + HOLD, self.confirm()).await {
                Ok(Ok(Some(survey))) => {
                    certain_until = renewed_until;
                    self.certainty.send_replace(Certainty::Until(certain_until));
                    self.node.shared.cluster.send_replace(survey.listing());
                    HEARTBEAT
                }
                Ok(Ok(None) | Err(Setback::Final(_))) => return Ending::Deposed,
                Ok(Err(Setback::Passing)) | Err(_) => POLL,
            };
            if Instant::now() >= certain_until + HOLD {
                return Ending::CutOff;
            }
            if self.log.hangs(self.node.have().commit) {
                return Ending::Hung;
            }
            sleep(pause).await;
        }
    }

    /// The cluster, if this server leads it and etcd has all that this server has.
    async fn confirm(&self) -> Result<Option<Survey>, Setback> {
        let (stored, survey) = (self.node.have().commit, self.node.survey().await?);
        let leads = survey.leader.as_ref().is_some_and(|leader| leader.epoch == self.epoch);
        Ok((leads && survey.tip.commit >= stored).then_some(survey))
    }

    async fn keep_house(&self) -> Infallible {
        let mut done = Housework::default();
        loop {
            // A failure is in the log, and `stay_certain` ends the term if it lasts.
            let _ = self.do_housework(&mut done).await;
            sleep(TRIM_EVERY).await;
        }
    }

    /// In a quiet cluster it writes nothing.
    async fn do_housework(&self, done: &mut Housework) -> Result<(), Setback> {
        let (node, protocol) = (self.node, &self.node.protocol);
        let Some(survey) = self.confirm().await? else { return Ok(()) };
        node.report(&survey, self.lease).await?;
        // The note follows the commits. A full etcd needs it too, as it counts what was freed only at its next write.
        if done.noted_at != survey.tip.commit || node.is_etcd_full() {
            protocol.note_raft_index(&node.membership.id).await?;
            done.noted_at = survey.tip.commit;
        }
        let (floor, mut revision) = (self.safe_floor(&survey), survey.revision);
        if floor > survey.floor {
            revision = protocol.trim(&node.membership.id, survey.floor, floor).await?;
        }
        // Deleting alone frees nothing.
        if revision > done.compacted_to {
            protocol.etcd.compact(revision).await?;
            done.compacted_to = revision;
        }
        Ok(())
    }

    /// A commit leaves etcd only when two live servers have it on disk.
    fn safe_floor(&self, survey: &Survey) -> u64 {
        let standbys = survey.servers.iter().filter(|server| server.url != self.node.url);
        let on_two = standbys.map(|server| server.have.commit).max().unwrap_or(0).min(self.node.have().commit);
        let margin = if self.node.is_etcd_full() { 0 } else { TRIM_MARGIN };
        on_two.saturating_sub(margin)
    }
}
