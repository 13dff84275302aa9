//! What readers see: the state as of the last sync, and the entries that led to it.

use std::collections::VecDeque;
use std::sync::{Arc, PoisonError, RwLock};

use prost::Message;
use slotbook_engine::State;
use slotbook_proto::pb;
use tokio::sync::{Semaphore, watch};

use crate::Error;
use crate::access::Keys;
use crate::limits::{PAGE_BYTES, QUICK_QUERIES, RECENT_BYTES, RECENT_ENTRIES, SLOW_QUERIES};
use crate::metrics::Metrics;
use crate::storage::directory::Tip;
use crate::storage::ledger::Reader;

/// Never changes, and holds nothing that is not on disk.
#[derive(Clone)]
pub struct View {
    pub state: State,
    pub tip: Tip,
    pub keys: Arc<Keys>,
}

/// How long a piece of reading may take, which decides the queue that it waits in.
#[derive(Clone, Copy)]
pub enum Effort {
    Quick,
    Slow,
}

/// What the writer shares with every stream and with the board.
pub struct Shared {
    pub view: watch::Sender<Arc<View>>,
    /// Wakes every stream when a token is withdrawn, and turns true when the server stops.
    pub alarm: watch::Sender<bool>,
    pub ledger: Reader,
    pub metrics: Metrics,
    recent: RwLock<Recent>,
    quick: Arc<Semaphore>,
    slow: Arc<Semaphore>,
}

#[derive(Default)]
struct Recent {
    entries: VecDeque<pb::Entry>,
    bytes: usize,
}

impl Shared {
    pub fn new(view: View, ledger: Reader) -> Shared {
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

    pub fn latest(&self) -> Arc<View> {
        self.view.borrow().clone()
    }

    /// To be called only when `entries` are on disk.
    pub fn publish(&self, view: View, entries: Vec<pb::Entry>) {
        let mut recent = self.recent.write().unwrap_or_else(PoisonError::into_inner);
        recent.bytes += entries.iter().map(Message::encoded_len).sum::<usize>();
        recent.entries.extend(entries);
        while recent.entries.len() > RECENT_ENTRIES || recent.bytes > RECENT_BYTES {
            recent.bytes -= recent.entries.pop_front().map_or(0, |entry| entry.encoded_len());
        }
        drop(recent);
        self.view.send_replace(Arc::new(view));
    }

    /// The next page of the entries after `after` and up to `last`, if they are still in memory.
    pub fn recent_page(&self, after: u64, last: u64) -> Option<Vec<pb::Entry>> {
        let recent = self.recent.read().unwrap_or_else(PoisonError::into_inner);
        let first = (after + 1).checked_sub(recent.entries.front()?.sequence)? as usize;
        let entries = recent.entries.iter().skip(first).take_while(|entry| entry.sequence <= last);
        page(entries.cloned().map(Ok), Message::encoded_len).ok()
    }

    /// Runs blocking work away from the streams, a bounded number at a time.
    pub async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        effort: Effort,
        work: impl FnOnce(&Shared) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let queue = if matches!(effort, Effort::Quick) { &self.quick } else { &self.slow };
        let (turn, shared) = (queue.clone().acquire_owned().await, self.clone());
        let done = tokio::task::spawn_blocking(move || (work(&shared), turn).0).await;
        done.map_err(|_| Error::Config("the query failed inside the server; its log has the cause".to_owned()))
    }
}

/// Takes items while they fit in one message, and always the first.
pub fn page<T>(items: impl Iterator<Item = Result<T, Error>>, size: impl Fn(&T) -> usize) -> Result<Vec<T>, Error> {
    let (mut page, mut bytes) = (Vec::new(), 0);
    for item in items {
        let item = item?;
        bytes += size(&item);
        if bytes > PAGE_BYTES && !page.is_empty() {
            break;
        }
        page.push(item);
    }
    Ok(page)
}
