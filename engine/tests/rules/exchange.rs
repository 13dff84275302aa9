//! The engine as the server drives it, with every outcome audited and replayed.

use slotbook_engine::{
    Airport, Code, Command, Event, Minute, OperatorCommand, Refusal, State, decide, plan_round, promises,
};

use crate::audit;

#[derive(Clone, Default)]
pub(crate) struct Exchange {
    pub state: State,
    /// Built from the events in the order in which they happened.
    replayed: State,
    /// Built as a client builds it: each entry's public events, then its private ones.
    mirror: State,
    /// Built from the public events alone.
    public: State,
    /// What the last accepted command did.
    pub events: Vec<Event>,
    pub rounds_due: Vec<Airport>,
}

impl Exchange {
    pub(crate) fn at(now: Minute) -> Exchange {
        let mut exchange = Exchange::default();
        exchange.state.now = now;
        exchange
    }

    pub(crate) fn submit(&mut self, command: &Command) -> Result<(), Refusal> {
        self.submit_at(command, self.state.now)
    }

    pub(crate) fn submit_at(&mut self, command: &Command, now: Minute) -> Result<(), Refusal> {
        let outcome = decide(&self.state, command, now).inspect_err(|refusal| {
            assert_ne!(refusal.code, Code::BrokenPromise, "{refusal}");
            assert!(!matches!(command, Command::Tick), "a tick was refused: {refusal}");
        })?;
        audit::entry(&self.state, command, &outcome.events, &outcome.state);
        (self.state, self.events, self.rounds_due) = (outcome.state, outcome.events, outcome.rounds_due);
        self.replay();
        Ok(())
    }

    pub(crate) fn clear(&mut self, airport: Airport) -> Result<(), Refusal> {
        let plan =
            plan_round(&self.state, airport).inspect_err(|refusal| assert_ne!(refusal.code, Code::BrokenPromise))?;
        self.submit(&Command::Operator(OperatorCommand::Clear(airport, plan))).expect("a fresh plan executes");
        Ok(())
    }

    fn replay(&mut self) {
        self.replayed.now = self.state.now;
        for event in &self.events {
            promises::check(&self.replayed, event).unwrap();
            self.replayed.apply(event).unwrap();
        }
        let (public, private): (Vec<_>, Vec<_>) = self.events.iter().partition(|event| event.private_to().is_none());
        public.iter().for_each(|event| self.public.apply(event).unwrap());
        self.public.sequence = self.state.sequence;
        assert!(self.public == self.state.seen_by(None), "the public events do not stand alone");
        public.into_iter().chain(private).for_each(|event| self.mirror.apply(event).unwrap());
        let mut restored = State::default();
        self.state.snapshot().for_each(|event| restored.apply(&event).unwrap());

        for (how, copy) in [("replay", &mut self.replayed), ("mirror", &mut self.mirror), ("snapshot", &mut restored)] {
            copy.sequence = self.state.sequence;
            assert!(*copy == self.state, "the {how} differs from the state");
        }
    }
}
