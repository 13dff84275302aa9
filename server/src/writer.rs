//! The one thread that owns the state. It decides commands into a batch, for as long as the last batch takes to sync.

use std::collections::{BTreeSet, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use prost::Message;
use slotbook_engine::{
    Airport, Code, Command, Minute, OperatorCommand, Plan, Refusal, State, decide, plan_round, refusal, require,
};
use slotbook_proto::chain::{Head, Record, Viewer};
use slotbook_proto::pb::{self, reply::Result as Answer};
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use crate::access::{Caller, Keys};
use crate::committer::{self, Addressed, Sealed};
use crate::intake::Outgoing;
use crate::limits::{BATCH_BYTES, BATCH_COMMANDS, BATCH_TIME, CHECKPOINT_EVERY};
use crate::queue::Queue;
use crate::request::Work;
use crate::storage::checkpoint;
use crate::storage::ledger::Ledger;
use crate::storage::receipts::{Key, Receipt};
use crate::view::{Shared, View};
use crate::{Clock, Error, background};

pub enum Input {
    Job(Box<Job>),
    Tick,
    Solved(Result<Plan, Refusal>),
    Committed(Result<(), Error>),
    Stop,
}

pub struct Job {
    pub caller: Arc<Caller>,
    pub id: String,
    pub key: Key,
    pub fingerprint: u64,
    pub work: Work,
    /// Where the reply goes.
    pub place: mpsc::OwnedPermit<Outgoing>,
    pub _room: Option<OwnedSemaphorePermit>,
}

/// What has been decided and is not yet on disk.
#[derive(Default)]
struct Batch {
    entries: Vec<pb::Entry>,
    receipts: HashMap<Key, Receipt>,
    replies: Vec<Addressed>,
    bytes: usize,
}

impl Batch {
    fn is_full(&self) -> bool {
        self.replies.len() >= BATCH_COMMANDS || self.bytes >= BATCH_BYTES
    }
}

pub struct Writer {
    shared: Arc<Shared>,
    ledger: Ledger,
    clock: Clock,
    inputs: mpsc::Receiver<Input>,
    /// For a round to report back.
    own_address: mpsc::Sender<Input>,
    state: State,
    keys: Arc<Keys>,
    head: Head,
    queue: Queue,
    batch: Batch,
    /// The round being solved, and the job that asked for it unless a timer did. One runs at a time, and the clock
    /// waits for it, so its plan is executed on exactly the board that it was made for.
    round: Option<(Airport, Option<Box<Job>>)>,
    rounds_due: BTreeSet<Airport>,
    /// Replies to `clock set` wait for the rounds that it set off, so that a drill can be scripted.
    after_rounds: Vec<Addressed>,
    checkpoint: (u64, Option<JoinHandle<()>>),
    /// Whether a batch is with the committer.
    committing: bool,
    stopping: bool,
}

impl Writer {
    /// `checkpointed` is the entry that the checkpoint on disk has reached.
    pub fn new(
        shared: Arc<Shared>,
        ledger: Ledger,
        clock: Clock,
        (own_address, inputs): (mpsc::Sender<Input>, mpsc::Receiver<Input>),
        checkpointed: u64,
    ) -> Writer {
        let View { mut state, tip, keys } = (*shared.latest()).clone();
        state.retry_all_offers();
        Writer {
            shared,
            ledger,
            clock,
            inputs,
            own_address,
            state,
            keys,
            head: tip.head,
            queue: Queue::default(),
            batch: Batch::default(),
            round: None,
            rounds_due: BTreeSet::new(),
            after_rounds: Vec::new(),
            checkpoint: (checkpointed, None),
            committing: false,
            stopping: false,
        }
    }

    /// Brings the state to the present and records any grant of the server's own, before a client can look.
    pub fn prepare(&mut self, grant: Option<pb::Grant>) -> Result<(), Error> {
        self.tick(true);
        self.record("operator", Vec::new(), Vec::from_iter(grant));
        self.seal()?.map_or(Ok(()), |sealed| sealed.commit(&self.shared))
    }

    /// Until told to stop, or until the first failed write.
    pub fn run(mut self) -> Result<(), Error> {
        let committer = committer::spawn(self.shared.clone(), self.own_address.clone())?;
        while !self.stopping || self.committing {
            self.start_due_round()?;
            let nothing_to_decide = self.queue.is_empty() || self.batch.is_full() || self.stopping;
            if nothing_to_decide && (self.committing || self.batch.replies.is_empty()) {
                let input = self.inputs.blocking_recv().unwrap_or(Input::Stop);
                self.receive(input)?;
            }
            self.fill_batch()?;
            match if self.committing { None } else { self.seal()? } {
                // With nobody else waiting, handing over would only add a thread's waking to the reply's time.
                Some(sealed) if sealed.replies.len() <= 1 && self.inputs.is_empty() => sealed.commit(&self.shared)?,
                Some(sealed) => self.committing = committer.send(sealed).is_ok(),
                None => {}
            }
            self.maybe_checkpoint()?;
        }
        self.checkpoint.1.take().map(JoinHandle::join);
        save_checkpoint(&self.shared);
        Ok(())
    }

    fn receive(&mut self, input: Input) -> Result<(), Error> {
        match input {
            Input::Job(job) => self.queue.push(job),
            Input::Tick => self.tick(self.state.has_backlog()),
            Input::Solved(plan) => self.finish_round(plan),
            Input::Committed(result) => self.committing = result.map(|()| false)?,
            Input::Stop => self.stopping = true,
        }
        Ok(())
    }

    /// Decides what is waiting. If the committer comes free meanwhile, it gets what there is at once.
    fn fill_batch(&mut self) -> Result<(), Error> {
        let (began, committing) = (Instant::now(), self.committing);
        self.tick(false);
        while !self.batch.is_full() && began.elapsed() < BATCH_TIME && !self.stopping && committing == self.committing {
            for _ in 0..self.inputs.len() {
                self.inputs.try_recv().map_or(Ok(()), |input| self.receive(input))?;
            }
            match self.queue.pop(&self.state, self.round.as_ref().map(|(airport, _)| *airport)) {
                Some(job) => self.take(job)?,
                None => break,
            }
        }
        Ok(())
    }

    /// Lets time pass, if it has. `anyway` gives waiting offers their turn even if it has not.
    fn tick(&mut self, anyway: bool) {
        let now = self.clock.now();
        if self.round.is_none() && (anyway || now > self.state.now) {
            let _ = self.execute("clock", Some(&Command::Tick), Vec::new(), now);
        }
    }

    fn take(&mut self, job: Box<Job>) -> Result<(), Error> {
        if !self.keys.accepts(&job.caller) {
            return Ok(()); // Its stream is ending, and will say why.
        }
        let first = match self.batch.receipts.get(&job.key) {
            Some(receipt) => Some(receipt.clone()),
            None => self.ledger.receipt(&job.key)?,
        };
        let reply = match (first, job.work.round()) {
            (Some(first), _) if first.fingerprint == job.fingerprint => {
                self.shared.metrics.repeated.inc();
                first.reply()?
            }
            (Some(_), _) => {
                let reused =
                    pb::Refusal::new(pb::refusal::Code::IdReused, "this request id was used for another command");
                pb::Reply { sequence: self.head.sequence, result: Some(Answer::Refusal(reused)), ..Default::default() }
            }
            (None, Some(airport)) => return self.start_round(airport, Some(job)),
            (None, None) => {
                let result = self.decide(&job);
                self.answer(*job, result);
                return Ok(());
            }
        };
        self.batch.replies.push((job.place, pb::Reply { id: job.id, ..reply }));
        Ok(())
    }

    fn decide(&mut self, job: &Job) -> Result<pb::Done, Refusal> {
        let Work { command, keys } = &job.work;
        require!(
            !job.work.sets_clock() || self.clock != Clock::Real,
            NotNow,
            "this server keeps real time; only one started with --clock can be set"
        );
        let grant = keys.as_ref().map(|change| self.keys.decide(change)).transpose()?;
        let actor = if let Viewer::Airline(airline) = &job.caller.viewer { airline.as_str() } else { "operator" };
        self.execute(actor, command.as_ref(), Vec::from_iter(grant), self.state.now)
    }

    /// Asks the engine, and adds the outcome to the batch.
    fn execute(
        &mut self,
        actor: &str,
        command: Option<&Command>,
        grants: Vec<pb::Grant>,
        now: Minute,
    ) -> Result<pb::Done, Refusal> {
        let mut events = Vec::new();
        if let Some(command) = command {
            let outcome = contained(|| decide(&self.state, command, now)).inspect_err(|why| self.report(actor, why))?;
            (self.state, events) = (outcome.state, outcome.events);
            self.rounds_due.extend(outcome.rounds_due);
        }
        let done = slotbook_proto::done(&self.state, &events);
        Ok(pb::Done { changed: self.record(actor, events, grants), ..done })
    }

    fn report(&self, actor: &str, why: &Refusal) {
        if why.code == Code::BrokenPromise {
            self.shared.metrics.faults.inc();
            tracing::error!(actor, %why, "a command was dropped; this is a bug in Slotbook");
        }
    }

    /// Adds an entry to the batch, if there is anything to record.
    fn record(&mut self, actor: &str, events: Vec<slotbook_engine::Event>, grants: Vec<pb::Grant>) -> bool {
        if events.is_empty() && grants.is_empty() {
            return false;
        }
        if !grants.is_empty() {
            Arc::make_mut(&mut self.keys).apply(&grants);
        }
        self.state.sequence = self.head.sequence + 1;
        let record =
            Record { sequence: self.state.sequence, time: self.state.now, actor: actor.to_owned(), events, grants };
        crate::journal::note(&record);
        let entry = record.seal(self.head);
        self.head = entry.head();
        self.batch.bytes += entry.encoded_len();
        self.batch.entries.push(entry);
        true
    }

    /// Adds a command's first answer to the batch, with its receipt.
    fn answer(&mut self, job: Job, result: Result<pb::Done, Refusal>) {
        if result.is_ok() { &self.shared.metrics.accepted } else { &self.shared.metrics.refused }.inc();
        let result = Some(result.map_or_else(|refusal| Answer::Refusal(refusal.into()), Answer::Done));
        let reply = pb::Reply { id: String::new(), sequence: self.head.sequence, result };
        let receipt =
            Receipt { key: job.key.to_vec(), fingerprint: job.fingerprint, reply: reply.encode_to_vec().into() };
        self.batch.bytes += receipt.reply.len();
        self.batch.receipts.insert(job.key, receipt);
        let waits = job.work.sets_clock() && !self.rounds_due.is_empty();
        if waits { &mut self.after_rounds } else { &mut self.batch.replies }
            .push((job.place, pb::Reply { id: job.id, ..reply }));
    }

    fn start_due_round(&mut self) -> Result<(), Error> {
        // Commands that waited for one round get their turn before the next.
        if self.round.is_some() || self.queue.has_released() {
            return Ok(());
        }
        match self.rounds_due.pop_first() {
            Some(airport) => self.start_round(airport, None)?,
            None => self.batch.replies.append(&mut self.after_rounds),
        }
        Ok(())
    }

    fn start_round(&mut self, airport: Airport, job: Option<Box<Job>>) -> Result<(), Error> {
        let (state, writer, seconds) =
            (self.state.clone(), self.own_address.clone(), self.shared.metrics.round_seconds.clone());
        self.round = Some((airport, job));
        let solve = move || {
            let began = Instant::now();
            let plan = contained(|| plan_round(&state, airport));
            seconds.observe(began.elapsed().as_secs_f64());
            let _ = writer.blocking_send(Input::Solved(plan));
        };
        background::spawn("round", solve).map(drop)
    }

    fn finish_round(&mut self, plan: Result<Plan, Refusal>) {
        let Some((airport, job)) = self.round.take() else { return };
        let actor = if job.is_some() { "operator" } else { "clock" };
        let command = plan
            .inspect_err(|why| self.report(actor, why))
            .map(|plan| Command::Operator(OperatorCommand::Clear(airport, plan)));
        let result = command.and_then(|command| self.execute(actor, Some(&command), Vec::new(), self.state.now));
        if let Some(job) = job {
            self.answer(*job, result);
        }
        self.queue.release();
    }

    /// Closes the batch, if anyone needs to hear of it. The last one must be on disk.
    fn seal(&mut self) -> Result<Option<Sealed>, Error> {
        let Batch { entries, receipts, replies, .. } = std::mem::take(&mut self.batch);
        let staged = if entries.is_empty() && receipts.is_empty() {
            self.ledger.forget_lookups();
            None
        } else {
            Some(self.ledger.stage(entries, receipts.into_values().collect())?)
        };
        let news = staged.is_some() || !replies.is_empty() || self.state.now != self.shared.latest().state.now;
        let view = || View { state: self.state.clone(), tip: self.ledger.tip(), keys: self.keys.clone() };
        Ok(news.then(|| Sealed { staged, view: view(), replies }))
    }

    fn maybe_checkpoint(&mut self) -> Result<(), Error> {
        let (reached, saving) = &self.checkpoint;
        if self.head.sequence - reached >= CHECKPOINT_EVERY && saving.as_ref().is_none_or(JoinHandle::is_finished) {
            let shared = self.shared.clone();
            self.checkpoint =
                (self.head.sequence, Some(background::spawn("checkpoint", move || save_checkpoint(&shared))?));
        }
        Ok(())
    }
}

fn save_checkpoint(shared: &Shared) {
    if let Err(why) = checkpoint::save(&shared.ledger, &shared.latest()) {
        tracing::warn!(%why, "no checkpoint was saved; the next start will take longer");
    }
}

/// The engine works on a copy, so even a panic in it loses one command and nothing more.
fn contained<T>(rule: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(rule))
        .unwrap_or_else(|_| Err(refusal!(BrokenPromise, "the server failed on this command")))
}
