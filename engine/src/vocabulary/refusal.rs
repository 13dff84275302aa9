//! Why the rules said no. A refusal changes nothing.

use crate::BadName;

/// What the caller should do about a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The command is wrong on any board: fix it.
    Invalid,
    /// No such flight, slot, offer or airport.
    NotFound,
    /// The name fits several flights: use one of the full names in the message.
    Ambiguous,
    /// Another airline owns it.
    NotYours,
    /// It makes no sense at present: the flight has departed, the program is over.
    NotNow,
    /// A flight cannot make the slot or the window.
    CannotMake,
    /// No chain of bridges, alone or with a standing offer, meets every leg.
    NoMatch,
    /// The board is not as the command expected: look again.
    Stale,
    /// A stated bound was passed.
    Limit,
    /// The outcome would have broken a promise, so it was dropped. A bug in Slotbook, or a forged ledger.
    BrokenPromise,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub code: Code,
    pub message: String,
}

impl From<BadName> for Refusal {
    fn from(bad: BadName) -> Refusal {
        Refusal { code: Code::Invalid, message: bad.to_string() }
    }
}

/// Builds a [`Refusal`] from a [`Code`] and a format string.
#[macro_export]
macro_rules! refusal {
    ($code:ident, $($message:tt)+) => {
        $crate::Refusal { code: $crate::Code::$code, message: format!($($message)+) }
    };
}

/// Returns a [`Refusal`] unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($refusal:tt)+) => {
        match $condition {
            true => {}
            false => return Err($crate::refusal!($($refusal)+).into()),
        }
    };
}
