//! How long effects take to replay, in units of about one flight or slot. An entry may have one, or forty thousand.

use slotbook_engine::{Board, BoardEvent, Effect, Event, State};

/// Checking and decoding an entry, whatever is in it.
pub(crate) const PER_ENTRY: u64 = 2;

/// `state` is the one that the entry left.
pub(crate) fn of_entry(effects: &[Effect], state: &State) -> u64 {
    let board = |effect: &Effect| state.board(effect.airport()?).ok();
    PER_ENTRY + effects.iter().map(|effect| board(effect).map_or(1, |board| of_effect(effect, board))).sum::<u64>()
}

pub(crate) fn of_effect(effect: &Effect, board: &Board) -> u64 {
    let Some(Event::Board(_, event)) = effect.event() else { return 1 };
    let items = match event {
        BoardEvent::FlightsAdded(flights) => flights.len(),
        // Each flight is taken out of the index of call signs, and put back.
        BoardEvent::Forgot(_) => 2 * board.flights().len(),
        BoardEvent::Placed { slots, .. } => slots.len(),
        BoardEvent::OfferPosted(offer) => offer.legs.len(),
        BoardEvent::FlexPosted(flex) => flex.curves.iter().map(|(_, curve)| 1 + curve.corners().len() / 16).sum(),
        _ => 1,
    };
    items.max(1) as u64
}
