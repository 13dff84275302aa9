//! The gRPC contract `slotbook.v1`, and the only conversions between it and the engine's types.

mod answers;
pub mod chain;
mod commands;
mod compat;
mod control;
mod events;
mod extensions;
pub mod features;
mod json;
mod market;
mod scalars;
mod snapshots;
pub mod token;
mod words;

pub use answers::{changes, quote, slot_list};
pub use commands::{airline_order, operator_order, round};
pub use compat::{airline_command, done, history_step, operator_command};
pub use json::{part_as_json, request_as_json, request_from_json};
pub use scalars::minute;
pub use snapshots::snapshot_parts;
pub use words::count;

/// The messages, client and server of the first release. They never change, and work with every later server.
#[allow(clippy::all)]
pub mod pb {
    include!(concat!(env!("OUT_DIR"), "/pb/slotbook.v1.rs"));
}

/// The messages, client and server of the live contract, which `slotbook/v1/slotbook.proto` explains.
///
/// Any release may add fields and cases to these, so end each literal with `..Default::default()` and each `match`
/// with `_`. A message that has gained nothing yet is the same type as in [`pb`], but do not rely on that.
#[allow(clippy::all)]
pub mod wire {
    pub use crate::pb::*;
    include!(concat!(env!("OUT_DIR"), "/wire/slotbook.v1.rs"));
}

/// The contract as an encoded `FileDescriptorSet`, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The largest request, in bytes.
pub const MAX_REQUEST: usize = 4 << 20;
/// The largest response that our client takes. Only a backup, a very large program or knock-on to some 40,000 legs
/// passes 4 MiB.
pub const MAX_RESPONSE: usize = 64 << 20;
/// The largest request that its entry keeps whole.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub const MAX_ASKED: usize = 512 << 10;
/// Requests that one stream may have unanswered.
pub const MAX_IN_FLIGHT: usize = 256;
/// In the metadata of a status from a cluster's server: the leader's URL.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub const LEADER_KEY: &str = "slotbook-leader";
