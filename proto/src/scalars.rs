//! The small types that both commands and events carry.

use std::str::FromStr;

use slotbook_engine::limits::MAX_DURATION;
use slotbook_engine::{
    BadName, Cause, Closure, Code, Control, Curve, Exemptions, Kind, Minute, Phase, Preferences, Refusal, Remarks,
    SlotState, Status, Window, refusal, require,
};

use crate::wire;

/// A time from the wire.
pub fn minute(minutes: i32) -> Result<Minute, Refusal> {
    Minute::new(minutes.into())
        .ok_or_else(|| refusal!(Invalid, "{minutes} is not a time: minutes since 1970, before 2200"))
}

/// Minutes that something takes.
pub(crate) fn duration(minutes: u32) -> Result<i32, Refusal> {
    let fitting = i32::try_from(minutes).ok().filter(|&minutes| minutes <= MAX_DURATION);
    fitting.ok_or_else(|| refusal!(Limit, "{minutes} minutes are over the limit of {MAX_DURATION}"))
}

/// A name that may be left empty.
pub(crate) fn optional<T: FromStr<Err = BadName>>(text: &str) -> Result<Option<T>, Refusal> {
    Ok((!text.is_empty()).then(|| text.parse()).transpose()?)
}

pub(crate) fn names<T: FromStr<Err = BadName>>(texts: &[String]) -> Result<Vec<T>, Refusal> {
    Ok(texts.iter().map(|text| text.parse()).collect::<Result<_, _>>()?)
}

pub(crate) fn texts<T: ToString>(names: &[T]) -> Vec<String> {
    names.iter().map(T::to_string).collect()
}

pub(crate) fn all<'a, A, B: TryFrom<&'a A, Error = Refusal>>(messages: &'a [A]) -> Result<Vec<B>, Refusal> {
    messages.iter().map(B::try_from).collect()
}

pub(crate) fn present<T>(field: Option<T>, name: &str) -> Result<T, Refusal> {
    field.ok_or_else(|| refusal!(Invalid, "{name} is not set, or is one that this version does not know"))
}

/// An engine enum whose variants have the same names on the wire.
pub(crate) trait Twin: Sized {
    fn write(self) -> i32;
    fn read(value: i32) -> Result<Self, Refusal>;
}

macro_rules! twins {
    ($($engine:ident = $wire:ty: $($variant:ident)+;)+) => {$(
        impl Twin for $engine {
            fn write(self) -> i32 {
                match self { $($engine::$variant => <$wire>::$variant as i32),+ }
            }

            fn read(value: i32) -> Result<$engine, Refusal> {
                present([$($engine::$variant),+].into_iter().find(|v| v.write() == value), stringify!($engine))
            }
        }
    )+};
}

twins! {
    Control = wire::Control: Rationed GroundStop PopUp Released Substitution Compression Adaptive Late Scs Bundle Flex Bridge;
    Cause = wire::placed::Cause: Issue Revision GroundStop Purge PopUp Substitution Compression Trade Clearing Snapshot;
    Kind = wire::SlotKind: Ordinary Reserved Extra;
    SlotState = wire::SlotState: Filled Open Held Unassigned;
    Status = wire::flight::Status: Active Cancelled Held;
    Phase = wire::program::Phase: Live Purged Ended;
    Closure = wire::offer_closed::Why: Executed Withdrawn Replaced Expired FlightCancelled FlightReinstated FlightDeparted
        FlightMoved GroupExecuted WindowReached OwnerChanged ProgramRevised ProgramEnded PriceOutdated;
}

impl From<Refusal> for wire::Refusal {
    fn from(Refusal { code, message }: Refusal) -> wire::Refusal {
        use wire::refusal::Code as Wire;
        let code = match code {
            Code::Invalid => Wire::Invalid,
            Code::NotFound => Wire::NotFound,
            Code::Ambiguous => Wire::Ambiguous,
            Code::NotYours => Wire::NotYours,
            Code::NotNow => Wire::NotNow,
            Code::CannotMake => Wire::CannotMake,
            Code::NoMatch => Wire::NoMatch,
            Code::Stale => Wire::Stale,
            Code::Limit => Wire::Limit,
            Code::BrokenPromise => Wire::Internal,
        };
        wire::Refusal::new(code, message)
    }
}

impl wire::Refusal {
    pub fn new(code: wire::refusal::Code, message: impl Into<String>) -> wire::Refusal {
        wire::Refusal { code: code.into(), message: message.into() }
    }
}

impl From<Window> for wire::Window {
    fn from(window: Window) -> wire::Window {
        wire::Window { first: window.from.get(), last: window.to.get() }
    }
}

impl TryFrom<&wire::Window> for Window {
    type Error = Refusal;
    fn try_from(window: &wire::Window) -> Result<Window, Refusal> {
        Ok(Window { from: minute(window.first)?, to: minute(window.last)? })
    }
}

impl From<&Curve> for wire::Curve {
    fn from(curve: &Curve) -> wire::Curve {
        let (times, points) = curve.corners().iter().map(|&(time, points)| (time.get(), points)).unzip();
        wire::Curve { times, points }
    }
}

impl TryFrom<&wire::Curve> for Curve {
    type Error = Refusal;
    fn try_from(curve: &wire::Curve) -> Result<Curve, Refusal> {
        require!(curve.times.len() == curve.points.len(), Invalid, "a curve needs as many times as points");
        let corner = |(&time, &points)| Ok((minute(time)?, points));
        Curve::new(curve.times.iter().zip(&curve.points).map(corner).collect::<Result<_, Refusal>>()?)
    }
}

impl From<Preferences> for wire::Preferences {
    fn from(Preferences { pinned, bridging, adaptive }: Preferences) -> wire::Preferences {
        wire::Preferences { pinned, no_bridging: !bridging, no_adaptive: !adaptive }
    }
}

impl From<wire::Preferences> for Preferences {
    fn from(wire::Preferences { pinned, no_bridging, no_adaptive }: wire::Preferences) -> Preferences {
        Preferences { pinned, bridging: !no_bridging, adaptive: !no_adaptive }
    }
}

impl From<&Remarks> for wire::Remarks {
    fn from(remarks: &Remarks) -> wire::Remarks {
        wire::Remarks { condition: remarks.condition.clone(), comment: remarks.comment.clone() }
    }
}

pub(crate) fn remarks(remarks: &Option<wire::Remarks>) -> Remarks {
    let wire::Remarks { condition, comment } = remarks.clone().unwrap_or_default();
    Remarks { condition, comment }
}

pub(crate) fn exemptions(message: &Option<wire::Exemptions>) -> Result<Exemptions, Refusal> {
    let Some(message) = message else { return Ok(Exemptions::default()) };
    Ok(Exemptions { flights: names(&message.flights)?, origins: names(&message.origins)?, block: message.block })
}
