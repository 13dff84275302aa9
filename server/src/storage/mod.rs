//! The data directory. docs/operations.md lists its files.

pub mod backup;
pub mod checkpoint;
pub mod directory;
pub mod ledger;
pub mod receipts;
mod store;

pub use store::guarded;
