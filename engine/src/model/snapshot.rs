//! A state told as events, so that snapshots need no schema and no code of their own to read.

use std::sync::Arc;

use crate::{Board, BoardEvent, Cause, Event, Placement, State};

/// Flights in one event, which keeps each part of a snapshot small.
const FLIGHTS_PER_EVENT: usize = 2_000;

impl State {
    /// Events that build this state from an empty one.
    pub fn snapshot(&self) -> impl Iterator<Item = Event> + use<> {
        let airlines: Vec<_> = self.airlines().map(|(code, record)| Event::Airline(code, record.clone())).collect();
        let boards: Vec<_> = self.boards().cloned().collect();
        let on = |board: Board| retell(&board).into_iter().map(move |event| Event::Board(board.airport(), event));
        airlines.into_iter().chain(boards.into_iter().flat_map(on))
    }
}

fn retell(board: &Board) -> Vec<BoardEvent> {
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
