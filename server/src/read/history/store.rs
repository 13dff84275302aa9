//! The history store's file: opening it, feeding it, and building it again when it fails.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use prost::Message;
use redb::{Database, Durability, ReadTransaction, ReadableDatabase, ReadableTable};
use slotbook_proto::chain::Head;
use slotbook_proto::wire;

use super::indexer::Indexer;
use super::tables::{Fault, HEAD, Tables, VERSION};
use crate::Error;
use crate::ledger::commit::Tip;
use crate::ledger::reader::Reader;
use crate::limits::{HISTORY_CACHE, HISTORY_STEP, HISTORY_SYNC};

pub(crate) struct History {
    /// `None` until it is first needed, so that a start never waits for it.
    open: Mutex<Option<Open>>,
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

#[derive(PartialEq)]
pub(crate) enum Progress {
    Behind,
    CaughtUp,
}

impl History {
    pub(crate) fn new(directory: &Path, ledger: Reader, keyframe_work: u64) -> History {
        History { open: Mutex::new(None), path: directory.join("history"), ledger, keyframe_work }
    }

    /// Takes in some more of the entries up to `tip`.
    pub(crate) fn feed(&self, tip: Tip) -> Result<Progress, Error> {
        self.rebuilding_once(|| {
            let mut open = self.lock();
            self.opened(&mut open, tip)?.take_in(&self.ledger, tip)
        })
    }

    /// Runs a query once the store has reached `tip`. It may have gone further, so the query must stop there.
    pub(super) fn read<T>(&self, tip: Tip, query: impl Fn(&ReadTransaction) -> Result<T, Fault>) -> Result<T, Error> {
        self.rebuilding_once(|| {
            let reading = loop {
                let mut open = self.lock();
                let open = self.opened(&mut open, tip)?;
                if open.take_in(&self.ledger, tip)? == Progress::CaughtUp {
                    break open.database.begin_read()?;
                }
            };
            query(&reading)
        })
    }

    fn rebuilding_once<T>(&self, work: impl Fn() -> Result<T, Fault>) -> Result<T, Error> {
        let attempt = || {
            // redb can panic on a damaged file.
            let result = catch_unwind(AssertUnwindSafe(&work)).unwrap_or_else(|_| Err("it cannot be read".into()));
            result.inspect_err(|_| self.discard())
        };
        attempt().or_else(|why| {
            tracing::warn!(%why, "building the history store again");
            attempt().map_err(Error::writing(&self.path))
        })
    }

    fn discard(&self) {
        let mut open = self.lock();
        let _ = catch_unwind(AssertUnwindSafe(|| drop(open.take())));
        let _ = std::fs::remove_file(&self.path);
    }

    fn lock(&self) -> MutexGuard<'_, Option<Open>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn opened<'a>(&self, open: &'a mut Option<Open>, tip: Tip) -> Result<&'a mut Open, Fault> {
        if let Some(open) = open {
            return Ok(open);
        }
        let is_new = !self.path.exists();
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
    fn take_in(&mut self, ledger: &Reader, tip: Tip) -> Result<Progress, Fault> {
        if self.head.sequence < tip.head.sequence {
            self.take_one_step(ledger, tip)?;
        }
        Ok(if self.head.sequence < tip.head.sequence { Progress::Behind } else { Progress::CaughtUp })
    }

    fn take_one_step(&mut self, ledger: &Reader, tip: Tip) -> Result<(), Fault> {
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

fn recorded_head(database: &Database) -> Result<Head, Fault> {
    let table = database.begin_read()?.open_table(HEAD)?;
    let cursor = table.get(VERSION)?.ok_or("another version made it")?;
    Ok(Head::from(&wire::Cursor::decode(cursor.value())?))
}

fn record_head(tables: &mut Tables, head: Head) -> Result<(), Fault> {
    tables.head.insert(VERSION, &wire::Cursor::from(head).encode_to_vec()[..])?;
    Ok(())
}
