//! All that the servers agree on. Each step is one etcd transaction, which is safe to send twice and safe to land late.

use prost::bytes::Bytes;

use super::etcd::{Etcd, Unanswered};
use super::layout::{Layout, Part};
use super::mark::Mark;
use super::survey::{Epoch, Found, Leader, Word, text};
use super::txn::{
    Compare, KeyValue, RequestOp, TxnRequest, TxnResponse, delete, get, get_first, has_value, is_absent, put, put_on,
    was_created_at,
};
use crate::ledger::directory::FORMAT;
use crate::ledger::membership::Membership;
use crate::limits::{PAGE_PARTS, PAGE_TIME};

pub(super) struct Protocol {
    pub etcd: Etcd,
    pub keys: Layout,
}

/// One commit on its way into the log.
pub(super) struct Append<'a> {
    pub epoch: Epoch,
    pub previous: &'a Mark,
    pub mark: &'a Mark,
}

impl Protocol {
    async fn run(
        &self,
        compare: Vec<Compare>,
        success: Vec<RequestOp>,
        failure: Vec<RequestOp>,
    ) -> Result<TxnResponse, Unanswered> {
        self.etcd.txn(TxnRequest { compare, success, failure }).await
    }

    fn tip_is(&self, mark: &Mark) -> Compare {
        has_value(self.keys.tip(), mark.text())
    }

    fn epoch_is(&self, Epoch(epoch): Epoch) -> Compare {
        was_created_at(self.keys.leader(), epoch)
    }

    fn id_is(&self, id: &str) -> Compare {
        has_value(self.keys.id(), id.to_owned())
    }

    /// Of the cluster with this id; or, if that is not known yet, of any with its name.
    pub(super) async fn survey(&self, id: Option<&str>) -> Result<Found, Unanswered> {
        let read = TxnRequest { success: Found::requests(&self.keys), ..TxnRequest::default() };
        let is_meant = |found: &KeyValue| id.is_none_or(|id| found.value == id);
        let answer = self.etcd.look_for(read, |answer| answer.find(&self.keys.id()).is_some_and(is_meant)).await?;
        Ok(Found::read(&self.keys, &answer))
    }

    /// Makes a cluster whose ledger ends at `tip`, unless the name is in use. Returns what is then there.
    pub(super) async fn found(&self, membership: &Membership, tip: &Mark) -> Result<Found, Unanswered> {
        let keys = &self.keys;
        let mut set_up = vec![
            put(keys.id(), membership.id.clone()),
            put(keys.secret(), membership.secret.clone()),
            put(keys.tip(), tip.text()),
            put(keys.floor(), tip.commit.to_string()),
            delete(keys.closed()),
            delete(keys.format()),
            delete(keys.leader()),
            delete(keys.raft()),
            delete(keys.log()),
        ];
        set_up.extend(Found::requests(keys));
        let answer = self.run(vec![is_absent(keys.id())], set_up, Found::requests(keys)).await?;
        Ok(Found::read(keys, &answer))
    }

    /// Ends the cluster if it is still at `tip`, so that no server can lead or append again. Returns what is then there.
    pub(super) async fn close(&self, tip: &Mark, why: &str) -> Result<Found, Unanswered> {
        let keys = &self.keys;
        let gone = [keys.id(), keys.secret(), keys.format(), keys.leader(), keys.tip(), keys.floor(), keys.raft()];
        let mut close: Vec<_> = gone.into_iter().map(delete).collect();
        close.extend([delete(keys.log()), put(keys.closed(), why.to_owned()), get(keys.closed())]);
        let answer = self.run(vec![self.tip_is(tip)], close, Found::requests(keys)).await?;
        Ok(Found::read(keys, &answer))
    }

    /// Wins if nobody leads and the ledger ends at `mine`, so a server that is behind cannot. The parts of a commit that
    /// the last leader did not finish are dropped.
    pub(super) async fn elect(&self, url: &str, lease: i64, mine: &Mark) -> Result<Option<Epoch>, Unanswered> {
        let keys = &self.keys;
        let take_over = vec![
            put_on(lease, keys.leader(), url.to_owned()),
            put(keys.format(), FORMAT.to_string()),
            delete(keys.commits(mine.commit + 1, u64::MAX)),
            get(keys.leader()),
        ];
        let vacant = vec![is_absent(keys.leader()), self.tip_is(mine)];
        let answer = self.run(vacant, take_over, vec![get(keys.leader())]).await?;
        // If the compare failed, an earlier sending may be why.
        let leader = answer.find(&keys.leader()).map(Leader::read);
        Ok(leader.filter(|leader| leader.lease == lease).map(|leader| leader.epoch))
    }

    /// Puts one part of a commit. The last one moves the tip, and only then is the commit made. False if this leader is
    /// deposed.
    ///
    /// The compare is the fence: safety rests on it, and on no clock. The outcome of an unanswered call is found by
    /// sending it again. A read could not tell, since the call may land after it.
    pub(super) async fn append(&self, append: &Append<'_>, part: Part, bytes: Bytes) -> Result<bool, Unanswered> {
        let keys = &self.keys;
        let fence = vec![self.epoch_is(append.epoch), self.tip_is(append.previous)];
        let mut puts = vec![put(keys.part(part), bytes)];
        if part.number == part.count {
            puts.push(put(keys.tip(), append.mark.text()));
        }
        let answer = self.run(fence, puts, vec![get(keys.tip())]).await?;
        Ok(answer.succeeded || answer.find(&keys.tip()).is_some_and(|tip| tip.value == append.mark.text()))
    }

    /// Some of the commits after `mine` and up to `last`, still compressed. None if the log no longer has the first.
    pub(super) async fn read(&self, mine: &Mark, last: u64) -> Result<Vec<Vec<u8>>, Unanswered> {
        let mut limit = PAGE_PARTS;
        loop {
            let success = vec![get_first(limit, self.keys.commits(mine.commit + 1, last))];
            let txn = TxnRequest { compare: vec![self.id_is(&mine.id)], success, failure: Vec::new() };
            let answer = self.etcd.txn_within(PAGE_TIME, txn).await?;
            match answer.found().next().and_then(|first| self.keys.read_part(&first.key)) {
                Some(first) if first.count > limit => limit = first.count,
                _ => return Ok(whole_commits(&self.keys, mine.commit + 1, answer.found())),
            }
        }
    }

    /// Says how far a server's disk has got. `certificates` need be given only once on each lease.
    pub(super) async fn report(
        &self,
        id: &str,
        (url, lease): (&str, i64),
        word: &Word,
        certificates: Option<&str>,
    ) -> Result<(), Unanswered> {
        let mut puts = vec![put_on(lease, self.keys.have(url), serde_json::json!(word).to_string())];
        puts.extend(certificates.map(|pem| put_on(lease, self.keys.certificates(url), pem.to_owned())));
        self.run(vec![self.id_is(id)], puts, Vec::new()).await.map(drop)
    }

    /// Empty for a server that does no TLS itself.
    pub(super) async fn certificates(&self, url: &str) -> Result<String, Unanswered> {
        let answer = self.run(Vec::new(), vec![get(self.keys.certificates(url))], Vec::new()).await?;
        Ok(answer.found().next().map(text).unwrap_or_default())
    }

    /// Leaves a sign in etcd's data by which [`Protocol::was_restored`] can tell.
    pub(super) async fn note_raft_index(&self, id: &str) -> Result<(), Unanswered> {
        let note = put(self.keys.raft(), self.etcd.status().await?.raft_index.to_string());
        self.run(vec![self.id_is(id)], vec![note], Vec::new()).await.map(drop)
    }

    /// A restore from a snapshot keeps etcd's data, and begins its Raft log afresh. In no other way can a member hold a
    /// note of an index that it has not reached.
    pub(super) async fn was_restored(&self) -> Result<bool, Unanswered> {
        let read = TxnRequest { success: vec![get(self.keys.raft())], ..TxnRequest::default() };
        let (answer, status) = self.etcd.txn_and_status(read).await?;
        let noted = answer.found().next().and_then(|found| text(found).parse().ok());
        Ok(noted.is_some_and(|noted: u64| status.raft_index < noted))
    }

    /// Raises the floor, and deletes the commits up to it. Returns the revision to compact to.
    pub(super) async fn trim(&self, id: &str, floor: u64, new_floor: u64) -> Result<i64, Unanswered> {
        let keys = &self.keys;
        let unchanged = vec![self.id_is(id), has_value(keys.floor(), floor.to_string())];
        let trim = vec![delete(keys.commits(0, new_floor)), put(keys.floor(), new_floor.to_string())];
        Ok(self.run(unchanged, trim, Vec::new()).await?.revision())
    }
}

/// Joins parts into the commits from `first` on, for as long as none is missing.
fn whole_commits<'a>(keys: &Layout, first: u64, parts: impl Iterator<Item = &'a KeyValue>) -> Vec<Vec<u8>> {
    let (mut commits, mut bytes, mut number) = (Vec::new(), Vec::new(), 1);
    for found in parts {
        let is_next = |part: &Part| part.commit == first + commits.len() as u64 && part.number == number;
        let Some(part) = keys.read_part(&found.key).filter(is_next) else { break };
        bytes.extend_from_slice(&found.value);
        number += 1;
        if part.number == part.count {
            commits.push(std::mem::take(&mut bytes));
            number = 1;
        }
    }
    commits
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each part is a commit, a number, a count and its bytes.
    fn joined(first: u64, parts: &[(u64, usize, usize, &'static str)]) -> Vec<String> {
        let keys = Layout::new("east");
        let found = |&(commit, number, count, bytes): &(u64, usize, usize, &'static str)| KeyValue {
            key: keys.part(Part { commit, number, count }).into(),
            value: bytes.into(),
            ..KeyValue::default()
        };
        let found: Vec<_> = parts.iter().map(found).collect();
        assert!(found.is_sorted_by_key(|found| &found.key));
        whole_commits(&keys, first, found.iter()).into_iter().map(|bytes| String::from_utf8(bytes).unwrap()).collect()
    }

    #[test]
    fn only_whole_commits_in_an_unbroken_run_are_taken() {
        assert_eq!(joined(9, &[(9, 1, 2, "a"), (9, 2, 2, "b"), (10, 1, 1, "c"), (11, 1, 2, "d")]), ["ab", "c"]);
        assert_eq!(joined(9, &[(9, 1, 1, "a"), (11, 1, 1, "c")]), ["a"]);
        assert_eq!(joined(9, &[(9, 1, 3, "a"), (9, 3, 3, "c")]), [""; 0]);
        assert_eq!(joined(8, &[(9, 1, 1, "a")]), [""; 0]);
    }
}
