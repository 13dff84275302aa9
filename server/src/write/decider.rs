//! The state ahead of the disk. It asks the engine, and turns each outcome into the next entry.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use prometheus_client::metrics::counter::Counter;
use slotbook_engine::{Airport, Code, Command, Event, Minute, Refusal, State, decide, refusal};
use slotbook_proto::chain::{Head, Record};
use slotbook_proto::pb;

use super::batch::Batch;
use crate::keys::Keys;
use crate::ledger::commit::Tip;
use crate::logging;
use crate::read::view::View;

pub(super) struct Decider {
    pub state: State,
    pub keys: Arc<Keys>,
    pub head: Head,
    /// The entries so far go here.
    pub batch: Batch,
    /// Airports whose timer has called for a round.
    pub rounds_due: BTreeSet<Airport>,
    faults: Counter,
}

impl Decider {
    pub(super) fn new(view: &View, faults: Counter) -> Decider {
        let mut state = view.state.clone();
        state.retry_all_offers();
        let (keys, head) = (view.keys.clone(), view.tip.head);
        Decider { state, keys, head, batch: Batch::default(), rounds_due: BTreeSet::new(), faults }
    }

    /// What readers will see once the ledger has reached `tip`.
    pub(super) fn view(&self, tip: Tip) -> View {
        View { state: self.state.clone(), tip, keys: self.keys.clone() }
    }

    /// Decides a command, and records it in one entry with the grant, if there is one.
    pub(super) fn execute(
        &mut self,
        actor: &str,
        command: Option<&Command>,
        grant: Option<pb::Grant>,
        now: Minute,
    ) -> Result<pb::Done, Refusal> {
        let mut events = Vec::new();
        if let Some(command) = command {
            let outcome = contained(|| decide(&self.state, command, now)).inspect_err(|why| self.report(actor, why))?;
            self.state = outcome.state;
            self.rounds_due.extend(outcome.rounds_due);
            events = outcome.events;
        }
        let mut done = slotbook_proto::done(&self.state, &events);
        done.changed |= grant.is_some();
        if done.changed {
            self.record(actor, events, Vec::from_iter(grant));
        }
        Ok(done)
    }

    /// Logs a refusal that only a bug can cause.
    pub(super) fn report(&self, actor: &str, why: &Refusal) {
        if why.code == Code::BrokenPromise {
            self.faults.inc();
            tracing::error!(actor, %why, "a command was dropped; this is a bug in Slotbook");
        }
    }

    fn record(&mut self, actor: &str, events: Vec<Event>, grants: Vec<pb::Grant>) {
        if !grants.is_empty() {
            Arc::make_mut(&mut self.keys).apply(&grants);
        }
        self.state.sequence = self.head.sequence + 1;
        let record =
            Record { sequence: self.state.sequence, time: self.state.now, actor: actor.to_owned(), events, grants };
        logging::note(&record);
        let entry = record.seal(self.head);
        self.head = entry.head();
        self.batch.add_entry(entry);
    }
}

/// The engine works on a copy, so even a panic in it loses one command and nothing more.
pub(super) fn contained<T>(rule: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(rule))
        .unwrap_or_else(|_| Err(refusal!(BrokenPromise, "the server failed on this command")))
}
