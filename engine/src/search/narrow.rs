//! Narrowing legs' windows so that, wherever in them the flights land, every aircraft makes its next slot.
//!
//! This may rule out a trade that a wider search would find. It never lets one through that breaks a turn.

use std::collections::HashMap;

use super::matching::Want;
use crate::{FlightRef, Minute, Moves, State, Timing, Window};

/// What a flight's landing means for its aircraft's next slot.
#[derive(Clone, Copy)]
struct Onward {
    next: FlightRef,
    readiness: Timing,
    /// As [`State::latest`].
    latest: Minute,
}

/// Two legs of one aircraft that both move, by their places among the wants.
struct Pair {
    first: usize,
    second: usize,
    gap: i32,
}

/// Scratch space for any number of searches on one state.
#[derive(Default)]
pub(super) struct Turns {
    /// Looked up once for each flight.
    onward: HashMap<FlightRef, Option<Onward>>,
    pairs: Vec<Pair>,
    /// Flights that must not move up as bridges, since their aircraft may come later.
    pub kept: Vec<FlightRef>,
}

impl Turns {
    pub(super) fn narrow(&mut self, state: &State, wants: &mut [Want]) {
        self.pairs.clear();
        self.kept.clear();
        for first in 0..wants.len() {
            let Want { flight, time, asked_from, window: Some(window), .. } = wants[first] else { continue };
            let Some(Onward { next, readiness, latest }) = self.onward(state, flight) else { continue };
            let Some(second) = wants.iter().position(|want| want.flight == next) else {
                end_by(&mut wants[first], latest);
                self.kept.extend((window.to > time).then_some(next));
                continue;
            };
            let its_asked_from = wants[second].asked_from;
            if let Some(its) = &mut wants[second].window {
                let makes = state.outlook_of(next).makes_given_an_aircraft(next.id);
                its.from = its_asked_from.max(makes).max(readiness.given(asked_from));
                let latest = its.to - readiness.gap;
                end_by(&mut wants[first], latest);
                self.pairs.push(Pair { first, second, gap: readiness.gap });
            }
        }
    }

    /// If the moves put two legs of one aircraft too close, holds the first to its time and starts the second's window
    /// after that. Each pair needs this once at most. Returns whether any did.
    pub(super) fn separate(&mut self, state: &State, wants: &mut [Want], moves: &Moves) -> bool {
        let lands = |want: &Want| {
            let step = moves.get(&want.flight.airport)?.iter().find(|step| step.from == want.seat)?;
            Some(state.board_of(want.flight).slots()[step.to].time)
        };
        for &Pair { first, second, gap } in &self.pairs {
            let (Some(time), Some(next)) = (lands(&wants[first]), lands(&wants[second])) else { continue };
            if time + gap > next {
                end_by(&mut wants[first], time);
                wants[second].window = wants[second].window.map(|window| Window { from: time + gap, ..window });
                return true;
            }
        }
        false
    }

    fn onward(&mut self, state: &State, flight: FlightRef) -> Option<Onward> {
        *self.onward.entry(flight).or_insert_with(|| {
            let next = state.next_with_slot(flight)?;
            Some(Onward { next, readiness: state.readiness(next), latest: state.latest(flight) })
        })
    }
}

fn end_by(want: &mut Want, latest: Minute) {
    if let Some(window) = &mut want.window {
        window.to = window.to.min(latest);
    }
}
