//! Several servers on etcd, which holds the election and the ledger's recent tail. docs/cluster.md has the protocol.
//!
//! A `member` is a `standby` until it is elected, and then the `leader` until it steps down. All that they agree on is in
//! `protocol`, and each step of that is one etcd transaction. A commit goes to etcd, then to sled, then to readers, and only
//! then is it answered. So sled never has a commit that etcd did not take, and is never cut back.

mod address;
mod admin;
mod endpoints;
mod etcd;
mod flags;
mod layout;
mod leader;
mod lease;
mod log;
mod mark;
pub(crate) mod member;
mod node;
pub(crate) mod peer;
mod protocol;
mod replica;
mod setup;
mod standby;
mod survey;
mod txn;

pub use admin::{AdminError, init, leave, status};
pub use flags::ClusterFlags;
pub(crate) use flags::Seat;
