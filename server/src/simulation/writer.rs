//! The real writer through several lives, each ended by a fault or a stop.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use slotbook_engine::{BoardEvent, Effect, Event, Timekeeping};
use slotbook_proto::chain::{Auditor, Contents, Head};
use slotbook_proto::wire::refusal::Code;
use slotbook_proto::wire::reply::Result as Answer;

use super::faults::{Disk, Fault, Log};
use super::requests::morning;
use super::seeds::each_seed;
use super::world::{Clients, TestClock, World, grants};
use crate::Error;
use crate::clock::TimeSource;
use crate::read::checkpoint;
use crate::read::shared::Shared;
use crate::write::writer::{Marking, Writer};

const LIVES: usize = 6;
const ENDINGS: [&str; 4] =
    ["stopped", "cannot write", "the committer failed because of a bug", "the writer failed because of a bug"];

/// What lasts from one life to the next.
pub(super) struct Exchange {
    rng: Rng,
    disk: Arc<Disk>,
    log: Option<Arc<Log>>,
    clock: TestClock,
    clients: Clients,
    directory: tempfile::TempDir,
}

impl Exchange {
    pub(super) fn new(mut rng: Rng) -> Exchange {
        let (disk, log) = (Arc::new(Disk::default()), rng.bool().then(Arc::default));
        let mut first = Contents::new(1, morning(), "operator", Vec::new());
        first.grants = grants();
        disk.open(log.clone()).stage(vec![first.seal(Head::default())], Vec::new()).unwrap().write().unwrap();
        let directory = tempfile::tempdir().unwrap();
        let clock = TestClock::new(if rng.u8(..3) == 0 { Timekeeping::Drill } else { Timekeeping::Real });
        Exchange { rng, disk, log, clock, clients: Clients::default(), directory }
    }

    /// Returns how it ended, and what readers had then.
    pub(super) fn live(&mut self, requests: usize, fault: Option<Fault>) -> (Result<(), Error>, Arc<Shared>) {
        let (ledger, directory) = (self.disk.open(self.log.clone()), self.directory.path());
        let view = checkpoint::recover(directory, &ledger.reader, ledger.tip()).unwrap();
        let shared = Arc::new(Shared::new(view, ledger.reader.clone(), directory, false));
        if let Some(fault) = fault {
            self.disk.fail_after(self.rng.u32(..30), fault, self.rng.fork());
        }
        let world = World::new(self.rng.fork(), &mut self.clients, shared.clone(), self.clock.clone(), requests);
        let mut writer = Writer::new(shared.clone(), ledger, Box::new(self.clock.clone()), world);
        (writer.prepare(None, Marking::WithNextEntry).and_then(|()| writer.run()), shared)
    }

    fn run(&mut self, requests: usize, endings: &mut BTreeSet<&'static str>) {
        for _ in 0..LIVES {
            let faults = [
                None,
                Some(Fault::FullDisk),
                Some(Fault::FullDisk),
                Some(Fault::PanicInWrite),
                Some(Fault::PanicInRead),
            ];
            let fault = self.rng.choice(faults).unwrap();
            let (ending, shared) = self.live(requests, fault);
            // A failed assertion of the world's ends the writer as a bug would, so no other ending may pass.
            let expected = match *self.disk.struck.lock().unwrap() {
                None => ENDINGS[0],
                Some(Fault::FullDisk) => ENDINGS[1],
                Some(Fault::PanicInWrite) => ENDINGS[2],
                Some(Fault::PanicInRead) => ENDINGS[3],
            };
            let ending = ending.map_or_else(|why| why.to_string(), |()| "stopped".to_owned());
            assert!(ending.starts_with(expected), "{ending}");
            endings.insert(expected);
            if self.rng.bool() {
                checkpoint::save(self.directory.path(), &shared.ledger, &shared.latest());
            }
            self.clock.add_minutes(self.rng.i32(0..30));
        }
        let (ending, shared) = self.live(requests, None);
        ending.unwrap();
        self.check(&shared, self.directory.path());
    }

    /// The ledger has each command that changed something exactly once, and all that anyone was ever shown.
    fn check(&self, shared: &Shared, directory: &Path) {
        let (ledger, view) = (self.disk.open(self.log.clone()), shared.latest());
        assert_eq!(ledger.tip(), view.tip);
        let mut acknowledged = BTreeSet::new();
        for sent in &self.clients.sent {
            let reply = sent.reply.as_ref().expect("a request was never answered");
            let is_stale = matches!(&reply.result, Some(Answer::Refusal(why)) if why.code() == Code::Stale);
            assert!(!is_stale, "a command changed what a round was planned on");
            if matches!(&reply.result, Some(Answer::Done(done)) if done.changed) {
                assert!(acknowledged.insert(reply.sequence), "two commands claim entry {}", reply.sequence);
            }
        }
        let mut auditor = Auditor::default();
        for entry in ledger.reader.entries(0, view.tip.head.sequence) {
            let Contents { sequence, actor, effects, grants, .. } = auditor.check(&entry.unwrap()).unwrap();
            assert!(self.clients.published.get(&sequence).is_none_or(|head| *head == auditor.head));
            // An entry with no public part does not say who made it. Of those, the clock's only close offers.
            let only_closes_offers = actor.is_empty() && grants.is_empty() && effects.iter().all(closes_an_offer);
            let by_itself = sequence == 1 || actor == "clock" || only_closes_offers;
            assert_ne!(acknowledged.remove(&sequence), by_itself, "entry {sequence}, by {actor:?}");
        }
        assert_eq!(acknowledged, BTreeSet::new(), "these entries are lost");
        assert!(self.clients.published.keys().all(|&sequence| sequence <= auditor.head.sequence));

        let started = checkpoint::recover(directory, &ledger.reader, ledger.tip()).unwrap();
        assert!(auditor.state.retell().eq(view.state.retell()) && started.state.retell().eq(view.state.retell()));
        assert_eq!(started.keys.grants(), view.keys.grants());
        assert_eq!(view.state.timekeeping(), Some(self.clock.timekeeping()));
        assert_eq!(shared.metrics.faults.get(), 0);
        if let Some(log) = &self.log {
            assert_eq!(log.0.lock().unwrap().len() as u64, view.tip.commit);
        }
    }
}

fn closes_an_offer(effect: &Effect) -> bool {
    matches!(effect.event(), Some(Event::Board(_, BoardEvent::OfferClosed { .. })))
}

#[test]
fn every_command_acts_once_whatever_fails() {
    let (mut endings, mut retries, mut rounds) = (BTreeSet::new(), 0, 0);
    let covered = each_seed(24, |mut rng| {
        // Now and then enough for the index of receipts to be written.
        let requests = if rng.u8(..16) == 0 { 700 } else { 90 };
        let mut exchange = Exchange::new(rng);
        exchange.run(requests, &mut endings);
        retries += exchange.clients.retries_answered;
        rounds += exchange.clients.rounds;
    });
    if covered {
        assert!(retries > 100 && rounds > 100, "{retries} retries, {rounds} rounds");
        assert_eq!(endings, ENDINGS.into());
    }
}

#[test]
fn a_seed_repeats_its_run() {
    let replies = || {
        let mut exchange = Exchange::new(Rng::with_seed(1));
        exchange.run(60, &mut BTreeSet::new());
        exchange.clients.sent.into_iter().map(|sent| sent.reply).collect::<Vec<_>>()
    };
    assert_eq!(replies(), replies());
}
