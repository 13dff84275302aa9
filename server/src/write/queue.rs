//! The order in which the writer takes commands: tokens take turns, one that has used its share rests, and a
//! program waits for its clearing round.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::time::{Duration, Instant};

use slotbook_engine::{Airport, Covering, State};
use slotbook_proto::chain::Hash;

use super::job::Job;
use crate::limits::TURN_TIME;

/// The airports that a job is about.
enum Scope {
    All,
    Only(BTreeSet<Airport>),
}

impl Scope {
    fn of(job: &Job, state: &State) -> Scope {
        match (&job.command.work.order, &job.command.work.round) {
            (Some(order), _) => order.airports(state).map_or(Scope::All, Scope::Only),
            (None, Some(Covering::Only(airports))) => Scope::Only(airports.clone()),
            (None, Some(_)) => Scope::All,
            (None, None) => Scope::Only(BTreeSet::new()),
        }
    }

    /// What may be about any airport is decided, to find out which it changes.
    fn names_any(&self, others: &BTreeSet<Airport>) -> bool {
        matches!(self, Scope::Only(airports) if !airports.is_disjoint(others))
    }

    fn overlaps(&self, other: &Scope) -> bool {
        match (self, other) {
            (Scope::Only(ours), Scope::Only(theirs)) => !ours.is_disjoint(theirs),
            _ => true,
        }
    }

    fn add(&mut self, other: Scope) {
        match (&mut *self, other) {
            (Scope::Only(ours), Scope::Only(theirs)) => ours.extend(theirs),
            _ => *self = Scope::All,
        }
    }
}

/// One token's jobs, oldest first.
#[derive(Default)]
struct Line {
    jobs: VecDeque<Box<Job>>,
    /// How many of them have waited for a round.
    released: usize,
}

/// Its size is bounded by the tokens' accounts: each job holds its share until it is answered.
#[derive(Default)]
pub(super) struct Queue {
    /// A token with a line is either in `turns` or `resting`.
    lines: HashMap<Hash, Line>,
    /// In the order of their turns.
    turns: VecDeque<Hash>,
    /// When the first one's turn ends, if it has begun.
    turn_ends: Option<Instant>,
    /// Tokens that have used their share, and when to ask again.
    resting: BTreeSet<(Instant, Hash)>,
    /// Jobs that a round holds up, oldest first.
    parked: VecDeque<Box<Job>>,
    /// For each token with a parked job, the airports that it concerns. Its later jobs there stay behind.
    held_up: HashMap<Hash, Scope>,
}

impl Queue {
    /// How long until there may be a job to take. `None` if there is none to wait for.
    pub(super) fn next_in(&self, now: Instant) -> Option<Duration> {
        let after_a_rest = self.resting.first().map(|(until, _)| until.saturating_duration_since(now));
        if self.turns.is_empty() { after_a_rest } else { Some(Duration::ZERO) }
    }

    /// Whether a job that has waited for a round could be taken now.
    pub(super) fn has_released(&self) -> bool {
        self.turns.iter().any(|token| self.lines.get(token).is_some_and(|line| line.released > 0))
    }

    pub(super) fn push(&mut self, job: Box<Job>) {
        self.line(job.token()).jobs.push_back(job);
    }

    fn line(&mut self, token: Hash) -> &mut Line {
        self.lines.entry(token).or_insert_with(|| {
            self.turns.push_back(token);
            Line::default()
        })
    }

    /// The next job that can be decided while a round runs at `clearing`.
    pub(super) fn pop(
        &mut self,
        state: &State,
        clearing: Option<&BTreeSet<Airport>>,
        now: Instant,
    ) -> Option<Box<Job>> {
        while self.resting.first().is_some_and(|&(until, _)| until <= now) {
            self.turns.extend(self.resting.pop_first().map(|(_, token)| token));
        }
        loop {
            let job = self.next_turn(now)?;
            let Some(clearing) = clearing else { return Some(job) };
            let (scope, work) = (Scope::of(&job, state), &job.command.work);
            let behind_its_own = self.held_up.get(&job.token()).is_some_and(|earlier| earlier.overlaps(&scope));
            let waits = work.round.is_some() || work.sets_clock() || scope.names_any(clearing) || behind_its_own;
            if !waits {
                return Some(job);
            }
            self.park(job, state);
        }
    }

    /// Keeps a job until the round is over.
    pub(super) fn park(&mut self, job: Box<Job>, state: &State) {
        self.held_up.entry(job.token()).or_insert(Scope::Only(BTreeSet::new())).add(Scope::of(&job, state));
        self.parked.push_back(job);
    }

    fn next_turn(&mut self, now: Instant) -> Option<Box<Job>> {
        if self.turn_ends.take_if(|ends| *ends <= now).is_some() {
            self.turns.rotate_left(1);
        }
        loop {
            let token = *self.turns.front()?;
            let line = self.lines.get_mut(&token)?;
            let rest = line.jobs.front()?.account.writer_rest(now);
            if !rest.is_zero() {
                self.resting.insert((now + rest, token));
                self.end_turn();
                continue;
            }
            let job = line.jobs.pop_front();
            line.released = line.released.saturating_sub(1);
            if line.jobs.is_empty() {
                self.lines.remove(&token);
                self.end_turn();
            } else {
                self.turn_ends.get_or_insert(now + TURN_TIME);
            }
            return job;
        }
    }

    fn end_turn(&mut self) {
        self.turns.pop_front();
        self.turn_ends = None;
    }

    /// The round is over. Its jobs go back to the heads of their lines.
    pub(super) fn release(&mut self) {
        let parked = std::mem::take(&mut self.parked);
        parked.iter().for_each(|job| self.line(job.token()).released += 1);
        parked.into_iter().rev().for_each(|job| self.line(job.token()).jobs.push_front(job));
        self.held_up.clear();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use slotbook_proto::chain::Viewer;

    use super::*;
    use crate::account::{Account, Accounts};
    use crate::keys::{Caller, Keys};
    use crate::limits::{WRITTEN_BURST, WRITTEN_PER_SECOND};
    use crate::request::{Command, Work};

    async fn job(account: &Arc<Account>, id: &str) -> Box<Job> {
        let (outbox, _replies) = tokio::sync::mpsc::channel(1);
        let place = outbox.reserve_owned().await.unwrap();
        let command = Command { key: Default::default(), fingerprint: 0, provenance: None, work: Work::default() };
        Box::new(Job { account: account.clone(), id: id.into(), command, place, _held: account.admit(0).await })
    }

    #[tokio::test]
    async fn a_token_past_its_quota_waits_in_order_while_another_goes_on() {
        let accounts = Accounts::new(false, Default::default());
        let [heavy, other] = [1, 2].map(|number| {
            let viewer = Viewer::Airline("A".parse().unwrap());
            accounts.of(Arc::new(Caller { name: String::new(), viewer, hash: [number; 32] }), &Keys::default())
        });
        let mut queue = Queue::default();
        for (account, id) in [(&heavy, "first"), (&heavy, "second"), (&other, "other")] {
            queue.push(job(account, id).await);
        }
        let now = Instant::now();
        heavy.charge_command(Duration::ZERO, (WRITTEN_BURST + 2.0 * WRITTEN_PER_SECOND) as usize, now);
        let taken = [0, 1, 3].map(|seconds| {
            let next = || queue.pop(&State::default(), None, now + Duration::from_secs(seconds));
            Vec::from_iter(std::iter::from_fn(next).map(|job| job.id)).join(" ")
        });
        assert_eq!(taken, ["other", "", "first second"]);
    }
}
