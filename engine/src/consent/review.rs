//! Going through one entry for what it does to one airline's flights.

use std::collections::BTreeSet;

use super::harm::{Author, Grounds, Harm, HarmKind};
use crate::promises::turns::{self, Landings};
use crate::{
    Action, Airline, AirlineCommand, Airport, Ask, BoardEvent, Cause, Command, Detail, Effect, Event, Extension, Fact,
    FlightId, FlightName, FlightRef, Minute, Move, Moves, OfferId, Order, Outlook, Placement, Refusal, State, promises,
};

/// An offer's legs at all its airports.
pub(super) type Legs = Vec<(FlightRef, Ask)>;

pub(super) struct Review<'a> {
    airline: Airline,
    disowned: &'a BTreeSet<OfferId>,
    author: Author,
    order: Option<&'a Order>,
    before: &'a State,
    state: State,
    offers: Vec<Legs>,
    /// Cancellations that only the trade after them could cover.
    yielded: Vec<FlightRef>,
    had_a_round: bool,
    harms: Vec<Harm>,
}

impl<'a> Review<'a> {
    /// `offers` are those that the entry could execute.
    pub(super) fn new(
        airline: Airline,
        disowned: &'a BTreeSet<OfferId>,
        author: Author,
        order: Option<&'a Order>,
        before: &'a State,
        offers: Vec<Legs>,
    ) -> Review<'a> {
        let (state, yielded, harms) = (before.clone(), Vec::new(), Vec::new());
        Review { airline, disowned, author, order, before, state, offers, yielded, had_a_round: false, harms }
    }

    /// The state that the entry leaves, and its harms.
    pub(super) fn of(mut self, effects: &[Effect]) -> Result<(State, Vec<Harm>), Refusal> {
        // The parts of one trade are in order of airport, so this tells it from the next at any of them.
        let are_one_step = |first: &Effect, second: &Effect| {
            turns::happen_together(first, second) && first.airport() < second.airport()
        };
        effects.chunk_by(are_one_step).try_for_each(|step| self.take(step))?;
        self.judge_cancellations(&[]);
        Ok((self.state, self.harms))
    }

    /// Takes effects that happen together.
    fn take(&mut self, step: &[Effect]) -> Result<(), Refusal> {
        let earlier = self.state.clone();
        step.iter().try_for_each(|effect| self.state.record(effect))?;
        let met: Vec<Legs> = self.offers.iter().filter(|legs| self.are_met(legs)).cloned().collect();
        let is_fair = self.is_a_fair_round(&earlier, step);
        for effect in step {
            match effect {
                Effect::Event(Event::Board(airport, BoardEvent::Noted(id, fact))) => {
                    self.judge_fact(&earlier, FlightRef::new(*airport, *id), *fact);
                }
                Effect::Event(Event::Board(airport, BoardEvent::Placed { cause, slots, .. })) => {
                    slots.iter().for_each(|placed| self.judge_move(&earlier, *airport, *cause, placed, &met, is_fair));
                    if *cause == Cause::Trade {
                        self.judge_cancellations(&met);
                    }
                }
                Effect::Extension(Extension::Flight(update)) => {
                    let flight = FlightRef::new(update.airport, update.id);
                    if matches!(update.detail, Detail::Aircraft(aircraft) if aircraft.turn.is_some()) {
                        let is_asked =
                            matches!(self.order, Some(Order::Tie { flight: name, .. }) if self.names(*name, flight));
                        self.add(flight, HarmKind::MadeLate, self.grounds(is_asked));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// An entry has one round at most. It is judged after its rings, or else before it brought any late flight's earliest
    /// time forward.
    fn is_a_fair_round(&mut self, earlier: &State, step: &[Effect]) -> bool {
        let is_round =
            matches!(step[0].event(), Some(Event::Board(_, BoardEvent::Placed { cause: Cause::Clearing, .. })));
        let is_first = is_round && !std::mem::replace(&mut self.had_a_round, true);
        is_first && [earlier, self.before].iter().any(|state| keeps_its_flex_offers(state, step))
    }

    fn judge_fact(&mut self, earlier: &State, flight: FlightRef, fact: Fact) {
        let (times, was) = (earlier.board_of(flight).times(flight.id), earlier.flight(flight));
        match fact {
            Fact::Cancelled | Fact::Held if was.active() && self.asks_to_cancel(flight) => {
                self.add(flight, HarmKind::Cancelled, Grounds::Asked);
            }
            Fact::Cancelled | Fact::Held if was.active() => self.yielded.push(flight),
            // A time that its aircraft gives it is checked as a promise.
            Fact::Earliest(time) if time > was.earliest && times.ready != Some(time) => {
                let grounds = if self.reported(flight) >= Some(time) {
                    Grounds::Asked
                } else if past_a_missed_slot(earlier.outlook_of(flight), flight.id) >= Some(time) {
                    self.by_the_rules()
                } else {
                    self.grounds(false)
                };
                self.add(flight, HarmKind::MadeLate, grounds);
            }
            Fact::Waits { was, lands, .. } if lands > was => self.add(flight, HarmKind::Delayed, self.by_the_rules()),
            Fact::Owner(_) => {
                let grounds = if self.author == Author::Operator { Grounds::Imposed } else { Grounds::None };
                self.add(flight, HarmKind::GivenAway, grounds);
            }
            _ => {}
        }
    }

    fn asks_to_cancel(&self, flight: FlightRef) -> bool {
        self.actions().iter().any(|action| match *action {
            Action::Cancel(name) | Action::Hold(name) => self.names(name, flight),
            _ => false,
        })
    }

    /// The latest earliest time that the request gives a flight.
    fn reported(&self, flight: FlightRef) -> Option<Minute> {
        let time = |action: &Action| match *action {
            Action::Earliest(name, time) if self.names(name, flight) => Some(time),
            _ => None,
        };
        self.actions().iter().filter_map(time).max()
    }

    fn judge_move(
        &mut self,
        earlier: &State,
        airport: Airport,
        cause: Cause,
        placed: &Placement,
        met: &[Legs],
        is_fair: bool,
    ) {
        let is_later = !placed.open && placed.was.is_some_and(|was| was < placed.slot.time);
        let Some(flight) = placed.slot.flight().filter(|_| is_later).map(|id| FlightRef::new(airport, id)) else {
            return;
        };
        let is_covered = match cause {
            Cause::Substitution => self.asks_for_slot(earlier, flight, placed),
            Cause::Trade => met.iter().flatten().any(|&(leg, _)| leg == flight),
            Cause::Clearing => is_fair && self.is_in_its_flex_offer(earlier, flight),
            Cause::Compression => return self.add(flight, HarmKind::Delayed, self.by_the_rules()),
            _ => return self.add(flight, HarmKind::Delayed, self.grounds(false)),
        };
        self.add(flight, HarmKind::Delayed, if is_covered { Grounds::Asked } else { Grounds::None });
    }

    fn judge_cancellations(&mut self, met: &[Legs]) {
        for flight in std::mem::take(&mut self.yielded) {
            let grounds = match self.author {
                _ if met.iter().any(|legs| legs.contains(&(flight, Ask::Cancel))) => Grounds::Asked,
                Author::Operator => Grounds::Imposed,
                _ => Grounds::None,
            };
            self.add(flight, HarmKind::Cancelled, grounds);
        }
    }

    /// By name; or by a swap, for the slot of a flight that the update moves or one that it has moved a flight to.
    fn asks_for_slot(&self, earlier: &State, flight: FlightRef, placed: &Placement) -> bool {
        let is_moved = |flight| {
            self.actions().iter().any(|action| match *action {
                Action::Swap(one, other) => self.names(one, flight) || self.names(other, flight),
                Action::Move(name, _) => self.names(name, flight),
                _ => false,
            })
        };
        let slot = placed.slot.name(flight.airport);
        let is_named = self.actions().iter().any(|action| matches!(action, Action::Move(_, wanted) if *wanted == slot));
        let holder = earlier.board_of(flight).slots().get(placed.index as usize).and_then(|slot| slot.flight());
        self.actions().iter().any(|action| match *action {
            Action::Move(name, wanted) => wanted == slot && self.names(name, flight),
            Action::Swap(one, other) => {
                let is_swapped = self.names(one, flight) || self.names(other, flight);
                is_swapped && (is_named || holder.is_some_and(|id| is_moved(FlightRef::new(flight.airport, id))))
            }
            _ => false,
        })
    }

    fn is_in_its_flex_offer(&self, earlier: &State, flight: FlightRef) -> bool {
        let outlook = earlier.outlook_of(flight);
        let offer = outlook.board.seat(flight.id).and_then(|seat| outlook.on_offer(&outlook.board.slots()[seat]));
        offer.is_some_and(|(flex, _)| !self.disowned.contains(&flex.id))
    }

    fn are_met(&self, legs: &Legs) -> bool {
        legs.iter().all(|&(flight, ask)| match (self.state.board_of(flight).get(flight.id), ask) {
            (Some(known), Ask::Cancel) => !known.active(),
            (Some(_), Ask::Land(window)) => window.contains(self.state.board_of(flight).landing(flight.id)),
            (None, _) => false,
        })
    }

    fn actions(&self) -> &[Action] {
        match self.order {
            Some(Order::UpdateKeepingTurns(_, actions) | Order::AutomaticUpdate(_, actions)) => actions,
            Some(Order::Command(Command::Airline(_, AirlineCommand::Update(actions)))) => actions,
            _ => &[],
        }
    }

    fn names(&self, name: FlightName, flight: FlightRef) -> bool {
        self.state.flight(flight).key().fits(name) && self.before.own(self.airline, name) == Ok(flight)
    }

    /// For what the airline may ask for, and the authority may also impose.
    fn grounds(&self, is_asked: bool) -> Grounds {
        match self.author {
            _ if is_asked => Grounds::Asked,
            Author::Itself => Grounds::None,
            _ => Grounds::Imposed,
        }
    }

    /// For what may follow from any command, as when a late flight sinks.
    fn by_the_rules(&self) -> Grounds {
        if self.order.is_some() { Grounds::Imposed } else { self.grounds(false) }
    }

    fn add(&mut self, flight: FlightRef, kind: HarmKind, grounds: Grounds) {
        let Some(flight) = self.state.board_of(flight).get(flight.id) else { return };
        let owner_before = self.before.locate(flight.key()).map(|flight| self.before.flight(flight).owner);
        if owner_before == Some(self.airline) {
            self.harms.push(Harm { flight: flight.key(), kind, grounds });
        }
    }
}

/// Whether a round's moves keep the terms of the flex offers that the state shows.
fn keeps_its_flex_offers(state: &State, round: &[Effect]) -> bool {
    let (mut moves, mut landings) = (Moves::new(), Landings::default());
    for event in round.iter().filter_map(Effect::event) {
        let Event::Board(airport, BoardEvent::Placed { slots, .. }) = event else { continue };
        let Ok(board) = state.board(*airport) else { return false };
        let step = |placed: &Placement| {
            let occupant = placed.slot.occupant?;
            board.get(occupant.flight).and(board.slots().get(placed.index as usize))?;
            Some(Move { from: board.seat(occupant.flight)?, to: placed.index as usize, control: occupant.control })
        };
        moves.entry(*airport).or_default().extend(slots.iter().filter_map(step));
        landings.add(state, event);
    }
    promises::round::check(state, &moves, &landings).is_ok()
}

/// If a flight can no longer leave for its slot, the earliest time that the rules give it once it is known to be at the gate.
fn past_a_missed_slot(outlook: Outlook, id: FlightId) -> Option<Minute> {
    let (flight, slot) = (outlook.board.flight(id), outlook.board.landing(id));
    let has_missed = outlook.board.slot_of(id).is_some() && slot - flight.block() < outlook.leaves_from(flight);
    has_missed.then(|| (outlook.now + flight.block()).max(slot + outlook.settings.grace + 1))
}
