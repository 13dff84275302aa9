//! The commit log: where a commit goes before this server's own store, so that other servers can have it too.

use prost::bytes::Bytes;

use crate::Error;

/// A leader's term of office. A log refuses an append from an earlier one. A single server's is always the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Epoch(pub u64);

pub(crate) trait CommitLog: Send + Sync {
    /// Adds an encoded commit, whose number follows the last. Once this returns `Ok` the commit is part of the ledger,
    /// even if this server dies before its store has it.
    fn append(&self, epoch: Epoch, number: u64, commit: &[u8]) -> Result<(), Error>;

    /// Some of the encoded commits from this number on, in order. None if the log has no more.
    fn read_from(&self, number: u64) -> Result<Vec<Bytes>, Error>;
}

/// The log of a single server, whose store is the only copy.
pub(crate) struct Alone;

impl CommitLog for Alone {
    fn append(&self, _: Epoch, _: u64, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn read_from(&self, _: u64) -> Result<Vec<Bytes>, Error> {
        Ok(Vec::new())
    }
}
