//! Reading the ledger from any thread. Callers stop at a tip that they know to be durable.

use std::sync::Arc;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_proto::chain::Head;
use slotbook_proto::wire;

use super::chunks::{self, ChunkKey};
use super::commit::{Commit, Place, Tip};
use super::store::Store;
use crate::Error;

#[derive(Clone)]
pub(crate) struct Reader {
    pub(super) store: Arc<dyn Store>,
}

impl Reader {
    /// Encoded commits from a place on.
    pub(crate) fn raw_commits(&self, from: Place) -> impl Iterator<Item = Result<(Place, Bytes), Error>> + use<> {
        let mut scan = self.store.scan(&ChunkKey::before(from));
        std::iter::from_fn(move || chunks::join(&mut scan).transpose())
    }

    /// The encoded commits after one place, up to and with `tip`.
    pub(crate) fn raw_commits_after(
        &self,
        place: Place,
        tip: Tip,
    ) -> impl Iterator<Item = Result<Bytes, Error>> + use<> {
        let commits = self.raw_commits(place.next());
        let durable = commits.take_while(move |raw| raw.as_ref().map_or(true, |(place, _)| place.commit <= tip.commit));
        durable.map(|raw| Ok(raw?.1))
    }

    pub(crate) fn commits(&self, from: Place) -> impl Iterator<Item = Result<Commit, Error>> + use<> {
        self.raw_commits(from).map(|raw| Commit::decode(raw?.1).map_err(Error::damaged))
    }

    /// The entries after `after`, up to and with `last`.
    pub(crate) fn entries(&self, after: u64, last: u64) -> impl Iterator<Item = Result<wire::Entry, Error>> + use<> {
        let commits = self.commits(Place { sequence: after.saturating_add(1), commit: 0 });
        let entries = commits.flat_map(|commit| match commit {
            Ok(commit) => commit.entries.into_iter().map(Ok).collect(),
            Err(why) => vec![Err(why)],
        });
        let wanted = entries.filter(move |entry| entry.as_ref().map_or(true, |entry| entry.sequence > after));
        let ended = std::iter::repeat_with(|| Err(Error::damaged("entries are missing from its end")));
        wanted.chain(ended).take(last.saturating_sub(after) as usize)
    }

    /// `None` for entry 0, which is the empty ledger.
    pub(crate) fn entry(&self, sequence: u64) -> Result<Option<wire::Entry>, Error> {
        self.entries(sequence.saturating_sub(1), sequence).next().transpose()
    }

    /// Whether the ledger, which is durable up to `tip`, passes through this head.
    pub(crate) fn contains(&self, head: Head, tip: Tip) -> Result<bool, Error> {
        if head.sequence == 0 || head.sequence >= tip.head.sequence {
            return Ok(head == Head::default() || head == tip.head);
        }
        Ok(self.entry(head.sequence)?.is_some_and(|entry| entry.head() == head))
    }
}
