//! Where the writer gets its time: the real clock, a drill's, or a test's.

use std::time::Instant;

use slotbook_engine::Minute;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    Real,
    /// Starts here, or at the ledger's last entry if that is later, and moves only when it is set.
    Manual(Minute),
}

/// The writer reads no other clock, so a test that supplies this one can repeat a run exactly.
pub(crate) trait TimeSource: Send {
    /// The engine never lets time run back, so this is only a lower bound.
    fn now(&self) -> Minute;

    /// Whether the operator may set the time.
    fn is_drill(&self) -> bool;

    /// For measuring how long a batch has taken.
    fn instant(&self) -> Instant;
}

impl TimeSource for Clock {
    fn now(&self) -> Minute {
        match *self {
            Clock::Real => Minute::of(jiff::Timestamp::now()).unwrap_or_default(),
            Clock::Manual(start) => start,
        }
    }

    fn is_drill(&self) -> bool {
        *self != Clock::Real
    }

    fn instant(&self) -> Instant {
        Instant::now()
    }
}
