//! What a request asks for, and whether its sender's role may ask it. This is the whole of access control.

use prost::bytes::Bytes;
use slotbook_engine::{Airport, Refusal, refusal};
use slotbook_proto::chain::Viewer;
use slotbook_proto::wire::{self, refusal::Code, request::Body};
use slotbook_proto::{airline_order, operator_order, round};

use crate::keys::KeyChange;
use crate::request::{Asked, LogWanted, Query, Work};

pub(super) fn interpret(viewer: Viewer, request: &wire::Request) -> Result<Asked, wire::Refusal> {
    let empty = || wire::Refusal::new(Code::Invalid, "the request is empty, or of a kind that this server lacks");
    let body = request.body.as_ref().ok_or_else(empty)?;
    let asked = match query(viewer, body)? {
        Some(query) => Some(Asked::Query(query)),
        None if request.dry_run => work(viewer, body)?.map(|work| Asked::Query(Query::DryRun(Box::new(work)))),
        None => work(viewer, body)?.map(|work| Asked::Work(Box::new(work))),
    };
    asked.ok_or_else(|| forbidden(viewer))
}

/// For what the console shows or works out by itself: the log, and models of programs.
pub(super) fn require_operator(viewer: Viewer) -> Result<(), wire::Refusal> {
    if viewer == Viewer::Operator { Ok(()) } else { Err(forbidden(viewer)) }
}

fn forbidden(viewer: Viewer) -> wire::Refusal {
    let why = match viewer {
        Viewer::Operator => "only an airline may ask this, for itself; this is the operator's token",
        Viewer::Airline(_) => "only the operator may ask this; this is an airline's token",
        Viewer::Observer => "an observer's token only reads what is public",
    };
    wire::Refusal::new(Code::Forbidden, why)
}

fn query(viewer: Viewer, body: &Body) -> Result<Option<Query>, Refusal> {
    Ok(Some(match (body, viewer) {
        (Body::Ping(_), _) => Query::Ping,
        (Body::Slots(slots), _) => Query::Slots(slots.airport.parse()?, slots.at),
        (Body::History(flight), _) => Query::History(flight.parse()?),
        (Body::Advisories(query), _) => Query::Advisories { airport: query.airport.parse()?, all: query.all },
        (Body::Board(query), _) => match query.when {
            Some(wire::board_query::When::At(at)) => Query::BoardAt(query.airport.parse()?, at),
            Some(wire::board_query::When::LastProgram(_)) => Query::BoardWithLastProgram(query.airport.parse()?),
            None => return Err(refusal!(Invalid, "the query does not say when")),
        },
        (Body::Measures(query), _) => Query::Measures(airport_if_any(&query.airport)?),
        (Body::Log(wire::LogQuery { airport, latest, routine }), Viewer::Operator) => {
            Query::Log(LogWanted { airport: airport_if_any(airport)?, latest: *latest, routine: *routine })
        }
        (Body::Quote(flight), Viewer::Airline(airline)) => Query::Quote(airline, flight.parse()?),
        (Body::Tokens(_), Viewer::Operator) => Query::Tokens,
        (Body::Cluster(_), Viewer::Operator) => Query::Cluster,
        (Body::Backup(from), Viewer::Operator) => Query::Backup(*from),
        _ => return Ok(None),
    }))
}

fn airport_if_any(code: &str) -> Result<Option<Airport>, Refusal> {
    Ok((!code.is_empty()).then(|| code.parse()).transpose()?)
}

fn work(viewer: Viewer, body: &Body) -> Result<Option<Work>, Refusal> {
    let work = match viewer {
        Viewer::Airline(airline) => Work { order: airline_order(airline, body)?, ..Work::default() },
        Viewer::Operator => Work { order: operator_order(body)?, keys: key_change(body), round: round(body)? },
        Viewer::Observer => Work::default(),
    };
    Ok((work.order.is_some() || work.keys.is_some() || work.round.is_some()).then_some(work))
}

fn key_change(body: &Body) -> Option<KeyChange> {
    match body {
        Body::AddToken(grant) => Some(KeyChange::Add(grant.clone())),
        Body::RotateToken(grant) => Some(KeyChange::Rotate(grant.clone())),
        Body::RevokeToken(name) => Some(KeyChange::Revoke(name.clone())),
        Body::SetAirline(set) if !set.token_sha256.is_empty() => {
            let (name, sha256) = (set.airline.to_ascii_uppercase(), Bytes::copy_from_slice(&set.token_sha256));
            Some(KeyChange::Add(wire::Grant { airline: name.clone(), name, role: wire::Role::Airline.into(), sha256 }))
        }
        _ => None,
    }
}
