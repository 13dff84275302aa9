//! The engine as the server drives it, with every decision audited, and replayed from the bytes of its entry.

use std::collections::BTreeSet;

use prost::Message;
use slotbook_engine::{
    Airport, Code, Command, Effect, Event, Minute, OperatorCommand, Order, Refusal, Round, State, plan_round, promises,
};
use slotbook_proto::chain::{Auditor, Contents, Viewer};
use slotbook_proto::{pb, wire};

use crate::witness::Witness;
use crate::{audit, audit_turns};

#[derive(Clone, Default)]
pub(crate) struct Exchange {
    pub state: State,
    /// Built from the effects in the order in which they happened.
    replayed: State,
    /// Follows the entries as the operator is sent them, and as an observer is.
    mirror: Auditor,
    public: Auditor,
    /// Built as a released client builds it, which skips extensions.
    released: State,
    shifted: BTreeSet<Airport>,
    /// Airline A, which must find nothing that it did not ask for.
    pub witness: Witness,
    /// What the last accepted order did.
    pub events: Vec<Event>,
    pub done: wire::Done,
    pub rounds_due: Vec<Airport>,
}

impl Exchange {
    pub(crate) fn at(now: Minute) -> Exchange {
        let mut exchange = Exchange::default();
        exchange.state.now = now;
        exchange
    }

    pub(crate) fn submit(&mut self, order: impl Into<Order>) -> Result<(), Refusal> {
        self.submit_at(order, self.state.now)
    }

    pub(crate) fn submit_at(&mut self, order: impl Into<Order>, now: Minute) -> Result<(), Refusal> {
        let order = order.into();
        let decision = order.decide(&self.state, now);
        let decision = decision.inspect_err(|refusal| assert_ne!(refusal.code, Code::BrokenPromise, "{refusal}"))?;
        assert_eq!(decision.faults, []);
        assert_eq!(decision.state.sequence, self.state.sequence + u64::from(!decision.effects.is_empty()));
        self.done = wire::Done::from(&decision);
        self.events = decision.effects.iter().filter_map(Effect::event).cloned().collect();
        self.shifted.retain(|&airport| decision.state.board(airport).unwrap().live().is_some());
        self.shifted.extend(if let Order::Shift(airport, _) = order { Some(airport) } else { None });
        audit::entry(&self.state, &order, &self.events, &decision.state, &self.shifted);
        audit_turns::entry(&self.state, &order, &self.events, &decision.state);
        self.state = decision.state;
        self.rounds_due = decision.rounds_due;
        if !decision.effects.is_empty() {
            self.replay(&order, decision.effects);
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self, airport: Airport) -> Result<(), Refusal> {
        if self.state.board(airport)?.round_settings() != Default::default() {
            return self.clear_together(&[airport].into());
        }
        let plan =
            plan_round(&self.state, airport).inspect_err(|refusal| assert_ne!(refusal.code, Code::BrokenPromise))?;
        self.submit(Command::Operator(OperatorCommand::Clear(airport, plan))).expect("a fresh plan executes");
        Ok(())
    }

    pub(crate) fn clear_together(&mut self, airports: &BTreeSet<Airport>) -> Result<(), Refusal> {
        let round =
            Round::plan(&self.state, airports).inspect_err(|refusal| assert_ne!(refusal.code, Code::BrokenPromise))?;
        self.submit(Order::Clear(round)).expect("a fresh plan executes");
        Ok(())
    }

    fn replay(&mut self, order: &Order, effects: Vec<Effect>) {
        let (sequence, now) = (self.state.sequence, self.state.now);
        self.replayed.now = now;
        for effect in &effects {
            effect.event().into_iter().for_each(|event| promises::check(&self.replayed, event).unwrap());
            self.replayed.record(effect).unwrap();
        }
        assert_same("replay", &self.replayed, &self.state);

        let bytes = Contents::new(sequence, now, "someone", effects).seal(self.mirror.head).encode_to_vec();
        let entry = wire::Entry::decode(&bytes[..]).unwrap();
        self.mirror.check(&entry).unwrap();
        assert_same("mirror", &self.mirror.state, &self.state);
        self.public.check(&entry.clone().seen_by(Viewer::Observer)).unwrap();
        assert_same("public part", &self.public.state, &self.state.seen_by(None));
        assert_eq!(self.witness.uncovered(&entry, order), "", "{order:?}");
        self.replay_as_released(entry);

        let bytes = wire::Snapshot::from_iter(self.state.retell()).encode_to_vec();
        let mut restored = State::default();
        for effect in wire::Snapshot::decode(&bytes[..]).unwrap().effects().unwrap() {
            restored.record(&effect).unwrap();
        }
        assert_same("snapshot", &restored, &self.state);
    }

    /// The events alone must keep the promises, and give the same boards.
    fn replay_as_released(&mut self, entry: wire::Entry) {
        self.released.sequence = self.state.sequence;
        self.released.now = self.state.now;
        for bytes in [entry.public_part].into_iter().chain(entry.private_parts.into_iter().map(|private| private.part))
        {
            for event in &pb::Part::decode(bytes).unwrap().events {
                let event = Event::try_from(event).unwrap();
                if event.private_to().is_none() {
                    promises::check(&self.released, &event).unwrap();
                }
                self.released.apply(&event).unwrap();
            }
        }
        assert!(self.released == self.state, "the events alone give another state");
    }
}

/// `==` on states leaves extensions out.
#[track_caller]
fn assert_same(how: &str, copy: &State, original: &State) {
    assert!(
        copy.boards().eq(original.boards()) && copy.retell().eq(original.retell()),
        "the {how} differs from the state"
    );
}
