//! The answer to a command, a dry run or a quote, for the page.

use serde::Serialize;
use serde_json::Value;
use slotbook_engine::State;
use slotbook_proto::chain::Head;
use slotbook_proto::wire::{self, reply::Result as Answer};

use crate::limits::CHANGES_SHOWN;

/// A form's dry run, and what to send to have it done.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Proposal {
    /// What the form was taken to mean.
    pub asks: String,
    /// A `Request` of the contract in protobuf's JSON, with no id.
    #[cfg_attr(test, ts(type = "object"))]
    pub request: Option<Value>,
    /// For an airline's record.
    pub after: Place,
    pub outcome: Outcome,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Place {
    entry: u64,
    link: String,
}

impl From<Head> for Place {
    fn from(head: Head) -> Place {
        Place { entry: head.sequence, link: hex::encode(head.link) }
    }
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Outcome {
    /// As in a `Reply`.
    sequence: u64,
    refusal: Option<Refusal>,
    changed: bool,
    summary: String,
    /// The first of them, with the sender's own before the rest.
    changes: Vec<Change>,
    more_changes: usize,
    notes: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Refusal {
    /// As in the contract, like `CODE_NO_MATCH`.
    code: &'static str,
    message: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Change {
    flight: String,
    owner: String,
    text: String,
}

impl Outcome {
    /// `sender` is an airline's code, or empty. A query's reply has no outcome.
    pub(crate) fn of(reply: wire::Reply, is_dry_run: bool, sender: &str) -> Option<Outcome> {
        let blank = Outcome { sequence: reply.sequence, ..Outcome::default() };
        Some(match reply.result {
            Some(Answer::Done(mut done)) => {
                // Above a button that confirms, the terminal's words would read as if it did nothing.
                let summary = match is_dry_run && done.changed {
                    true => format!("not done yet{}", done.parts(true)),
                    false => done.summary((!is_dry_run).then_some(reply.sequence)),
                };
                done.changes.sort_by_key(|change| change.owner != sender);
                let change = |change: &wire::Change| Change {
                    flight: change.flight.clone(),
                    owner: change.owner.clone(),
                    text: change.to_string(),
                };
                Outcome {
                    changed: done.changed,
                    summary,
                    changes: done.changes.iter().take(CHANGES_SHOWN).map(change).collect(),
                    more_changes: done.changes.len().saturating_sub(CHANGES_SHOWN) + done.more_changes as usize,
                    notes: done.notes,
                    ..blank
                }
            }
            Some(Answer::Refusal(refusal)) => Outcome {
                refusal: Some(Refusal { code: refusal.code().as_str_name(), message: refusal.message }),
                ..blank
            },
            _ => return None,
        })
    }
}

/// What one SCS would give.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct QuoteLine {
    flight: String,
    from: i32,
    to: i32,
    bridges: u32,
    /// The first time that the flight can make, at which the window of its SCS opens.
    earliest: i32,
}

/// The greatest gain first.
pub(crate) fn quote_lines(quote: wire::Quote, state: &State) -> Vec<QuoteLine> {
    let earliest = |name: &str| {
        let (airport, id) = state.find(name.parse().ok()?).ok()?;
        let outlook = state.outlook(airport).ok()?;
        Some(outlook.makes_from(outlook.board.flight(id)).get())
    };
    let line = |line: wire::Reach| QuoteLine {
        earliest: earliest(&line.flight).unwrap_or(line.after).min(line.after),
        flight: line.flight,
        from: line.before,
        to: line.after,
        bridges: line.bridges,
    };
    let mut lines: Vec<_> = quote.lines.into_iter().map(line).collect();
    lines.sort_by_key(|line| line.to - line.from);
    lines
}
