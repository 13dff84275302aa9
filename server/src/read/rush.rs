//! Whether entries come so fast that open pages should stand back.

use std::time::Instant;

use crate::limits::{RUSH_ENTRIES, RUSH_PACE, RUSH_SAMPLE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Traffic {
    Calm,
    Rush,
}

pub(super) struct Rush {
    /// The entries since then.
    sample: (Instant, usize),
    /// When a sample last had too many.
    seen: Option<Instant>,
}

impl Rush {
    pub(super) fn new(now: Instant) -> Rush {
        Rush { sample: (now, 0), seen: None }
    }

    pub(super) fn count(&mut self, entries: usize, now: Instant) {
        if now >= self.sample.0 + RUSH_SAMPLE {
            self.sample = (now, 0);
        }
        self.sample.1 += entries;
        if self.sample.1 as f64 > RUSH_ENTRIES * RUSH_SAMPLE.as_secs_f64() {
            self.seen = Some(now);
        }
    }

    pub(super) fn traffic(&self, now: Instant) -> Traffic {
        if self.seen.is_some_and(|seen| now < seen + RUSH_PACE) { Traffic::Rush } else { Traffic::Calm }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_rush_begins_above_its_rate_and_ends_by_itself() {
        let start = Instant::now();
        let (mut rush, at) = (Rush::new(start), |millis| start + Duration::from_millis(millis));
        (0..1_000).for_each(|millis| rush.count(2, at(millis)));
        assert_eq!(rush.traffic(at(1_000)), Traffic::Calm);
        (1_000..1_100).for_each(|millis| rush.count(3, at(millis)));
        assert_eq!([rush.traffic(at(1_100)), rush.traffic(at(2_100))], [Traffic::Rush, Traffic::Calm]);
    }
}
