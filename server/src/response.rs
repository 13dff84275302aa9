//! Encoded [`wire::Response`]s, also from pieces that are encoded already. In protobuf, joining messages merges them.

use prost::Message;
use slotbook_proto::wire::{self, response::Body};

/// The first byte of a response with entries, and of one with a reply: the field's number, and that a length follows.
const ENTRIES: u8 = 3 << 3 | 2;
const REPLY: u8 = 4 << 3 | 2;

pub(crate) fn of(body: Body) -> Vec<u8> {
    wire::Response { body: Some(body) }.encode_to_vec()
}

/// `without_id` is an encoded [`wire::Reply`].
pub(crate) fn reply(id: String, without_id: &[u8]) -> Vec<u8> {
    join(REPLY, &[&wire::Reply { id, ..Default::default() }.encode_to_vec()[..], without_id])
}

/// Each piece is an encoded [`wire::Entries`].
pub(crate) fn entries(pieces: &[impl AsRef<[u8]>]) -> Vec<u8> {
    join(ENTRIES, pieces)
}

fn join(field: u8, pieces: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let length = pieces.iter().map(|piece| piece.as_ref().len()).sum();
    let mut bytes = Vec::with_capacity(1 + prost::length_delimiter_len(length) + length);
    bytes.push(field);
    // A vector always has room.
    let _ = prost::encode_length_delimiter(length, &mut bytes);
    pieces.iter().for_each(|piece| bytes.extend_from_slice(piece.as_ref()));
    bytes
}
