//! The assignment problem. A large one goes to Bertsekas's auction, which on slots is ten times as fast as augmenting paths:
//! those stall where many flights have nearly the same costs.

use std::collections::VecDeque;

/// The rows from which an auction is quicker.
const MANY: usize = 300;
/// The least raise of a bid in the first auction and in the last, and how much finer each is than the one before. Costs
/// are at most 1 in size.
const FIRST_RAISE: f64 = 0.02;
const LAST_RAISE: f64 = 1e-12;
const REFINEMENT: f64 = 4.0;
/// Bids for each row after which an auction is given up.
const MOST_BIDS: usize = 500;

/// By how much an answer may cost more than the least.
pub(super) fn tolerance(size: usize) -> f64 {
    if size < MANY { 0.0 } else { LAST_RAISE * size as f64 }
}

/// The column of each row of a square matrix. The costs that matter are at most 1 in size.
pub(super) fn assign(costs: Vec<f64>, size: usize) -> Option<Vec<usize>> {
    let quickly = if size < MANY { None } else { assign_roughly(&costs, size, LAST_RAISE) };
    quickly.or_else(|| lsap::solve(size, size, &costs, false).ok().map(|(_, places)| places))
}

/// The same, at up to `slack` a row more than the least cost. `None` if the bidding does not end.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn assign_roughly(costs: &[f64], size: usize, slack: f64) -> Option<Vec<usize>> {
    let (mut prices, mut raise) = (vec![0.0; size], FIRST_RAISE);
    while raise > slack {
        auction(costs, &mut prices, raise)?;
        raise /= REFINEMENT;
    }
    auction(costs, &mut prices, slack)
}

/// The rows bid for their cheapest columns, and push each other out until each has one.
fn auction(costs: &[f64], prices: &mut [f64], raise: f64) -> Option<Vec<usize>> {
    let size = prices.len();
    let (mut columns, mut holders, mut bidders) = (vec![0; size], vec![None; size], VecDeque::from_iter(0..size));
    for _ in 0..MOST_BIDS * size {
        let Some(row) = bidders.pop_front() else { return Some(columns) };
        let (column, margin) = cheapest(&costs[row * size..][..size], prices);
        prices[column] += margin.min(1.0) + raise;
        columns[row] = column;
        bidders.extend(holders[column].replace(row));
    }
    None
}

/// A row's cheapest column, and how much dearer the next is.
fn cheapest(costs: &[f64], prices: &[f64]) -> (usize, f64) {
    let (mut column, mut least, mut next) = (0, f64::INFINITY, f64::INFINITY);
    for (index, total) in costs.iter().zip(prices).map(|(cost, price)| cost + price).enumerate() {
        if total < next {
            next = total.max(least);
            if total < least {
                (column, least) = (index, total);
            }
        }
    }
    (column, next - least)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_least_cost_with_ties_and_forbidden_places() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in (1..60).step_by(3) {
            let levels = rng.u32(2..1_000);
            let cell = |at: usize| match rng.u8(..4) {
                0 if at / size != at % size => 2.0 * size as f64,
                _ => f64::from(rng.u32(..levels)) / f64::from(levels),
            };
            let costs: Vec<_> = (0..size * size).map(cell).collect();
            let mut columns = assign_roughly(&costs, size, LAST_RAISE).unwrap();
            let total: f64 = columns.iter().enumerate().map(|(row, column)| costs[row * size + column]).sum();
            assert!((total - lsap::get_assigned_cost(size, size, &costs, false).unwrap()).abs() < 1e-9);
            columns.sort_unstable();
            assert_eq!(columns, Vec::from_iter(0..size));
        }
    }
}
