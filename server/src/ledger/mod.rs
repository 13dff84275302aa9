//! The append-only ledger: a run of commits, each one batch of entries and receipts. docs/operations.md lists its files.

pub(crate) mod append;
pub(crate) mod backup;
mod chunks;
pub(crate) mod commit;
pub(crate) mod directory;
pub(crate) mod log;
pub(crate) mod membership;
pub(crate) mod reader;
mod receipts;
pub(crate) mod recovery;
pub(crate) mod sled;
pub(crate) mod store;
