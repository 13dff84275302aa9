//! What the agent makes of the feed: what has been saved, and what must be planned again.

use std::collections::BTreeSet;

use slotbook_engine::{Airline, Airport, BoardEvent, Closure, Effect, Event, Extension, State};
use slotbook_formats::Format;
use slotbook_terminal::say;

use super::savings::Savings;
use crate::Heard;
use crate::agent::trading::Stakes;
use crate::cli::show;
use crate::cli::ticker::{self, Ticker};

pub(super) struct Books {
    pub airline: Airline,
    pub stakes: Stakes,
    pub savings: Savings,
    /// Whether any of its flights has changed, with a slot or without, since it last planned.
    pub must_plan: bool,
    /// The airports at which it has no more bundles to post, until something changes there.
    pub stocked: BTreeSet<Airport>,
    ticker: Ticker,
    /// A failure to print, kept until the agent can act on it.
    pub trouble: Option<std::io::Error>,
}

impl Books {
    pub(super) fn new(airline: Airline, stakes: Stakes, format: Format) -> Books {
        let (savings, stocked, ticker) = (Savings::default(), BTreeSet::new(), Ticker::new(format));
        Books { airline, stakes, savings, must_plan: true, stocked, ticker, trouble: None }
    }

    pub(super) fn hear(&mut self, state: &State, news: Heard) {
        let Heard::Entry(_, entry) = news else { return ticker::tell_of_connection(&news) };
        for effect in &entry.effects {
            if let Some(airport) = effect.airport().filter(|_| self.is_news(state, effect)) {
                self.must_plan = true;
                self.stocked.remove(&airport);
            }
            tell_of_hand_moves(state, effect);
        }
        let sentence = self.savings.count(state, &entry, &self.stakes, self.airline);
        self.trouble = self.ticker.print(&entry, sentence.as_slice()).err().or(self.trouble.take());
    }

    fn is_news(&self, state: &State, effect: &Effect) -> bool {
        match effect {
            Effect::Event(Event::Board(_, BoardEvent::Program(_) | BoardEvent::Stop(_))) => true,
            Effect::Event(Event::Board(_, BoardEvent::OfferClosed { why, .. })) => {
                matches!(why, Closure::Expired | Closure::FlightDeparted | Closure::OwnerChanged)
            }
            Effect::Event(event) => state.changes(event).iter().any(|change| change.flight.owner == self.airline),
            Effect::Extension(Extension::Flight(update)) => {
                state.locate(update.key).is_some_and(|flight| state.flight(flight).owner == self.airline)
            }
            Effect::Extension(Extension::HandMoves(_)) => true,
            _ => false,
        }
    }
}

fn tell_of_hand_moves(state: &State, effect: &Effect) {
    let Effect::Extension(Extension::HandMoves(moves)) = effect else { return };
    let Some(flights) = show::hand_moves(state, moves) else { return };
    if moves.handed_back {
        say(format!("trading again with {flights}"));
    } else {
        say(format!("moved by hand, and left alone until you `resume` them: {flights}"));
    }
}
