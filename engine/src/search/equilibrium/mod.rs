//! The prices of a priced round, and each airline's weight at them: a competitive equilibrium from the slots as they
//! are held.
//!
//! A board is cut into stretches of a few slots. Each flight spreads itself over them, and leans to those in which its
//! weighted points and the price come to least, with the best that its aircraft's other flights could then do. A price
//! rises while the stretches up to it are crowded, and an airline's weight falls while it overspends. Spreading makes
//! both move smoothly, so that no one flight decides a price. Connections are left to the solver, which also balances
//! the budgets slot by slot.

mod airport;
mod demand;

use self::airport::Stretches;
use self::demand::Demand;
use super::field::{Field, Stake, Tariff};
use crate::{Minute, Prices};

/// The most stretches on a board, and the most pairs of a flight and a stretch in a round.
const MOST_STRETCHES: usize = 96;
const MOST_PAIRS: usize = 400_000;
const ITERATIONS: usize = 160;
/// A flight leans away by a factor of e for each so many minutes' worth of price: at the start, and at the end.
const SPREAD: (f64, f64) = (30.0, 3.0);
/// The share of the iterations in which the spread narrows.
const NARROWING: f64 = 0.5;
/// How much of the way to balance a weight goes in one iteration, and the most by which it changes.
const WEIGHT_PACE: f64 = 0.25;
const WEIGHT_STEP: f64 = 0.25;
/// How far a weight may go from the pooled one, either way.
const WEIGHT_RANGE: f64 = 1e3;
/// A minute's worth of price on the common scale.
const MINUTE: f64 = 0.01;
/// Slots are whole, so budgets cannot balance exactly. An airline may overspend by the mean minutes from one slot to
/// the next, or by this many if that is more.
const LEAST_ROUNDING: f64 = 15.0;

#[derive(Clone)]
struct Purse {
    /// Its slots in play.
    slots: f64,
    weight: f64,
    spent: f64,
    /// How much more it would spend for a weight that is larger by a factor of e.
    response: f64,
}

impl Purse {
    /// Whether it has all that it wants, and budget to spare.
    fn is_sated(&self) -> bool {
        self.weight >= WEIGHT_RANGE && self.spent < 0.0
    }
}

/// Gives the field its tariff and its scales, and returns the prices of each of its boards.
pub(super) fn price(field: &mut Field, now: Minute) -> Vec<Prices> {
    field.keep_open_slots_from_moving_up();
    let most = (MOST_PAIRS / field.movers.len().max(1)).clamp(2, MOST_STRETCHES);
    let mut airports: Vec<_> = field.boards.iter().map(|board| Stretches::new(field, board.clone(), most)).collect();
    let purses = balance(field, &mut airports);
    let published: Vec<_> = airports.iter().map(|airport| airport.publish(field, now)).collect();

    let mut prices = Vec::with_capacity(field.movers.len());
    for (board, published) in field.boards.iter().zip(&published) {
        prices.extend(field.movers[board.clone()].iter().map(|mover| published.at(mover.time) * MINUTE));
    }
    let gaps = field.movers.len().saturating_sub(airports.len()).max(1);
    let rounding = (minutes(&airports) / gaps as f64).max(LEAST_ROUNDING) * MINUTE;
    field.tariff = Some(Tariff { prices, dividend: dividend(&purses).max(0.0) * MINUTE, rounding });
    field.stakes.iter_mut().zip(&purses).for_each(|(stake, purse)| stake.scale *= purse.weight);
    published
}

/// Moves prices and weights until the slots and the budgets balance.
fn balance(field: &Field, airports: &mut [Stretches]) -> Vec<Purse> {
    let purse = |stake: &Stake| Purse { slots: stake.slots, weight: 1.0, spent: 0.0, response: 0.0 };
    let mut purses: Vec<_> = field.stakes.iter().map(purse).collect();
    let mut demand = Demand::new(field, airports, MINUTE);
    for iteration in 0..ITERATIONS {
        let wide = (1.0 - iteration as f64 / (NARROWING * ITERATIONS as f64)).max(0.0);
        let spread = SPREAD.1 + (SPREAD.0 - SPREAD.1) * wide * wide;
        let weights: Vec<_> = purses.iter().map(|purse| purse.weight).collect();
        for (purse, spending) in purses.iter_mut().zip(demand.spread(airports, &weights, spread)) {
            (purse.spent, purse.response) = (spending.spent, spending.response);
        }
        airports.iter_mut().for_each(|airport| airport.adjust_prices(spread));
        adjust_weights(&mut purses);
        normalise(airports, &mut purses);
    }
    purses
}

/// What the sated airlines leave unspent, for each slot of the others. Nobody could use it otherwise.
fn dividend(purses: &[Purse]) -> f64 {
    let others = || purses.iter().filter(|purse| !purse.is_sated());
    others().map(|purse| purse.spent).sum::<f64>() / others().map(|purse| purse.slots).sum::<f64>().max(1.0)
}

fn adjust_weights(purses: &mut [Purse]) {
    let dividend = dividend(purses);
    for purse in purses {
        let unspent = dividend * purse.slots - purse.spent;
        purse.weight *= 1.0 + (WEIGHT_PACE * unspent / purse.response.max(1e-9)).clamp(-WEIGHT_STEP, WEIGHT_STEP);
    }
}

/// Prices have no unit. This keeps a minute at 1 on average, and the weights in step.
fn normalise(airports: &mut [Stretches], purses: &mut [Purse]) {
    let fall: f64 = airports.iter().map(|airport| airport.prices[0]).sum();
    let factor = (minutes(airports) / fall.max(1e-9)).clamp(1.0 - WEIGHT_STEP, 1.0 + WEIGHT_STEP);
    airports.iter_mut().for_each(|airport| airport.multiply(factor));
    for purse in purses {
        purse.weight = (purse.weight * factor).clamp(1.0 / WEIGHT_RANGE, WEIGHT_RANGE);
    }
}

/// From the first stretch to the last, at all of them.
fn minutes(airports: &[Stretches]) -> f64 {
    airports.iter().map(|airport| f64::from(airport.times[airport.times.len() - 1] - airport.times[0])).sum()
}
