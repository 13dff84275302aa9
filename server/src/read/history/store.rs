//! The history store's file: opening it, feeding it, and building it again when it fails.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use prost::Message;
use redb::{Database, Durability, ReadTransaction, ReadableDatabase, ReadableTable};
use slotbook_proto::chain::Head;
use slotbook_proto::wire;

use super::indexer::Indexer;
use super::tables::{Fault, HEAD, Tables, VERSION};
use crate::Error;
use crate::ledger::commit::Tip;
use crate::ledger::directory::private_file;
use crate::ledger::reader::Reader;
use crate::limits::{HISTORY_CACHE, HISTORY_NEAR, HISTORY_RETRY, HISTORY_STEP, HISTORY_SYNC};

pub(crate) struct History {
    /// `None` until it is first needed, so that a start never waits for it.
    open: Mutex<Option<Open>>,
    /// The last entry in the store, or 0 while it is closed. It can be read while the store is busy.
    reached: AtomicU64,
    /// When it last could not be built, and why.
    failure: Mutex<Option<(Instant, String)>>,
    path: PathBuf,
    ledger: Reader,
    keyframe_work: u64,
}

struct Open {
    database: Database,
    head: Head,
    indexer: Option<Indexer>,
    /// The work since the last sync.
    unsynced: u64,
}

pub(crate) enum Progress {
    Behind,
    CaughtUp,
}

impl History {
    pub(crate) fn new(directory: &Path, ledger: Reader, keyframe_work: u64) -> History {
        History {
            open: Mutex::default(),
            reached: AtomicU64::new(0),
            failure: Mutex::default(),
            path: directory.join("history"),
            ledger,
            keyframe_work,
        }
    }

    /// Takes in some more of the entries up to `tip`.
    pub(crate) fn feed(&self, tip: Tip) -> Result<Progress, Error> {
        self.rebuilding_once(|| Ok(if self.step(tip)?.is_some() { Progress::CaughtUp } else { Progress::Behind }))
    }

    /// Whether a query would be answered soon, and not only after a rebuild.
    pub(crate) fn is_near(&self, tip: Tip) -> bool {
        self.reached.load(Ordering::Relaxed) + HISTORY_NEAR >= tip.head.sequence
    }

    pub(crate) fn has_reached(&self, tip: Tip) -> bool {
        self.reached.load(Ordering::Relaxed) >= tip.head.sequence
    }

    /// Runs a query once the store has reached `tip`. It may have gone further, so the query must stop there.
    pub(super) fn read<T>(&self, tip: Tip, query: impl Fn(&ReadTransaction) -> Result<T, Fault>) -> Result<T, Error> {
        self.rebuilding_once(|| {
            loop {
                if let Some(reading) = self.step(tip)? {
                    return query(&reading);
                }
            }
        })
    }

    /// Brings the store closer to `tip`, and once it is there, opens it for reading.
    fn step(&self, tip: Tip) -> Result<Option<ReadTransaction>, Fault> {
        let mut open = lock(&self.open);
        let open = self.opened(&mut open, tip)?;
        if open.head.sequence < tip.head.sequence {
            open.take_in(&self.ledger, tip)?;
        }
        self.reached.store(open.head.sequence, Ordering::Relaxed);
        if open.head.sequence < tip.head.sequence {
            return Ok(None);
        }
        Ok(Some(open.database.begin_read()?))
    }

    fn rebuilding_once<T>(&self, work: impl Fn() -> Result<T, Fault>) -> Result<T, Error> {
        if let Some((when, why)) = &*lock(&self.failure)
            && when.elapsed() < HISTORY_RETRY
        {
            return Err(Error::writing(&self.path)(why));
        }
        let why = match self.attempt(&work)? {
            Ok(answer) => return Ok(answer),
            Err(why) => why,
        };
        tracing::warn!(%why, "building the history store again");
        self.attempt(&work)?.map_err(|why| {
            *lock(&self.failure) = Some((Instant::now(), why.to_string()));
            Error::writing(&self.path)(why)
        })
    }

    /// The outer error is the ledger's, which leaves the store as it is. The inner is the store's, which is deleted.
    fn attempt<T>(&self, work: &impl Fn() -> Result<T, Fault>) -> Result<Result<T, Fault>, Error> {
        // redb can panic on a damaged file, even as it closes.
        let fault = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(answer)) => return Ok(Ok(answer)),
            Ok(Err(fault)) => fault,
            Err(_) => "it cannot be read".into(),
        };
        let mut open = lock(&self.open);
        let _ = catch_unwind(AssertUnwindSafe(|| drop(open.take())));
        self.reached.store(0, Ordering::Relaxed);
        match fault.downcast::<Error>() {
            Ok(unreadable) => Err(*unreadable),
            Err(fault) => {
                let _ = std::fs::remove_file(&self.path);
                Ok(Err(fault))
            }
        }
    }

    fn opened<'a>(&self, open: &'a mut Option<Open>, tip: Tip) -> Result<&'a mut Open, Fault> {
        if let Some(open) = open {
            return Ok(open);
        }
        let is_new = !self.path.exists();
        private_file().open(&self.path)?;
        let mut database = Database::builder().set_cache_size(HISTORY_CACHE).create(&self.path)?;
        if is_new {
            let writing = database.begin_write()?;
            record_head(&mut Tables::open(&writing)?, Head::default())?;
            writing.commit()?;
        }
        // Reads do not check the pages that they use, so this is where damage is found.
        database.check_integrity()?;
        let head = recorded_head(&database)?;
        if !self.ledger.contains(head, tip)? {
            return Err("it is of another ledger".into());
        }
        Ok(open.insert(Open { database, head, indexer: Some(Indexer::new(self.keyframe_work)), unsynced: 0 }))
    }
}

impl Open {
    /// Takes the next entries, up to a step's worth of work.
    fn take_in(&mut self, ledger: &Reader, tip: Tip) -> Result<(), Fault> {
        // Put back only on success, so that a failure cannot leave it ahead of the file.
        let mut indexer = self.indexer.take().ok_or("its last write failed")?;
        let mut writing = self.database.begin_write()?;
        let mut tables = Tables::open(&writing)?;
        let (mut head, mut work) = (self.head, 0);
        for entry in ledger.entries(head.sequence, tip.head.sequence) {
            let entry = entry?;
            head = entry.head();
            work += indexer.add(&mut tables, entry)?;
            if work >= HISTORY_STEP {
                break;
            }
        }
        record_head(&mut tables, head)?;
        drop(tables);

        self.unsynced += work;
        if self.unsynced < HISTORY_SYNC {
            writing.set_durability(Durability::None)?;
        } else {
            self.unsynced = 0;
        }
        writing.commit()?;
        self.head = head;
        self.indexer = Some(indexer);
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn recorded_head(database: &Database) -> Result<Head, Fault> {
    let table = database.begin_read()?.open_table(HEAD)?;
    let cursor = table.get(VERSION)?.ok_or("another version made it")?;
    Ok(Head::from(&wire::Cursor::decode(cursor.value())?))
}

fn record_head(tables: &mut Tables, head: Head) -> Result<(), Fault> {
    tables.head.insert(VERSION, &wire::Cursor::from(head).encode_to_vec()[..])?;
    Ok(())
}
