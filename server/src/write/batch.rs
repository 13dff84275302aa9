//! What has been decided and is not yet on disk.

use std::collections::BTreeMap;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_proto::wire;

use super::job::Addressed;
use crate::ledger::commit::{Key, Receipt};
use crate::limits::{BATCH_BYTES, BATCH_COMMANDS};
use crate::request::Command;

#[derive(Default)]
pub(super) struct Batch {
    pub entries: Vec<wire::Entry>,
    pub receipts: BTreeMap<Key, Receipt>,
    pub replies: Vec<Addressed>,
    /// Of the entries and receipts.
    pub bytes: usize,
}

impl Batch {
    pub(super) fn is_empty(&self) -> bool {
        self.replies.is_empty() && self.entries.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.replies.len() >= BATCH_COMMANDS || self.bytes >= BATCH_BYTES
    }

    pub(super) fn add_entry(&mut self, entry: wire::Entry) {
        self.bytes += entry.encoded_len();
        self.entries.push(entry);
    }

    /// Keeps a command's first answer, for any retry.
    pub(super) fn add_receipt(&mut self, &Command { key, fingerprint, .. }: &Command, reply: Bytes) {
        self.bytes += key.len() + reply.len();
        self.receipts.insert(key, Receipt { key: key.to_vec(), fingerprint, reply });
    }
}
