//! The append-only ledger: a run of commits, each one batch of entries and receipts, compressed and stored in chunks.

use std::sync::Arc;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_proto::chain::Head;
use slotbook_proto::pb;

use super::directory::{Directory, HeadFile, Tip};
use super::receipts::{self, Index, Key, Receipt};
use super::store::{MAX_VALUE, Store, guarded};
use crate::Error;
use crate::limits::UNWRITTEN_RECEIPTS;

const COMMITS: u8 = b'c';

#[derive(Clone, PartialEq, prost::Message)]
pub struct Commit {
    /// From 1, without gaps.
    #[prost(uint64, tag = "1")]
    pub number: u64,
    /// The ledger's head after this commit. A commit of refusals alone leaves it as it was.
    #[prost(message, required, tag = "2")]
    pub head: pb::Cursor,
    #[prost(message, required, tag = "3")]
    pub indexed: Indexed,
    #[prost(message, repeated, tag = "4")]
    pub entries: Vec<pb::Entry>,
    #[prost(message, repeated, tag = "5")]
    pub receipts: Vec<Receipt>,
}

/// How far the stored index of receipts reaches. It is written only now and then; a start redoes the rest.
#[derive(Clone, Copy, PartialEq, prost::Message)]
pub struct Indexed {
    #[prost(uint64, tag = "1")]
    sequence: u64,
    #[prost(uint64, tag = "2")]
    commit: u64,
    /// To show that it is whole.
    #[prost(uint64, tag = "3")]
    receipts: u64,
}

impl Commit {
    pub fn tip(&self) -> Tip {
        Tip { commit: self.number, head: Head::from(&self.head) }
    }
}

/// Where a commit is stored. The sequence comes first, so that a scan can start at any entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub sequence: u64,
    pub commit: u64,
}

impl Place {
    pub const BYTES: usize = 16;

    pub fn bytes(self) -> [u8; Place::BYTES] {
        (u128::from(self.sequence) << 64 | u128::from(self.commit)).to_be_bytes()
    }

    pub fn read(bytes: &[u8]) -> Option<Place> {
        let both = u128::from_be_bytes(*bytes.first_chunk()?);
        Some(Place { sequence: (both >> 64) as u64, commit: both as u64 })
    }

    /// The key of one of a commit's chunks.
    fn key(self, index: u32, count: u32) -> Vec<u8> {
        [&[COMMITS][..], &self.bytes(), &index.to_be_bytes(), &count.to_be_bytes()].concat()
    }

    fn of_key(key: &[u8]) -> Option<(Place, u32, u32)> {
        let number = |at: usize| Some(u32::from_be_bytes(*key.get(at..)?.first_chunk()?));
        Some((Place::read(key.get(1..)?)?, number(1 + Place::BYTES)?, number(5 + Place::BYTES)?))
    }
}

impl From<Tip> for Place {
    fn from(tip: Tip) -> Place {
        Place { sequence: tip.head.sequence, commit: tip.commit }
    }
}

/// Reads the ledger from any thread. Callers stop at a tip that they know to be durable.
#[derive(Clone)]
pub struct Reader {
    store: Arc<Store>,
    /// After the store, so that the lock is held until sled has closed.
    directory: Arc<Directory>,
}

impl Reader {
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    /// Encoded commits from a place on.
    pub fn raw_commits(&self, from: Place) -> impl Iterator<Item = Result<(Place, Bytes), Error>> + use<> {
        let mut chunks = self.store.scan(&from.key(0, 0));
        std::iter::from_fn(move || {
            let (mut bytes, mut expected) = (Vec::new(), 0);
            loop {
                let (key, chunk) = match chunks.next()? {
                    Ok(item) => item,
                    Err(why) => return Some(Err(why)),
                };
                let Some((place, _, count)) = Place::of_key(&key).filter(|&(_, index, _)| index == expected) else {
                    return Some(Err(Error::damaged("part of a commit is missing")));
                };
                bytes.extend_from_slice(&chunk);
                expected += 1;
                if expected == count {
                    return Some(
                        lz4_flex::decompress_size_prepended(&bytes)
                            .map(|bytes| (place, bytes.into()))
                            .map_err(Error::damaged),
                    );
                }
            }
        })
    }

    pub fn commits(&self, from: Place) -> impl Iterator<Item = Result<Commit, Error>> + use<> {
        self.raw_commits(from).map(|raw| Commit::decode(raw?.1).map_err(Error::damaged))
    }

    /// The entries after `after`, up to and with `last`.
    pub fn entries(&self, after: u64, last: u64) -> impl Iterator<Item = Result<pb::Entry, Error>> + use<> {
        let commits = self.commits(Place { sequence: after.saturating_add(1), commit: 0 });
        let entries = commits.flat_map(|commit| match commit {
            Ok(commit) => commit.entries.into_iter().map(Ok).collect(),
            Err(why) => vec![Err(why)],
        });
        let wanted = entries.filter(move |entry| entry.as_ref().map_or(true, |entry| entry.sequence > after));
        let ended = std::iter::repeat_with(|| Err(Error::damaged("entries are missing from its end")));
        wanted.chain(ended).take(last.saturating_sub(after) as usize)
    }

    /// Whether the ledger, which is durable up to `tip`, passes through this head.
    pub fn contains(&self, head: Head, tip: Tip) -> Result<bool, Error> {
        if head.sequence == 0 || head.sequence >= tip.head.sequence {
            return Ok(head == Head::default() || head == tip.head);
        }
        Ok(self.entries(head.sequence - 1, head.sequence).next().transpose()?.is_some_and(|entry| entry.head() == head))
    }

    /// Reads every page once, which has sled check its checksums, and returns the last whole commit if none is missing.
    fn survey(&self) -> Result<Option<Commit>, Error> {
        let (mut last, mut next) = (None::<Place>, (1, 0));
        for item in self.store.scan(&[COMMITS]) {
            let found = Place::of_key(&item?.0).filter(|(place, index, _)| (place.commit, *index) == next);
            let (place, index, count) = found.ok_or_else(|| Error::damaged(format!("commit {} is missing", next.0)))?;
            next = if index + 1 == count { (place.commit + 1, 0) } else { (place.commit, index + 1) };
            last = Some(place).filter(|_| index + 1 == count).or(last);
        }
        let cut = || Err(Error::damaged("its last commit cannot be read"));
        let last = last.map(|place| self.commits(place).next().unwrap_or_else(cut)).transpose()?;
        let indexed = self.store.scan(&[receipts::INDEX]).map(|item| Ok((item?.1.len() / receipts::ITEM) as u64));
        if indexed.sum::<Result<u64, Error>>()? != last.as_ref().map_or(0, |commit| commit.indexed.receipts) {
            return Err(Error::damaged("its index of request ids is incomplete"));
        }
        Ok(last)
    }
}

/// The writing end.
pub struct Ledger {
    pub reader: Reader,
    head_file: Arc<HeadFile>,
    tip: Tip,
    indexed: Indexed,
    index: Index,
    /// The receipts of the last commit that was staged, which the store may not have yet.
    staged: Vec<Receipt>,
    /// Retries come in runs, and so mostly want the commit that the last one did.
    last_read: Option<Commit>,
}

impl Ledger {
    /// Opens the ledger whole, or not at all. With `trust_store`, a missing or later head file is no obstacle.
    pub fn open(directory: Directory, trust_store: bool) -> Result<Ledger, Error> {
        let directory = Arc::new(directory);
        directory.keeping_evidence(|| Ledger::open_in_place(directory.clone(), trust_store))
    }

    fn open_in_place(directory: Arc<Directory>, trust_store: bool) -> Result<Ledger, Error> {
        let recorded = directory.recorded_tip().or(trust_store.then(Tip::default)).ok_or_else(|| {
            Error::damaged(
                "its `head` file is unreadable, so a lost tail could not be seen (--trust-store accepts that)",
            )
        })?;
        let store = Arc::new(Store::open(&directory.path.join("ledger"))?);
        super::directory::sync(&directory.path)?;
        let reader = Reader { store, directory };
        let last = guarded(|| reader.survey())?.unwrap_or_default();
        let tip = last.tip();
        if !trust_store && (tip.commit < recorded.commit || !guarded(|| reader.contains(recorded.head, tip))?) {
            let (has, had) = (tip.head.sequence, recorded.head.sequence);
            let commits = (tip.commit, recorded.commit);
            return Err(Error::damaged(format!(
                "it ends at entry {has} (commit {}), but had reached entry {had} (commit {})",
                commits.0, commits.1
            )));
        }
        // A crash can leave the first chunks of a commit that nobody heard of. The head file has ruled out any other.
        reader.store.cut(&Place { commit: tip.commit + 1, ..tip.into() }.key(0, 0))?;
        let (indexed, mut index) = (last.indexed, Index::default());
        guarded(|| {
            let mut later = reader.commits(Place { sequence: indexed.sequence, commit: indexed.commit + 1 });
            later.try_for_each(|commit| commit.and_then(|commit| index.add_all(&reader.store, &commit)))
        })?;
        Ok(Ledger {
            head_file: Arc::new(reader.directory.head_file(tip)?),
            reader,
            tip,
            indexed,
            index,
            staged: Vec::new(),
            last_read: None,
        })
    }

    pub fn tip(&self) -> Tip {
        self.tip
    }

    /// The stored receipt for a request id.
    pub fn receipt(&mut self, key: &Key) -> Result<Option<Receipt>, Error> {
        let Some(place) = self.index.find(&self.reader.store, key)? else { return Ok(None) };
        let receipts = if place.commit == self.tip.commit && !self.staged.is_empty() {
            &self.staged[..]
        } else {
            if self.last_read.as_ref().is_none_or(|commit| commit.number != place.commit) {
                self.last_read = self.reader.commits(place).next().transpose()?;
            }
            self.last_read.as_ref().map_or(&[][..], |commit| &commit.receipts)
        };
        let receipt = receipts.iter().find(|receipt| receipt.key == key);
        receipt.cloned().map(Some).ok_or_else(|| Error::damaged("a receipt is missing"))
    }

    /// Makes a batch the next commit. It must be written before another is staged; if that fails, the ledger is done for.
    pub fn stage(&mut self, entries: Vec<pb::Entry>, receipts: Vec<Receipt>) -> Result<Staged, Error> {
        let head = entries.last().map_or(self.tip.head, pb::Entry::head);
        let mut commit =
            Commit { number: self.tip.commit + 1, head: head.into(), indexed: self.indexed, entries, receipts };
        let (tip, mut index) = (commit.tip(), Vec::new());
        self.index.add_all(&self.reader.store, &commit)?;
        if self.index.unwritten() >= UNWRITTEN_RECEIPTS {
            let receipts = self.indexed.receipts + self.index.unwritten() as u64;
            commit.indexed = Indexed { sequence: tip.head.sequence, commit: tip.commit, receipts };
            self.forget_lookups();
            index = self.index.take_changes();
        }
        let bytes = commit.encode_to_vec();
        (self.tip, self.indexed, self.staged) = (tip, commit.indexed, commit.receipts);
        Ok(Staged {
            reader: self.reader.clone(),
            head_file: self.head_file.clone(),
            tip,
            bytes,
            index,
            entries: commit.entries,
        })
    }

    /// Drops what lookups have cached. No write may be under way.
    pub fn forget_lookups(&mut self) {
        self.index.keep_only_changes();
    }
}

/// A commit on its way to disk.
pub struct Staged {
    reader: Reader,
    head_file: Arc<HeadFile>,
    tip: Tip,
    bytes: Vec<u8>,
    index: Vec<(Vec<u8>, sled::IVec)>,
    entries: Vec<pb::Entry>,
}

impl Staged {
    /// Stores it durably, and hands its entries back.
    pub fn write(self) -> Result<Vec<pb::Entry>, Error> {
        let (place, bytes) = (Place::from(self.tip), lz4_flex::compress_prepend_size(&self.bytes));
        let count = bytes.len().div_ceil(MAX_VALUE) as u32;
        let chunks = bytes.chunks(MAX_VALUE).zip(0..).map(|(chunk, at)| (place.key(at, count), chunk.into()));
        match self.index.is_empty() {
            true => self.reader.store.write_in_order(chunks)?,
            false => self.reader.store.write_whole(chunks.chain(self.index))?,
        }
        self.head_file.record(self.tip).map(|()| self.entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn receipt(n: u128) -> Receipt {
        Receipt { key: key(n).to_vec(), fingerprint: n as u64, reply: Bytes::new() }
    }

    /// Ids share their first bytes in runs of a thousand, which is more than a bucket holds.
    fn key(n: u128) -> Key {
        receipts::key(uuid::Uuid::from_u128((n / 1_000) << 80 | n), None)
    }

    fn open(folder: &tempfile::TempDir) -> Ledger {
        Ledger::open(Directory::create(folder.path()).unwrap(), false).unwrap()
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
        assert_eq!(ledger.index.unwritten(), 400);
        (0..100 * count).for_each(|n| assert_eq!(ledger.receipt(&key(n)).unwrap(), Some(receipt(n))));
        assert_eq!(ledger.receipt(&key(100 * count)).unwrap(), None);
    }

    #[test]
    fn a_receipt_is_found_while_its_commit_and_its_index_are_on_their_way_to_disk() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        let _unwritten = ledger.stage(Vec::new(), (0..UNWRITTEN_RECEIPTS as u128).map(receipt).collect()).unwrap();
        assert_eq!((ledger.index.unwritten(), ledger.receipt(&key(7)).unwrap()), (0, Some(receipt(7))));
    }

    #[test]
    fn a_commit_that_a_crash_cut_short_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let mut ledger = open(&folder);
        ledger.stage(Vec::new(), vec![receipt(1)]).unwrap().write().unwrap();
        let chunks = (0..2).map(|at| (Place { sequence: 7, commit: 2 }.key(at, 3), "half".into()));
        ledger.reader.store.write_in_order(chunks).unwrap();
        drop(ledger);
        open(&folder).stage(Vec::new(), vec![receipt(2)]).unwrap().write().unwrap();
        let mut ledger = open(&folder);
        assert_eq!((ledger.tip().commit, ledger.receipt(&key(2)).unwrap()), (2, Some(receipt(2))));
    }
}
