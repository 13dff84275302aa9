//! Questions and dry runs. They read a view, and never reach the writer.

use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Command, OperatorCommand, Refusal, decide, plan_round, quote};
use slotbook_proto::chain::Viewer;
use slotbook_proto::pb::{self, reply::Result as Answer};

use super::failure::Failure;
use super::page::page;
use super::past;
use super::shared::{Effort, Shared};
use super::view::View;
use crate::ledger::commit::Place;
use crate::request::{Query, Work};

pub(crate) async fn answer(shared: &Arc<Shared>, viewer: Viewer, id: String, query: Query) -> pb::Reply {
    let view = shared.latest();
    let sequence = view.tip.head.sequence;
    let result = match effort(&query) {
        None => run(shared, &view, viewer, query),
        Some(effort) => shared.read(effort, move |shared| run(shared, &view, viewer, query)).await,
    };
    pb::Reply { id, sequence, result: Some(result.unwrap_or_else(|failure| Answer::Refusal(failure.into()))) }
}

/// `None` for one that is not worth a thread.
fn effort(query: &Query) -> Option<Effort> {
    match query {
        Query::Ping | Query::Tokens => None,
        Query::Slots(_, Some(_)) | Query::History(_) => Some(Effort::Slow),
        Query::DryRun(work) if work.round().is_some() => Some(Effort::Slow),
        _ => Some(Effort::Quick),
    }
}

fn run(shared: &Shared, view: &View, viewer: Viewer, query: Query) -> Result<Answer, Failure> {
    Ok(match query {
        Query::Ping => Answer::Done(pb::Done::default()),
        Query::Slots(airport, at) => {
            Answer::Slots(slotbook_proto::slot_list(past::state(shared, view, at)?.board(airport)?))
        }
        Query::History(flight) => Answer::History(past::history(shared, view, flight)?),
        Query::Quote(airline, flight) => {
            let (airport, lines) = quote(&view.state, airline, flight)?;
            Answer::Quote(slotbook_proto::quote(view.state.board(airport)?, &lines))
        }
        Query::Tokens => {
            let tokens = view.keys.grants().into_iter().map(|grant| pb::Grant { sha256: Bytes::new(), ..grant });
            Answer::Tokens(pb::TokenList { tokens: tokens.collect() })
        }
        Query::Backup(pb::BackupQuery { sequence, commit }) => {
            let commits = shared.ledger.raw_commits(Place { sequence, commit }.next());
            let durable =
                commits.take_while(|raw| raw.as_ref().map_or(true, |(place, _)| place.commit <= view.tip.commit));
            Answer::Backup(pb::Backup { commits: page(durable.map(|raw| Ok(raw?.1)), Bytes::len)? })
        }
        Query::DryRun(work) => Answer::Done(dry_run(view, viewer, *work)?),
    })
}

/// Decides on the state that the caller may see. A dry run that matched hidden offers would be a free look at them.
fn dry_run(view: &View, viewer: Viewer, work: Work) -> Result<pb::Done, Refusal> {
    let grant = work.keys.map(|change| view.keys.decide(&change)).transpose()?;
    let Some(mut command) = work.command else { return Ok(pb::Done { changed: true, ..Default::default() }) };
    let state = viewer.narrow(&view.state);
    if let Command::Operator(OperatorCommand::Clear(airport, plan)) = &mut command {
        *plan = plan_round(&state, *airport)?;
    }
    let outcome = decide(&state, &command, state.now)?;
    let done = slotbook_proto::done(&outcome.state, &outcome.events);
    Ok(pb::Done { changed: done.changed || grant.is_some(), ..done })
}
