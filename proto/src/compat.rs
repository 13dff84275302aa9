//! This crate for programs that know only [`pb`] and events. Each item converts, and calls the live one.

use std::fmt;

use prost::Message;
use slotbook_engine::{
    Action, AirlineCommand, Change, Control, Effect, Event, Issue, Minute, OfferRequest, OperatorCommand, Refusal,
    Scheduled, State,
};

use crate::chain::{Auditor, Broken, Contents, Head};
use crate::pb::request::Body;
use crate::words::name_part;
use crate::{answers, commands, pb, wire};

/// The two contracts have the same encoding, so a message is converted as it would be on its way to an older or a
/// newer program.
macro_rules! convert {
    ($($from:ty => $to:ty;)+) => {$(
        impl From<$from> for $to {
            fn from(message: $from) -> $to {
                <$to>::decode(&message.encode_to_vec()[..]).unwrap_or_default()
            }
        }
    )+};
}

convert! {
    pb::Request => wire::Request;
    pb::Change => wire::Change;
    pb::Issue => wire::Issue;
    wire::Change => pb::Change;
    wire::Done => pb::Done;
    pb::Reply => wire::Reply;
    wire::Reply => pb::Reply;
    wire::Step => pb::Step;
    wire::Update => pb::Update;
    wire::FlexRequest => pb::FlexRequest;
    pb::ScheduledFlight => wire::ScheduledFlight;
    wire::ScheduledFlight => pb::ScheduledFlight;
}

fn live(body: &Body) -> Option<wire::request::Body> {
    wire::Request::from(pb::Request { body: Some(body.clone()), ..Default::default() }).body
}

/// `None` if the body is not an airline's command.
pub fn airline_command(body: &Body) -> Result<Option<AirlineCommand>, Refusal> {
    live(body).map_or(Ok(None), |body| commands::airline_command(&body))
}

/// `None` if the body is not one of the operator's commands to the engine. A round comes with an empty plan.
pub fn operator_command(body: &Body) -> Result<Option<OperatorCommand>, Refusal> {
    live(body).map_or(Ok(None), |body| commands::operator_command(&body))
}

impl From<&[Action]> for pb::Update {
    fn from(actions: &[Action]) -> pb::Update {
        wire::Update::from(actions).into()
    }
}

impl From<Scheduled> for pb::ScheduledFlight {
    fn from(row: Scheduled) -> pb::ScheduledFlight {
        wire::ScheduledFlight::from(row).into()
    }
}

impl TryFrom<&pb::ScheduledFlight> for Scheduled {
    type Error = Refusal;
    fn try_from(row: &pb::ScheduledFlight) -> Result<Scheduled, Refusal> {
        Scheduled::try_from(&wire::ScheduledFlight::from(row.clone()))
    }
}

impl TryFrom<&pb::Issue> for Issue {
    type Error = Refusal;
    fn try_from(issue: &pb::Issue) -> Result<Issue, Refusal> {
        Issue::try_from(&wire::Issue::from(issue.clone()))
    }
}

impl From<&[Action]> for Body {
    fn from(actions: &[Action]) -> Body {
        Body::Update(actions.into())
    }
}

impl From<Action> for Body {
    fn from(action: Action) -> Body {
        Body::from(&[action][..])
    }
}

impl From<OfferRequest> for Body {
    fn from(offer: OfferRequest) -> Body {
        Body::Offer(offer.into())
    }
}

impl FromIterator<Scheduled> for Body {
    fn from_iter<I: IntoIterator<Item = Scheduled>>(rows: I) -> Body {
        Body::Load(pb::Load { flights: rows.into_iter().map(Into::into).collect() })
    }
}

/// The answer to a command that had these events, and left this state.
pub fn done(state: &State, events: &[Event]) -> pb::Done {
    answers::done(state, &effects(events)).into()
}

fn effects(events: &[Event]) -> Vec<Effect> {
    events.iter().cloned().map(Effect::Event).collect()
}

pub fn history_step(record: &Record, change: &Change) -> pb::Step {
    pb::Step {
        sequence: record.sequence,
        time: record.time.get(),
        actor: record.actor.clone(),
        change: Some(change.into()),
    }
}

impl From<&Change<'_>> for pb::Change {
    fn from(change: &Change) -> pb::Change {
        wire::Change::from(change).into()
    }
}

impl pb::Change {
    pub fn call_sign(&self) -> &str {
        name_part(&self.flight, 0)
    }

    pub fn origin(&self) -> &str {
        name_part(&self.flight, 1)
    }

    pub fn cause(&self) -> Option<Control> {
        wire::Change::from(self.clone()).cause()
    }

    pub fn is_move(&self) -> bool {
        wire::Change::from(self.clone()).is_move()
    }

    /// A word or two for a table.
    pub fn verb(&self) -> &'static str {
        wire::Change::from(self.clone()).verb()
    }
}

impl fmt::Display for pb::Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        wire::Change::from(self.clone()).fmt(f)
    }
}

/// [`Contents`] without extensions.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub sequence: u64,
    pub time: Minute,
    /// Empty unless something public happened.
    pub actor: String,
    pub events: Vec<Event>,
    pub grants: Vec<pb::Grant>,
}

impl From<Contents> for Record {
    fn from(Contents { sequence, time, actor, effects, grants, .. }: Contents) -> Record {
        Record { sequence, time, actor, events: effects.iter().filter_map(Effect::event).cloned().collect(), grants }
    }
}

impl Record {
    /// As [`Contents::seal`].
    pub fn seal(&self, previous: Head) -> pb::Entry {
        self.contents().seal(previous)
    }

    pub fn apply(&self, state: &mut State) -> Result<(), Broken> {
        self.contents().apply(state)
    }

    fn contents(&self) -> Contents {
        Contents {
            grants: self.grants.clone(),
            ..Contents::new(self.sequence, self.time, &self.actor, effects(&self.events))
        }
    }
}

impl pb::Entry {
    /// Checks that this is the entry after `previous`, and reads it.
    pub fn follow(&self, previous: Head) -> Result<Record, Broken> {
        self.check_link(previous)?;
        self.read()
    }

    pub fn read(&self) -> Result<Record, Broken> {
        self.contents().map(Record::from)
    }
}

impl Auditor {
    /// As [`Auditor::check`].
    pub fn follow(&mut self, entry: &pb::Entry) -> Result<Record, Broken> {
        self.check(entry).map(Record::from)
    }
}
