//! The writing end of the ledger.

use std::sync::Arc;

use prost::Message;
use slotbook_proto::wire;

use super::chunks;
use super::commit::{Commit, Indexed, Key, Place, Receipt, Tip};
use super::log::{Alone, CommitLog};
use super::reader::Reader;
use super::receipts::Index;
use super::store::{Item, Store};
use crate::Error;

pub(crate) struct Ledger {
    pub reader: Reader,
    pub log: Arc<dyn CommitLog>,
    tip: Tip,
    indexed: Indexed,
    index: Index,
    /// The receipts of the last commit that was staged, which the store may not have yet.
    staged: Vec<Receipt>,
    /// Retries come in runs, and so mostly want the commit that the last one did.
    last_read: Option<Commit>,
}

impl Ledger {
    /// Goes on from the last commit in a store that is known to be whole.
    pub(super) fn after(last: &Commit, reader: Reader) -> Result<Ledger, Error> {
        let (tip, indexed) = (last.tip(), last.indexed);
        let mut index = Index::new(reader.store.clone());
        for commit in reader.commits(Place { sequence: indexed.sequence, commit: indexed.commit }.next()) {
            index.add_all(&commit?)?;
        }
        reader.store.record_tip(tip)?;
        Ok(Ledger { reader, log: Arc::new(Alone), tip, indexed, index, staged: Vec::new(), last_read: None })
    }

    /// Goes on from a tip that is on disk, and so forgets whatever was staged after it.
    pub(crate) fn reopen(reader: Reader, tip: Tip) -> Result<Ledger, Error> {
        let last = reader.commits(tip.into()).next().transpose()?;
        Ledger::after(&last.unwrap_or_default(), reader)
    }

    /// Stores the next commits of another server's making, one for one, with few syncs. Hands their entries back.
    pub(crate) fn copy(&mut self, commits: Vec<Commit>) -> Result<Vec<wire::Entry>, Error> {
        let (mut unwritten, mut entries) = (Vec::new(), Vec::new());
        for commit in commits {
            // The index is of commits that are on disk, and is read back from there.
            if self.index.is_due() && !unwritten.is_empty() {
                self.reader.store.write_in_order(std::mem::take(&mut unwritten))?;
            }
            let mut staged = self.stage(commit.entries, commit.receipts)?;
            unwritten.extend(staged.take_items());
            entries.append(&mut staged.entries);
        }
        self.reader.store.write_in_order(unwritten)?;
        self.reader.store.record_tip(self.tip)?;
        Ok(entries)
    }

    pub(crate) fn tip(&self) -> Tip {
        self.tip
    }

    /// The stored receipt for a request id.
    pub(crate) fn receipt(&mut self, key: &Key) -> Result<Option<Receipt>, Error> {
        let Some(place) = self.index.find(key)? else { return Ok(None) };
        let receipt = self.receipts_at(place)?.iter().find(|receipt| receipt.key == key);
        receipt.cloned().map(Some).ok_or_else(|| Error::damaged("a receipt is missing"))
    }

    /// How many ids have been unlike those before them. Each makes the committer write another part of the index.
    pub(crate) fn scattered_ids(&self) -> u64 {
        self.index.loads
    }

    fn receipts_at(&mut self, place: Place) -> Result<&[Receipt], Error> {
        if place.commit == self.tip.commit && !self.staged.is_empty() {
            return Ok(&self.staged);
        }
        if self.last_read.as_ref().is_none_or(|commit| commit.number != place.commit) {
            self.last_read = self.reader.commits(place).next().transpose()?;
        }
        Ok(self.last_read.as_ref().map_or(&[], |commit| &commit.receipts))
    }

    /// Makes a batch the next commit. It must be written before another is staged; if that fails, the ledger is done for.
    pub(crate) fn stage(&mut self, entries: Vec<wire::Entry>, receipts: Vec<Receipt>) -> Result<Staged, Error> {
        let head = entries.last().map_or(self.tip.head, wire::Entry::head);
        let index = self.index_if_due();
        let commit =
            Commit { number: self.tip.commit + 1, head: head.into(), indexed: self.indexed, entries, receipts };
        self.tip = commit.tip();
        self.index.add_all(&commit)?;
        let bytes = commit.encode_to_vec();
        self.staged = commit.receipts;
        Ok(Staged {
            store: self.reader.store.clone(),
            log: self.log.clone(),
            tip: self.tip,
            bytes,
            index,
            entries: commit.entries,
        })
    }

    /// The changes to the index of receipts, if they are due. They are of commits that are on
    /// disk already, so any part of them may survive a crash.
    fn index_if_due(&mut self) -> Vec<Item> {
        if !self.index.is_due() {
            return Vec::new();
        }
        let receipts = self.indexed.receipts + self.index.unwritten() as u64;
        self.indexed = Indexed { sequence: self.tip.head.sequence, commit: self.tip.commit, receipts };
        self.forget_lookups();
        self.index.take_changes()
    }

    /// Drops what lookups have cached. No write may be under way.
    pub(crate) fn forget_lookups(&mut self) {
        self.index.keep_only_changes();
    }
}

/// A commit on its way to disk.
pub(crate) struct Staged {
    store: Arc<dyn Store>,
    log: Arc<dyn CommitLog>,
    tip: Tip,
    bytes: Vec<u8>,
    index: Vec<Item>,
    entries: Vec<wire::Entry>,
}

impl Staged {
    /// Makes it durable, first in the log and then in the store, and hands its entries back.
    pub(crate) fn write(mut self) -> Result<Vec<wire::Entry>, Error> {
        self.log.append(&self.bytes)?;
        let items = self.take_items();
        self.store.write_in_order(items)?;
        self.store.record_tip(self.tip)?;
        Ok(self.entries)
    }

    /// What the store is to be given, in order.
    fn take_items(&mut self) -> Vec<Item> {
        self.index.drain(..).chain(chunks::split(self.tip.into(), &self.bytes)).collect()
    }
}

#[cfg(test)]
mod tests {
    use prost::bytes::Bytes;

    use super::*;
    use crate::ledger::chunks::ChunkKey;
    use crate::ledger::commit::receipt_key;
    use crate::ledger::directory::Directory;
    use crate::ledger::recovery;
    use crate::limits::{UNWRITTEN_BUCKETS, UNWRITTEN_RECEIPTS};

    fn receipt(n: u128) -> Receipt {
        Receipt { key: key(n).to_vec(), fingerprint: n as u64, reply: Bytes::new() }
    }

    /// Ids share their first bytes in runs of a thousand, which is more than a bucket holds.
    fn key(n: u128) -> Key {
        receipt_key(uuid::Uuid::from_u128((n / 1_000) << 80 | n), None)
    }

    fn open(folder: &tempfile::TempDir) -> Ledger {
        recovery::open(Directory::create(folder.path()).unwrap().into(), false).unwrap()
    }

    #[test]
    fn every_receipt_is_found_after_a_start_whether_or_not_its_index_was_written() {
        let (folder, count) = (tempfile::tempdir().unwrap(), UNWRITTEN_RECEIPTS as u128 / 100 + 5);
        let mut ledger = open(&folder);
        for batch in 0..count {
            ledger.stage(Vec::new(), (100 * batch..100 * batch + 100).map(receipt).collect()).unwrap().write().unwrap();
        }
        drop(ledger);
        let mut ledger = open(&folder);
        assert!((1..100 * count as usize).contains(&ledger.index.unwritten()));
        (0..100 * count).for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
        assert_eq!(ledger.receipt(&key(100 * count)).unwrap(), None);
    }

    #[test]
    fn commits_that_are_copied_together_keep_their_numbers_and_every_receipt() {
        let (folder, count) = (tempfile::tempdir().unwrap(), 4 * UNWRITTEN_RECEIPTS as u128 / 100);
        // Each commit adds to the same few buckets, so one that was read back too early would lose lines.
        let ids = |batch| (0..100).map(move |n| n % 10 * 1_000 + batch * 10 + n / 10);
        let commit = |batch| Commit { receipts: ids(batch).map(receipt).collect(), ..Commit::default() };
        open(&folder).copy((0..count).map(commit).collect()).unwrap();
        let mut ledger = open(&folder);
        assert_eq!(ledger.tip().commit, count as u64);
        (0..count).flat_map(ids).for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
    }

    #[test]
    fn a_ledger_that_is_opened_again_forgets_what_was_only_staged() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        drop(stage_with_index(&mut ledger));
        let mut ledger = Ledger::reopen(ledger.reader.clone(), Tip { commit: 1, ..Tip::default() }).unwrap();
        assert_eq!((ledger.tip().commit, ledger.receipt(&key(LAST)).unwrap()), (1, None));
        (0..LAST).for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
    }

    #[test]
    fn a_receipt_is_found_while_its_commit_and_its_index_are_on_their_way_to_disk() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        let _unwritten = stage_with_index(&mut ledger);
        assert_eq!(ledger.index.unwritten(), 1);
        [7, LAST].into_iter().for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
    }

    #[test]
    fn scattered_ids_are_indexed_a_few_at_a_time() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        let written = (0..40).map(|batch| {
            let staged = ledger.stage(Vec::new(), (0..8).map(|n| receipt(1_000 * (8 * batch + n))).collect()).unwrap();
            let values = staged.index.len();
            staged.write().unwrap();
            values
        });
        assert_eq!(written.max(), Some(UNWRITTEN_BUCKETS));
    }

    #[test]
    fn only_an_id_that_is_unlike_the_last_ones_counts_as_scattered() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        let counts = [1, 2, 3, 5_000, 9_000].map(|n| ledger.receipt(&key(n)).map(|_| ledger.scattered_ids()).unwrap());
        assert_eq!(counts, [1, 1, 1, 2, 3]);
    }

    const LAST: u128 = UNWRITTEN_RECEIPTS as u128;

    fn stage_with_index(ledger: &mut Ledger) -> Staged {
        ledger.stage(Vec::new(), (0..LAST).map(receipt).collect()).unwrap().write().unwrap();
        ledger.stage(Vec::new(), vec![receipt(LAST)]).unwrap()
    }

    #[test]
    fn an_index_that_a_crash_cut_short_is_made_whole() {
        let folder = tempfile::tempdir().unwrap();
        let Staged { store, mut index, .. } = stage_with_index(&mut open(&folder));
        index.truncate(index.len() / 2);
        store.write_in_order(index).unwrap();
        drop(store);
        open(&folder).stage(Vec::new(), Vec::new()).unwrap().write().unwrap();
        let mut ledger = open(&folder);
        assert_eq!((ledger.index.unwritten(), ledger.receipt(&key(LAST)).unwrap()), (0, None));
        (0..LAST).for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
    }

    #[test]
    fn a_commit_that_a_crash_cut_short_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        ledger.stage(Vec::new(), vec![receipt(1)]).unwrap().write().unwrap();
        let chunks = (0..2).map(|index| ChunkKey { place: Place { sequence: 7, commit: 2 }, index, count: 3 });
        let chunks = chunks.map(|key| Item { key: key.bytes().into(), value: "half".into() }).collect();
        ledger.reader.store.write_in_order(chunks).unwrap();
        drop(ledger);
        open(&folder).stage(Vec::new(), vec![receipt(2)]).unwrap().write().unwrap();
        let mut ledger = open(&folder);
        assert_eq!((ledger.tip().commit, ledger.receipt(&key(2)).unwrap()), (2, Some(receipt(2))));
    }
}
