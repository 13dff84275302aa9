//! The common scale of a pooled round: how many of an offer's points count as 1.

use crate::{Curve, Minute, Window};

/// An offer's unit is what its mean leg loses at these multiples of the program's mean delay. Several, so that
/// one missed connection does not decide it.
const REFERENCE_DELAYS: [i32; 4] = [1, 2, 3, 4];
/// The most units that an offer can stand to gain for each leg, whatever the shape of its curves. A straight curve
/// stands to gain 0.4 at the mean delay.
const MOST_GAIN: f64 = 0.7;
/// No unit is less than this share of the offer's widest swing, so that scaled points stay in a safe range.
const LEAST_UNIT: f64 = 1e-4;

/// A curve, and what its flight's losses are measured against.
pub(super) struct Measured<'a> {
    pub curve: &'a Curve,
    /// The flight, and the later legs whose costs its curve is meant to include.
    pub legs: usize,
    pub arrival: Minute,
    pub time: Minute,
    pub mean_delay: i32,
    /// The times of its board's slots, and those of them that it could have.
    pub span: Window,
    pub reach: Window,
}

/// The sums from which one offer's unit comes.
#[derive(Clone, Default)]
pub(super) struct Measure {
    legs: usize,
    typical_losses: f64,
    pub possible_gain: f64,
    widest_swing: f64,
}

impl Measure {
    pub(super) fn add_curve(&mut self, Measured { curve, legs, arrival, time, mean_delay, span, reach }: Measured) {
        let loss = |time| (curve.at(time) - curve.at(arrival)).abs();
        let gain = |other| curve.at(time) - curve.at(other);
        self.legs += legs;
        self.typical_losses += REFERENCE_DELAYS.iter().map(|times| loss(arrival + times * mean_delay)).sum::<f64>();
        self.possible_gain += turning_points(curve, reach).map(gain).fold(0.0, f64::max);
        self.widest_swing = turning_points(curve, span).map(loss).fold(self.widest_swing, f64::max);
    }

    pub(super) fn add_connection(&mut self, points: f64, is_missed: bool) {
        self.possible_gain += if is_missed { points } else { 0.0 };
        self.widest_swing = self.widest_swing.max(points);
    }

    /// It is in proportion to the points, so multiplying them all changes nothing.
    pub(super) fn unit(&self) -> f64 {
        let legs = self.legs.max(1) as f64;
        let typical = self.typical_losses / (legs * REFERENCE_DELAYS.len() as f64);
        typical.max(self.possible_gain / (legs * MOST_GAIN)).max(self.widest_swing * LEAST_UNIT).max(1e-280)
    }
}

/// The times in a window at which a curve may be at its highest or lowest.
fn turning_points(curve: &Curve, window: Window) -> impl Iterator<Item = Minute> {
    let corners = curve.corners().iter().map(|corner| corner.0);
    corners.chain([window.from, window.to]).filter(move |&time| window.contains(time))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_shape_stands_to_gain_more_than_its_share() {
        let dip = [(0, 0.0), (1, -1.0), (40, -1.0), (41, 0.0), (42, 0.0)];
        let late_step = [(0, 0.0), (1, 0.0), (450, 0.0), (451, 1.0), (452, 1.0)];
        for corners in [dip, late_step] {
            let curve = Curve::new(corners.map(|(delay, points)| (Minute::EPOCH + delay, points)).into()).unwrap();
            let (arrival, time) = (Minute::EPOCH, Minute::EPOCH + 500);
            let (span, mut measure) = (Window { from: arrival, to: time }, Measure::default());
            measure.add_curve(Measured { curve: &curve, legs: 1, arrival, time, mean_delay: 100, span, reach: span });
            assert!((1.0 / measure.unit() - MOST_GAIN).abs() < 1e-12);
        }
    }
}
