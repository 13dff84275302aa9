//! Running a test on many seeds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

/// Returns whether it ran at least the `usual` seeds, on which claims of coverage rest.
pub(super) fn each_seed(usual: u64, mut test: impl FnMut(Rng)) -> bool {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seeds = match number("SLOTBOOK_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..number("SLOTBOOK_SEEDS").unwrap_or(usual),
    };
    let enough = seeds.end - seeds.start >= usual;
    for seed in seeds {
        if catch_unwind(AssertUnwindSafe(|| test(Rng::with_seed(seed)))).is_err() {
            panic!("SLOTBOOK_SEED={seed} repeats this failure");
        }
    }
    enough
}
