//! Where the writer gets its time: the real clock, a drill's, or a test's.

use std::time::{Duration, Instant};

use slotbook_engine::{Minute, Timekeeping};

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

    /// The operator may set the time only in a drill.
    fn timekeeping(&self) -> Timekeeping;

    /// For measuring how long a batch has taken.
    fn instant(&self) -> Instant;

    /// How long this thread has computed. Unlike the time that has passed, that is no fault of a busy machine's.
    fn computed(&self) -> Duration;
}

impl TimeSource for Clock {
    fn now(&self) -> Minute {
        match *self {
            Clock::Real => Minute::of(jiff::Timestamp::now()).unwrap_or_default(),
            Clock::Manual(start) => start,
        }
    }

    fn timekeeping(&self) -> Timekeeping {
        match self {
            Clock::Real => Timekeeping::Real,
            Clock::Manual(_) => Timekeeping::Drill,
        }
    }

    fn instant(&self) -> Instant {
        Instant::now()
    }

    fn computed(&self) -> Duration {
        cpu_time::ThreadTime::now().as_duration()
    }
}
