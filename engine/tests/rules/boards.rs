//! Small random boards, and the rules' words worked out the slow way.

use fastrand::Rng;
use slotbook_engine::{Airline, Flight, Minute};

use crate::script::{Script, play};

/// An owned slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Seat {
    pub time: Minute,
    pub flight: Flight,
}

pub(crate) fn seats(script: &Script) -> Vec<Seat> {
    let board = script.board();
    board.slots().iter().filter_map(|slot| Some(Seat { time: slot.time, flight: *board.carried(slot)? })).collect()
}

/// A line that schedules flights of three airlines, in the `spread` minutes from 12:00.
pub(crate) fn schedule(rng: &mut Rng, flights: usize, spread: i32) -> String {
    let rows = (1..=flights).map(|number| {
        let (airline, block) = (rng.char('A'..='C'), 30 * rng.u8(1..4));
        let cancelled = if rng.u8(..7) == 0 { " cancelled" } else { "" };
        format!("{airline}{number} 12:{} block {block}{cancelled}", rng.i32(0..=spread))
    });
    format!("schedule {}", rows.collect::<Vec<_>>().join(", "))
}

/// A program with a few obstacles on it: pins, exemptions, late flights, and departures that are near or past.
pub(crate) fn board(rng: &mut Rng, most: usize) -> Script {
    let (flights, (rate, spread)) = (rng.usize(3..=most), rng.choice([(6, 20), (12, 20), (20, 4), (150, 1)]).unwrap());
    let mut script = play(&format!("{} \n issue 12:00-12:30 rate {rate}", schedule(rng, flights, spread)));
    for Seat { flight: Flight { owner, call_sign, .. }, .. } in seats(&script) {
        script = script.then(&match rng.u8(..20) {
            0 => format!("{owner}: set {call_sign} pinned on"),
            1 => format!("{owner}: set {call_sign} bridging off"),
            2 => format!("{owner}: earliest {call_sign} 12:{}", rng.u8(..50)),
            3 => format!("exempt {call_sign}"),
            _ => continue,
        });
    }
    if rng.u8(..3) == 0 { script.then(&format!("clock 10:{}", rng.u8(..80))) } else { script }
}

impl Seat {
    pub(crate) fn owner(&self) -> Airline {
        self.flight.owner
    }

    pub(crate) fn late(&self) -> bool {
        self.flight.active() && self.flight.earliest - self.time > 5
    }

    pub(crate) fn departed(&self, now: Minute) -> bool {
        self.flight.active() && !self.late() && self.time - self.flight.block() < now
    }

    pub(crate) fn can_make(&self, time: Minute, now: Minute) -> bool {
        self.flight.active() && !self.departed(now) && time >= self.flight.earliest && time - self.flight.block() >= now
    }

    pub(crate) fn can_make_with_notice(&self, time: Minute, now: Minute) -> bool {
        self.can_make(time, now) && time - self.flight.block() - now >= 30
    }

    pub(crate) fn can_use(&self, time: Minute, now: Minute) -> bool {
        !self.flight.exempt && !self.flight.preferences.pinned && self.can_make_with_notice(time, now)
    }

    pub(crate) fn can_bridge(&self, time: Minute, now: Minute) -> bool {
        time < self.time && self.flight.preferences.bridging && self.can_use(time, now)
    }
}

/// Every way to give each of `count` flights one of `count` slots, where `allowed(flight, slot)`.
pub(crate) fn assignments(count: usize, allowed: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |partial, flight| {
        let slots: Vec<_> = (0..count).filter(|&slot| allowed(flight, slot)).collect();
        let longer = |taken: &Vec<usize>| {
            let free = slots.iter().filter(|slot| !taken.contains(slot));
            free.map(|&slot| [&taken[..], &[slot]].concat()).collect::<Vec<_>>()
        };
        partial.iter().flat_map(longer).collect()
    })
}
