//! From a request's bytes to what it asks for.

use prost::bytes::Bytes;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost::{DecodeError, Message};
use sha2::{Digest, Sha256};
use slotbook_engine::limits::MAX_TEXT;
use slotbook_proto::MAX_ASKED;
use slotbook_proto::wire::{self, hello::Start, refusal::Code, request::Body};

use super::access::interpret;
use crate::account::room::Held;
use crate::keys::Caller;
use crate::ledger::commit::receipt_key;
use crate::limits::{MAX_ITEMS, MAX_NAME};
use crate::request::{Asked, Command, Provenance, Query};

/// About what a decoded item takes, beyond its bytes.
const ITEM_BYTES: usize = 64;
/// Deeper than any message of the contract.
const MAX_DEPTH: usize = 8;

pub(crate) struct Request {
    pub id: String,
    pub kind: Kind,
    /// Its place in the token's account.
    pub held: Held,
}

pub(crate) enum Kind {
    Hello(Option<Start>),
    Query(Query),
    Command(Box<Command>),
    Refused(wire::Refusal),
}

/// A request, of which nothing else is decoded.
#[derive(Message)]
struct Id {
    #[prost(string, tag = "1")]
    id: String,
}

/// Two bytes can decode to a hundred, so the items are counted first.
pub(super) fn understand(caller: &Caller, bytes: Bytes, mut held: Held) -> Result<Request, DecodeError> {
    let (size, items) = (bytes.len(), count_items(&bytes, MAX_DEPTH));
    let (id, kind) = if items > MAX_ITEMS {
        let why = format!("a request has at most {MAX_ITEMS} names, lists and messages in it");
        (Id::decode(bytes)?.id, Err(wire::Refusal::new(Code::Limit, why)))
    } else {
        held.add(items * ITEM_BYTES);
        let mut request = wire::Request::decode(bytes)?;
        let id = std::mem::take(&mut request.id);
        let kind = kind(caller, &id, request, size);
        (id, kind)
    };
    let id = if id.len() > MAX_NAME { id.chars().take(MAX_NAME).collect() } else { id };
    Ok(Request { id, kind: kind.unwrap_or_else(Kind::Refused), held })
}

/// Fields with a length, at any depth, until there are too many. Text that happens to read as a message only makes this too high.
fn count_items(mut bytes: &[u8], depth: usize) -> usize {
    let mut count = 0;
    while count <= MAX_ITEMS
        && !bytes.is_empty()
        && let Ok((tag, kind)) = decode_key(&mut bytes)
    {
        let mut field = bytes;
        if skip_field(kind, tag, &mut bytes, DecodeContext::default()).is_err() {
            break;
        }
        if kind == WireType::LengthDelimited {
            let length = decode_varint(&mut field).unwrap_or(0) as usize;
            count += 1 + depth.checked_sub(1).map_or(0, |depth| count_items(&field[..length], depth));
        }
    }
    count
}

fn kind(caller: &Caller, id: &str, request: wire::Request, size: usize) -> Result<Kind, wire::Refusal> {
    if let Some(Body::Hello(hello)) = request.body {
        return Ok(Kind::Hello(hello.start));
    }
    if id.len() > MAX_NAME {
        return Err(wire::Refusal::new(Code::Limit, format!("a request's id has at most {MAX_NAME} bytes")));
    }
    if request.reason.len() > MAX_TEXT {
        return Err(wire::Refusal::new(Code::Limit, format!("a reason has at most {MAX_TEXT} bytes")));
    }
    let work = match interpret(caller.viewer, &request)? {
        Asked::Query(query) => return Ok(Kind::Query(query)),
        Asked::Work(work) => *work,
    };
    let uuid = uuid::Uuid::try_parse(id);
    let uuid = uuid.map_err(|_| wire::Refusal::new(Code::Invalid, "a command's id must be a UUID"))?;
    let (key, fingerprint) = (receipt_key(uuid, caller.airline()), fingerprint(&request));
    let provenance = Some(match caller.airline() {
        Some(airline) => Provenance::Airline(airline, Box::new(for_the_ledger(id, request, size))),
        None => {
            let plan = matches!(request.body, Some(Body::ClearByPlan(_)));
            let (token, round) = (caller.name.clone(), plan || work.round.is_some());
            Provenance::Operator(wire::Signature { token, reason: request.reason, round, plan })
        }
    });
    Ok(Kind::Command(Box::new(Command { key, fingerprint, provenance, work })))
}

/// Tells a retry from another command under the same id. It guards a client against its own slips, so 64 bits do.
fn fingerprint(without_id: &wire::Request) -> u64 {
    let digest = Sha256::digest(without_id.encode_to_vec());
    digest.iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// An airline's command as its entry keeps it. Events tell a flex offer whole, and it may be large.
fn for_the_ledger(id: &str, request: wire::Request, bytes: usize) -> wire::Request {
    let body = request.body.filter(|body| bytes <= MAX_ASKED && !matches!(body, Body::Flex(_)));
    wire::Request { id: id.to_owned(), body, ..request }
}
