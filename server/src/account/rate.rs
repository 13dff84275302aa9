//! So much a second, with some saved up.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub(super) struct Rate {
    per_second: f64,
    burst: f64,
    /// What is left, which is below zero after an overdraft, and when that was worked out.
    balance: Mutex<Option<(f64, Instant)>>,
}

impl Rate {
    pub(super) fn new(per_second: f64, burst: f64) -> Rate {
        Rate { per_second, burst, balance: Mutex::new(None) }
    }

    /// Returns how long it will take to earn back any overdraft.
    pub(super) fn spend(&self, amount: f64, now: Instant) -> Duration {
        let mut balance = self.balance.lock().unwrap_or_else(PoisonError::into_inner);
        let (left, as_of) = balance.unwrap_or((self.burst, now));
        let earned = now.saturating_duration_since(as_of).as_secs_f64() * self.per_second;
        let left = (left + earned).min(self.burst) - amount;
        *balance = Some((left, now.max(as_of)));
        Duration::from_secs_f64((-left).max(0.0) / self.per_second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_runs_out_and_the_rate_refills_it() {
        let (rate, start, second) = (Rate::new(100.0, 200.0), Instant::now(), Duration::from_secs(1));
        assert_eq!([200.0, 300.0].map(|amount| rate.spend(amount, start)), [Duration::ZERO, 3 * second]);
        assert_eq!(rate.spend(0.0, start + 2 * second), second);
        assert_eq!(rate.spend(300.0, start + 3_600 * second), second);
    }
}
