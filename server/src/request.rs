//! What a request asks for, and whether its sender's role may ask it. This is the whole of access control.

use prost::bytes::Bytes;
use slotbook_engine::{Airline, Airport, Command, FlightName, OperatorCommand, Refusal};
use slotbook_proto::chain::Viewer;
use slotbook_proto::pb::{self, refusal::Code, request::Body};
use slotbook_proto::{airline_command, operator_command};

use crate::access::KeyChange;

pub enum Asked {
    Work(Box<Work>),
    Query(Query),
}

/// For the writer: a command to the engine, a change of tokens, or both at once.
#[derive(Debug)]
pub struct Work {
    pub command: Option<Command>,
    pub keys: Option<KeyChange>,
}

impl Work {
    /// The airport, if this asks for a clearing round.
    pub fn round(&self) -> Option<Airport> {
        if let Some(Command::Operator(OperatorCommand::Clear(airport, _))) = self.command {
            Some(airport)
        } else {
            None
        }
    }

    pub fn sets_clock(&self) -> bool {
        matches!(self.command, Some(Command::Operator(OperatorCommand::SetClock(_))))
    }
}

pub enum Query {
    Ping,
    Slots(Airport, Option<u64>),
    History(FlightName),
    Quote(Airline, FlightName),
    Tokens,
    Backup(pb::BackupQuery),
    DryRun(Box<Work>),
}

pub fn interpret(viewer: Viewer, request: &pb::Request) -> Result<Asked, pb::Refusal> {
    let invalid = |message| pb::Refusal::new(Code::Invalid, message);
    let body =
        request.body.as_ref().ok_or_else(|| invalid("the request is empty, or of a kind that this server lacks"))?;
    if matches!(body, Body::Hello(_)) {
        return Err(invalid("only a stream's first request may be a hello"));
    }
    let asked = match query(viewer, body)? {
        Some(query) => Some(Asked::Query(query)),
        None if request.dry_run => work(viewer, body)?.map(|work| Asked::Query(Query::DryRun(Box::new(work)))),
        None => work(viewer, body)?.map(|work| Asked::Work(Box::new(work))),
    };
    asked.ok_or_else(|| {
        let why = match viewer {
            Viewer::Operator => "only an airline may ask this, for itself; this is the operator's token",
            Viewer::Airline(_) => "only the operator may ask this; this is an airline's token",
            Viewer::Observer => "an observer's token only reads what is public",
        };
        pb::Refusal::new(Code::Forbidden, why)
    })
}

fn query(viewer: Viewer, body: &Body) -> Result<Option<Query>, Refusal> {
    Ok(Some(match (body, viewer) {
        (Body::Ping(_), _) => Query::Ping,
        (Body::Slots(slots), _) => Query::Slots(slots.airport.parse()?, slots.at),
        (Body::History(flight), _) => Query::History(flight.parse()?),
        (Body::Quote(flight), Viewer::Airline(airline)) => Query::Quote(airline, flight.parse()?),
        (Body::Tokens(_), Viewer::Operator) => Query::Tokens,
        (Body::Backup(from), Viewer::Operator) => Query::Backup(*from),
        _ => return Ok(None),
    }))
}

fn work(viewer: Viewer, body: &Body) -> Result<Option<Work>, Refusal> {
    let (command, keys) = match viewer {
        Viewer::Airline(airline) => (airline_command(body)?.map(|command| Command::Airline(airline, command)), None),
        Viewer::Operator => (operator_command(body)?.map(Command::Operator), key_change(body)),
        Viewer::Observer => (None, None),
    };
    Ok((command.is_some() || keys.is_some()).then_some(Work { command, keys }))
}

fn key_change(body: &Body) -> Option<KeyChange> {
    match body {
        Body::AddToken(grant) => Some(KeyChange::Add(grant.clone())),
        Body::RotateToken(grant) => Some(KeyChange::Rotate(grant.clone())),
        Body::RevokeToken(name) => Some(KeyChange::Revoke(name.clone())),
        Body::SetAirline(set) if !set.token_sha256.is_empty() => {
            let (name, sha256) = (set.airline.to_ascii_uppercase(), Bytes::copy_from_slice(&set.token_sha256));
            Some(KeyChange::Add(pb::Grant { airline: name.clone(), name, role: pb::Role::Airline.into(), sha256 }))
        }
        _ => None,
    }
}
