//! The gRPC contract `slotbook.v1`, and the only conversions between it and the engine's types.

mod answers;
pub mod chain;
mod commands;
mod events;
mod json;
mod scalars;
pub mod token;
mod words;

pub use answers::{done, history_step, quote, slot_list};
pub use commands::{airline_command, operator_command};
pub use json::part_as_json;
pub use scalars::minute;

/// The generated messages, client and server. `slotbook/v1/slotbook.proto` explains them.
#[allow(clippy::all)]
pub mod pb {
    tonic::include_proto!("slotbook.v1");
}

/// The contract as an encoded `FileDescriptorSet`, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The largest request, in bytes.
pub const MAX_REQUEST: usize = 4 << 20;
/// The largest response that our client takes. Only a backup or a very large program passes 4 MiB.
pub const MAX_RESPONSE: usize = 64 << 20;
/// Requests that one stream may have unanswered.
pub const MAX_IN_FLIGHT: usize = 256;
