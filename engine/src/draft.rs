//! A command's working copy of the state. A refusal drops it, so nothing is ever half done.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::notes::Notes;
use crate::{
    Airline, Airport, Board, BoardEvent, Cause, Detail, Effect, Event, Extension, Fact, FlightId, FlightRef,
    FlightUpdate, Inbound, Milestone, Minute, OfferId, Outlook, Placement, Program, Refusal, Slot, State, promises,
    refusal,
};

pub(crate) struct Draft {
    pub state: State,
    pub effects: Vec<Effect>,
    pub notes: Notes,
    pub faults: Vec<Refusal>,
    /// How many of the effects have had their knock-on.
    pub passed_on: usize,
    /// Whether its time is later than that of the state that it began from.
    pub time_has_passed: bool,
    /// The airport whose slots the operator has laid out anew.
    pub laid_out: Option<Airport>,
    /// An offer that was asked for, and stood already.
    pub repeated: Option<OfferId>,
    pub offer_steps: BTreeMap<Airline, u64>,
}

impl Draft {
    pub(crate) fn new(state: &State, now: Minute) -> Draft {
        let mut draft = Draft {
            state: state.clone(),
            effects: Vec::new(),
            notes: Notes::default(),
            faults: Vec::new(),
            passed_on: 0,
            time_has_passed: false,
            laid_out: None,
            repeated: None,
            offer_steps: BTreeMap::new(),
        };
        draft.advance_to(now);
        draft
    }

    pub(crate) fn advance_to(&mut self, time: Minute) {
        self.time_has_passed |= time > self.state.now;
        self.state.now = self.state.now.max(time);
    }

    /// Counts steps that went on airlines' standing offers.
    pub(crate) fn count_steps(&mut self, steps: impl IntoIterator<Item = (Airline, u64)>) {
        steps.into_iter().for_each(|(airline, steps)| *self.offer_steps.entry(airline).or_default() += steps);
    }

    pub(crate) fn now(&self) -> Minute {
        self.state.now
    }

    /// The id of an offer that this command posts.
    pub(crate) fn offer_id(&self) -> OfferId {
        OfferId(self.state.sequence + 1)
    }

    pub(crate) fn board(&self, airport: Airport) -> Result<&Board, Refusal> {
        self.state.board(airport)
    }

    pub(crate) fn outlook(&self, airport: Airport) -> Result<Outlook<'_>, Refusal> {
        self.state.outlook(airport)
    }

    /// Checks, applies and records.
    pub(crate) fn emit(&mut self, event: Event) -> Result<(), Refusal> {
        promises::check(&self.state, &event)?;
        self.state.apply(&event)?;
        self.effects.push(Effect::Event(event));
        Ok(())
    }

    pub(crate) fn extend(&mut self, extension: Extension) -> Result<(), Refusal> {
        let effect = Effect::Extension(extension);
        self.state.record(&effect)?;
        self.effects.push(effect);
        Ok(())
    }

    pub(crate) fn update(
        &mut self,
        airport: Airport,
        id: FlightId,
        detail: Detail,
        milestone: Option<Milestone>,
    ) -> Result<(), Refusal> {
        self.update_naming(FlightRef::new(airport, id), detail, milestone, None)
    }

    /// The same, with the inbound flight that it concerns.
    pub(crate) fn update_naming(
        &mut self,
        flight: FlightRef,
        detail: Detail,
        milestone: Option<Milestone>,
        inbound: Option<Inbound>,
    ) -> Result<(), Refusal> {
        let update = FlightUpdate::new(flight.airport, flight.id, self.state.flight(flight).key(), detail, milestone);
        self.extend(Extension::Flight(FlightUpdate { inbound, ..update }))
    }

    /// Does some work on one board. If that is refused or panics, it alone is undone, and the rest of the draft stands.
    pub(crate) fn apart(&mut self, airport: Airport, work: impl FnOnce(&mut Draft) -> Result<(), Refusal>) {
        let (state, effects, passed_on) = (self.state.clone(), self.effects.len(), self.passed_on);
        let panicked = |_| Err(refusal!(BrokenPromise, "the rules failed"));
        if let Err(why) = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(panicked) {
            self.state = state;
            self.effects.truncate(effects);
            self.passed_on = passed_on;
            self.faults.push(refusal!(BrokenPromise, "{airport} could not follow the clock: {why}"));
        }
    }

    pub(crate) fn on(&mut self, airport: Airport, event: BoardEvent) -> Result<(), Refusal> {
        self.emit(Event::Board(airport, event))
    }

    pub(crate) fn note(&mut self, airport: Airport, flight: FlightId, fact: Fact) -> Result<(), Refusal> {
        self.on(airport, BoardEvent::Noted(flight, fact))
    }

    pub(crate) fn note_all(&mut self, airport: Airport, facts: Vec<(FlightId, Fact)>) -> Result<(), Refusal> {
        facts.into_iter().try_for_each(|(flight, fact)| self.note(airport, flight, fact))
    }

    pub(crate) fn set_program(&mut self, airport: Airport, program: Program) -> Result<(), Refusal> {
        self.on(airport, BoardEvent::Program(Arc::new(program)))
    }

    /// Replaces the slot list, and records where it differs.
    pub(crate) fn lay(&mut self, airport: Airport, cause: Cause, slots: &[Slot]) -> Result<(), Refusal> {
        let board = self.board(airport)?;
        let differing = slots.iter().enumerate().filter(|&(index, slot)| board.slots().get(index) != Some(slot));
        let placed: Vec<_> = differing.map(|(index, &slot)| placement(board, index, slot)).collect();
        if placed.is_empty() && slots.len() == board.slots().len() {
            return Ok(());
        }
        let event = Event::Board(airport, BoardEvent::Placed { cause, count: slots.len() as u32, slots: placed });
        promises::turns::check(&self.state, std::iter::once(&event))?;
        self.emit(event)
    }
}

pub(crate) fn placement(board: &Board, index: usize, slot: Slot) -> Placement {
    let was = slot.flight().and_then(|id| board.seat(id)).map(|seat| board.slots()[seat].time);
    Placement { index: index as u32, slot, was, open: board.carried(&slot).is_some_and(|flight| !flight.active()) }
}
