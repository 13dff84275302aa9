//! A store and a commit log in memory, which fail when the dice say so.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use prost::Message;
use prost::bytes::Bytes;

use crate::Error;
use crate::ledger::append::Ledger;
use crate::ledger::commit::{Commit, Tip};
use crate::ledger::log::CommitLog;
use crate::ledger::recovery;
use crate::ledger::store::{Item, MAX_VALUE, Scan, Store};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    /// The write is refused, having stored some of its items, all or none.
    FullDisk,
    PanicInWrite,
    PanicInRead,
}

#[derive(Default)]
pub(super) struct Disk {
    items: Mutex<BTreeMap<Bytes, Bytes>>,
    tip: Mutex<Tip>,
    /// The fault that has come since it was opened.
    pub struck: Mutex<Option<Fault>>,
    /// The fault to come, how many chances it lets pass, and the dice for what it leaves.
    doom: Mutex<Option<(Fault, u32, Rng)>>,
}

impl Disk {
    pub(super) fn fail_after(&self, chances: u32, fault: Fault, rng: Rng) {
        *self.doom.lock().unwrap() = Some((fault, chances, rng));
    }

    /// As a start does, with no fault to come. It copies what only the log has, as a standby does.
    pub(super) fn open(self: &Arc<Disk>, log: Option<Arc<Log>>) -> Ledger {
        *self.doom.lock().unwrap() = None;
        *self.struck.lock().unwrap() = None;
        let reached = *self.tip.lock().unwrap();
        let mut ledger = recovery::recover(self.clone(), reached).unwrap();
        if let Some(log) = log {
            ledger.copy(log.0.lock().unwrap()[ledger.tip().commit as usize..].to_vec()).unwrap();
            ledger.log = log;
        }
        ledger
    }

    /// Whether one of these faults comes now.
    fn strikes(&self, faults: &[Fault]) -> Option<(Fault, Rng)> {
        let mut doom = self.doom.lock().unwrap();
        let (fault, chances, rng) = doom.as_mut().filter(|(fault, ..)| faults.contains(fault))?;
        if *chances == 0 {
            *self.struck.lock().unwrap() = Some(*fault);
            return Some((*fault, rng.fork()));
        }
        *chances -= 1;
        None
    }
}

impl Store for Disk {
    fn write_in_order(&self, items: Vec<Item>) -> Result<(), Error> {
        assert!(items.iter().all(|item| item.value.len() <= MAX_VALUE));
        let mut struck = self.strikes(&[Fault::FullDisk, Fault::PanicInWrite]);
        let kept = struck.as_mut().map_or(items.len(), |(_, rng)| rng.usize(..=items.len()));
        self.items.lock().unwrap().extend(items.into_iter().take(kept).map(|item| (item.key, item.value)));
        match struck {
            None => Ok(()),
            Some((Fault::FullDisk, _)) => Err(Error::Write { what: "the disk".into(), why: "it is full".into() }),
            Some(_) => std::panic::resume_unwind(Box::new("a bug in a write")),
        }
    }

    fn cut(&self, from: &[u8]) -> Result<(), Error> {
        self.items.lock().unwrap().retain(|key, _| key[0] != from[0] || key[..] < *from);
        Ok(())
    }

    fn record_tip(&self, tip: Tip) -> Result<(), Error> {
        *self.tip.lock().unwrap() = tip;
        Ok(())
    }

    fn get(&self, key: &[u8]) -> Result<Option<Vec<u8>>, Error> {
        if self.strikes(&[Fault::PanicInRead]).is_some() {
            std::panic::resume_unwind(Box::new("a bug in a read"));
        }
        Ok(self.items.lock().unwrap().get(key).map(|value| value.to_vec()))
    }

    fn scan(&self, from: &[u8]) -> Scan {
        let items = self.items.lock().unwrap();
        let later = items.range(Bytes::copy_from_slice(from)..).take_while(|(key, _)| key[0] == from[0]);
        let found: Vec<_> = later.map(|(key, value)| Ok(Item { key: key.clone(), value: value.clone() })).collect();
        Box::new(found.into_iter())
    }
}

/// A log that outlives the server, as a cluster's does.
#[derive(Default)]
pub(super) struct Log(pub Mutex<Vec<Commit>>);

impl CommitLog for Log {
    fn append(&self, commit: &[u8]) -> Result<(), Error> {
        let (mut commits, commit) = (self.0.lock().unwrap(), Commit::decode(commit).unwrap());
        assert_eq!(commit.number, commits.len() as u64 + 1, "the log would have a gap or a fork");
        commits.push(commit);
        Ok(())
    }
}
