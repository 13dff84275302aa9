//! The commit log in etcd, as one term's leader appends to it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use prost::bytes::Bytes;
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::layout::Part;
use super::mark::Mark;
use super::protocol::{Append, Protocol};
use super::survey::Epoch;
use crate::Error;
use crate::duty::Certainty;
use crate::ledger::log::CommitLog;
use crate::limits::{COMMIT_HANG, PART_BYTES, POLL};

pub(super) struct EtcdLog {
    protocol: Arc<Protocol>,
    epoch: Epoch,
    /// The term is over when its sender is dropped.
    term: watch::Receiver<Certainty>,
    /// The last commit that was begun, and when.
    last: Mutex<(Mark, Instant)>,
    has_failed: AtomicBool,
    runtime: Handle,
}

impl EtcdLog {
    pub(super) fn new(protocol: Arc<Protocol>, epoch: Epoch, tip: Mark, term: watch::Receiver<Certainty>) -> EtcdLog {
        let last = Mutex::new((tip, Instant::now()));
        EtcdLog { protocol, epoch, term, last, has_failed: AtomicBool::new(false), runtime: Handle::current() }
    }

    /// Whether an append has failed. That ends the writer, and is no fault of this server's.
    pub(super) fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::SeqCst)
    }

    /// Whether a commit after the last that is `published` has taken too long, in etcd or on this server's disk.
    pub(super) fn hangs(&self, published: u64) -> bool {
        let (mark, began) = &*self.last();
        mark.commit > published && began.elapsed() > COMMIT_HANG
    }

    fn last(&self) -> MutexGuard<'_, (Mark, Instant)> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends each part until etcd has answered. False if this leader is deposed.
    async fn put(&self, append: &Append<'_>, packed: Bytes) -> bool {
        let count = packed.len().div_ceil(PART_BYTES);
        for (bytes, number) in packed.chunks(PART_BYTES).zip(1..) {
            let part = Part { commit: append.mark.commit, number, count };
            loop {
                match self.protocol.append(append, part, packed.slice_ref(bytes)).await {
                    Ok(true) => break,
                    Ok(false) => return false,
                    Err(_) => sleep(POLL).await,
                }
            }
        }
        true
    }

    async fn put_within_term(&self, append: &Append<'_>, packed: Bytes) -> bool {
        let mut term = self.term.clone();
        tokio::select! {
            biased;
            _ = term.wait_for(|_| false) => false,
            is_made = self.put(append, packed) => is_made,
        }
    }
}

impl CommitLog for EtcdLog {
    fn append(&self, commit: &[u8]) -> Result<(), Error> {
        let previous = self.last().0.clone();
        let mark = Mark::of(&previous.id, commit)?;
        *self.last() = (mark.clone(), Instant::now());
        let append = Append { epoch: self.epoch, previous: &previous, mark: &mark };
        let packed = lz4_flex::compress_prepend_size(commit).into();
        if self.runtime.block_on(self.put_within_term(&append, packed)) {
            return Ok(());
        }
        self.has_failed.store(true, Ordering::SeqCst);
        Err(Error::Config("this server no longer leads its cluster".to_owned()))
    }
}
