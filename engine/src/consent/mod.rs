//! Whether each delay and cancellation of an airline's flights was one that it asked for.
//!
//! The ledger cannot show that, since the operator writes it. The airline's own record of what it sent can.

pub(crate) mod harm;
mod review;

use std::collections::BTreeSet;

use self::harm::{Author, Harm};
use self::review::{Legs, Review};
use crate::rules::market::flex;
use crate::{
    Airline, AirlineCommand, Airport, BoardEvent, Closure, Command, Effect, Event, Extension, FlightRef, Minute,
    OfferId, OfferRequest, Order, Refusal, State, Withdrawal,
};

/// Follows a ledger for one airline.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone)]
pub struct Consent {
    airline: Airline,
    /// Its offers that the record does not have, or has withdrawn.
    disowned: BTreeSet<OfferId>,
}

/// What the record has for an entry.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy)]
pub enum Recorded<'a> {
    /// The entry is from before the record begins, so its offers are taken as it tells them.
    Unknown,
    Nothing,
    Sent(&'a Order),
}

impl Consent {
    pub fn new(airline: Airline) -> Consent {
        Consent { airline, disowned: BTreeSet::new() }
    }

    /// The harms in an entry that has kept the promises. `before` is the state that it found, at the entry's time.
    pub fn review(
        &mut self,
        before: &State,
        author: Author,
        effects: &[Effect],
        recorded: Recorded,
    ) -> Result<Vec<Harm>, Refusal> {
        let order = if let Recorded::Sent(order) = recorded { Some(order) } else { None };
        let offers = self.executable(before, effects, order);
        let (after, harms) = Review::new(self.airline, &self.disowned, author, order, before, offers).of(effects)?;
        if !matches!(recorded, Recorded::Unknown) {
            self.compare_offers(before, &after, effects, order);
        }
        Ok(harms)
    }

    /// The offer that the entry answers, and the standing ones that it says have executed.
    fn executable(&self, state: &State, effects: &[Effect], order: Option<&Order>) -> Vec<Legs> {
        let mut offers = Vec::from_iter(offer_in(order).and_then(|request| self.legs_asked(state, request)));
        for event in effects.iter().filter_map(Effect::event) {
            if let Event::Board(_, BoardEvent::OfferClosed { id, why: Closure::Executed, .. }) = event {
                offers.extend(self.legs_standing(state, *id, state.now).filter(|_| !self.disowned.contains(id)));
            }
        }
        offers
    }

    fn legs_asked(&self, state: &State, request: &OfferRequest) -> Option<Legs> {
        request.legs.iter().map(|leg| Some((state.own(self.airline, leg.flight).ok()?, leg.ask))).collect()
    }

    /// `None` unless the offer stands until this time, with each flight that has a price where it was.
    fn legs_standing(&self, state: &State, id: OfferId, until: Minute) -> Option<Legs> {
        let mut legs = Legs::new();
        for &airport in state.airports_of(id) {
            let board = state.board(airport).ok()?;
            let offer = board.offer(id).filter(|offer| offer.airline == self.airline && offer.until >= until)?;
            for leg in &offer.legs {
                let holds = !leg.priced || board.landing(leg.flight) == leg.was;
                legs.push(holds.then_some((FlightRef::new(airport, leg.flight), leg.ask))?);
            }
        }
        Some(legs)
    }

    /// Disowns what the entry posted unless it is what was sent, and what the request withdrew or replaced.
    fn compare_offers(&mut self, before: &State, after: &State, effects: &[Effect], order: Option<&Order>) {
        order.into_iter().for_each(|order| self.disown_withdrawn(before, order));
        for effect in effects.iter().filter(|effect| effect.private_to() == Some(self.airline)) {
            let flex_here = || Some(after.board(effect.airport()?).ok()?.flex_of(self.airline)?.id);
            let (id, is_as_sent) = match effect {
                Effect::Event(Event::Board(_, BoardEvent::OfferPosted(offer))) => (
                    Some(offer.id),
                    offer_in(order).is_some_and(|request| self.stands_as_asked(before, effects, request)),
                ),
                Effect::Event(Event::Board(_, BoardEvent::FlexPosted(_)))
                | Effect::Extension(Extension::Conditions(_) | Extension::Connections(_)) => {
                    let is_as_sent = |id| match order {
                        Some(Order::Flex(_, terms)) => flex::stands_as_asked(before, after, self.airline, id, terms),
                        _ => false,
                    };
                    (flex_here(), flex_here().is_some_and(is_as_sent))
                }
                // That lifts one of a flex offer's guardrails.
                Effect::Extension(Extension::HandMoves(moves)) if moves.handed_back => {
                    (flex_here(), matches!(order, Some(Order::Resume(..))))
                }
                _ => continue,
            };
            self.disowned.extend(id.filter(|_| !is_as_sent));
        }
    }

    fn stands_as_asked(&self, before: &State, effects: &[Effect], request: &OfferRequest) -> bool {
        let Some(asked) = self.legs_asked(before, request) else { return false };
        let mut count = 0;
        for event in effects.iter().filter_map(Effect::event) {
            let Event::Board(airport, BoardEvent::OfferPosted(offer)) = event else { continue };
            for leg in &offer.legs {
                let at = asked.iter().position(|&each| each == (FlightRef::new(*airport, leg.flight), leg.ask));
                let keeps_price = |at: usize| request.legs[at].if_at.is_none_or(|time| leg.priced && leg.was == time);
                if !at.is_some_and(keeps_price) || Some(offer.until) != request.until {
                    return false;
                }
                count += 1;
            }
        }
        count == asked.len()
    }

    /// For a request that withdraws or replaces offers of this state, whether the ledger says so or not.
    pub fn disown_withdrawn(&mut self, state: &State, order: &Order) {
        self.disowned
            .extend(self.withdrawn_by(state, order).into_iter().filter(|&id| !state.airports_of(id).is_empty()));
    }

    fn withdrawn_by(&self, state: &State, order: &Order) -> Vec<OfferId> {
        let boards = |airports: BTreeSet<Airport>| airports.into_iter().filter_map(|airport| state.board(airport).ok());
        let boards = boards(order.airports(state).unwrap_or_default());
        match order {
            Order::Command(Command::Airline(_, AirlineCommand::Withdraw(Withdrawal::One(id)))) => vec![*id],
            Order::Command(Command::Airline(_, AirlineCommand::Withdraw(Withdrawal::Standing(_, prefix)))) => {
                let offers = boards.flat_map(|board| board.offers());
                offers.filter(|offer| offer.group.starts_with(prefix)).map(|offer| offer.id).collect()
            }
            Order::Flex(..) => boards.filter_map(|board| board.flex_of(self.airline)).map(|flex| flex.id).collect(),
            _ => Vec::new(),
        }
    }
}

fn offer_in(order: Option<&Order>) -> Option<&OfferRequest> {
    if let Some(Order::Command(Command::Airline(_, AirlineCommand::Offer(request)))) = order {
        Some(request)
    } else {
        None
    }
}
