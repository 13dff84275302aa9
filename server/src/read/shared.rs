//! What the writer publishes, and every stream and the board read.

use std::sync::{Arc, PoisonError, RwLock};

use slotbook_proto::pb;
use tokio::sync::{Semaphore, watch};

use super::recent::Recent;
use super::view::View;
use crate::Error;
use crate::ledger::reader::Reader;
use crate::limits::{QUICK_QUERIES, SLOW_QUERIES};
use crate::metrics::Metrics;

/// How long a piece of reading may take, which decides the queue that it waits in.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Quick,
    Slow,
}

pub(crate) struct Shared {
    pub view: watch::Sender<Arc<View>>,
    /// Wakes every stream when a token is withdrawn, and turns true when the server stops.
    pub alarm: watch::Sender<bool>,
    pub ledger: Reader,
    pub metrics: Metrics,
    recent: RwLock<Recent>,
    quick: Arc<Semaphore>,
    slow: Arc<Semaphore>,
}

impl Shared {
    pub(crate) fn new(view: View, ledger: Reader) -> Shared {
        Shared {
            view: watch::Sender::new(Arc::new(view)),
            alarm: watch::Sender::new(false),
            ledger,
            metrics: Metrics::new(),
            recent: RwLock::default(),
            quick: Arc::new(Semaphore::new(QUICK_QUERIES)),
            slow: Arc::new(Semaphore::new(SLOW_QUERIES)),
        }
    }

    pub(crate) fn latest(&self) -> Arc<View> {
        self.view.borrow().clone()
    }

    /// To be called only when `entries` are on disk.
    pub(crate) fn publish(&self, view: View, entries: Vec<pb::Entry>) {
        self.recent.write().unwrap_or_else(PoisonError::into_inner).add(entries);
        self.view.send_replace(Arc::new(view));
    }

    /// As [`Recent::page`].
    pub(crate) fn recent_page(&self, after: u64, last: u64) -> Option<Vec<pb::Entry>> {
        self.recent.read().unwrap_or_else(PoisonError::into_inner).page(after, last)
    }

    /// Runs blocking work away from the streams, a bounded number at a time.
    pub(crate) async fn read<T: Send + 'static, E: From<Error> + Send + 'static>(
        self: &Arc<Self>,
        effort: Effort,
        work: impl FnOnce(&Shared) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        let queue = match effort {
            Effort::Quick => &self.quick,
            Effort::Slow => &self.slow,
        };
        let turn = queue.clone().acquire_owned().await;
        let shared = self.clone();
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work(&shared)
        });
        let failed = || Error::Config("the query failed inside the server; its log has the cause".to_owned());
        done.await.unwrap_or_else(|_| Err(failed().into()))
    }
}
