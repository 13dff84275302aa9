//! A standby's copy of the ledger, and the state that it keeps ready for its own term.

use std::path::Path;

use prost::Message;
use prost::bytes::Bytes;

use super::mark::Mark;
use crate::Error;
use crate::error::Halt;
use crate::ledger::append::Ledger;
use crate::ledger::commit::{Commit, Place};
use crate::read::checkpoint;
use crate::read::shared::Shared;
use crate::read::view::View;

pub(super) struct Replica {
    pub ledger: Ledger,
    /// Of its last commit.
    pub mark: Mark,
}

impl Replica {
    pub(super) fn new(id: &str, ledger: Ledger) -> Result<Replica, Error> {
        Ok(Replica { mark: Mark::at(id, &ledger.reader, ledger.tip().into())?, ledger })
    }

    /// After a term, as a start would find it. The writer's own ledger and state had gone ahead of the disk.
    pub(super) fn reopen(id: &str, shared: &Shared, data: &Path) -> Result<Replica, Error> {
        let View { tip, work, .. } = *shared.latest();
        shared.publish(View { work, ..checkpoint::recover(data, &shared.ledger, tip)? }, Vec::new());
        Replica::new(id, Ledger::reopen(shared.ledger.clone(), tip)?)
    }

    /// Checks the next commits, stores them and publishes them. It stores none that does not fit.
    pub(super) fn take(&mut self, shared: &Shared, commits: Vec<Bytes>) -> Result<(), Halt> {
        let Some(last) = commits.last().cloned() else { return Ok(()) };
        let mut view = View::clone(&shared.latest());
        let checked: Result<Vec<_>, _> = commits.into_iter().map(|bytes| follow(&mut view, bytes)).collect();
        let entries = self.ledger.copy(checked.map_err(|why| self.differs(&why))?)?;
        self.mark = Mark::of(&self.mark.id, &last)?;
        shared.publish(view, entries);
        Ok(())
    }

    pub(super) fn passes_through(&self, mark: &Mark) -> Result<bool, Error> {
        let place = Place { sequence: mark.sequence, commit: mark.commit };
        Ok(Mark::at(&mark.id, &self.ledger.reader, place)? == *mark)
    }

    pub(super) fn differs(&self, why: &str) -> Halt {
        Halt::Refused(Error::Config(format!(
            "this directory's ledger, which ends at {}, is not the cluster's: {why}. If etcd was restored from a \
             snapshot, stop every server, since this directory may have trades that the others lack. Otherwise move it \
             aside, and start on an empty one",
            self.mark
        )))
    }
}

/// Brings a view to the end of the next commit.
fn follow(view: &mut View, bytes: Bytes) -> Result<Commit, String> {
    let commit = Commit::decode(bytes).map_err(|why| why.to_string())?;
    commit.entries.iter().try_for_each(|entry| view.take(entry)).map_err(|why| why.to_string())?;
    view.tip.commit += 1;
    if view.tip != commit.tip() {
        return Err(format!("commit {} does not follow from it", commit.number));
    }
    Ok(commit)
}
