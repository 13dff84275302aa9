//! Recording effects on a board. No rule lives here.

use std::sync::Arc;

use super::Board;
use crate::limits::MAX_SLOTS;
use crate::{
    Aircraft, BoardEvent, Cause, Detail, Effect, Event, Extension, Fact, Flight, FlightId, Kind, Minute, Placement,
    Refusal, Savings, Shifts, Slot, Status, Stop, require,
};

impl Board {
    /// Records an effect on this airport. For following one board alone; a whole state has
    /// [`State::record`](crate::State::record).
    pub fn record(&mut self, effect: &Effect) -> Result<(), Refusal> {
        require!(effect.airport() == Some(self.airport), BrokenPromise, "the event is not for {}", self.airport);
        match effect {
            Effect::Event(Event::Board(_, event)) => self.apply(event)?,
            Effect::Extension(Extension::Flight(update)) => {
                let named = self.get(update.id).is_some_and(|flight| flight.key() == update.key);
                require!(named, BrokenPromise, "an event names a flight that {} does not have", self.airport);
                if let Detail::Aircraft(Aircraft { turn: Some(turn), .. }) = update.detail {
                    // This is why no walk along an aircraft's day can go round in a circle.
                    let in_order = turn.inbound.departure < update.key.departure;
                    require!(in_order, BrokenPromise, "{} follows a flight that leaves later", update.key.call_sign);
                }
                self.annex.update(update.id, update.detail);
            }
            Effect::Extension(Extension::Connections(connections)) => {
                self.annex.connections.insert(connections.airline, connections.clone());
            }
            Effect::Extension(Extension::Conditions(conditions)) => {
                self.annex.conditions.insert(conditions.airline, conditions.clone());
            }
            Effect::Extension(Extension::HandMoves(moves)) => {
                self.require_known(moves.flights.iter().copied())?;
                self.annex.note_hand_moves(moves);
            }
            Effect::Extension(Extension::Rounds(_, settings)) => self.annex.rounds = *settings,
            Effect::Extension(Extension::Prices(_, prices)) => self.annex.prices.clone_from(prices),
            Effect::Extension(Extension::Scope(_, scope)) => self.annex.scope = scope.clone(),
            Effect::Extension(Extension::RateChanges(_, changes)) => self.annex.rate_changes = changes.clone(),
            Effect::Extension(Extension::Spared(_, flights)) => {
                self.require_known(flights.iter().copied())?;
                self.annex.spared = flights.iter().copied().collect();
            }
            Effect::Extension(Extension::Shifts(_, shifts)) => self.annex.shifts = Shifts { now_by: 0, ..*shifts },
            Effect::Extension(Extension::Centre(_, centre)) => self.annex.centre = Some(*centre),
            Effect::Extension(Extension::Stops(_, stops)) => {
                self.require_known(stops.iter().flat_map(|stop| &stop.caught).copied())?;
                self.annex.stops = stops.clone();
            }
            Effect::Extension(Extension::StopEnded(_, stop)) => self.annex.remember(stop.clone()),
            _ => {}
        }
        Ok(())
    }

    /// Records an event. It fails only on one that does not fit this board, so a damaged ledger cannot panic a reader.
    pub(crate) fn apply(&mut self, event: &BoardEvent) -> Result<(), Refusal> {
        match event {
            BoardEvent::FlightsAdded(flights) => {
                Arc::make_mut(&mut self.flights).extend(flights);
                Arc::make_mut(&mut self.seats).resize(self.flights.len(), None);
            }
            BoardEvent::Forgot(before) => self.forget(*before),
            BoardEvent::Noted(id, fact) => {
                self.require_known([*id])?;
                note(&mut Arc::make_mut(&mut self.flights)[id.index()], *fact);
                if *fact == Fact::Exempt(false) {
                    self.annex.spared.remove(id);
                }
            }
            BoardEvent::Program(program) => self.program = Some(program.clone()),
            BoardEvent::Stop(stop) => {
                self.stop.clone_from(stop);
                self.annex.stops = Arc::new(Vec::from_iter(self.stop().cloned().map(Stop::alone)));
            }
            BoardEvent::Placed { cause, count, slots } => self.place(*cause, *count as usize, slots)?,
            BoardEvent::Tallied(savings) => self.savings = *savings,
            BoardEvent::OfferPosted(offer) => {
                self.require_known(offer.legs.iter().map(|leg| leg.flight))?;
                self.offers.insert(offer.clone());
            }
            BoardEvent::FlexPosted(flex) => {
                self.require_known(flex.curves.iter().map(|(id, _)| *id))?;
                self.flex.insert(flex.airline, flex.clone());
            }
            BoardEvent::OfferClosed { id, airline, .. } => {
                if self.offers.remove(*id).is_none() && self.flex_of(*airline).is_some_and(|flex| flex.id == *id) {
                    self.flex.remove(airline);
                    self.annex.connections.remove(airline);
                    self.annex.conditions.remove(airline);
                }
            }
        }
        Ok(())
    }

    fn forget(&mut self, before: Minute) {
        let kept = self.flights().filter(|(_, flight)| flight.arrival >= before);
        let (ids, flights): (Vec<FlightId>, Vec<Flight>) = kept.map(|(id, flight)| (id, *flight)).unzip();
        *self = Board {
            seats: Arc::new(vec![None; flights.len()]),
            flights: Arc::new(flights),
            stop: self.stop.take(),
            annex: self.annex.keeping(&ids),
            ..Board::new(self.airport)
        };
    }

    fn place(&mut self, cause: Cause, count: usize, placements: &[Placement]) -> Result<(), Refusal> {
        self.require_known(placements.iter().filter_map(|placement| placement.slot.flight()))?;
        let fits = count <= MAX_SLOTS && placements.iter().all(|placement| (placement.index as usize) < count);
        require!(fits, BrokenPromise, "an event names a slot that {} does not have", self.airport);

        let (slots, seats) = (Arc::make_mut(&mut self.slots), Arc::make_mut(&mut self.seats));
        let rewritten = placements.iter().filter_map(|placement| slots.get(placement.index as usize));
        for id in rewritten.chain(slots.iter().skip(count)).filter_map(Slot::flight) {
            seats[id.index()] = None;
        }
        slots.resize(count, Slot::unassigned(Minute::EPOCH, Kind::Ordinary));
        if cause == Cause::Issue {
            self.savings = Savings::default();
        }
        for &Placement { index, slot, was, open } in placements {
            slots[index as usize] = slot;
            let Some(occupant) = slot.occupant else { continue };
            seats[occupant.flight.index()] = Some(index);
            if let (Some(was), false) = (was, open) {
                self.savings.add(occupant.control, was - slot.time);
            }
        }
        Ok(())
    }
}

fn note(flight: &mut Flight, fact: Fact) {
    match fact {
        Fact::Cancelled | Fact::HoldEnded => flight.status = Status::Cancelled,
        Fact::Held => flight.status = Status::Held,
        Fact::Reinstated => flight.status = Status::Active,
        Fact::Earliest(time) => flight.earliest = time,
        Fact::Exempt(exempt) => flight.exempt = exempt,
        Fact::Prefers(preferences) => flight.preferences = preferences,
        Fact::Owner(owner) => flight.owner = owner,
        Fact::Waits { until, .. } => flight.waits_until = until,
    }
}
