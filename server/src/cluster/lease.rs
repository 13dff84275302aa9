//! A lease in etcd, which keeps a server's keys there for as long as it is renewed.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until};

use super::etcd::Unanswered;
use super::protocol::Protocol;
use super::txn::pb::LeaseResponse;
use crate::limits::{HEARTBEAT, LEASE, POLL};

pub(super) struct Lease {
    pub id: i64,
    /// Its sender is dropped once the lease is lost or given up.
    lasts_until: watch::Receiver<Instant>,
    /// A task of its own, so that no work of the server's delays it.
    renewing: JoinSet<()>,
}

impl Lease {
    pub(super) async fn take(protocol: &Arc<Protocol>) -> Result<Lease, Unanswered> {
        let asked = Instant::now();
        let granted = protocol.etcd.grant(LEASE).await?;
        let (renewed, lasts_until) = watch::channel(end(asked, &granted));
        let mut renewing = JoinSet::new();
        renewing.spawn(renew(protocol.clone(), granted.id, renewed));
        Ok(Lease { id: granted.id, lasts_until, renewing })
    }

    /// etcd does not let it run out before this.
    pub(super) fn lasts_until(&self) -> Instant {
        *self.lasts_until.borrow()
    }

    pub(super) fn is_held(&self) -> bool {
        self.lasts_until.has_changed().is_ok()
    }

    /// Its keys go at once. If etcd does not answer, they go when it runs out.
    pub(super) async fn give_up(&mut self, protocol: &Protocol) -> Result<(), Unanswered> {
        self.renewing.shutdown().await;
        protocol.etcd.revoke(self.id).await
    }
}

async fn renew(protocol: Arc<Protocol>, id: i64, lasts_until: watch::Sender<Instant>) {
    loop {
        let asked = Instant::now();
        match protocol.etcd.renew(id).await {
            Ok(renewed) if renewed.ttl <= 0 => return,
            Ok(renewed) => {
                lasts_until.send_replace(end(asked, &renewed));
                sleep_until(asked + HEARTBEAT).await;
            }
            Err(_) => sleep(POLL).await,
        }
    }
}

/// Counted from the asking, since etcd counts from some time after that.
fn end(asked: Instant, lease: &LeaseResponse) -> Instant {
    asked + Duration::from_secs(u32::try_from(lease.ttl).unwrap_or(0).into())
}
