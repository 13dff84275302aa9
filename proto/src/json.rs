//! Ledger parts and requests in protobuf's standard JSON, for export and for an airline's record.

use std::sync::LazyLock;

use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, SerializeOptions};
use serde_json::Value;

use crate::wire;

static CONTRACT: LazyLock<Option<DescriptorPool>> = LazyLock::new(|| DescriptorPool::decode(crate::DESCRIPTORS).ok());

fn descriptor(name: &str) -> Option<MessageDescriptor> {
    CONTRACT.as_ref()?.get_message_by_name(name)
}

fn as_json(name: &str, bytes: &[u8]) -> Option<Value> {
    let options = SerializeOptions::new().use_proto_field_name(true).stringify_64_bit_integers(false);
    let message = DynamicMessage::decode(descriptor(name)?, bytes).ok()?;
    message.serialize_with_options(serde_json::value::Serializer, &options).ok()
}

/// `None` if the bytes are not an encoded `Part`.
pub fn part_as_json(bytes: &[u8]) -> Option<Value> {
    as_json("slotbook.v1.Part", bytes)
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn request_as_json(request: &wire::Request) -> Option<Value> {
    as_json("slotbook.v1.Request", &request.encode_to_vec())
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn request_from_json(json: &Value) -> Option<wire::Request> {
    DynamicMessage::deserialize(descriptor("slotbook.v1.Request")?, json).ok()?.transcode_to().ok()
}
