//! The search of one round at a group of airports, from their field to their moves.

use super::equilibrium;
use super::field::Field;
use super::solver::{Shift, Solver};
use crate::{Airport, Clearing, Minute, Prices, RoundSettings};

/// Searches after which, if an offer still gains less than its least, all those that have a least gain are set aside.
const MOST_SEARCHES: usize = 6;

#[derive(Default)]
pub(crate) struct Found {
    pub shifts: Vec<Shift>,
    pub prices: Vec<(Airport, Prices)>,
    /// How many moves were dropped as trifles.
    pub trifles: usize,
}

pub(crate) fn search(mut field: Field, settings: RoundSettings, now: Minute) -> Found {
    if field.stakes.is_empty() || field.movers.len() < 2 {
        return Found::default();
    }
    for account in 0..field.stakes.len() {
        if field.stakes[account].least_gain > field.stakes[account].possible_gain {
            field.set_aside(account);
        }
    }
    for searches in 1.. {
        let short = match attempt(field.clone(), settings, now) {
            Ok(found) => return found,
            Err(short) if searches < MOST_SEARCHES => short,
            Err(_) => (0..field.stakes.len()).filter(|&account| field.stakes[account].least_gain > 0.0).collect(),
        };
        short.into_iter().for_each(|account| field.set_aside(account));
        field.budget /= 2;
    }
    Found::default()
}

/// Fails with the accounts whose flights would move for less than their least gain.
fn attempt(mut field: Field, settings: RoundSettings, now: Minute) -> Result<Found, Vec<usize>> {
    let prices = match settings.clearing {
        Clearing::Pooled => Vec::new(),
        Clearing::Priced => equilibrium::price(&mut field, now),
    };
    let mut solver = Solver::solve(&field);
    let short = solver.short_of_least_gain();
    if !short.is_empty() {
        return Err(short);
    }
    let moves = solver.moves();
    if settings.keep_gain < 100 {
        solver.drop_trifles(f64::from(settings.keep_gain) / 100.0);
    }
    let airports = field.boards.iter().map(|board| field.movers[board.start].flight.airport);
    Ok(Found { shifts: solver.shifts(), prices: airports.zip(prices).collect(), trifles: moves - solver.moves() })
}
