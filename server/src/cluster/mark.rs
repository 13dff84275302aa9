//! What tells one commit from any other, whichever store holds it.

use std::fmt;

use prost::Message;
use prost::bytes::Bytes;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use slotbook_proto::wire;

use crate::Error;
use crate::ledger::commit::Place;
use crate::ledger::reader::Reader;

/// etcd compares it as text, so its fields and their order never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Mark {
    /// The cluster's. So a compare with a mark fails in any other, even one that was made from the same ledger.
    pub id: String,
    pub commit: u64,
    pub sequence: u64,
    /// It vouches for every entry so far.
    link: String,
    /// Of the commit's receipts, which no link covers.
    digest: String,
}

/// A [`Commit`](crate::ledger::commit::Commit), without its entries and what belongs to one store.
#[derive(Message)]
struct Summary {
    #[prost(uint64, tag = "1")]
    number: u64,
    #[prost(message, required, tag = "2")]
    head: wire::Cursor,
    #[prost(bytes = "bytes", repeated, tag = "5")]
    receipts: Vec<Bytes>,
}

impl Mark {
    pub(super) fn of(id: &str, commit: &[u8]) -> Result<Mark, Error> {
        let Summary { number, head, receipts } = Summary::decode(commit).map_err(Error::damaged)?;
        let digest = receipts.iter().fold(Sha256::new(), Digest::chain_update).finalize();
        let (link, digest) = (hex::encode(head.link), hex::encode(digest));
        Ok(Mark { id: id.to_owned(), commit: number, sequence: head.sequence, link, digest })
    }

    /// That of the commit which is stored at a place, or of the empty ledger.
    pub(super) fn at(id: &str, ledger: &Reader, place: Place) -> Result<Mark, Error> {
        let commit = ledger.raw_commits(place).next().transpose()?;
        Mark::of(id, &commit.unwrap_or_default().1)
    }

    pub(super) fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "entry {} (commit {})", self.sequence, self.commit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::commit::{Commit, Indexed, Receipt};

    fn mark(indexed: u64, reply: &'static str) -> Mark {
        let commit = Commit {
            number: 7,
            head: wire::Cursor { sequence: 9, link: vec![0xab; 2].into() },
            indexed: Indexed { receipts: indexed, ..Indexed::default() },
            entries: Vec::new(),
            receipts: vec![Receipt { reply: reply.into(), ..Receipt::default() }],
        };
        Mark::of("c", &commit.encode_to_vec()).unwrap()
    }

    #[test]
    fn two_commits_of_refusals_differ_and_two_stores_of_one_commit_do_not() {
        assert_ne!(mark(1, "no"), mark(1, "never"));
        assert_eq!(mark(1, "no"), mark(2, "no"));
    }

    #[test]
    fn its_text_is_what_other_versions_compare_with() {
        let digest = hex::encode(Sha256::digest(b"\x1a\x02no"));
        let expected = format!(r#"{{"id":"c","commit":7,"sequence":9,"link":"abab","digest":"{digest}"}}"#);
        assert_eq!(mark(1, "no").text(), expected);
    }
}
