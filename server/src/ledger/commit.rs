//! What is stored: a commit, where it lies, and the receipts in it.

use prost::bytes::Bytes;
use slotbook_engine::Airline;
use slotbook_proto::chain::Head;
use slotbook_proto::wire;

#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Commit {
    /// From 1, without gaps.
    #[prost(uint64, tag = "1")]
    pub number: u64,
    /// The ledger's head after this commit. A commit of refusals alone leaves it as it was.
    #[prost(message, required, tag = "2")]
    pub head: wire::Cursor,
    #[prost(message, required, tag = "3")]
    pub indexed: Indexed,
    #[prost(message, repeated, tag = "4")]
    pub entries: Vec<wire::Entry>,
    #[prost(message, repeated, tag = "5")]
    pub receipts: Vec<Receipt>,
}

impl Commit {
    pub(crate) fn tip(&self) -> Tip {
        Tip { commit: self.number, head: Head::from(&self.head) }
    }
}

/// How far the stored index of receipts reaches. It is written only now and then; a start redoes the rest.
#[derive(Clone, Copy, PartialEq, prost::Message)]
pub(crate) struct Indexed {
    #[prost(uint64, tag = "1")]
    pub sequence: u64,
    #[prost(uint64, tag = "2")]
    pub commit: u64,
    /// To show that it is whole.
    #[prost(uint64, tag = "3")]
    pub receipts: u64,
}

/// The end of the ledger: its last commit, and the last entry then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tip {
    pub commit: u64,
    pub head: Head,
}

/// Where a commit is stored. The sequence comes first, so that a scan can start at any entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub sequence: u64,
    pub commit: u64,
}

impl Place {
    pub(crate) const BYTES: usize = 16;

    pub(crate) fn bytes(self) -> [u8; Place::BYTES] {
        (u128::from(self.sequence) << 64 | u128::from(self.commit)).to_be_bytes()
    }

    pub(crate) fn read(bytes: &[u8]) -> Option<Place> {
        let both = u128::from_be_bytes(*bytes.first_chunk()?);
        Some(Place { sequence: (both >> 64) as u64, commit: both as u64 })
    }

    /// No commit lies between this place and that one.
    pub(crate) fn next(self) -> Place {
        Place { commit: self.commit.saturating_add(1), ..self }
    }
}

impl From<Tip> for Place {
    fn from(tip: Tip) -> Place {
        Place { sequence: tip.head.sequence, commit: tip.commit }
    }
}

/// A request's id, then its airline. Each party has its own ids, so none can probe or block another's.
pub(crate) type Key = [u8; 24];

pub(crate) fn receipt_key(id: uuid::Uuid, airline: Option<Airline>) -> Key {
    let mut key = [0; 24];
    let party = airline.as_ref().map_or("", Airline::as_str).as_bytes();
    key[..16].copy_from_slice(id.as_bytes());
    key[16..16 + party.len()].copy_from_slice(party);
    key
}

/// A command's first answer.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Receipt {
    #[prost(bytes = "vec", tag = "1")]
    pub key: Vec<u8>,
    /// Of the request's content.
    #[prost(fixed64, tag = "2")]
    pub fingerprint: u64,
    /// An encoded [`wire::Reply`], without its id.
    #[prost(bytes = "bytes", tag = "3")]
    pub reply: Bytes,
}
