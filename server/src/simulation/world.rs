//! All that surrounds the writer, by the dice: clients, the clock, the solver and the committer.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;
use prost::Message;
use slotbook_engine::{Airline, Minute, Timekeeping};
use slotbook_proto::chain::{Head, Viewer};
use slotbook_proto::wire::{self, refusal::Code, reply::Result as Answer, request::Body};
use slotbook_proto::{airline_order, operator_order, round, token};
use tokio::sync::mpsc;

use super::requests::{self, AIRLINES};
use crate::Error;
use crate::clock::TimeSource;
use crate::keys::{Caller, KeyChange};
use crate::ledger::commit::receipt_key;
use crate::read::shared::Shared;
use crate::request::{Command, Outgoing, Work};
use crate::write::committer::Sealed;
use crate::write::job::{Input, Job};
use crate::write::rounds::Problem;
use crate::write::writer::Surroundings;

/// Requests that may be unanswered at once.
const IN_FLIGHT: usize = 64;

#[derive(Clone)]
pub(super) struct TestClock {
    timekeeping: Timekeeping,
    now: Arc<Mutex<Minute>>,
    instant: Arc<Mutex<Instant>>,
    computed: Arc<Mutex<(Duration, Rng)>>,
}

impl TestClock {
    pub(super) fn new(timekeeping: Timekeeping) -> TestClock {
        TestClock {
            timekeeping,
            now: Mutex::new(requests::morning()).into(),
            instant: Mutex::new(Instant::now()).into(),
            computed: Mutex::new((Duration::ZERO, Rng::with_seed(1))).into(),
        }
    }

    /// A drill's time passes only by the operator's requests.
    pub(super) fn add_minutes(&self, minutes: i32) {
        if self.timekeeping == Timekeeping::Real {
            let mut now = self.now.lock().unwrap();
            *now = *now + minutes;
        }
    }
}

impl TimeSource for TestClock {
    fn now(&self) -> Minute {
        *self.now.lock().unwrap()
    }

    fn timekeeping(&self) -> Timekeeping {
        self.timekeeping
    }

    /// Each look takes a while, so that some batches run out of time.
    fn instant(&self) -> Instant {
        let mut instant = self.instant.lock().unwrap();
        *instant += Duration::from_micros(70);
        *instant
    }

    /// Now and then a piece of work is long enough to make its token rest.
    fn computed(&self) -> Duration {
        let (total, dice) = &mut *self.computed.lock().unwrap();
        *total += Duration::from_micros(if dice.u8(..30) == 0 { 30_000 } else { 20 });
        *total
    }
}

pub(super) fn grants() -> Vec<wire::Grant> {
    let airlines = AIRLINES.map(|code| grant(code, wire::Role::Airline));
    [grant("operator", wire::Role::Operator)].into_iter().chain(airlines).collect()
}

fn grant(name: &str, role: wire::Role) -> wire::Grant {
    let sha256 = token::hash(name).to_vec().into();
    wire::Grant { name: name.to_owned(), role: role.into(), airline: name.to_owned(), sha256 }
}

pub(super) struct Sent {
    pub airline: Option<Airline>,
    body: Body,
    /// The first that was heard.
    pub reply: Option<wire::Reply>,
}

/// What the clients know. It outlives the server.
#[derive(Default)]
pub(super) struct Clients {
    /// A request's id is its place here.
    pub sent: Vec<Sent>,
    /// Each entry that a reader could have seen.
    pub published: BTreeMap<u64, Head>,
    pub retries_answered: usize,
    pub rounds: usize,
}

/// One life of the server.
pub(super) struct World<'a> {
    rng: Rng,
    clients: &'a mut Clients,
    shared: Arc<Shared>,
    clock: TestClock,
    /// New requests that are still to be sent. When they are all answered, the server is stopped.
    budget: usize,
    /// Those of earlier lives that were never answered.
    to_retry: Vec<usize>,
    in_flight: usize,
    outbox: (mpsc::Sender<Outgoing>, mpsc::Receiver<Outgoing>),
    inputs: VecDeque<Input>,
    solving: Option<Problem>,
    committing: Option<Sealed>,
}

impl<'a> World<'a> {
    pub(super) fn new(
        rng: Rng,
        clients: &'a mut Clients,
        shared: Arc<Shared>,
        clock: TestClock,
        budget: usize,
    ) -> Self {
        let to_retry = (0..clients.sent.len()).filter(|&id| clients.sent[id].reply.is_none()).collect();
        let (outbox, inputs) = (mpsc::channel(IN_FLIGHT), VecDeque::new());
        World {
            rng,
            clients,
            shared,
            clock,
            budget,
            to_retry,
            in_flight: 0,
            outbox,
            inputs,
            solving: None,
            committing: None,
        }
    }

    /// Lets one thing happen, if there is one of the kind that the dice choose.
    fn step(&mut self) {
        self.listen();
        match self.rng.u8(..20) {
            0..=10 if self.in_flight < IN_FLIGHT => self.send_something(),
            11..=15 => {
                let result = self.committing.take().map(|batch| batch.commit(&self.shared));
                self.inputs.extend(result.map(Input::Committed));
            }
            16 | 17 => self.inputs.extend(self.solving.take().map(|problem| Input::Solved(problem.solve()))),
            18 if self.budget > 0 => {
                // A real clock is sometimes set back.
                self.clock.add_minutes(self.rng.i32(-1..6));
                self.inputs.push_back(Input::Tick);
            }
            _ if self.budget == 0 && self.in_flight == 0 && self.to_retry.is_empty() => {
                self.inputs.push_back(Input::Stop)
            }
            _ => {}
        }
    }

    fn send_something(&mut self) {
        if let Some(id) = self.to_retry.pop() {
            return self.send(id);
        }
        if self.budget == 0 {
            return;
        }
        self.budget -= 1;
        let known = self.clients.sent.len();
        if known > 0 && self.rng.u8(..6) == 0 {
            // Mostly a recent one, whose first sending may be anywhere on its way.
            let back = if self.rng.bool() { known.min(4) } else { known };
            let id = self.rng.usize(known - back..known);
            return self.send(id);
        }
        let view = self.shared.latest();
        let (airline, body) = match self.rng.u8(..40) {
            0..=3 => (None, Body::SetClock((view.state.now + self.rng.i32(0..8)).get())),
            4 => (None, Body::AddToken(grant(&format!("observer-{known}"), wire::Role::Observer))),
            _ => requests::random(&mut self.rng, &view.state),
        };
        self.clients.sent.push(Sent { airline, body, reply: None });
        self.send(known);
    }

    fn send(&mut self, id: usize) {
        let Sent { airline, body, .. } = &self.clients.sent[id];
        let (order, viewer) = match *airline {
            Some(airline) => (airline_order(airline, body), Viewer::Airline(airline)),
            None => (operator_order(body), Viewer::Operator),
        };
        let keys = if let Body::AddToken(grant) = body { Some(KeyChange::Add(grant.clone())) } else { None };
        let name = airline.map_or("operator".to_owned(), |airline| airline.to_string());
        let caller = Arc::new(Caller { hash: token::hash(&name), name, viewer });
        let account = self.shared.accounts.of(caller, &self.shared.latest().keys);
        let command = Command {
            provenance: None,
            key: receipt_key(uuid::Uuid::from_u128((id as u128 / 8) << 80 | id as u128), *airline),
            fingerprint: id as u64,
            work: Work { order: order.unwrap(), keys, round: round(body).unwrap() },
        };
        let place = self.outbox.0.clone().try_reserve_owned().unwrap();
        let job = Job { _held: account.reply(Vec::new()).held, account, id: id.to_string(), command, place };
        self.in_flight += 1;
        self.inputs.push_back(Input::Job(Box::new(job)));
    }

    /// Takes note of what has been published and answered.
    fn listen(&mut self) {
        let view = self.shared.latest();
        assert_eq!(view.state.sequence, view.tip.head.sequence, "a view's state is not that of its tip");
        let first = self.clients.published.entry(view.tip.head.sequence).or_insert(view.tip.head);
        assert_eq!(*first, view.tip.head, "two entries were published under one number");
        while let Ok(Outgoing::Reply(parcel)) = self.outbox.1.try_recv() {
            let response = wire::Response::decode(&parcel.bytes[..]).unwrap();
            let Some(wire::response::Body::Reply(reply)) = response.body else { panic!("{response:?}") };
            self.in_flight -= 1;
            assert!(reply.sequence <= view.tip.head.sequence, "a reply came before its entry");
            let is_a_bug =
                |refusal: &wire::Refusal| matches!(refusal.code(), Code::Internal | Code::IdReused | Code::Stale);
            assert!(!matches!(&reply.result, Some(Answer::Refusal(refusal)) if is_a_bug(refusal)), "{reply:?}");
            match &mut self.clients.sent[reply.id.parse::<usize>().unwrap()].reply {
                Some(first) => {
                    assert_eq!(*first, reply, "a retry got another answer");
                    self.clients.retries_answered += 1;
                }
                none => *none = Some(reply),
            }
        }
    }
}

impl Surroundings for World<'_> {
    fn next(&mut self, patience: Option<Duration>) -> Input {
        for _ in 0..10_000 {
            if let Some(input) = self.inputs.pop_front() {
                return input;
            }
            if let Some(patience) = patience.filter(|_| self.rng.u8(..4) == 0) {
                *self.clock.instant.lock().unwrap() += patience;
                return Input::Tick;
            }
            self.step();
        }
        panic!("the writer waits, with {} requests unanswered", self.in_flight);
    }

    fn arrived(&mut self) -> usize {
        for _ in 0..self.rng.usize(..3) {
            self.step();
        }
        self.inputs.len()
    }

    fn solve(&mut self, problem: Problem) -> Result<(), Error> {
        assert!(self.solving.replace(problem).is_none(), "two rounds run at once");
        self.clients.rounds += 1;
        Ok(())
    }

    fn commit(&mut self, batch: Sealed) {
        assert!(self.committing.replace(batch).is_none(), "two batches are committed at once");
    }
}

impl Drop for World<'_> {
    /// What was said just before the end was heard too.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.listen();
        }
    }
}
