//! What the ledger needs of a key-value store. sled is the real one; a simulation has one that fails on purpose.

use prost::bytes::Bytes;

use super::commit::Tip;
use crate::Error;

/// sled keeps a page of over 128 KiB in a file of its own that it never syncs. A page has 17 values at most.
pub(crate) const MAX_VALUE: usize = 4_608;

/// A key, and a value of up to [`MAX_VALUE`] bytes.
pub(crate) struct Item {
    pub key: Bytes,
    pub value: Bytes,
}

pub(crate) type Scan = Box<dyn Iterator<Item = Result<Item, Error>>>;

/// After any write fails the store must not be used, since it may go on showing that write.
pub(crate) trait Store: Send + Sync {
    /// When this returns `Ok`, every item survives a loss of power. After a crash before that, the first few may.
    fn write_in_order(&self, items: Vec<Item>) -> Result<(), Error>;

    /// Removes the keys that a scan from here would give, last first, and durably.
    fn cut(&self, from: &[u8]) -> Result<(), Error>;

    /// Notes, apart from the items, how far the ledger is durable. The note may be lost, but never runs ahead.
    fn record_tip(&self, tip: Tip) -> Result<(), Error>;

    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, Error>;

    /// In order, the items from `from` on whose keys share its first byte.
    fn scan(&self, from: &[u8]) -> Scan;
}
