//! A state told as events, so that snapshots need no schema and no code of their own to read.

use std::sync::Arc;

use crate::{
    Board, BoardEvent, Cause, Detail, Effect, Event, Extension, FlightUpdate, HandMoves, Placement, RoundSettings,
    State,
};

/// Flights in one event, which keeps each part of a snapshot small.
const FLIGHTS_PER_EVENT: usize = 2_000;

impl State {
    /// Effects that build this state from an empty one.
    pub fn retell(&self) -> impl Iterator<Item = Effect> + use<> {
        let timekeeping = self.timekeeping().map(Extension::Timekeeping).map(Effect::Extension);
        let airlines = self.airlines().map(|(code, record)| Effect::Event(Event::Airline(code, record.clone())));
        let airlines: Vec<_> = airlines.collect();
        let boards: Vec<_> = self.boards().cloned().collect();
        let probing =
            self.probing.iter().map(|(&airline, &until)| Effect::Extension(Extension::Probing(airline, until)));
        let probing: Vec<_> = probing.collect();
        timekeeping
            .into_iter()
            .chain(airlines)
            .chain(probing)
            .chain(boards.into_iter().flat_map(|board| board.retell()))
    }
}

impl Board {
    /// Effects that build this board from an empty one.
    pub fn retell(&self) -> Vec<Effect> {
        let events = events(self).into_iter().map(|event| Effect::Event(Event::Board(self.airport(), event)));
        let extensions = of_flights(self).chain(of_control(self)).chain(of_the_market(self));
        events.chain(extensions.map(Effect::Extension)).collect()
    }
}

fn of_flights(board: &Board) -> impl Iterator<Item = Extension> {
    let (airport, annex) = (board.airport(), board.annex());
    let times = annex.times.iter().map(|(&id, &times)| (id, Detail::Times(times)));
    let journeys = annex.journeys.iter().map(|(&id, &journey)| (id, Detail::Journey(journey)));
    let aircraft = annex.aircraft.iter().map(|(&id, &aircraft)| (id, Detail::Aircraft(aircraft)));
    let update = move |(id, detail)| FlightUpdate::new(airport, id, board.flight(id).key(), detail, None);
    let stops = annex.past_stops.iter().map(move |stop| Extension::StopEnded(airport, stop.clone()));
    times.chain(journeys).chain(aircraft).map(update).map(Extension::Flight).chain(stops)
}

fn of_control(board: &Board) -> Vec<Extension> {
    let (airport, annex) = (board.airport(), board.annex());
    let mut all = Vec::new();
    all.extend(annex.centre.map(|centre| Extension::Centre(airport, centre)));
    all.extend((!annex.scope.is_everywhere()).then(|| Extension::Scope(airport, annex.scope.clone())));
    all.extend((!annex.rate_changes.is_empty()).then(|| Extension::RateChanges(airport, annex.rate_changes.clone())));
    all.extend((annex.shifts != Default::default()).then_some(Extension::Shifts(airport, annex.shifts)));
    all.extend((!annex.spared.is_empty()).then(|| Extension::Spared(airport, annex.spared.iter().copied().collect())));
    all.extend((!board.are_told_by_event(&annex.stops)).then(|| Extension::Stops(airport, annex.stops.clone())));
    all
}

fn of_the_market(board: &Board) -> Vec<Extension> {
    let (airport, annex) = (board.airport(), board.annex());
    let mut all = Vec::new();
    all.extend((annex.rounds != RoundSettings::default()).then_some(Extension::Rounds(airport, annex.rounds)));
    all.extend(annex.prices.clone().map(|prices| Extension::Prices(airport, Some(prices))));
    all.extend(annex.connections.values().cloned().map(Extension::Connections));
    all.extend(annex.conditions.values().cloned().map(Extension::Conditions));
    for (&airline, flights) in &annex.moved_by_hand {
        all.push(Extension::HandMoves(HandMoves::new(airport, airline, flights.iter().copied().collect(), false)));
    }
    all
}

fn events(board: &Board) -> Vec<BoardEvent> {
    let flights: Vec<_> = board.flights().map(|(_, flight)| *flight).collect();
    let mut events = vec![BoardEvent::Stop(board.stop().cloned().map(Arc::new))];
    events.extend(flights.chunks(FLIGHTS_PER_EVENT).map(|chunk| BoardEvent::FlightsAdded(chunk.to_vec())));
    if let Some(program) = board.program() {
        let place = |(&slot, index)| {
            let open = board.carried(&slot).is_some_and(|flight| !flight.active());
            Placement { index, slot, was: None, open }
        };
        let slots: Vec<_> = board.slots().iter().zip(0..).map(place).collect();
        events.push(BoardEvent::Program(Arc::new(program.clone())));
        events.push(BoardEvent::Placed { cause: Cause::Snapshot, count: slots.len() as u32, slots });
        events.push(BoardEvent::Tallied(board.savings()));
    }
    events.extend(board.offers().cloned().map(BoardEvent::OfferPosted));
    events.extend(board.flex_offers().cloned().map(BoardEvent::FlexPosted));
    events
}
