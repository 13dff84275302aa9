//! etcd's messages, and the words in which transactions are written.

use prost::bytes::Bytes;

use self::pb::compare::{Target, TargetUnion};
use self::pb::request_op::Request as Op;
pub(super) use self::pb::{Compare, KeyValue, RequestOp, TxnRequest, TxnResponse};

#[allow(clippy::all, unreachable_pub)]
pub(super) mod pb {
    include!(concat!(env!("OUT_DIR"), "/etcdserverpb.rs"));
}

/// Every key from `first`, up to and without `end`.
#[derive(Clone)]
pub(super) struct Range {
    pub first: String,
    pub end: String,
}

impl Range {
    fn request(self, limit: usize) -> pb::RangeRequest {
        pb::RangeRequest { key: self.first.into(), range_end: self.end.into(), limit: limit as i64 }
    }
}

impl From<String> for Range {
    /// That key alone.
    fn from(key: String) -> Range {
        Range { first: key, end: String::new() }
    }
}

pub(super) fn get(keys: impl Into<Range>) -> RequestOp {
    get_first(0, keys)
}

/// With 0, all of them.
pub(super) fn get_first(count: usize, keys: impl Into<Range>) -> RequestOp {
    RequestOp { request: Some(Op::Range(keys.into().request(count))) }
}

pub(super) fn put(key: String, value: impl Into<Bytes>) -> RequestOp {
    put_on(0, key, value)
}

/// The key goes when the lease does.
pub(super) fn put_on(lease: i64, key: String, value: impl Into<Bytes>) -> RequestOp {
    RequestOp { request: Some(Op::Put(pb::PutRequest { key: key.into(), value: value.into(), lease })) }
}

pub(super) fn delete(keys: impl Into<Range>) -> RequestOp {
    RequestOp { request: Some(Op::DeleteRange(keys.into().request(0))) }
}

pub(super) fn has_value(key: String, value: impl Into<Bytes>) -> Compare {
    Compare { target: Target::Value.into(), key: key.into(), target_union: Some(TargetUnion::Value(value.into())) }
}

pub(super) fn was_created_at(key: String, revision: i64) -> Compare {
    Compare {
        target: Target::Create.into(),
        key: key.into(),
        target_union: Some(TargetUnion::CreateRevision(revision)),
    }
}

pub(super) fn is_absent(key: String) -> Compare {
    was_created_at(key, 0)
}

impl TxnResponse {
    pub(super) fn revision(&self) -> i64 {
        self.header.map_or(0, |header| header.revision)
    }

    /// What its ranges found, in order.
    pub(super) fn found(&self) -> impl Iterator<Item = &KeyValue> {
        self.responses.iter().filter_map(|response| response.range.as_ref()).flat_map(|range| &range.kvs)
    }

    pub(super) fn find(&self, key: &str) -> Option<&KeyValue> {
        self.found().find(|found| found.key == key)
    }
}
