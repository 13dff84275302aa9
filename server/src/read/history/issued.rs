//! An advisory as it is stored: in its own words, which never change.

use slotbook_formats::{Advisory, Notice};
use slotbook_proto::wire;

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Issued {
    #[prost(enumeration = "Subject", tag = "1")]
    pub subject: i32,
    #[prost(message, required, tag = "2")]
    pub advisory: wire::Advisory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
pub(super) enum Subject {
    Program = 0,
    Stop = 1,
    /// A purge, or a lift.
    Cancellation = 2,
}

impl Issued {
    pub(super) fn of(advisory: &Advisory) -> Issued {
        let subject = match advisory.notice {
            Notice::Program(..) | Notice::Proposed(..) => Subject::Program,
            Notice::Stop(..) => Subject::Stop,
            Notice::StopLifted(_) | Notice::Purged(_) => Subject::Cancellation,
        };
        let lines = advisory.lines().into_iter().map(|(label, value)| wire::advisory::Line { label, value }).collect();
        let advisory = wire::Advisory { title: advisory.title(), lines, text: advisory.to_string() };
        Issued { subject: subject.into(), advisory }
    }
}
