//! The commit log: where a commit goes before this server's own store, so that other servers can have it too.

use crate::Error;

pub(crate) trait CommitLog: Send + Sync {
    /// Adds an encoded commit, whose number follows the last. Once this returns `Ok` the commit is part of the ledger,
    /// even if this server dies before its store has it. After an error it may be, or may yet become so.
    fn append(&self, commit: &[u8]) -> Result<(), Error>;
}

/// The log of a single server, whose store is the only copy.
pub(crate) struct Alone;

impl CommitLog for Alone {
    fn append(&self, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }
}
