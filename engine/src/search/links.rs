//! What makes the worth of one mover's place depend on another's: a turn, or a connection.

use crate::Minute;

/// A time that hangs on one mover's landing, or on none.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub mover: Option<usize>,
    pub gap: i32,
    pub floor: Minute,
}

impl End {
    fn time(self, lands: &impl Fn(usize) -> Minute) -> Minute {
        self.mover.map_or(self.floor, |mover| self.floor.max(lands(mover) + self.gap))
    }
}

/// Two flights of one aircraft, with no slot between them.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub first: usize,
    pub second: usize,
    /// The least minutes from the first's landing to the second's.
    pub gap: i32,
    /// Minutes by which the aircraft misses the second's slot already. It may go on doing so, if that flight stays.
    pub missed: i32,
}

/// A connection that some mover can make or break.
#[derive(Clone, Copy)]
pub(super) struct Charge {
    pub account: usize,
    pub free: End,
    pub leaves: End,
    pub points: f64,
    pub missed_at_first: bool,
}

impl Charge {
    pub(super) fn is_missed(&self, lands: &impl Fn(usize) -> Minute) -> bool {
        self.free.time(lands) > self.leaves.time(lands)
    }

    /// How far its account's points have risen by it, if movers land as `lands` says.
    pub(super) fn rise(&self, lands: &impl Fn(usize) -> Minute) -> f64 {
        self.points * f64::from(i8::from(self.is_missed(lands)) - i8::from(self.missed_at_first))
    }
}

#[derive(Clone, Default)]
pub(super) struct Links {
    pub ties: Vec<Tie>,
    pub charges: Vec<Charge>,
    /// For each mover, its places in those two lists.
    pub ties_of: Vec<Vec<usize>>,
    pub charges_of: Vec<Vec<usize>>,
}

impl Links {
    pub(super) fn new(movers: usize, ties: Vec<Tie>, charges: Vec<Charge>) -> Links {
        let (mut ties_of, mut charges_of) = (vec![Vec::new(); movers], vec![Vec::new(); movers]);
        for (index, tie) in ties.iter().enumerate() {
            ties_of[tie.first].push(index);
            ties_of[tie.second].push(index);
        }
        for (index, charge) in charges.iter().enumerate() {
            let other = charge.leaves.mover.filter(|&mover| Some(mover) != charge.free.mover);
            charge.free.mover.into_iter().chain(other).for_each(|mover| charges_of[mover].push(index));
        }
        Links { ties, charges, ties_of, charges_of }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ties.is_empty() && self.charges.is_empty()
    }

    /// Each aircraft's, from its first to its last.
    pub(super) fn ties_in_order(&self) -> Vec<Tie> {
        let of = |mover: usize| self.ties_of[mover].iter().map(|&index| self.ties[index]);
        let firsts = self.ties.iter().filter(|tie| of(tie.first).all(|other| other.second != tie.first));
        let next = |tie: &Tie| of(tie.second).find(|other| other.first == tie.second);
        firsts.flat_map(|&tie| std::iter::successors(Some(tie), next)).collect()
    }

    /// The movers that are tied to this one.
    pub(super) fn partners(&self, mover: usize) -> impl Iterator<Item = usize> {
        let other = move |tie: &Tie| if tie.first == mover { tie.second } else { tie.first };
        self.ties_of[mover].iter().map(move |&index| other(&self.ties[index]))
    }
}
