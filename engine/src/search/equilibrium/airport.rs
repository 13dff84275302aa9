//! One airport's slots in stretches, and their prices.

use std::ops::Range;

use crate::search::field::Field;
use crate::{Curve, Minute, Prices};

/// How much of the way to balance a price goes in one iteration.
const PACE: f64 = 0.5;
/// Where hardly a flight would move for any price, rounding must not move the price.
const LEAST_GIVE: f64 = 1e-6;

/// Each list is by stretch, and none is empty.
pub(super) struct Stretches {
    pub places: Vec<Range<usize>>,
    pub times: Vec<Minute>,
    /// What flights go by. It rises from one stretch to the next where no later flight can use the earlier slots.
    pub signals: Vec<f64>,
    /// What airlines pay: the same, without the rises. So a later slot never costs more, and the last costs nothing.
    pub prices: Vec<f64>,
    /// The flights in it.
    pub demand: Vec<f64>,
    /// How fast flights would leave the stretches up to it, if all prices grew steeper.
    pub give: Vec<f64>,
}

impl Stretches {
    /// No minute is in two stretches. At first each minute costs 1.
    pub(super) fn new(field: &Field, board: Range<usize>, most: usize) -> Stretches {
        let (size, time) = (board.len().div_ceil(most), |place: usize| field.movers[place].time);
        let mut places: Vec<Range<usize>> = Vec::new();
        for place in board {
            match places.last_mut() {
                Some(last) if last.len() < size || time(place - 1) == time(place) => last.end += 1,
                _ => places.push(place..place + 1),
            }
        }
        let times: Vec<_> = places.iter().map(|stretch| time(stretch.start + stretch.len() / 2)).collect();
        let prices: Vec<_> = times.iter().map(|&each| f64::from(times[times.len() - 1] - each)).collect();
        let zeros = vec![0.0; times.len()];
        Stretches { places, times, signals: prices.clone(), prices, demand: zeros.clone(), give: zeros }
    }

    /// Moves the prices towards balance, by no more than `most` from one stretch to the next, and forgets the demand.
    pub(super) fn adjust_prices(&mut self, most: f64) {
        let mut crowding = 0.0;
        let mut falls = Vec::with_capacity(self.signals.len());
        for (index, pair) in self.signals.windows(2).enumerate() {
            crowding += self.demand[index] - self.places[index].len() as f64;
            let change = (PACE * crowding / self.give[index].max(LEAST_GIVE)).clamp(-most, most);
            falls.push(pair[0] - pair[1] + change);
        }
        for (index, fall) in falls.iter().enumerate().rev() {
            self.signals[index] = self.signals[index + 1] + fall;
            self.prices[index] = self.prices[index + 1] + fall.max(0.0);
        }
        self.demand.fill(0.0);
        self.give.fill(0.0);
    }

    pub(super) fn multiply(&mut self, factor: f64) {
        self.signals.iter_mut().chain(&mut self.prices).for_each(|price| *price *= factor);
    }

    /// By the quarter hour, to a tenth.
    pub(super) fn publish(&self, field: &Field, now: Minute) -> Prices {
        let (first, last) = (self.places[0].start, self.places[self.places.len() - 1].end - 1);
        let curve = Curve::new(self.times.iter().copied().zip(self.prices.iter().copied()).collect());
        let price = |time| curve.as_ref().map_or(0.0, |curve| curve.at(time));
        let from = field.movers[first].time.floor(Prices::STEP);
        let steps = (field.movers[last].time - from + Prices::STEP - 1) / Prices::STEP;
        let least = price(from + steps * Prices::STEP);
        let quarters = (0..=steps).map(|step| (10.0 * (price(from + step * Prices::STEP) - least)).round() / 10.0);
        Prices::new(field.movers[0].flight.airport, now, from, quarters.collect())
    }
}
