//! A server in a cluster: it joins, and is then a standby and the leader by turns.

use std::pin::pin;
use std::sync::Arc;

use tokio::task::{JoinSet, block_in_place};

use super::etcd::patiently;
use super::leader::{self, Ending};
use super::lease::Lease;
use super::node::{Node, Setback};
use super::peer::{self, PeerService};
use super::protocol::Protocol;
use super::replica::Replica;
use super::setup::CheckedSeat;
use super::standby::Standby;
use crate::error::Halt;
use crate::ledger::append::Ledger;
use crate::ledger::directory::Directory;
use crate::ledger::membership::Membership;
use crate::metrics::ClusterMetrics;
use crate::read::shared::Shared;
use crate::{Config, Error};

pub(crate) struct Member {
    node: Arc<Node>,
    replica: Replica,
}

impl Member {
    /// Refuses a directory that does not fit the cluster. One that has been in it does not need etcd to answer yet.
    pub(crate) async fn join(
        config: &Config,
        CheckedSeat { url, console, protocol, authority, etcd_quota }: CheckedSeat,
        certificates: Option<String>,
        directory: &Directory,
        shared: Arc<Shared>,
        metrics: ClusterMetrics,
        ledger: Ledger,
    ) -> Result<Member, Error> {
        let membership = membership(&protocol, directory, &ledger).await?;
        let mut replica = Replica::new(&membership.id, ledger)?;
        let node = Arc::new(Node {
            config: config.clone(),
            shared,
            metrics,
            protocol: Arc::new(protocol),
            membership,
            url: url.to_string(),
            console,
            certificates: certificates.unwrap_or_default(),
            authority,
            etcd_quota,
        });
        let first_look = async { Standby::new(&node, &mut replica).check(&node.survey().await?).await };
        if let Err(Setback::Final(halt)) = first_look.await {
            return Err(halt.cause());
        }
        node.membership.save(directory)?;
        Ok(Member { node, replica })
    }

    pub(crate) fn peer_service(&self) -> PeerService {
        peer::service(self.node.shared.clone(), &self.node.membership.secret)
    }

    /// Until `stop`, a failed write, or the discovery that it does not fit the cluster.
    pub(crate) async fn run(self, stop: impl Future<Output = ()>) -> Result<(), Halt> {
        let (node, mut lease, mut measuring) = (self.node.clone(), None, JoinSet::new());
        measuring.spawn(async move { node.measure_etcd().await });
        let result = take_turns(&self.node, self.replica, &mut lease, stop).await;
        if let Some(mut lease) = lease.filter(Lease::is_held) {
            let _ = lease.give_up(&self.node.protocol).await;
        }
        result
    }
}

async fn take_turns(
    node: &Node,
    mut replica: Replica,
    lease: &mut Option<Lease>,
    stop: impl Future<Output = ()>,
) -> Result<(), Halt> {
    let mut stop = pin!(stop);
    loop {
        let epoch = tokio::select! {
            biased;
            () = &mut stop => return Ok(()),
            elected = Standby::new(node, &mut replica).follow(lease) => elected?,
        };
        let lease = lease.as_mut().ok_or_else(|| Error::bug("election"))?;
        if leader::lead(node, replica, lease, epoch, &mut stop).await? == Ending::Stopped {
            return Ok(());
        }
        replica = block_in_place(|| Replica::reopen(&node.membership.id, &node.shared, &node.config.data))?;
    }
}

/// The directory's own; or, if it is empty, that of the cluster. A server never makes a cluster, or an empty one would
/// begin a second ledger in an etcd that was emptied.
async fn membership(protocol: &Protocol, directory: &Directory, ledger: &Ledger) -> Result<Membership, Error> {
    let (name, path) = (&protocol.keys.cluster, directory.path.display());
    match Membership::of(directory)? {
        Some(membership) if membership.cluster == *name => Ok(membership),
        Some(Membership { cluster, .. }) => Err(Error::Config(format!(
            "{path} belongs to the cluster {cluster}, not {name}. Check --cluster and --data; to join {name}, start \
             on an empty directory"
        ))),
        None if ledger.tip().commit > 0 => Err(Error::Config(format!(
            "{path} has a ledger of its own, and is in no cluster. To make a cluster of it, run `slotbook-admin \
             cluster init`; to join {name}, start on an empty directory"
        ))),
        None => Ok(patiently(|| protocol.survey(None)).await?.cluster(name)?.membership),
    }
}
