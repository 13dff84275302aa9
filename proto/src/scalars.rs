//! The small types that both commands and events carry.

use std::str::FromStr;

use slotbook_engine::{
    BadName, Cause, Closure, Code, Control, Curve, Kind, Minute, Phase, Preferences, Refusal, Remarks, SlotState,
    Status, Window, refusal, require,
};

use crate::pb;

/// A time from the wire.
pub fn minute(minutes: i32) -> Result<Minute, Refusal> {
    Minute::new(minutes.into())
        .ok_or_else(|| refusal!(Invalid, "{minutes} is not a time: minutes since 1970, before 2200"))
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
    Control = pb::Control: Rationed GroundStop PopUp Released Substitution Compression Adaptive Late Scs Bundle Flex Bridge;
    Cause = pb::placed::Cause: Issue Revision GroundStop Purge PopUp Substitution Compression Trade Clearing Snapshot;
    Kind = pb::SlotKind: Ordinary Reserved Extra;
    SlotState = pb::SlotState: Filled Open Held Unassigned;
    Status = pb::flight::Status: Active Cancelled Held;
    Phase = pb::program::Phase: Live Purged Ended;
    Closure = pb::offer_closed::Why: Executed Withdrawn Replaced Expired FlightCancelled FlightReinstated FlightDeparted
        FlightMoved GroupExecuted WindowReached OwnerChanged ProgramRevised ProgramEnded PriceOutdated;
}

impl From<Refusal> for pb::Refusal {
    fn from(Refusal { code, message }: Refusal) -> pb::Refusal {
        use pb::refusal::Code as Wire;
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
        pb::Refusal::new(code, message)
    }
}

impl pb::Refusal {
    pub fn new(code: pb::refusal::Code, message: impl Into<String>) -> pb::Refusal {
        pb::Refusal { code: code.into(), message: message.into() }
    }
}

impl From<Window> for pb::Window {
    fn from(window: Window) -> pb::Window {
        pb::Window { first: window.from.get(), last: window.to.get() }
    }
}

impl TryFrom<&pb::Window> for Window {
    type Error = Refusal;
    fn try_from(window: &pb::Window) -> Result<Window, Refusal> {
        Ok(Window { from: minute(window.first)?, to: minute(window.last)? })
    }
}

impl From<&Curve> for pb::Curve {
    fn from(curve: &Curve) -> pb::Curve {
        let (times, points) = curve.corners().iter().map(|&(time, points)| (time.get(), points)).unzip();
        pb::Curve { times, points }
    }
}

impl TryFrom<&pb::Curve> for Curve {
    type Error = Refusal;
    fn try_from(curve: &pb::Curve) -> Result<Curve, Refusal> {
        require!(curve.times.len() == curve.points.len(), Invalid, "a curve needs as many times as points");
        let corner = |(&time, &points)| Ok((minute(time)?, points));
        Curve::new(curve.times.iter().zip(&curve.points).map(corner).collect::<Result<_, Refusal>>()?)
    }
}

impl From<Preferences> for pb::Preferences {
    fn from(Preferences { pinned, bridging, adaptive }: Preferences) -> pb::Preferences {
        pb::Preferences { pinned, no_bridging: !bridging, no_adaptive: !adaptive }
    }
}

impl From<pb::Preferences> for Preferences {
    fn from(pb::Preferences { pinned, no_bridging, no_adaptive }: pb::Preferences) -> Preferences {
        Preferences { pinned, bridging: !no_bridging, adaptive: !no_adaptive }
    }
}

impl From<&Remarks> for pb::Remarks {
    fn from(remarks: &Remarks) -> pb::Remarks {
        pb::Remarks { condition: remarks.condition.clone(), comment: remarks.comment.clone() }
    }
}

pub(crate) fn remarks(remarks: &Option<pb::Remarks>) -> Remarks {
    let pb::Remarks { condition, comment } = remarks.clone().unwrap_or_default();
    Remarks { condition, comment }
}
