//! The beginnings and ends of programs and stops, as they are stored.

use slotbook_engine::report::{self, Act};
use slotbook_engine::{Board, Minute};
use slotbook_proto::wire;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Marks {
    #[prost(message, repeated, tag = "1")]
    pub list: Vec<Mark>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Mark {
    #[prost(enumeration = "Kind", tag = "1")]
    pub kind: i32,
    /// Its start, or its end.
    #[prost(int32, tag = "2")]
    pub time: i32,
    /// Unset for a program.
    #[prost(message, optional, tag = "3")]
    pub stop: Option<wire::NumberedStop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
pub(super) enum Kind {
    Began = 0,
    Changed = 1,
    Ended = 2,
    /// The board has dropped its old flights.
    Forgot = 3,
}

impl Mark {
    pub(super) fn forgot(now: Minute) -> Mark {
        Mark { kind: Kind::Forgot.into(), time: now.get(), stop: None }
    }

    /// `board` is as the act left it.
    pub(super) fn of(act: Act, board: &Board, now: Minute) -> Option<Mark> {
        let (kind, time, stop) = match act {
            Act::Issued => (Kind::Began, board.program()?.start, None),
            Act::Purged => (Kind::Ended, now, None),
            Act::Ended => (Kind::Ended, report::span(board)?.1, None),
            Act::Stopped(stop) => (Kind::Began, now, Some(stop)),
            Act::StopChanged(stop) => (Kind::Changed, now, Some(stop)),
            Act::StopLifted(stop) | Act::StopReplaced { old: stop, .. } => (Kind::Ended, now, Some(stop)),
            Act::StopExpired(stop) => (Kind::Ended, stop.terms.until, Some(stop)),
            _ => return None,
        };
        let stop = stop.map(|stop| wire::NumberedStop { caught: Vec::new(), ..stop.into() });
        Some(Mark { kind: kind.into(), time: time.get(), stop })
    }
}
