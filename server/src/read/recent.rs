//! The latest entries, kept in memory so that feeds which keep up never read the store.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use prost::Message;
use prost::bytes::Bytes;
use slotbook_proto::chain::Viewer;
use slotbook_proto::wire;

use super::page::page;
use crate::limits::{RECENT_BYTES, RECENT_ENTRIES};

#[derive(Default)]
pub(super) struct Recent {
    entries: VecDeque<Arc<Kept>>,
    bytes: usize,
}

pub(super) struct Kept {
    entry: wire::Entry,
    bytes: usize,
    /// As those see it who have no part in it. The first to ask makes it for all.
    public: OnceLock<Bytes>,
}

impl Kept {
    pub(super) fn new(entry: wire::Entry) -> Arc<Kept> {
        Arc::new(Kept { bytes: entry.encoded_len(), entry, public: OnceLock::new() })
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// An encoded [`wire::Entries`] of this one.
    pub(super) fn seen_by(&self, viewer: Viewer) -> Bytes {
        let encode = || wire::Entries { entries: vec![self.entry.clone().seen_by(viewer)] }.encode_to_vec().into();
        let has_a_part = self.entry.private_parts.iter().any(|part| viewer.sees(&part.party));
        if has_a_part { encode() } else { self.public.get_or_init(encode).clone() }
    }
}

impl Recent {
    pub(super) fn add(&mut self, entries: Vec<wire::Entry>) {
        for kept in entries.into_iter().map(Kept::new) {
            self.bytes += kept.bytes;
            self.entries.push_back(kept);
        }
        while self.entries.len() > RECENT_ENTRIES || self.bytes > RECENT_BYTES {
            self.bytes -= self.entries.pop_front().map_or(0, |kept| kept.bytes);
        }
    }

    /// The next page of the entries after `after` and up to `last`, if they are still here.
    pub(super) fn page(&self, after: u64, last: u64) -> Option<Vec<Arc<Kept>>> {
        let first = (after + 1).checked_sub(self.entries.front()?.entry.sequence)? as usize;
        let entries = self.entries.iter().skip(first).take_while(|kept| kept.entry.sequence <= last);
        page(entries.cloned().map(Ok), |kept| kept.bytes).ok()
    }
}
