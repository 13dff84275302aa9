//! What a round may move, for a search that runs outside the engine.

use std::collections::BTreeSet;

use super::field::{Field, Mover};
use super::links::Tie;
use crate::{Airport, Curve, FlightRef, State, Window};

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[non_exhaustive]
pub struct InPlay<'a> {
    /// By airport, and then in time order.
    pub flights: Vec<FlightInPlay<'a>>,
    pub turns: Vec<TurnInPlay>,
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[non_exhaustive]
pub struct FlightInPlay<'a> {
    pub flight: FlightRef,
    /// The index of its slot.
    pub seat: usize,
    /// Where it may go, beside staying.
    pub window: Window,
    /// `None` for a bridge or an open slot.
    pub curve: Option<&'a Curve>,
}

/// Two of those flights, of which the second lands at least `gap` minutes after the first.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[non_exhaustive]
pub struct TurnInPlay {
    pub first: FlightRef,
    pub second: FlightRef,
    pub gap: i32,
}

impl<'a> InPlay<'a> {
    /// What the solver itself would start from.
    pub fn of(state: &'a State, airports: &BTreeSet<Airport>) -> InPlay<'a> {
        let Field { movers, links, .. } = Field::of_round(state, airports);
        let flight =
            |&Mover { flight, seat, window, curve, .. }: &Mover<'a>| FlightInPlay { flight, seat, window, curve };
        let turn =
            |tie: &Tie| TurnInPlay { first: movers[tie.first].flight, second: movers[tie.second].flight, gap: tie.gap };
        InPlay { flights: movers.iter().map(flight).collect(), turns: links.ties.iter().map(turn).collect() }
    }
}
