//! The one seam to sled: write durably, get a key, scan keys.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use sled::IVec;

use super::directory::sync;
use crate::Error;
use crate::limits::STORE_CACHE;

/// sled keeps a page of over 128 KiB in a file of its own that it never syncs. A page has 17 values at most.
pub const MAX_VALUE: usize = 4_608;

const SCAN_TOUCHES: usize = 4;

pub struct Store {
    db: sled::Db,
    /// sled's data file. Its `flush` only starts the writes; a sync of the file is what makes them durable.
    file: File,
    path: PathBuf,
}

impl Store {
    pub fn open(path: &Path) -> Result<Store, Error> {
        let config = sled::Config::new().path(path).cache_capacity(STORE_CACHE).flush_every_ms(None);
        let db = guarded(|| {
            config.open().map_err(|why| match why {
                sled::Error::Io(why) if is_environment(&why) => Error::writing(path)(why),
                why => Error::damaged(why),
            })
        })?;
        let file = File::open(path.join("db")).map_err(Error::writing(path))?;
        // A process that was killed may have left its last batch in the page cache, and this one is about to serve it.
        file.sync_all().map_err(Error::writing(path))?;
        sync(&path.join("conf"))?;
        sync(path)?;
        Ok(Store { db, file, path: path.to_owned() })
    }

    /// When this returns `Ok`, every item survives a loss of power; after a crash before that, the first few may. After
    /// an error the store must not be used: sled may go on showing the failed write.
    pub fn write_in_order(&self, mut items: impl Iterator<Item = (Vec<u8>, IVec)>) -> Result<(), Error> {
        self.sync(items.try_for_each(|(key, value)| self.db.insert(key, value).map(drop)))
    }

    /// The same, but all or none survive. It costs sled a second write, and a second wait for the disk.
    pub fn write_whole(&self, items: impl Iterator<Item = (Vec<u8>, IVec)>) -> Result<(), Error> {
        let mut batch = sled::Batch::default();
        items.for_each(|(key, value)| batch.insert(key, value));
        self.sync(self.db.apply_batch(batch))
    }

    /// Removes the keys that a scan from here would give, last first.
    pub fn cut(&self, from: &[u8]) -> Result<(), Error> {
        let keys: Vec<_> = self.scan(from).map(|item| Ok(item?.0)).collect::<Result<_, Error>>()?;
        self.sync(keys.iter().rev().try_for_each(|key| self.db.remove(key).map(drop)))
    }

    fn sync(&self, written: sled::Result<()>) -> Result<(), Error> {
        written.and_then(|()| self.db.flush()).map_err(Error::writing(&self.path))?;
        self.file.sync_data().map_err(Error::writing(&self.path))
    }

    pub fn get(&self, key: &[u8]) -> Result<Option<IVec>, Error> {
        self.db.get(key).map_err(Error::damaged)
    }

    /// Keys from `from` on that share its first byte.
    pub fn scan(&self, from: &[u8]) -> impl Iterator<Item = Result<(IVec, IVec), Error>> + use<> {
        let db = self.db.clone();
        // sled trims its cache only after so many accesses, and a scan makes one for each page, so a long scan would
        // keep hundreds of megabytes. Asking for each key again lets it trim in time.
        let touched = move |(key, value): (IVec, IVec)| {
            (0..SCAN_TOUCHES).try_for_each(|_| db.contains_key(&key).map(drop)).map(|()| (key, value))
        };
        self.db.range(from..&[from[0] + 1][..]).map(move |item| item.and_then(&touched).map_err(Error::damaged))
    }
}

fn is_environment(why: &std::io::Error) -> bool {
    use std::io::ErrorKind::*;
    matches!(why.kind(), StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem | PermissionDenied)
}

/// sled can panic on a damaged file.
pub fn guarded<T>(read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(Error::damaged("sled cannot read its files")))
}
