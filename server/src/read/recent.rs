//! The latest entries, kept in memory so that feeds which keep up never read the store.

use std::collections::VecDeque;

use prost::Message;
use slotbook_proto::wire;

use super::page::page;
use crate::limits::{RECENT_BYTES, RECENT_ENTRIES};

#[derive(Default)]
pub(super) struct Recent {
    entries: VecDeque<wire::Entry>,
    bytes: usize,
}

impl Recent {
    pub(super) fn add(&mut self, entries: Vec<wire::Entry>) {
        self.bytes += entries.iter().map(Message::encoded_len).sum::<usize>();
        self.entries.extend(entries);
        while self.entries.len() > RECENT_ENTRIES || self.bytes > RECENT_BYTES {
            self.bytes -= self.entries.pop_front().map_or(0, |entry| entry.encoded_len());
        }
    }

    /// The next page of the entries after `after` and up to `last`, if they are still here.
    pub(super) fn page(&self, after: u64, last: u64) -> Option<Vec<wire::Entry>> {
        let first = (after + 1).checked_sub(self.entries.front()?.sequence)? as usize;
        let entries = self.entries.iter().skip(first).take_while(|entry| entry.sequence <= last);
        page(entries.cloned().map(Ok), Message::encoded_len).ok()
    }
}
