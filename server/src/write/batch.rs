//! What has been decided and is not yet on disk.

use std::collections::BTreeMap;

use prost::Message;
use slotbook_proto::wire;

use super::job::{Addressed, Job};
use crate::ledger::commit::{Key, Receipt};
use crate::limits::{BATCH_BYTES, BATCH_COMMANDS};

#[derive(Default)]
pub(super) struct Batch {
    pub entries: Vec<wire::Entry>,
    pub receipts: BTreeMap<Key, Receipt>,
    pub replies: Vec<Addressed>,
    bytes: usize,
}

impl Batch {
    pub(super) fn is_full(&self) -> bool {
        self.replies.len() >= BATCH_COMMANDS || self.bytes >= BATCH_BYTES
    }

    pub(super) fn add_entry(&mut self, entry: wire::Entry) {
        self.bytes += entry.encoded_len();
        self.entries.push(entry);
    }

    /// Keeps a job's first answer, for any retry.
    pub(super) fn add_receipt(&mut self, job: &Job, reply: &wire::Reply) {
        let receipt =
            Receipt { key: job.key.to_vec(), fingerprint: job.fingerprint, reply: reply.encode_to_vec().into() };
        self.bytes += receipt.reply.len();
        self.receipts.insert(job.key, receipt);
    }
}
