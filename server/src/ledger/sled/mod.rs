//! The ledger's store in sled, and what it takes to make sled durable.

pub(crate) mod evidence;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use prost::bytes::Bytes;
use sled::IVec;

use super::commit::Tip;
use super::directory::{Directory, HeadFile, sync, take_lock};
use super::store::{Item, Scan, Store};
use crate::Error;
use crate::limits::STORE_CACHE;

/// sled trims its cache only after so many accesses, and a scan makes one for each page, so a long scan would keep
/// hundreds of megabytes. Asking for each key this many times more lets it trim in time.
const SCAN_TOUCHES: usize = 4;

/// sled writes in segments of 512 KiB, and each new one vouches for all but the last before it, synced or not. After a power
/// cut it skips a hole in those, and never opens again. So less than a segment is ever left unsynced. Splitting and tidying
/// pages makes it write several times what it is given.
const UNSYNCED_BYTES: usize = 48 << 10;
/// What even a small item counts for, since it may make sled write its whole page.
const LEAST_ITEM_BYTES: usize = 512;

pub(crate) struct SledStore {
    db: sled::Db,
    /// sled's data file. Its `flush` only starts the writes; a sync of the file is what makes them durable.
    file: File,
    path: PathBuf,
    /// Opened by the first tip that is recorded, so that a ledger which is refused keeps the file that it had.
    head_file: OnceLock<HeadFile>,
    /// After `db`, so that the lock is held until sled has closed.
    directory: Arc<Directory>,
}

impl SledStore {
    pub(crate) fn open(directory: Arc<Directory>) -> Result<SledStore, Error> {
        let path = directory.path.join("ledger");
        await_last_user(&path, &directory)?;
        remove_unfinished_snapshots(&path)?;
        // The first start may have been cut short as sled wrote its settings. It writes them again if they are missing.
        if directory.recorded_tip() == Some(Tip::default()) && path.join("conf").exists() {
            std::fs::remove_file(path.join("conf")).map_err(Error::writing(&path))?;
        }
        // A process that was killed may have left its last batch in the page cache, and sled's new snapshot will count on it.
        if path.join("db").exists() {
            sync(&path.join("db"))?;
        }
        let config = sled::Config::new().path(&path).cache_capacity(STORE_CACHE).flush_every_ms(None);
        let db = guarded(|| config.open().map_err(|why| failure(&path, why)))?;
        let file = File::open(path.join("db")).map_err(Error::writing(&path))?;
        file.sync_all().map_err(Error::writing(&path))?;
        sync(&path.join("conf"))?;
        sync(&path)?;
        sync(&directory.path)?;
        Ok(SledStore { db, file, path, head_file: OnceLock::new(), directory })
    }

    /// Syncs at the end, and on the way.
    fn change_each<T>(&self, items: &[Item], change: impl Fn(&Item) -> sled::Result<T>) -> Result<(), Error> {
        let mut unsynced = 0;
        for item in items {
            if unsynced >= UNSYNCED_BYTES {
                self.sync()?;
                unsynced = 0;
            }
            change(item).map_err(Error::writing(&self.path))?;
            unsynced += item.value.len().max(LEAST_ITEM_BYTES);
        }
        self.sync()
    }

    fn sync(&self) -> Result<(), Error> {
        self.db.flush().map_err(Error::writing(&self.path))?;
        self.file.sync_data().map_err(Error::writing(&self.path))
    }
}

impl Store for SledStore {
    fn write_in_order(&self, items: Vec<Item>) -> Result<(), Error> {
        self.change_each(&items, |Item { key, value }| self.db.insert(key, &value[..]))
    }

    fn cut(&self, from: &[u8]) -> Result<(), Error> {
        let mut items: Vec<Item> = self.scan(from).collect::<Result<_, _>>()?;
        items.reverse();
        self.change_each(&items, |item| self.db.remove(&item.key))
    }

    fn record_tip(&self, tip: Tip) -> Result<(), Error> {
        if let Some(file) = self.head_file.get() {
            return file.record(tip);
        }
        let file = self.directory.head_file(tip)?;
        self.head_file.get_or_init(|| file);
        Ok(())
    }

    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, Error> {
        let value = self.db.get(key).map_err(|why| failure(&self.path, why))?;
        Ok(value.map(|value| value.to_vec()))
    }

    fn scan(&self, from: &[u8]) -> Scan {
        let (db, path) = (self.db.clone(), self.path.clone());
        let touched = move |(key, value): (IVec, IVec)| {
            for _ in 0..SCAN_TOUCHES {
                db.contains_key(&key)?;
            }
            Ok(Item { key: Bytes::from_owner(key), value: Bytes::from_owner(value) })
        };
        let pairs = self.db.range(from..&[from[0] + 1][..]);
        Box::new(pairs.map(move |pair| pair.and_then(&touched).map_err(|why| failure(&path, why))))
    }
}

/// sled has a lock of its own, which its threads can keep after it is closed. To sled, meeting that is an error like
/// any other, and would pass for damage.
fn await_last_user(path: &Path, directory: &Directory) -> Result<(), Error> {
    let Ok(file) = File::open(path.join("db")) else { return Ok(()) };
    take_lock(&file, &directory.path)?;
    file.unlock().map_err(Error::writing(path))
}

/// sled writes a snapshot as it opens. If that is cut short, it takes the stump for a whole one the next time, and
/// fails (sled issue 1527). The one before is still there, with the log that follows it.
fn remove_unfinished_snapshots(path: &Path) -> Result<(), Error> {
    for file in std::fs::read_dir(path).into_iter().flatten().flatten() {
        if file.path().extension().is_some_and(|extension| extension == "generating") {
            std::fs::remove_file(file.path()).map_err(Error::writing(path))?;
        }
    }
    Ok(())
}

/// After a failed write sled gives the same error for reads, and a full disk is no damage.
fn failure(path: &Path, why: sled::Error) -> Error {
    use std::io::ErrorKind::*;
    /// EIO, ENFILE and EMFILE, which have no kind of their own.
    const UNNAMED: [Option<i32>; 3] = [Some(5), Some(23), Some(24)];
    let named = [StorageFull, QuotaExceeded, FileTooLarge, ReadOnlyFilesystem, PermissionDenied, OutOfMemory];
    let is_the_machines = |why: &std::io::Error| named.contains(&why.kind()) || UNNAMED.contains(&why.raw_os_error());
    match why {
        sled::Error::Io(why) if is_the_machines(&why) => Error::writing(path)(why),
        why => Error::damaged(why),
    }
}

/// sled can panic on a damaged file.
pub(crate) fn guarded<T>(read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(Error::damaged("sled cannot read its files")))
}
