//! The solver's conditions as penalties that stiffen until they are walls: nobody loses or overspends, and no turn breaks.

use fastrand::Rng;

use super::outcome::Standing;
use crate::search::field::{Stake, Tariff};

/// An account's stiffness at the start and at the end, for an offer of one flight.
const STIFFNESS: (f64, f64) = (3.0, 100.0);
/// The same for its budget.
const BUDGET_STIFFNESS: (f64, f64) = (1.0, 100.0);
/// The share of the rounding that an airline may spend before that penalty leans on it.
const ROUNDING_USED: f64 = 0.8;
/// How many times over a multiplier can catch up with its penalty's slope in one run.
const LEARNING: f64 = 40.0;
/// The share of a run after which any loss at all is charged, and the rate that the charge reaches.
pub(super) const WALL_FROM: f64 = 0.7;
const WALL: f64 = 1_000.0;
/// A turn's stiffness and its wall at the start and at the end, by the minute. A minute's delay costs about 0.01.
const TURN_STIFFNESS: (f64, f64) = (1e-5, 1e-2);
const TURN_WALL: (f64, f64) = (1e-2, 10.0);
/// How often the wall of one turn may be doubled.
const MOST_DOUBLINGS: u32 = 20;

/// A penalty that is slight where its condition is met with room to spare: an augmented Lagrangian.
#[derive(Clone, Default)]
pub(super) struct Penalty {
    multiplier: f64,
    stiffness: f64,
    wall: f64,
    /// The excess at which the wall begins.
    leeway: f64,
    /// How often its wall has been doubled.
    insisted: u32,
}

impl Penalty {
    fn slope(&self, excess: f64) -> f64 {
        (self.multiplier + self.stiffness * excess).max(0.0)
    }

    pub(super) fn insist(&mut self) {
        self.insisted = MOST_DOUBLINGS.min(self.insisted + 1);
    }

    /// The condition is met if `excess` is not above 0. One that has never been tightened is no condition.
    pub(super) fn at(&self, excess: f64) -> f64 {
        if self.stiffness == 0.0 {
            return 0.0;
        }
        self.slope(excess).powi(2) / (2.0 * self.stiffness) + self.wall * (excess - self.leeway).max(0.0)
    }
}

/// How stiff the penalties are at one point of a run, and how much of the run the next step takes.
pub(super) struct Stage {
    pub progress: f64,
    pub share: f64,
}

impl Stage {
    fn behind_wall(&self) -> f64 {
        ((self.progress - WALL_FROM) / (1.0 - WALL_FROM)).max(0.0)
    }

    /// Stiffens the penalties of turns, and lets each multiplier follow its turn's shortfall in minutes.
    pub(super) fn tighten_turns(&self, penalties: &mut [Penalty], shortfalls: impl Iterator<Item = i32>) {
        let stiffness = between(TURN_STIFFNESS.0, TURN_STIFFNESS.1, self.progress);
        let wall = between(TURN_WALL.0, TURN_WALL.1, self.behind_wall()) - TURN_WALL.0;
        for (penalty, shortfall) in penalties.iter_mut().zip(shortfalls) {
            (penalty.stiffness, penalty.wall) = (stiffness, wall * f64::from(1 << penalty.insisted));
            let gap = penalty.slope(shortfall.into()) - penalty.multiplier;
            penalty.multiplier += (LEARNING * self.share).min(0.5) * gap;
        }
    }

    /// Stiffens an account's penalty for losing, and leans the next sample towards it if it is.
    pub(super) fn tighten_balance(&self, account: &mut Account, standing: Standing, stake: &Stake, rng: &mut Rng) {
        account.weight = 1.0 + self.tighten(&mut account.loss, STIFFNESS, standing.balance, stake, rng);
    }

    /// The same for overspending, which the next sample leans against. It aims by the tariff's dividend, and its wall
    /// stands where the present dividend and the rounding end.
    pub(super) fn tighten_budget(
        &self,
        account: &mut Account,
        standing: Standing,
        stake: &Stake,
        tariff: &Tariff,
        dividend: f64,
        rng: &mut Rng,
    ) {
        account.budget = tariff.dividend * stake.slots + tariff.rounding * ROUNDING_USED;
        account.overspending.leeway =
            (dividend - tariff.dividend) * stake.slots + tariff.rounding * (1.0 - ROUNDING_USED);
        let excess = standing.spent - account.budget;
        account.thrift = self.tighten(&mut account.overspending, BUDGET_STIFFNESS, excess, stake, rng);
    }

    /// Stiffens a penalty and lets its multiplier follow. Returns how hard the next sample leans on its excess.
    fn tighten(&self, penalty: &mut Penalty, stiffness: (f64, f64), excess: f64, stake: &Stake, rng: &mut Rng) -> f64 {
        penalty.stiffness = between(stiffness.0, stiffness.1, self.progress * self.progress) / stake.flights as f64;
        penalty.wall = between(1.0, WALL, self.behind_wall()) - 1.0;
        let gap = (penalty.slope(excess) - penalty.multiplier).min(1.0 + penalty.multiplier);
        penalty.multiplier = (penalty.multiplier + (LEARNING * self.share).min(0.5) * gap).min(WALL);
        // How hard to lean is drawn by lot: too little changes nothing, and too much only moves the excess to another.
        let lean = rng.f64();
        let slope = penalty.slope(excess) + if excess > penalty.leeway { penalty.wall * lean * lean } else { 0.0 };
        penalty.multiplier + lean * (slope.min(WALL) - penalty.multiplier)
    }
}

/// How the search treats one offer.
#[derive(Clone, Default)]
pub(super) struct Account {
    loss: Penalty,
    overspending: Penalty,
    budget: f64,
    /// How much its points count in the next sample, and how much what it spends does.
    pub weight: f64,
    pub thrift: f64,
}

impl Account {
    pub(super) fn penalised(&self, Standing { balance, spent }: Standing) -> f64 {
        balance + self.loss.at(balance) + self.overspending.at(spent - self.budget)
    }
}

/// From `start` to `end` as `share` goes from 0 to 1, by nearly equal ratios. It uses only arithmetic that gives the
/// same bits on every machine, which `powf` does not.
pub(super) fn between(start: f64, end: f64, share: f64) -> f64 {
    let root = (end / start).sqrt().sqrt().sqrt();
    let step = 1.0 + (root - 1.0) * share;
    (0..3).fold(step, |power, _| power * power) * start
}
