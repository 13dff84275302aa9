//! The one owner of the state. It decides commands into a batch, for as long as the last batch takes to sync.

use std::collections::BTreeSet;
use std::sync::Arc;

use slotbook_engine::{Airport, Command, Refusal, Round, Timekeeping, require};
use slotbook_proto::wire::{self, refusal::Code, reply::Result as Answer};

use super::batch::Batch;
use super::committer::Sealed;
use super::decider::Decider;
use super::job::{Addressed, Input, Job};
use super::queue::Queue;
use super::rounds::{Problem, Solving};
use crate::Error;
use crate::clock::TimeSource;
use crate::error::catching_bugs;
use crate::ledger::append::Ledger;
use crate::limits::BATCH_TIME;
use crate::read::shared::Shared;

/// Everything that happens beside the writer. A server has threads for it, and a simulation has dice.
pub(crate) trait Surroundings {
    /// Waits for the next input.
    fn next(&mut self) -> Input;

    /// How many inputs can be had without waiting.
    fn arrived(&mut self) -> usize;

    /// Has a round solved. [`Input::Solved`] follows.
    fn solve(&mut self, problem: Problem) -> Result<(), Error>;

    /// Has a batch committed. [`Input::Committed`] follows.
    fn commit(&mut self, batch: Sealed);
}

/// When the ledger is to say whose time this server keeps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Marking {
    AtOnce,
    WithNextEntry,
    Never,
}

pub(crate) struct Writer<S> {
    surroundings: S,
    clock: Box<dyn TimeSource>,
    shared: Arc<Shared>,
    ledger: Ledger,
    decider: Decider,
    queue: Queue,
    round: Option<Solving>,
    /// Replies to `clock set` wait for the rounds that it set off, so that a drill can be scripted.
    after_rounds: Vec<Addressed>,
    /// Whether a batch is with the committer.
    committing: bool,
    stopping: bool,
}

impl<S: Surroundings> Writer<S> {
    pub(crate) fn new(shared: Arc<Shared>, ledger: Ledger, clock: Box<dyn TimeSource>, surroundings: S) -> Writer<S> {
        Writer {
            decider: Decider::new(&shared.latest(), shared.metrics.faults.clone()),
            surroundings,
            clock,
            shared,
            ledger,
            queue: Queue::default(),
            round: None,
            after_rounds: Vec::new(),
            committing: false,
            stopping: false,
        }
    }

    /// Brings the state to the present and records any grant of the server's own, before a client can look.
    pub(crate) fn prepare(&mut self, grant: Option<wire::Grant>, marking: Marking) -> Result<(), Error> {
        if marking != Marking::Never {
            self.decider.timekeeping = Some(self.clock.timekeeping());
        }
        self.tick();
        self.decider.adopt("operator", None, grant);
        if marking == Marking::AtOnce {
            self.decider.record_timekeeping();
        }
        match self.seal()? {
            Some(batch) => batch.commit(&self.shared),
            None => Ok(()),
        }
    }

    /// Until told to stop, or until the first failed write.
    pub(crate) fn run(mut self) -> Result<(), Error> {
        catching_bugs("writer", || self.work())
    }

    fn work(&mut self) -> Result<(), Error> {
        while !self.stopping || self.committing {
            self.start_due_round()?;
            if self.must_wait() {
                self.receive()?;
            }
            self.fill_batch()?;
            if !self.committing {
                self.hand_over()?;
            }
        }
        Ok(())
    }

    fn must_wait(&self) -> bool {
        let batch = &self.decider.batch;
        let can_decide = !self.queue.is_empty() && !batch.is_full() && !self.stopping;
        let can_commit = !self.committing && !batch.replies.is_empty();
        !can_decide && !can_commit
    }

    fn receive(&mut self) -> Result<(), Error> {
        match self.surroundings.next() {
            Input::Job(job) => self.queue.push(job),
            Input::Tick if self.decider.state.has_backlog() => self.tick(),
            Input::Tick => self.follow_clock(),
            Input::Solved(plan) => self.finish_round(plan),
            Input::Committed(result) => {
                result?;
                self.committing = false;
            }
            Input::Stop => self.stopping = true,
        }
        Ok(())
    }

    /// Decides what is waiting. If the committer comes free meanwhile, it gets what there is at once.
    fn fill_batch(&mut self) -> Result<(), Error> {
        let deadline = self.clock.instant() + BATCH_TIME;
        let was_committing = self.committing;
        self.follow_clock();
        while !self.decider.batch.is_full() && !self.stopping {
            if self.committing != was_committing || self.clock.instant() >= deadline {
                break;
            }
            for _ in 0..self.surroundings.arrived() {
                self.receive()?;
            }
            let clearing = self.round.as_ref().map(|round| &round.airports);
            let Some(job) = self.queue.pop(&self.decider.state, clearing) else { break };
            self.take(job)?;
        }
        Ok(())
    }

    fn follow_clock(&mut self) {
        if self.clock.now() > self.decider.state.now {
            self.tick();
        }
    }

    /// Lets time pass, and gives waiting offers their turn.
    fn tick(&mut self) {
        if self.round.is_none() {
            // Only a bug can have a tick refused, and the decider logs that.
            let _ = self.decider.execute("clock", &Command::Tick.into(), self.clock.now());
        }
    }

    fn take(&mut self, job: Box<Job>) -> Result<(), Error> {
        if !self.decider.keys.accepts(&job.caller) {
            return Ok(()); // Its stream is ending, and will say why.
        }
        if let Some(reply) = self.answer_to_used_id(&job)? {
            self.decider.batch.replies.push(job.address(reply));
        } else if let Some(covering) = &job.work.round {
            match covering.airports(&self.decider.state) {
                Ok(airports) => self.start_round(airports, Some(job))?,
                Err(why) => self.answer(*job, Err(why)),
            }
        } else {
            match self.decide(&job).transpose() {
                Some(result) => self.answer(*job, result),
                None => self.queue.park(job, &self.decider.state),
            }
        }
        Ok(())
    }

    /// A retry gets its first answer, and another command under the same id a refusal. `None` if the id is new.
    fn answer_to_used_id(&mut self, job: &Job) -> Result<Option<wire::Reply>, Error> {
        let receipt = match self.decider.batch.receipts.get(&job.key) {
            Some(receipt) => Some(receipt.clone()),
            None => self.ledger.receipt(&job.key)?,
        };
        let Some(receipt) = receipt else { return Ok(None) };
        if receipt.fingerprint != job.fingerprint {
            let reused = wire::Refusal::new(Code::IdReused, "this request id was used for another command");
            return Ok(Some(self.reply(Answer::Refusal(reused))));
        }
        self.shared.metrics.repeated.inc();
        receipt.reply().map(Some)
    }

    /// `None` if its effects turn out to reach the round that is being solved. It must then be decided again, later.
    fn decide(&mut self, job: &Job) -> Result<Option<wire::Done>, Refusal> {
        require!(
            !job.work.sets_clock() || self.clock.timekeeping() == Timekeeping::Drill,
            NotNow,
            "this server keeps real time; only one started with --clock can be set"
        );
        let grant = job.work.keys.as_ref().map(|change| self.decider.keys.decide(change)).transpose()?;
        let airline = job.caller.airline();
        let actor = airline.as_ref().map_or("operator", |airline| airline.as_str());
        let state = &self.decider.state;
        let decision =
            job.work.order.as_ref().map(|order| self.decider.consider(actor, order, state.now)).transpose()?;
        if let (Some(decision), Some(round)) = (&decision, &self.round)
            && decision.disturbs_round(state, &round.airports)
        {
            return Ok(None);
        }
        Ok(Some(self.decider.adopt(actor, decision, grant)))
    }

    fn reply(&self, answer: Answer) -> wire::Reply {
        wire::Reply { id: String::new(), sequence: self.decider.head.sequence, result: Some(answer) }
    }

    /// Adds a command's first answer to the batch, with its receipt.
    fn answer(&mut self, job: Job, result: Result<wire::Done, Refusal>) {
        let metrics = &self.shared.metrics;
        let (counter, answer) = match result {
            Ok(done) => (&metrics.accepted, Answer::Done(done)),
            Err(refusal) => (&metrics.refused, Answer::Refusal(refusal.into())),
        };
        counter.inc();
        let reply = self.reply(answer);
        self.decider.batch.add_receipt(&job, &reply);
        let waits = job.work.sets_clock() && !self.decider.rounds_due.is_empty();
        let queue = if waits { &mut self.after_rounds } else { &mut self.decider.batch.replies };
        queue.push(job.address(reply));
    }

    fn start_due_round(&mut self) -> Result<(), Error> {
        // Commands that waited for one round get their turn before the next.
        if self.round.is_some() || self.queue.has_released() {
            return Ok(());
        }
        let Decider { state, rounds_due, .. } = &mut self.decider;
        match Round::take_due(state, rounds_due) {
            Some(airports) => self.start_round(airports, None)?,
            None => self.decider.batch.replies.append(&mut self.after_rounds),
        }
        Ok(())
    }

    fn start_round(&mut self, airports: BTreeSet<Airport>, job: Option<Box<Job>>) -> Result<(), Error> {
        self.round = Some(Solving { airports: airports.clone(), job });
        self.surroundings.solve(Problem { state: self.decider.state.clone(), airports })
    }

    fn finish_round(&mut self, plan: Result<Round, Refusal>) {
        let Some(round) = self.round.take() else { return };
        let result = round.execute(&mut self.decider, plan);
        if let Some(job) = round.job {
            self.answer(*job, result);
        }
        self.queue.release();
    }

    fn hand_over(&mut self) -> Result<(), Error> {
        let Some(batch) = self.seal()? else { return Ok(()) };
        // With nobody else waiting, handing over would only add a thread's waking to the reply's time.
        if batch.replies.len() <= 1 && self.surroundings.arrived() == 0 {
            return batch.commit(&self.shared);
        }
        self.surroundings.commit(batch);
        self.committing = true;
        Ok(())
    }

    /// Closes the batch, if anyone needs to hear of it. The last one must be on disk.
    fn seal(&mut self) -> Result<Option<Sealed>, Error> {
        let Batch { entries, receipts, replies, .. } = std::mem::take(&mut self.decider.batch);
        let staged = if entries.is_empty() && receipts.is_empty() {
            self.ledger.forget_lookups();
            None
        } else {
            Some(self.ledger.stage(entries, receipts.into_values().collect())?)
        };
        let clock_moved = self.decider.state.now != self.shared.latest().state.now;
        if staged.is_none() && replies.is_empty() && !clock_moved {
            return Ok(None);
        }
        Ok(Some(Sealed { staged, view: self.decider.view(self.ledger.tip()), replies }))
    }
}
