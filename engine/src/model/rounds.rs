//! How an airport's clearing rounds are run, and the prices that the last one set.

use crate::limits::LEAST_KEPT_GAIN;
use crate::{Airport, Minute, Refusal, require};

/// The rule by which a round weighs one airline's points against another's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Clearing {
    /// On a common scale. It wins the most when all are honest.
    #[default]
    Pooled,
    /// Each airline pays for the minutes that it gains with the minutes that it gives.
    Priced,
}

impl Clearing {
    pub fn word(self) -> &'static str {
        match self {
            Clearing::Pooled => "pooled",
            Clearing::Priced => "priced",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoundSettings {
    pub clearing: Clearing,
    /// The percentage of its gain that a round keeps. Below 100, it drops the moves that matter least.
    pub keep_gain: u32,
}

impl Default for RoundSettings {
    fn default() -> RoundSettings {
        RoundSettings { clearing: Clearing::Pooled, keep_gain: 100 }
    }
}

/// `None` leaves a [setting](RoundSettings) as it is.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RoundSettingsChange {
    pub clearing: Option<Clearing>,
    pub keep_gain: Option<u32>,
}

impl RoundSettings {
    pub fn with(self, change: RoundSettingsChange) -> Result<RoundSettings, Refusal> {
        let keep_gain = change.keep_gain.unwrap_or(self.keep_gain);
        let is_in_range = (LEAST_KEPT_GAIN..=100).contains(&keep_gain);
        require!(is_in_range, Invalid, "a round keeps {LEAST_KEPT_GAIN} to 100 percent of its gain, not {keep_gain}");
        Ok(RoundSettings { clearing: change.clearing.unwrap_or(self.clearing), keep_gain })
    }
}

/// What an airport's slots were worth in a priced round. A later slot never costs more, and over the whole round a
/// minute costs 1 on average.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// The first of the airports that were priced together. Prices compare only among those.
    pub market: Airport,
    /// When the round ran.
    pub set_at: Minute,
    pub from: Minute,
    /// The price at `from`, and at each quarter hour after it.
    pub quarters: Vec<f64>,
}

impl Prices {
    /// Minutes from one price to the next.
    pub const STEP: i32 = 15;

    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(market: Airport, set_at: Minute, from: Minute, quarters: Vec<f64>) -> Prices {
        Prices { market, set_at, from, quarters }
    }

    /// Straight between the quarter hours, and level beyond them.
    pub fn at(&self, time: Minute) -> f64 {
        let minutes = (time - self.from).max(0);
        let quarter = |index: i32| self.quarters.get(index as usize).or(self.quarters.last()).copied().unwrap_or(0.0);
        let (before, after) = (quarter(minutes / Self::STEP), quarter(minutes / Self::STEP + 1));
        before + (after - before) * f64::from(minutes % Self::STEP) / f64::from(Self::STEP)
    }

    /// The time of the last price.
    pub(crate) fn until(&self) -> Minute {
        self.from + (self.quarters.len() as i32 - 1) * Self::STEP
    }

    pub(crate) fn are_comparable_with(&self, other: &Prices) -> bool {
        (self.market, self.set_at) == (other.market, other.set_at)
    }
}
