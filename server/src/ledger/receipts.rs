//! Receipts, which make a retry safe: a command's first answer is stored in the commit that holds its entry.
//!
//! The index from request id to commit is keyed by the id's first six bytes. In a time-ordered UUID those are the
//! millisecond, so a busy server writes a few values and not one for each command. Any other UUID works too.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::commit::{Commit, Key, Place};
use super::store::{Item, MAX_VALUE, Store};
use crate::Error;
use crate::limits::{UNWRITTEN_BUCKETS, UNWRITTEN_RECEIPTS};

/// The first byte of every bucket's key.
const INDEX: u8 = b'r';
/// Bytes of an id that name its bucket.
const SHARED: usize = 6;
/// A line of a bucket has the rest of a key, and a commit's place.
const LINE: usize = size_of::<Key>() - SHARED + Place::BYTES;

/// How many receipts the stored index has of the commits up to this one. A crash may have left some of later ones too.
pub(super) fn count_indexed(store: &dyn Store, last_commit: u64) -> Result<u64, Error> {
    let counts = |line: &&[u8]| Place::read(&line[LINE - Place::BYTES..]).is_some_and(|at| at.commit <= last_commit);
    store.scan(&[INDEX]).map(|bucket| Ok(bucket?.value.chunks_exact(LINE).filter(counts).count() as u64)).sum()
}

struct Bucket {
    lines: Vec<u8>,
    changed: bool,
}

impl Bucket {
    fn find(&self, key: &Key) -> Option<Place> {
        self.lines.chunks_exact(LINE).find_map(|line| Place::read(line.strip_prefix(&key[SHARED..])?))
    }
}

/// The index, with the buckets that have been read or changed since it was last written.
pub(super) struct Index {
    store: Arc<dyn Store>,
    buckets: HashMap<Vec<u8>, Bucket>,
    unwritten: usize,
    changed_buckets: usize,
    /// How many times a bucket has been looked for in the store.
    pub loads: u64,
}

impl Index {
    pub(super) fn new(store: Arc<dyn Store>) -> Index {
        Index { store, buckets: HashMap::new(), unwritten: 0, changed_buckets: 0, loads: 0 }
    }

    /// The bucket that has the key or would get it. When the shared one is full, a key gets a bucket to itself.
    fn bucket(&mut self, key: &Key) -> Result<&mut Bucket, Error> {
        let shared = [&[INDEX], &key[..SHARED]].concat();
        let bucket = self.load(shared.clone())?;
        let fits = bucket.lines.len() + LINE <= MAX_VALUE || bucket.find(key).is_some();
        self.load(if fits { shared } else { [&[INDEX], &key[..]].concat() })
    }

    fn load(&mut self, name: Vec<u8>) -> Result<&mut Bucket, Error> {
        Ok(match self.buckets.entry(name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.loads += 1;
                let lines = self.store.get(new.key())?.unwrap_or_default();
                new.insert(Bucket { lines, changed: false })
            }
        })
    }

    pub(super) fn find(&mut self, key: &Key) -> Result<Option<Place>, Error> {
        Ok(self.bucket(key)?.find(key))
    }

    pub(super) fn add_all(&mut self, commit: &Commit) -> Result<(), Error> {
        let place = Place::from(commit.tip()).bytes();
        for receipt in &commit.receipts {
            let key: &Key = receipt.key[..].try_into().map_err(Error::damaged)?;
            let bucket = self.bucket(key)?;
            if bucket.find(key).is_none() {
                bucket.lines.extend(key[SHARED..].iter().chain(&place));
                let was_changed = std::mem::replace(&mut bucket.changed, true);
                self.changed_buckets += usize::from(!was_changed);
            }
        }
        self.unwritten += commit.receipts.len();
        Ok(())
    }

    pub(super) fn unwritten(&self) -> usize {
        self.unwritten
    }

    /// Whether enough has gathered to be worth writing.
    pub(super) fn is_due(&self) -> bool {
        self.unwritten >= UNWRITTEN_RECEIPTS || self.changed_buckets >= UNWRITTEN_BUCKETS
    }

    /// To be called only while no write is under way.
    pub(super) fn keep_only_changes(&mut self) {
        self.buckets.retain(|_, bucket| bucket.changed);
    }

    /// The buckets to write. They stay, since the store will not have them until that write is done.
    pub(super) fn take_changes(&mut self) -> Vec<Item> {
        let mut changes = Vec::new();
        for (name, bucket) in self.buckets.iter_mut().filter(|(_, bucket)| bucket.changed) {
            bucket.changed = false;
            changes.push(Item { key: name.clone().into(), value: bucket.lines.clone().into() });
        }
        (self.unwritten, self.changed_buckets) = (0, 0);
        changes
    }
}
