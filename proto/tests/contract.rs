//! A released client stops at a case or an enum value that it does not know. `buf breaking` allows both, so this does not.

use std::collections::BTreeSet;

use prost_reflect::{DescriptorPool, Kind, MessageDescriptor};

/// A client is only ever sent the case that it asked for.
const MAY_GROW: &str = "slotbook.v1.Reply.result";

fn compare(released: &MessageDescriptor, live: &DescriptorPool, seen: &mut BTreeSet<String>) {
    if !seen.insert(released.full_name().to_owned()) {
        return;
    }
    let message = live.get_message_by_name(released.full_name()).unwrap();
    for oneof in released.oneofs().filter(|oneof| oneof.full_name() != MAY_GROW) {
        let now = message.oneofs().find(|other| other.name() == oneof.name()).unwrap();
        assert_eq!(now.fields().len(), oneof.fields().len(), "{} has a new case", oneof.full_name());
    }
    for field in released.fields() {
        match field.kind() {
            Kind::Message(inner) => compare(&inner, live, seen),
            Kind::Enum(values) => {
                let now = live.get_enum_by_name(values.full_name()).unwrap();
                assert_eq!(now.values().len(), values.values().len(), "{} has a new value", values.full_name());
            }
            _ => {}
        }
    }
}

#[test]
fn nothing_that_a_released_client_decodes_has_a_new_case_or_value() {
    let released = protox::compile(["released/slotbook.proto"], [env!("CARGO_MANIFEST_DIR")]).unwrap();
    let released = DescriptorPool::from_file_descriptor_set(released).unwrap();
    let live = DescriptorPool::decode(slotbook_proto::DESCRIPTORS).unwrap();
    let mut seen = BTreeSet::new();
    for root in ["slotbook.v1.Response", "slotbook.v1.Part"] {
        compare(&released.get_message_by_name(root).unwrap(), &live, &mut seen);
    }
    assert!(seen.contains("slotbook.v1.Noted") && seen.contains("slotbook.v1.Change"));
}
