//! The order in which the writer takes commands: tokens take turns, and a program waits for its clearing round.

use std::collections::{BTreeSet, HashMap, VecDeque};

use slotbook_engine::{Airport, State};
use slotbook_proto::chain::Hash;

use crate::writer::Job;

/// Its size is bounded by the tokens' quotas: each job holds its share until it is answered.
#[derive(Default)]
pub struct Queue {
    by_token: HashMap<Hash, VecDeque<Box<Job>>>,
    /// Tokens with a job, in the order of their next turn.
    turns: VecDeque<Hash>,
    /// Jobs that a round holds up, oldest first.
    parked: VecDeque<Box<Job>>,
    /// For each token with a parked job, the airports that it concerns; `None` for all. Its later jobs stay behind.
    held_up: HashMap<Hash, Option<BTreeSet<Airport>>>,
    /// Parked jobs whose round is over. They go before all others.
    released: VecDeque<Box<Job>>,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.turns.is_empty() && self.released.is_empty()
    }

    pub fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    pub fn push(&mut self, job: Box<Job>) {
        let jobs = self.by_token.entry(job.caller.hash).or_default();
        if jobs.is_empty() {
            self.turns.push_back(job.caller.hash);
        }
        jobs.push_back(job);
    }

    /// The next job that can be decided while a round runs at `clearing`.
    pub fn pop(&mut self, state: &State, clearing: Option<Airport>) -> Option<Box<Job>> {
        loop {
            let job = self.released.pop_front().or_else(|| self.next_turn())?;
            let Some(clearing) = clearing else { return Some(job) };
            let airports = job.work.command.as_ref().map_or(Some(BTreeSet::new()), |command| command.airports(state));
            let waits = job.work.round().is_some()
                || match (&airports, self.held_up.get(&job.caller.hash)) {
                    (None, _) | (_, Some(None)) => true,
                    (Some(ours), Some(Some(earlier))) => ours.contains(&clearing) || !ours.is_disjoint(earlier),
                    (Some(ours), None) => ours.contains(&clearing),
                };
            if !waits {
                return Some(job);
            }
            let held = self.held_up.entry(job.caller.hash).or_insert(Some(BTreeSet::new()));
            *held = held.take().zip(airports).map(|(earlier, ours)| &earlier | &ours);
            self.parked.push_back(job);
        }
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
    pub fn release(&mut self) {
        self.parked.append(&mut self.released);
        self.released = std::mem::take(&mut self.parked);
        self.held_up.clear();
    }
}
