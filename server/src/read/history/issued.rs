//! An advisory as it is stored: in its own words, which never change.

use slotbook_engine::report::Act;
use slotbook_formats::Bulletin;
use slotbook_proto::wire;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Issued {
    #[prost(enumeration = "Subject", tag = "1")]
    pub subject: i32,
    #[prost(message, required, tag = "2")]
    pub advisory: wire::Advisory,
    /// The number of the stop that it imposes.
    #[prost(uint32, tag = "3")]
    pub stop: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
pub(super) enum Subject {
    Program = 0,
    Stop = 1,
    /// A purge, or a lift.
    Cancellation = 2,
}

impl Issued {
    pub(super) fn of(bulletin: &Bulletin, act: Act) -> Issued {
        let (subject, stop) = match act {
            Act::Issued | Act::Revised | Act::Shifted(_) => (Subject::Program, 0),
            Act::Stopped(stop) | Act::StopChanged(stop) => (Subject::Stop, stop.number),
            _ => (Subject::Cancellation, 0),
        };
        let lines = bulletin.lines().into_iter().map(|(label, value)| wire::advisory::Line { label, value }).collect();
        let advisory = wire::Advisory { title: bulletin.title(), lines, text: bulletin.to_string() };
        Issued { subject: subject.into(), advisory, stop }
    }
}
