//! The state ahead of the disk. It asks the engine, and turns each decision into the next entry.

use std::collections::BTreeSet;
use std::sync::Arc;

use prometheus_client::metrics::counter::Counter;
use slotbook_engine::{
    Airline, Airport, Code, Decision, Effect, Extension, Minute, Order, Probes, Refusal, State, Timekeeping,
};
use slotbook_proto::chain::{Contents, Head};
use slotbook_proto::wire;

use super::batch::Batch;
use crate::error::contained;
use crate::keys::Keys;
use crate::ledger::commit::Tip;
use crate::read::view::View;
use crate::request::Provenance;
use crate::{logging, work};

pub(crate) struct Decider {
    pub state: State,
    pub keys: Arc<Keys>,
    pub head: Head,
    /// The entries so far go here.
    pub batch: Batch,
    /// Airports whose timer has called for a round.
    pub rounds_due: BTreeSet<Airport>,
    /// What the ledger should say of its time. `None` leaves that as it is.
    pub timekeeping: Option<Timekeeping>,
    /// The matcher's steps on each airline's standing offers, in the last decision that was adopted.
    pub offer_steps: Vec<(Airline, u64)>,
    probes: Probes,
    work: u64,
    faults: Counter,
}

impl Decider {
    pub(crate) fn new(view: &View, faults: Counter) -> Decider {
        let mut state = view.state.clone();
        state.retry_all_offers();
        Decider {
            state,
            keys: view.keys.clone(),
            head: view.tip.head,
            batch: Batch::default(),
            rounds_due: BTreeSet::new(),
            timekeeping: None,
            offer_steps: Vec::new(),
            probes: Probes::default(),
            work: view.work,
            faults,
        }
    }

    /// What readers will see once the ledger has reached `tip`.
    pub(crate) fn view(&self, tip: Tip) -> View {
        View { state: self.state.clone(), tip, keys: self.keys.clone(), work: self.work }
    }

    /// Decides an order, and records it.
    pub(crate) fn execute(&mut self, actor: &str, order: &Order, now: Minute) -> Result<wire::Done, Refusal> {
        let decision = self.consider(actor, order, now)?;
        Ok(self.adopt(actor, Some(decision), None, None))
    }

    /// What an order would do. Nothing changes until that is adopted.
    pub(crate) fn consider(&self, actor: &str, order: &Order, now: Minute) -> Result<Decision, Refusal> {
        contained(|| order.decide(&self.state, now)).inspect_err(|why| self.report(actor, why))
    }

    /// Records a decision that was made on the present state, a grant, or both, in one entry.
    pub(crate) fn adopt(
        &mut self,
        actor: &str,
        decision: Option<Decision>,
        grant: Option<wire::Grant>,
        provenance: Option<Provenance>,
    ) -> wire::Done {
        let (mut done, mut effects) = (wire::Done::default(), Vec::new());
        if let Some(decision) = decision {
            decision.faults.iter().for_each(|why| self.report(actor, why));
            done = wire::Done::from(&decision);
            self.state = decision.state;
            self.rounds_due.extend(decision.rounds_due);
            self.offer_steps = decision.offer_steps;
            effects = decision.effects;
        }
        // The timekeeping goes in a ledger's first entry, or else in one that is public anyway. So it costs no entry,
        // and never shows who made a private one.
        let is_first = self.head.sequence == 0 && grant.is_some();
        let is_public = effects.iter().any(|effect| effect.private_to().is_none());
        if is_first || is_public {
            effects.extend(self.new_timekeeping());
        }
        done.changed |= grant.is_some();
        if done.changed {
            self.record(actor, effects, Vec::from_iter(grant), provenance);
        }
        done
    }

    /// Counts a refusal of an airline's order, and limits the airline if it is probing.
    pub(crate) fn count_refusal(&mut self, airline: Airline, why: &Refusal) {
        if let Some(order) = self.probes.count(&self.state, airline, why) {
            // Only a bug can have it refused, and that is logged.
            let _ = self.execute("operator", &order, self.state.now);
        }
    }

    /// Records at once whose time the ledger is now kept in.
    pub(crate) fn record_timekeeping(&mut self) {
        if let Some(effect) = self.new_timekeeping() {
            self.record("operator", vec![effect], Vec::new(), None);
        }
    }

    /// Logs a refusal that only a bug can cause.
    pub(crate) fn report(&self, actor: &str, why: &Refusal) {
        if why.code == Code::BrokenPromise {
            self.faults.inc();
            tracing::error!(actor, %why, "a command was dropped; this is a bug in Slotbook");
        }
    }

    /// Puts the server's timekeeping in the state, and returns that effect. `None` if the state has it already.
    fn new_timekeeping(&mut self) -> Option<Effect> {
        let new = self.timekeeping.filter(|&kept| Some(kept) != self.state.timekeeping())?;
        let effect = Effect::Extension(Extension::Timekeeping(new));
        self.state.record(&effect).ok().map(|()| effect)
    }

    fn record(&mut self, actor: &str, effects: Vec<Effect>, grants: Vec<wire::Grant>, provenance: Option<Provenance>) {
        if !grants.is_empty() {
            Arc::make_mut(&mut self.keys).apply(&grants);
        }
        self.work += work::of_entry(&effects, &self.state);
        self.state.sequence = self.head.sequence + 1;
        let mut contents = Contents::new(self.state.sequence, self.state.now, actor, effects);
        contents.grants = grants;
        match provenance {
            Some(Provenance::Airline(airline, request)) => contents.asked = Some((airline, request)),
            Some(Provenance::Operator(signature)) => contents.signature = Some(signature),
            None => {}
        }
        logging::note(&contents);
        let entry = contents.seal(self.head);
        self.head = entry.head();
        self.batch.add_entry(entry);
    }
}
