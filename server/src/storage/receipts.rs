//! Receipts, which make a retry safe: a command's first answer is stored in the commit that holds its entry.
//!
//! The index from request id to commit is keyed by the id's first six bytes. In a time-ordered UUID those are the
//! millisecond, so a busy server writes a few values and not one for each command. Any other UUID works too.

use std::collections::HashMap;

use prost::bytes::Bytes;
use sled::IVec;
use slotbook_engine::Airline;
use slotbook_proto::pb;

use super::ledger::{Commit, Place};
use super::store::{MAX_VALUE, Store};
use crate::Error;

pub const INDEX: u8 = b'r';
const SHARED: usize = 6;
/// The rest of a key, and a commit's place.
pub const ITEM: usize = size_of::<Key>() - SHARED + Place::BYTES;

/// A request's id, then its airline. Each party has its own ids, so none can probe or block another's.
pub type Key = [u8; 24];

pub fn key(id: uuid::Uuid, airline: Option<Airline>) -> Key {
    let mut key = [0; 24];
    let party = airline.as_ref().map_or("", Airline::as_str).as_bytes();
    key[..16].copy_from_slice(id.as_bytes());
    key[16..16 + party.len()].copy_from_slice(party);
    key
}

#[derive(Clone, PartialEq, prost::Message)]
pub struct Receipt {
    #[prost(bytes = "vec", tag = "1")]
    pub key: Vec<u8>,
    /// Of the request's content.
    #[prost(fixed64, tag = "2")]
    pub fingerprint: u64,
    /// An encoded [`pb::Reply`], without its id.
    #[prost(bytes = "bytes", tag = "3")]
    pub reply: Bytes,
}

impl Receipt {
    pub fn reply(&self) -> Result<pb::Reply, Error> {
        prost::Message::decode(self.reply.clone()).map_err(Error::damaged)
    }
}

/// The part of the index that has been read or changed since it was last written.
#[derive(Default)]
pub struct Index {
    /// Each bucket's items, and whether they have changed.
    buckets: HashMap<Vec<u8>, (Vec<u8>, bool)>,
    unwritten: usize,
}

impl Index {
    /// The bucket that has the key or would get it. When the shared one is full, a key gets a bucket to itself.
    fn bucket(&mut self, store: &Store, key: &Key) -> Result<&mut (Vec<u8>, bool), Error> {
        let shared = [&[INDEX], &key[..SHARED]].concat();
        let (items, _) = self.load(store, shared.clone())?;
        let fits = items.len() + ITEM <= MAX_VALUE || position(items, key).is_some();
        self.load(store, if fits { shared } else { [&[INDEX], &key[..]].concat() })
    }

    fn load(&mut self, store: &Store, name: Vec<u8>) -> Result<&mut (Vec<u8>, bool), Error> {
        use std::collections::hash_map::Entry;
        Ok(match self.buckets.entry(name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let items = store.get(new.key())?.map(|items| items.to_vec()).unwrap_or_default();
                new.insert((items, false))
            }
        })
    }

    pub fn find(&mut self, store: &Store, key: &Key) -> Result<Option<Place>, Error> {
        Ok(position(&self.bucket(store, key)?.0, key))
    }

    pub fn add_all(&mut self, store: &Store, commit: &Commit) -> Result<(), Error> {
        for receipt in &commit.receipts {
            let key: &Key = receipt.key[..].try_into().map_err(Error::damaged)?;
            let (items, changed) = self.bucket(store, key)?;
            items.extend(key[SHARED..].iter().chain(&Place::from(commit.tip()).bytes()));
            *changed = true;
        }
        self.unwritten += commit.receipts.len();
        Ok(())
    }

    pub fn unwritten(&self) -> usize {
        self.unwritten
    }

    /// To be called only while no write is under way.
    pub fn keep_only_changes(&mut self) {
        self.buckets.retain(|_, (_, changed)| *changed);
    }

    /// The buckets to write. They stay, since the store will not have them until that write is done.
    pub fn take_changes(&mut self) -> Vec<(Vec<u8>, IVec)> {
        self.unwritten = 0;
        let changed = self
            .buckets
            .iter_mut()
            .filter_map(|(name, (items, changed))| std::mem::take(changed).then_some((name, items)));
        changed.map(|(name, items)| (name.clone(), items[..].into())).collect()
    }
}

fn position(items: &[u8], key: &Key) -> Option<Place> {
    items.chunks_exact(ITEM).find_map(|item| Place::read(item.strip_prefix(&key[SHARED..])?))
}
