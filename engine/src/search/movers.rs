//! A set of slots whose flights may move up, which finds the first that is ready by a time without walking past the rest.

use crate::Minute;

/// Slots in a block.
const BLOCK: usize = u64::BITS as usize;

pub(crate) struct Movers {
    /// A bit for each slot.
    members: Vec<u64>,
    /// A binary tree over the blocks, with its root at 1. No flight under a node is ready sooner than the node says. A
    /// removal leaves that too low, and the next search that it misleads puts it right.
    soonest: Vec<Minute>,
}

impl Movers {
    /// For up to so many slots.
    pub(crate) fn new(slots: usize) -> Movers {
        let blocks = slots.div_ceil(BLOCK).next_power_of_two();
        Movers { members: vec![0; blocks], soonest: vec![Minute::NEVER; 2 * blocks] }
    }

    pub(crate) fn insert(&mut self, at: usize, ready: Minute) {
        self.members[at / BLOCK] |= 1 << (at % BLOCK);
        let mut node = self.leaf(at / BLOCK);
        while node > 0 && self.soonest[node] > ready {
            self.soonest[node] = ready;
            node /= 2;
        }
    }

    pub(crate) fn remove(&mut self, at: usize) {
        self.members[at / BLOCK] &= !(1 << (at % BLOCK));
    }

    /// The first member from `from` on that is ready by `time`. `ready` tells when each slot's flight is.
    pub(crate) fn first(&mut self, from: usize, time: Minute, ready: &[Minute]) -> Option<usize> {
        let (mut block, able) = (from / BLOCK, |at: &usize| ready[*at] <= time);
        let rest_of_block = self.members.get(block)? & (u64::MAX << (from % BLOCK));
        if self.soonest[self.leaf(block)] <= time
            && let Some(found) = slots(block, rest_of_block).find(able)
        {
            return Some(found);
        }
        loop {
            block = self.next_block(block, time)?;
            if let Some(found) = slots(block, self.members[block]).find(able) {
                return Some(found);
            }
            self.correct(block, ready);
        }
    }

    fn leaf(&self, block: usize) -> usize {
        self.members.len() + block
    }

    /// The first block after this one that may have a flight ready by `time`.
    fn next_block(&self, block: usize, time: Minute) -> Option<usize> {
        let mut ancestors = std::iter::successors(Some(self.leaf(block)), |&node| (node > 1).then_some(node / 2));
        let mut node = ancestors.find(|&node| node % 2 == 0 && self.soonest[node + 1] <= time)? + 1;
        while node < self.leaf(0) {
            node = if self.soonest[2 * node] <= time { 2 * node } else { 2 * node + 1 };
        }
        Some(node - self.leaf(0))
    }

    fn correct(&mut self, block: usize, ready: &[Minute]) {
        let mut node = self.leaf(block);
        self.soonest[node] = slots(block, self.members[block]).map(|at| ready[at]).min().unwrap_or(Minute::NEVER);
        while node > 1 {
            node /= 2;
            self.soonest[node] = self.soonest[2 * node].min(self.soonest[2 * node + 1]);
        }
    }
}

/// The slots of a block whose bits are set, in order.
fn slots(block: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(block * BLOCK + lowest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_walk_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [1, 64, 65, 700] {
            let (mut movers, mut ready) = (Movers::new(count), vec![Minute::NEVER; count]);
            for _ in 0..20_000 {
                let (at, time) = (rng.usize(..count), Minute::EPOCH + rng.i32(0..300));
                movers.remove(at);
                ready[at] = if rng.bool() { time } else { Minute::NEVER };
                if ready[at] == time {
                    movers.insert(at, time);
                }
                let (from, by) = (rng.usize(..=count), Minute::EPOCH + rng.i32(0..10));
                assert_eq!(movers.first(from, by, &ready), (from..count).find(|&at| ready[at] <= by));
            }
        }
    }
}
