//! The order in which the writer takes commands: tokens take turns, and a program waits for its clearing round.

use std::collections::{BTreeSet, HashMap, VecDeque};

use slotbook_engine::{Airport, Covering, State};
use slotbook_proto::chain::Hash;

use super::job::Job;

/// The airports that a job is about.
enum Scope {
    All,
    Only(BTreeSet<Airport>),
}

impl Scope {
    fn of(job: &Job, state: &State) -> Scope {
        match (&job.work.order, &job.work.round) {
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

/// Its size is bounded by the tokens' quotas: each job holds its share until it is answered.
#[derive(Default)]
pub(super) struct Queue {
    by_token: HashMap<Hash, VecDeque<Box<Job>>>,
    /// Tokens with a job, in the order of their next turn.
    turns: VecDeque<Hash>,
    /// Jobs that a round holds up, oldest first.
    parked: VecDeque<Box<Job>>,
    /// For each token with a parked job, the airports that it concerns. Its later jobs there stay behind.
    held_up: HashMap<Hash, Scope>,
    /// Parked jobs whose round is over. They go before all others.
    released: VecDeque<Box<Job>>,
}

impl Queue {
    pub(super) fn is_empty(&self) -> bool {
        self.turns.is_empty() && self.released.is_empty()
    }

    pub(super) fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    pub(super) fn push(&mut self, job: Box<Job>) {
        let jobs = self.by_token.entry(job.caller.hash).or_default();
        if jobs.is_empty() {
            self.turns.push_back(job.caller.hash);
        }
        jobs.push_back(job);
    }

    /// The next job that can be decided while a round runs at `clearing`.
    pub(super) fn pop(&mut self, state: &State, clearing: Option<&BTreeSet<Airport>>) -> Option<Box<Job>> {
        loop {
            let job = self.released.pop_front().or_else(|| self.next_turn())?;
            let Some(clearing) = clearing else { return Some(job) };
            let scope = Scope::of(&job, state);
            let behind_its_own = self.held_up.get(&job.caller.hash).is_some_and(|earlier| earlier.overlaps(&scope));
            let waits =
                job.work.round.is_some() || job.work.sets_clock() || scope.names_any(clearing) || behind_its_own;
            if !waits {
                return Some(job);
            }
            self.park(job, state);
        }
    }

    /// Keeps a job until the round is over.
    pub(super) fn park(&mut self, job: Box<Job>, state: &State) {
        self.held_up.entry(job.caller.hash).or_insert(Scope::Only(BTreeSet::new())).add(Scope::of(&job, state));
        self.parked.push_back(job);
    }

    fn next_turn(&mut self) -> Option<Box<Job>> {
        let token = self.turns.pop_front()?;
        let jobs = self.by_token.get_mut(&token)?;
        let job = jobs.pop_front();
        if jobs.is_empty() {
            self.by_token.remove(&token);
        } else {
            self.turns.push_back(token);
        }
        job
    }

    /// The round is over.
    pub(super) fn release(&mut self) {
        self.parked.append(&mut self.released);
        self.released = std::mem::take(&mut self.parked);
        self.held_up.clear();
    }
}
