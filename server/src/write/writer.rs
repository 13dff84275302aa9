//! The one owner of the state. It decides commands into a batch, for as long as the last batch takes to sync.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;
use prost::bytes::Bytes;
use slotbook_engine::{Airline, Airport, Command, Order, Refusal, Round, Timekeeping, require};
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
use crate::limits::{BATCH_TIME, STEPS_AT_THE_SENDERS_COST, TIME_TO_INDEX_AN_ID};
use crate::read::shared::Shared;

/// Everything that happens beside the writer. A server has threads for it, and a simulation has dice.
pub(crate) trait Surroundings {
    /// Waits for the next input. If none comes within `patience`, it is a tick.
    fn next(&mut self, patience: Option<Duration>) -> Input;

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
    /// The last airline whose waiting offers had a turn.
    last_retried: Option<Airline>,
    /// The thread's time that has been charged to someone, or is nobody's.
    accounted: Duration,
    /// Whether a batch is with the committer.
    committing: bool,
    stopping: bool,
}

impl<S: Surroundings> Writer<S> {
    pub(crate) fn new(shared: Arc<Shared>, ledger: Ledger, clock: Box<dyn TimeSource>, surroundings: S) -> Writer<S> {
        let mut decider = Decider::new(&shared.latest(), shared.metrics.faults.clone());
        if shared.accounts.is_scripted() {
            decider.state.expect_rare_turns();
        }
        Writer {
            decider,
            surroundings,
            clock,
            shared,
            ledger,
            queue: Queue::default(),
            round: None,
            after_rounds: Vec::new(),
            last_retried: None,
            accounted: Duration::ZERO,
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
        self.decider.adopt("operator", None, grant, None);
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
            let patience = self.patience();
            if patience != Some(Duration::ZERO) {
                self.receive(patience)?;
            }
            self.fill_batch()?;
            if !self.committing {
                self.hand_over()?;
            }
            self.retry_offers();
        }
        Ok(())
    }

    /// How long until there is something to do without a new input. `None` if there never will be.
    fn patience(&self) -> Option<Duration> {
        let batch = &self.decider.batch;
        if !self.committing && !batch.is_empty() {
            return Some(Duration::ZERO);
        }
        if batch.is_full() || self.stopping {
            return None;
        }
        let now = self.clock.instant();
        self.waiting_offers(now).map(|(_, rest)| rest).chain(self.queue.next_in(now)).min()
    }

    fn receive(&mut self, patience: Option<Duration>) -> Result<(), Error> {
        match self.surroundings.next(patience) {
            Input::Job(job) => self.queue.push(job),
            // It only wakes the writer, which then looks at the clock. So any number of them cost the same as one.
            Input::Tick => {}
            Input::Solved(plan) => {
                self.finish_round(plan);
                self.computed();
            }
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
        self.computed();
        while !self.decider.batch.is_full() && !self.stopping && self.committing == was_committing {
            for _ in 0..self.surroundings.arrived() {
                self.receive(None)?;
            }
            let (clearing, now) = (self.round.as_ref().map(|round| &round.airports), self.clock.instant());
            let Some(job) = self.queue.pop(&self.decider.state, clearing, now) else { break };
            self.take_and_charge(job)?;
            if self.clock.instant() >= deadline {
                break;
            }
        }
        Ok(())
    }

    fn take_and_charge(&mut self, job: Box<Job>) -> Result<(), Error> {
        let (account, bytes, ids) = (job.account.clone(), self.decider.batch.bytes, self.ledger.scattered_ids());
        self.decider.offer_steps.clear();
        self.take(job)?;
        let (took, now) = (self.computed(), self.clock.instant());
        let deciding = self.charge_heaps(account.caller.airline(), took, now);
        let indexing = TIME_TO_INDEX_AN_ID * (self.ledger.scattered_ids() - ids) as u32;
        account.charge_command(deciding + indexing, self.decider.batch.bytes - bytes, now);
        Ok(())
    }

    /// Charges other airlines for what the last command spent on their offers, and sets aside the offers of any that must now
    /// rest. Returns what is left of the command's time.
    fn charge_heaps(&mut self, sender: Option<Airline>, took: Duration, now: Instant) -> Duration {
        let Decider { offer_steps, state, .. } = &mut self.decider;
        offer_steps.retain(|&(airline, steps)| Some(airline) != sender && steps > STEPS_AT_THE_SENDERS_COST);
        let left = self.shared.accounts.charge_heaps(offer_steps, took, now);
        for &(airline, _) in offer_steps.iter() {
            if self.shared.accounts.offers_rest(airline, now).is_some_and(|rest| !rest.is_zero()) {
                state.defer_offers(airline);
            }
        }
        left
    }

    /// The thread's time since this was last asked.
    fn computed(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.accounted, self.clock.computed());
        self.accounted.saturating_sub(before)
    }

    /// The airlines whose standing offers wait for a turn, and how long each must rest first.
    fn waiting_offers(&self, now: Instant) -> impl Iterator<Item = (Airline, Duration)> {
        let airlines = self.decider.state.airlines_with_backlog().filter(|_| self.round.is_none());
        airlines.filter_map(move |airline| Some((airline, self.shared.accounts.offers_rest(airline, now)?)))
    }

    /// Gives the next airline's waiting offers a turn, at their own expense.
    fn retry_offers(&mut self) {
        let rested = self.waiting_offers(self.clock.instant()).filter(|(_, rest)| rest.is_zero());
        let next = rested.map(|(airline, _)| airline).min_by_key(|&airline| Some(airline) <= self.last_retried);
        let Some(airline) = next.filter(|_| !self.decider.batch.is_full() && !self.stopping) else { return };
        self.last_retried = Some(airline);
        self.computed();
        let before = self.decider.batch.bytes;
        // Only a bug can have it refused, and the decider logs that.
        let _ = self.decider.execute("clock", &Order::Retry(airline), self.decider.state.now);
        let (took, written) = (self.computed(), self.decider.batch.bytes - before);
        self.shared.accounts.charge_offers(airline, took, written, self.clock.instant());
    }

    fn follow_clock(&mut self) {
        if self.clock.now() > self.decider.state.now {
            self.tick();
        }
    }

    /// Lets time pass. In a scripted run, that is when waiting offers have their turns.
    fn tick(&mut self) {
        if self.round.is_none() {
            let tick = if self.shared.accounts.is_scripted() { Command::Tick.into() } else { Order::PassTime };
            // Only a bug can have a tick refused, and the decider logs that.
            let _ = self.decider.execute("clock", &tick, self.clock.now());
        }
    }

    fn take(&mut self, mut job: Box<Job>) -> Result<(), Error> {
        if !self.decider.keys.accepts(&job.account.caller) {
            return Ok(()); // Its stream is ending, and will say why.
        }
        if let Some(reply) = self.answer_to_used_id(&job)? {
            self.decider.batch.replies.push(job.address(&reply));
        } else if let Some(covering) = &job.command.work.round {
            match covering.airports(&self.decider.state) {
                Ok(airports) => self.start_round(airports, Some(job))?,
                Err(why) => self.answer(*job, Err(why)),
            }
        } else {
            match self.decide(&mut job).transpose() {
                Some(result) => self.answer(*job, result),
                None => self.queue.park(job, &self.decider.state),
            }
        }
        Ok(())
    }

    /// A retry gets its first answer, and another command under the same id a refusal. `None` if the id is new.
    fn answer_to_used_id(&mut self, job: &Job) -> Result<Option<Bytes>, Error> {
        let receipt = match self.decider.batch.receipts.get(&job.command.key) {
            Some(receipt) => Some(receipt.clone()),
            None => self.ledger.receipt(&job.command.key)?,
        };
        let Some(receipt) = receipt else { return Ok(None) };
        if receipt.fingerprint != job.command.fingerprint {
            let reused = wire::Refusal::new(Code::IdReused, "this request id was used for another command");
            return Ok(Some(self.reply(Answer::Refusal(reused))));
        }
        self.shared.metrics.repeated.inc();
        Ok(Some(receipt.reply))
    }

    /// `None` if its effects turn out to reach the round that is being solved. It must then be decided again, later.
    fn decide(&mut self, job: &mut Job) -> Result<Option<wire::Done>, Refusal> {
        require!(
            !job.command.work.sets_clock() || self.clock.timekeeping() == Timekeeping::Drill,
            NotNow,
            "this server keeps real time; only one started with --clock can be set"
        );
        let grant = job.command.work.keys.as_ref().map(|change| self.decider.keys.decide(change)).transpose()?;
        let airline = job.account.caller.airline();
        let actor = airline.as_ref().map_or("operator", |airline| airline.as_str());
        let state = &self.decider.state;
        let decision =
            job.command.work.order.as_ref().map(|order| self.decider.consider(actor, order, state.now)).transpose()?;
        if let (Some(decision), Some(round)) = (&decision, &self.round)
            && decision.disturbs_round(state, &round.airports)
        {
            return Ok(None);
        }
        Ok(Some(self.decider.adopt(actor, decision, grant, job.command.provenance.take())))
    }

    /// Encoded, and with no id.
    fn reply(&self, answer: Answer) -> Bytes {
        wire::Reply { id: String::new(), sequence: self.decider.head.sequence, result: Some(answer) }
            .encode_to_vec()
            .into()
    }

    /// Adds a command's first answer to the batch, with its receipt.
    fn answer(&mut self, job: Job, result: Result<wire::Done, Refusal>) {
        if let (Err(why), Some(airline)) = (&result, job.account.caller.airline()) {
            self.decider.count_refusal(airline, why);
        }
        let metrics = &self.shared.metrics;
        let (counter, answer) = match result {
            Ok(done) => (&metrics.accepted, Answer::Done(done)),
            Err(refusal) => (&metrics.refused, Answer::Refusal(refusal.into())),
        };
        counter.inc();
        let reply = self.reply(answer);
        self.decider.batch.add_receipt(&job.command, reply.clone());
        let waits = job.command.work.sets_clock() && !self.decider.rounds_due.is_empty();
        let queue = if waits { &mut self.after_rounds } else { &mut self.decider.batch.replies };
        queue.push(job.address(&reply));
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
        let problem =
            Problem { state: self.decider.state.clone(), airports: airports.clone(), is_a_timers: job.is_none() };
        self.round = Some(Solving { airports, job });
        self.surroundings.solve(problem)
    }

    fn finish_round(&mut self, plan: Result<Round, Refusal>) {
        let Some(mut round) = self.round.take() else { return };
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
