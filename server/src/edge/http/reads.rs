//! The routes that read, and do not follow a screen.

use axum::Json;
use axum::extract::Query;
use axum::extract::rejection::JsonRejection;
use serde::Deserialize;
use slotbook_engine::{Refusal, refusal};
use tokio::time::sleep;

use super::answer::Answer;
use super::caller::Caller;
use crate::account::Effort;
use crate::console::endings;
use crate::console::picture::picture;
use crate::console::screens::{desk, flight};
use crate::console::session::Session;
use crate::limits::{NEWS_PATIENCE, ROWS};
use crate::read::failure::Failure;
use crate::read::view::View;

pub(super) async fn session(caller: Caller) -> Answer {
    let who = caller.account.caller.clone();
    caller.answer(Effort::Quick, move |_, view| Ok(Session::of(&who, &view.state))).await
}

pub(super) async fn choices(caller: Caller) -> Answer {
    let airline = caller.account.caller.airline();
    let choices = move |view: &View| airline.map(|airline| desk::choices(&view.state, airline)).unwrap_or_default();
    caller.answer(Effort::Quick, move |_, view| Ok(choices(view))).await
}

#[derive(Deserialize)]
pub(super) struct EndingsQuery {
    offers: Vec<u64>,
    /// An entry at which they stood.
    after: u64,
}

pub(super) async fn endings(caller: Caller, query: Result<Json<EndingsQuery>, JsonRejection>) -> Answer {
    let Json(EndingsQuery { mut offers, after }) = query?;
    let airline = caller.account.caller.airline().ok_or_else(|| refusal!(NotYours, "only an airline has offers"))?;
    offers.truncate(ROWS);
    caller.answer(Effort::Past, move |shared, view| Ok(endings::endings(shared, view, airline, offers, after)?)).await
}

#[derive(Deserialize)]
pub(super) struct BoardQuery {
    airport: Option<String>,
    /// A past entry to show.
    at: Option<u64>,
    /// The entry and the minute that the caller has. The answer waits for later ones.
    sequence: Option<u64>,
    now: Option<i32>,
}

pub(super) async fn board(caller: Caller, Query(query): Query<BoardQuery>) -> Answer {
    if let Some(shown) = query.sequence.zip(query.now) {
        let (mut views, mut alarm) = (caller.shared().view.subscribe(), caller.shared().alarm.subscribe());
        tokio::select! {
            _ = views.wait_for(|view| (view.tip.head.sequence, view.state.now.get()) != shown) => {}
            _ = alarm.wait_for(|&stopping| stopping) => {}
            () = sleep(NEWS_PATIENCE) => {}
        }
    }
    let effort = if query.at.is_some() { Effort::Past } else { Effort::Quick };
    let airport =
        query.airport.map(|code| code.parse()).transpose().map_err(|why| Failure::from(Refusal::from(why)))?;
    caller.answer(effort, move |shared, view| Ok(picture(shared, view, airport, query.at)?)).await
}

#[derive(Deserialize)]
pub(super) struct HistoryQuery {
    flight: String,
}

pub(super) async fn history(caller: Caller, Query(query): Query<HistoryQuery>) -> Answer {
    let name = query.flight.parse().map_err(|why| Failure::from(Refusal::from(why)))?;
    caller.answer(Effort::Past, move |shared, view| Ok(flight::steps(shared, view, name)?)).await
}
