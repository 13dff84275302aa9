//! One generator for each thing that is drawn, so that a change in one leaves the others as they were.

use fastrand::Rng;

use super::args::Simulate;

#[derive(Clone, Copy)]
pub(super) struct Seeds {
    pub day: u64,
    pub costs: u64,
    pub order: u64,
}

impl Seeds {
    pub(super) fn of(args: &Simulate) -> Seeds {
        Seeds {
            day: args.seed,
            costs: args.cost_seed.unwrap_or(args.seed),
            order: args.order_seed.unwrap_or(args.seed),
        }
    }

    pub(super) fn for_flights(self) -> Rng {
        after(0, self.day).fork()
    }

    pub(super) fn for_costs(self) -> Rng {
        after(1, self.costs).fork()
    }

    pub(super) fn for_order(self) -> Rng {
        after(2, self.order)
    }

    pub(super) fn for_other_traffic(self) -> Rng {
        after(3, self.day).fork()
    }

    pub(super) fn for_popups(self) -> Rng {
        after(4, self.day).fork()
    }
}

/// Equal seeds still give unlike draws, since each use starts at its own place.
fn after(forks: usize, seed: u64) -> Rng {
    let mut rng = Rng::with_seed(seed);
    for _ in 0..forks {
        let _ = rng.fork();
    }
    rng
}
