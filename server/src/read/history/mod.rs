//! The past, in a store of its own beside the ledger: steps by flight, entries by airport, a keyframe of each board now
//! and then, advisories, programs and stops, and the operator's log. Only the log is not public, and it has nothing that
//! the ledger has not. It is fed after each
//! publish, is never part of a commit, and is built again if it is missing, damaged or of another ledger.

pub(crate) mod advisories;
pub(crate) mod boards;
mod decision;
mod indexer;
mod issued;
pub(crate) mod log;
mod marks;
pub(crate) mod measures;
mod replay;
pub(crate) mod steps;
pub(crate) mod store;
mod tables;
