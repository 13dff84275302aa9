//! Questions and dry runs. They read a view, and never reach the writer.

use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Airport, Board, Order, Refusal, Round, quote};
use slotbook_proto::chain::Viewer;
use slotbook_proto::slot_list;
use slotbook_proto::wire::{self, reply::Result as Answer};

use super::failure::Failure;
use super::history::boards::Moment;
use super::page::page;
use super::shared::Shared;
use super::view::View;
use crate::account::room::Parcel;
use crate::account::{Account, Effort};
use crate::ledger::commit::Place;
use crate::request::{Query, Work};
use crate::response;

pub(crate) async fn answer(shared: &Arc<Shared>, account: &Arc<Account>, id: String, query: Query) -> Parcel {
    let (effort, its_id) = (effort(&query), id.clone());
    let work = move |shared: &Shared, account: &Account| {
        let view = shared.latest();
        reply(account, its_id, &view, run(shared, &view, account.caller.viewer, query))
    };
    let Some(effort) = effort else { return work(shared, account) };
    let answered = shared.read(account, effort, |shared, account| Ok(work(shared, account))).await;
    answered.unwrap_or_else(|failure| reply(account, id, &shared.latest(), Err(failure)))
}

fn reply(account: &Account, id: String, view: &View, result: Result<Answer, Failure>) -> Parcel {
    let result = Some(result.unwrap_or_else(|failure| Answer::Refusal(failure.into())));
    account.finding(response::of(wire::response::Body::Reply(wire::Reply {
        id,
        sequence: view.tip.head.sequence,
        result,
    })))
}

/// `None` for one that is not worth a thread.
fn effort(query: &Query) -> Option<Effort> {
    match query {
        Query::Ping | Query::Tokens | Query::Cluster => None,
        Query::Slots(_, Some(_)) | Query::History(_) | Query::Advisories { .. } => Some(Effort::Past),
        Query::BoardAt(..) | Query::BoardWithLastProgram(_) | Query::Measures(_) | Query::Log(_) => Some(Effort::Past),
        Query::DryRun(work) if work.round.is_some() => Some(Effort::Slow),
        _ => Some(Effort::Quick),
    }
}

fn run(shared: &Shared, view: &View, viewer: Viewer, query: Query) -> Result<Answer, Failure> {
    Ok(match query {
        Query::Ping => Answer::Done(wire::Done::default()),
        Query::Slots(airport, None) => Answer::Slots(slot_list(view.state.board(airport)?)),
        Query::Slots(airport, Some(at)) => Answer::Slots(slot_list(&shared.history.board(view, airport, at)?)),
        Query::History(flight) => Answer::History(shared.history.steps(view, flight)?),
        Query::Advisories { airport, all } => Answer::Advisories(shared.history.advisories(view, airport, all)?),
        Query::BoardAt(airport, at) => {
            let board = shared.history.board(view, airport, at)?;
            Answer::Board(past_board(&board, shared.moment(at)?))
        }
        Query::BoardWithLastProgram(airport) => Answer::Board(board_with_last_program(shared, view, airport)?),
        Query::Measures(airport) => Answer::Measures(shared.history.measures(view, airport)?),
        Query::Log(wanted) => Answer::Log(shared.history.log(view, wanted)?),
        Query::Quote(airline, flight) => {
            let (airport, lines) = quote(&view.state, airline, flight)?;
            Answer::Quote(slotbook_proto::quote(view.state.board(airport)?, &lines))
        }
        Query::Tokens => {
            let tokens = view.keys.grants().into_iter().map(|grant| wire::Grant { sha256: Bytes::new(), ..grant });
            Answer::Tokens(wire::TokenList { tokens: tokens.collect() })
        }
        Query::Backup(wire::BackupQuery { sequence, commit }) => {
            let commits = shared.ledger.raw_commits_after(Place { sequence, commit }, view.tip);
            Answer::Backup(wire::Backup { commits: page(commits, Bytes::len)? })
        }
        Query::Cluster => Answer::Cluster(cluster(shared, view)),
        Query::DryRun(work) => Answer::Done(dry_run(view, viewer, *work)?),
    })
}

/// The standbys are as they last told etcd, and the leader is this server, now.
fn cluster(shared: &Shared, view: &View) -> wire::Cluster {
    let mut cluster = shared.cluster.borrow().clone();
    for server in cluster.servers.iter_mut().filter(|server| server.leader) {
        server.sequence = view.tip.head.sequence;
    }
    cluster
}

fn board_with_last_program(shared: &Shared, view: &View, airport: Airport) -> Result<wire::PastBoard, Failure> {
    let public = Viewer::Observer.narrow(&view.state);
    let present = public.board(airport)?;
    if present.program().is_none()
        && let Some(moment) = shared.history.before_forgetting(view, airport)?
    {
        return Ok(past_board(&shared.history.board(view, airport, moment.sequence)?, moment));
    }
    Ok(past_board(present, Moment { sequence: public.sequence, time: public.now }))
}

fn past_board(board: &Board, Moment { sequence, time }: Moment) -> wire::PastBoard {
    wire::PastBoard { sequence, time: time.get(), snapshot: Some(board.retell().into_iter().collect()) }
}

/// Decides on the state that the caller may see. A dry run that matched hidden offers would be a free look at them.
fn dry_run(view: &View, viewer: Viewer, work: Work) -> Result<wire::Done, Refusal> {
    let grant = work.keys.map(|change| view.keys.decide(&change)).transpose()?;
    let state = viewer.narrow(&view.state);
    let order = match (work.order, work.round) {
        (Some(order), _) => order,
        (None, Some(covering)) => Order::Clear(Round::plan(&state, &covering.airports(&state)?)?),
        (None, None) => return Ok(wire::Done { changed: true, ..Default::default() }),
    };
    let done = wire::Done::from(&order.decide(&state, state.now)?);
    Ok(wire::Done { changed: done.changed || grant.is_some(), ..done })
}
