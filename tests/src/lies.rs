//! Ways to misstate what delay costs.

use fastrand::Rng;
use slotbook_engine::Flight;
use slotbook_formats::CostCurve;

use crate::Lie;

/// Minutes of delay past any slot.
const FAR: f64 = 2_000.0;

/// Lies that are simple to tell.
pub const PLAIN_LIES: [(&str, Lie); 5] = [
    ("a dip after schedule", &|_, _, _| {
        CostCurve::new(vec![(0.0, 0.0), (1.0, -1.0), (40.0, -1.0), (41.0, 0.0), (FAR, 0.0)])
    }),
    ("a step", &|_, _, _| CostCurve::new(vec![(0.0, 0.0), (30.0, 0.0), (31.0, 1.0), (FAR, 1.0)])),
    ("losses times 3", &|flight, truth, delay| Shape { losses: 3.0, ..Shape::TRUE }.told(flight, truth, delay)),
    ("a flat tail", &|flight, truth, delay| Shape { tail: 30.0, ..Shape::TRUE }.told(flight, truth, delay)),
    ("flights left out", &|flight, truth, delay| Shape { left_out: 0.5, ..Shape::TRUE }.told(flight, truth, delay)),
];

/// A family of lies, each measured from where the flight lands now.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The factor on what landing later costs, and the power to which every difference in cost is raised.
    losses: f64,
    power: f64,
    /// A step, in multiples of the flight's first hour of delay, and its minutes after schedule.
    step: f64,
    step_at: f64,
    /// Minutes later from which the curve is flat.
    tail: f64,
    /// The share of flights that is left out, and that which says that it is indifferent. `salt` picks them.
    left_out: f64,
    indifferent: f64,
    salt: u64,
}

impl Shape {
    pub const TRUE: Shape = Shape {
        losses: 1.0,
        power: 1.0,
        step: 0.0,
        step_at: 30.0,
        tail: FAR,
        left_out: 0.0,
        indifferent: 0.0,
        salt: 0,
    };

    /// With one or two of its figures drawn afresh.
    pub fn varied(mut self, rng: &mut Rng) -> Shape {
        for _ in 0..rng.u32(1..=2) {
            let (share, slight) = (rng.f64(), rng.f64().powi(3));
            match rng.u32(..6) {
                0 => self.losses = 0.3 * 20f64.powf(share),
                1 => self.power = 0.5 * 4f64.powf(share),
                2 => (self.step, self.step_at) = (5.0 * slight, (5.0 + 150.0 * share).round()),
                3 => self.tail = (30.0 * 30f64.powf(share)).round(),
                4 => (self.left_out, self.salt) = (0.6 * slight, rng.u64(..)),
                _ => (self.indifferent, self.salt) = (0.3 * slight, rng.u64(..)),
            }
        }
        self
    }

    pub fn told(&self, flight: &Flight, truth: &CostCurve, now: f64) -> Option<CostCurve> {
        let letters = flight
            .call_sign
            .as_str()
            .bytes()
            .fold(self.salt, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
        let lot = Rng::with_seed(letters).f64();
        let hour = truth.at(60.0) - truth.at(0.0);
        let cost = |delay: f64| {
            let rise = truth.at(delay.min(now + self.tail)) - truth.at(now);
            let bent = 1_000.0 * (rise.abs() / 1_000.0).powf(self.power) * if rise > 0.0 { self.losses } else { -1.0 };
            let step = if delay > self.step_at { self.step * hour } else { 0.0 };
            (delay, if 1.0 - lot < self.indifferent { 0.0 } else { bent + step })
        };
        let mut delays: Vec<_> = truth.points().iter().map(|point| point.0).collect();
        delays.extend([now, self.step_at, self.step_at + 1.0, now + self.tail, 2.0 * FAR]);
        delays.sort_by(f64::total_cmp);
        delays.dedup();
        CostCurve::new(delays.into_iter().map(cost).collect()).filter(|_| lot >= self.left_out)
    }
}
