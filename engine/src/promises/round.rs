//! What a round owes to each flex offer: its total does not rise, and its conditions are kept.

use std::collections::BTreeMap;

use super::turns::Landings;
use crate::{Airline, Move, Moves, OfferId, Outlook, Refusal, State, require};

/// Rounding that a total of points may show, as a share of the points that were summed.
const ROUNDING: f64 = 1e-10;

/// The rise in one flex offer's points, and the size of the figures that it was summed from.
#[derive(Default)]
struct Total {
    rise: f64,
    size: f64,
    /// If any of its airline's flights moves.
    least_gain: f64,
}

impl Total {
    fn add(&mut self, before: f64, after: f64) {
        self.rise += after - before;
        self.size += before.abs() + after.abs();
    }
}

/// Checks moves for the offers that the state shows. Each move is from a slot that the board has, and to one.
pub(crate) fn check(state: &State, all: &Moves, landings: &Landings) -> Result<(), Refusal> {
    let mut totals: BTreeMap<OfferId, Total> = BTreeMap::new();
    for (&airport, moves) in all {
        let outlook = state.outlook(airport)?;
        moves.iter().try_for_each(|step| add_move(outlook, step, &mut totals))?;
    }
    let airports = all.keys().copied().collect();
    for (id, connections) in state.connections_at(&airports) {
        for connection in connections {
            let before = state.charge(connection, |flight| state.expected_landing(flight));
            totals.entry(id).or_default().add(before, state.charge(connection, |flight| landings.of(state, flight)));
        }
    }
    for (id, Total { rise, size, least_gain }) in totals {
        let whose = || airline_of(state, id).map_or("an airline".to_owned(), |airline| airline.to_string());
        require!(rise <= size * ROUNDING, BrokenPromise, "a round would have left {} with more points", whose());
        require!(
            least_gain + rise <= size * ROUNDING,
            BrokenPromise,
            "a round would have moved flights of {} for less than its least gain",
            whose()
        );
    }
    Ok(())
}

fn airline_of(state: &State, offer: OfferId) -> Option<Airline> {
    let board = state.board(*state.airports_of(offer).first()?).ok()?;
    board.flex_offers().find(|flex| flex.id == offer).map(|flex| flex.airline)
}

fn add_move(outlook: Outlook, step: &Move, totals: &mut BTreeMap<OfferId, Total>) -> Result<(), Refusal> {
    let (board, slot) = (outlook.board, &outlook.board.slots()[step.from]);
    let Some(id) = slot.flight().filter(|&id| board.flight(id).active()) else { return Ok(()) };
    let (flight, time) = (board.flight(id), board.slots()[step.to].time);
    let Some(flex) = board.flex_of(flight.owner).filter(|_| time != slot.time) else { return Ok(()) };
    let is_allowed = outlook.allowed_in_round(id).is_some_and(|window| window.contains(time));
    require!(
        is_allowed,
        BrokenPromise,
        "a round would have moved {} without notice, or past a guardrail",
        flight.call_sign
    );

    let total = totals.entry(flex.id).or_default();
    let guardrails = board.conditions_of(flight.owner).and_then(|conditions| conditions.guardrails);
    total.least_gain = guardrails.map_or(0.0, |guardrails| guardrails.least_gain);
    if let Some((_, curve)) = outlook.on_offer(slot) {
        total.add(curve.at(slot.time), curve.at(time));
    }
    Ok(())
}
