//! A cluster's keys in etcd. Servers of different versions share them, so a key or a value may only be added.

use super::txn::Range;

pub(super) struct Layout {
    pub cluster: String,
}

impl Layout {
    pub(super) fn new(cluster: &str) -> Layout {
        Layout { cluster: cluster.to_owned() }
    }

    fn key(&self, name: &str) -> String {
        format!("/slotbook/{}/{name}", self.cluster)
    }

    /// `0` is the character after `/`.
    fn folder(&self, name: &str) -> Range {
        Range { first: self.key(name) + "/", end: self.key(name) + "0" }
    }

    /// As in each data directory's [`Membership`](crate::ledger::membership::Membership).
    pub(super) fn id(&self) -> String {
        self.key("id")
    }

    /// The same.
    pub(super) fn secret(&self) -> String {
        self.key("secret")
    }

    /// Why the cluster is no more, in words.
    pub(super) fn closed(&self) -> String {
        self.key("closed")
    }

    /// The ledger's format, as the last leader may have written it. Absent until there has been one.
    pub(super) fn format(&self) -> String {
        self.key("format")
    }

    /// The leader's URL, on its lease. The revision at which it was created is the epoch.
    pub(super) fn leader(&self) -> String {
        self.key("leader")
    }

    /// The [`Mark`](super::mark::Mark) of the last commit.
    pub(super) fn tip(&self) -> String {
        self.key("tip")
    }

    /// The number of the last commit that is gone from the log.
    pub(super) fn floor(&self) -> String {
        self.key("floor")
    }

    /// An index that etcd's own Raft log had reached.
    pub(super) fn raft(&self) -> String {
        self.key("raft")
    }

    /// How far a live server's disk has got, and where its console is, on its lease.
    pub(super) fn have(&self, url: &str) -> String {
        self.haves().first + url
    }

    pub(super) fn haves(&self) -> Range {
        self.folder("have")
    }

    /// The TLS certificates of a live server, on its lease.
    pub(super) fn certificates(&self, url: &str) -> String {
        self.folder("tls").first + url
    }

    pub(super) fn log(&self) -> Range {
        self.folder("log")
    }

    /// The parts of the commits from `first`, up to and with `last`.
    pub(super) fn commits(&self, first: u64, last: u64) -> Range {
        Range { first: self.commit(first), end: self.commit(last.saturating_add(1)) }
    }

    fn commit(&self, number: u64) -> String {
        format!("{}{number:020}/", self.log().first)
    }

    pub(super) fn part(&self, Part { commit, number, count }: Part) -> String {
        format!("{}{number:04}-of-{count}", self.commit(commit))
    }

    pub(super) fn read_part(&self, key: &[u8]) -> Option<Part> {
        let (commit, rest) = str::from_utf8(key).ok()?.strip_prefix(&self.log().first)?.split_once('/')?;
        let (number, count) = rest.split_once("-of-")?;
        Some(Part { commit: commit.parse().ok()?, number: number.parse().ok()?, count: count.parse().ok()? })
    }
}

/// One of the pieces in which a compressed commit is put in the log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Part {
    pub commit: u64,
    /// From 1.
    pub number: usize,
    pub count: usize,
}
