//! Opening the ledger: whole, or not at all.

use std::sync::Arc;

use super::append::Ledger;
use super::chunks::ChunkKey;
use super::commit::{Commit, Place, Tip};
use super::directory::Directory;
use super::reader::Reader;
use super::receipts;
use super::sled::{SledStore, evidence, guarded};
use super::store::Store;
use crate::Error;

/// Opens a data directory's ledger. With `trust_store`, a missing or later head file is no obstacle.
pub(crate) fn open(directory: Arc<Directory>, trust_store: bool) -> Result<Ledger, Error> {
    let unseen = "its `head` file is unreadable, so a lost tail could not be seen (--trust-store accepts that)";
    let reached = match directory.recorded_tip() {
        _ if trust_store => Tip::default(),
        Some(tip) => tip,
        None => return Err(Error::damaged(unseen)),
    };
    evidence::keeping(&directory.path, || {
        let store = Arc::new(SledStore::open(directory.clone())?);
        guarded(|| recover(store, reached))
    })
}

/// Checks that a store has all that it had `reached`.
pub(crate) fn recover(store: Arc<dyn Store>, reached: Tip) -> Result<Ledger, Error> {
    let reader = Reader { store };
    let last = last_whole_commit(&reader)?.unwrap_or_default();
    if receipts::count_indexed(&*reader.store, last.indexed.commit)? != last.indexed.receipts {
        return Err(Error::damaged("its index of request ids is incomplete"));
    }
    let tip = last.tip();
    if tip.commit < reached.commit || !reader.contains(reached.head, tip)? {
        return Err(Error::damaged(format!(
            "it ends at entry {} (commit {}), but had reached entry {} (commit {})",
            tip.head.sequence, tip.commit, reached.head.sequence, reached.commit
        )));
    }
    // A crash can leave the first chunks of a commit that nobody heard of. The head file has ruled out any other.
    reader.store.cut(&ChunkKey::before(Place::from(tip).next()))?;
    Ledger::after(&last, reader)
}

/// Reads every chunk once, which has sled check its checksums, and makes sure that none is missing.
fn last_whole_commit(reader: &Reader) -> Result<Option<Commit>, Error> {
    let mut last = None;
    let (mut commit, mut index) = (1, 0);
    for item in reader.store.scan(&ChunkKey::before(Place::default())) {
        let key = ChunkKey::read(&item?.key).filter(|key| key.place.commit == commit && key.index == index);
        let key = key.ok_or_else(|| Error::damaged(format!("commit {commit} is missing")))?;
        if key.is_last() {
            last = Some(key.place);
            commit += 1;
            index = 0;
        } else {
            index += 1;
        }
    }
    let Some(last) = last else { return Ok(None) };
    let unreadable = || Err(Error::damaged("its last commit cannot be read"));
    reader.commits(last).next().unwrap_or_else(unreadable).map(Some)
}
