//! Ledger parts in protobuf's standard JSON, for export.

use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, SerializeOptions};

static PART: LazyLock<Option<MessageDescriptor>> =
    LazyLock::new(|| DescriptorPool::decode(crate::DESCRIPTORS).ok()?.get_message_by_name("slotbook.v1.Part"));

/// `None` if the bytes are not an encoded `Part`.
pub fn part_as_json(bytes: &[u8]) -> Option<serde_json::Value> {
    let options = SerializeOptions::new().use_proto_field_name(true).stringify_64_bit_integers(false);
    DynamicMessage::decode(PART.clone()?, bytes)
        .ok()?
        .serialize_with_options(serde_json::value::Serializer, &options)
        .ok()
}
