//! Random tests that can be repeated. `SLOTBOOK_SEEDS=N` runs N seeds of each, and `SLOTBOOK_SEED=S` only seed S.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Runs a test on each seed. Returns whether it ran at least the `usual` seeds, on which claims of coverage rest.
pub(crate) fn each_seed(usual: u64, mut test: impl FnMut(Rng)) -> bool {
    let seeds = setting("SLOTBOOK_SEED").map_or(0..setting("SLOTBOOK_SEEDS").unwrap_or(usual), |seed| seed..seed + 1);
    for seed in seeds.clone() {
        let passed = catch_unwind(AssertUnwindSafe(|| test(Rng::with_seed(seed)))).is_ok();
        assert!(passed, "seed {seed} failed; repeat it with SLOTBOOK_SEED={seed}");
    }
    seeds.end - seeds.start >= usual
}
