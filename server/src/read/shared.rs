//! What the writer publishes, and every stream and the board read.

use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use slotbook_proto::wire;
use tokio::sync::{Semaphore, watch};

use super::history::boards::Moment;
use super::history::store::History;
use super::recent::Recent;
use super::view::View;
use crate::Error;
use crate::ledger::reader::Reader;
use crate::limits::{KEYFRAME_WORK, PAST_QUERIES, QUICK_QUERIES, SLOW_QUERIES};
use crate::metrics::Metrics;

/// How long a piece of reading may take, which decides the queue that it waits in.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Quick,
    /// It reads the history store, which may first have to catch up.
    Past,
    Slow,
}

pub(crate) struct Shared {
    pub view: watch::Sender<Arc<View>>,
    /// Wakes every stream when a token is withdrawn, and turns true when the server stops.
    pub alarm: watch::Sender<bool>,
    /// Before `ledger`, so that it is closed while that still holds the directory's lock.
    pub history: History,
    pub ledger: Reader,
    pub metrics: Metrics,
    recent: RwLock<Recent>,
    quick: Arc<Semaphore>,
    past: Arc<Semaphore>,
    slow: Arc<Semaphore>,
}

impl Shared {
    pub(crate) fn new(view: View, ledger: Reader, directory: &Path) -> Shared {
        Shared {
            view: watch::Sender::new(Arc::new(view)),
            alarm: watch::Sender::new(false),
            history: History::new(directory, ledger.clone(), KEYFRAME_WORK),
            ledger,
            metrics: Metrics::new(),
            recent: RwLock::default(),
            quick: Arc::new(Semaphore::new(QUICK_QUERIES)),
            past: Arc::new(Semaphore::new(PAST_QUERIES)),
            slow: Arc::new(Semaphore::new(SLOW_QUERIES)),
        }
    }

    pub(crate) fn latest(&self) -> Arc<View> {
        self.view.borrow().clone()
    }

    /// To be called only when `entries` are on disk.
    pub(crate) fn publish(&self, view: View, entries: Vec<wire::Entry>) {
        self.recent.write().unwrap_or_else(PoisonError::into_inner).add(entries);
        self.view.send_replace(Arc::new(view));
    }

    /// When an entry that is on disk was made.
    pub(crate) fn moment(&self, sequence: u64) -> Result<Moment, Error> {
        let minutes = self.ledger.entry(sequence)?.map_or(0, |entry| entry.time);
        Ok(Moment { sequence, time: slotbook_proto::minute(minutes).map_err(Error::damaged)? })
    }

    /// As [`Recent::page`].
    pub(crate) fn recent_page(&self, after: u64, last: u64) -> Option<Vec<wire::Entry>> {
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
            Effort::Past => &self.past,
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
