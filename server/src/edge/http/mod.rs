//! The board's address: one public page, its data for token holders, `/metrics` and `/health`.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{ConnectInfo, FromRequestParts, Query, State};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use prost::bytes::Bytes;
use serde::Deserialize;
use serde_json::{Value, json};
use slotbook_engine::Refusal;
use slotbook_proto::wire;
use tokio::sync::OwnedSemaphorePermit;

use crate::account::{Account, Effort};
use crate::console::{PAGE, SCRIPT, STYLE, picture};
use crate::duty::{Duty, Standby, Term};
use crate::edge::door::{Door, Guest, Welcome};
use crate::edge::gateway::Gateway;
use crate::limits::MAX_STREAMS;
use crate::read::failure::Failure;
use crate::read::shared::Shared;
use crate::read::view::View;

/// The page loads nothing from elsewhere, and runs nothing but its own script.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/// How long a request for news waits for some. The page takes a longer silence for a lost server.
const PATIENCE: Duration = Duration::from_secs(5);

pub(crate) async fn serve(door: Door, gateway: Arc<Gateway>) {
    let file = |kind: &'static str, body: &'static str| {
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        get(move || async move { (headers, body) })
    };
    let mut alarm = gateway.shared.alarm.subscribe();
    let routes = Router::new()
        .route("/", file("text/html; charset=utf-8", PAGE))
        .route("/board.css", file("text/css; charset=utf-8", STYLE))
        .route("/board.js", file("text/javascript; charset=utf-8", SCRIPT))
        .route("/api/board", get(board))
        .route("/api/history", get(history))
        .route("/metrics", get(metrics))
        .route("/health", get(health))
        .with_state(gateway)
        .into_make_service_with_connect_info::<Guest>();
    let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
    if let Err(why) = axum::serve(door, routes).with_graceful_shutdown(stopping).await {
        tracing::error!(%why, "the board's listener failed");
    }
}

async fn metrics(State(gateway): State<Arc<Gateway>>) -> impl IntoResponse {
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, kind)], gateway.shared.metrics.render(&gateway.shared.latest().state))
}

/// For proxies that cannot ask gRPC's health service.
async fn health(State(gateway): State<Arc<Gateway>>) -> impl IntoResponse {
    match *gateway.shared.duty.borrow() {
        Duty::Leader(_) => (StatusCode::OK, "leader\n"),
        Duty::Standby(_) => (StatusCode::SERVICE_UNAVAILABLE, "standby\n"),
    }
}

#[derive(Deserialize)]
struct BoardQuery {
    airport: Option<String>,
    /// A past entry to show.
    at: Option<u64>,
    /// The entry and the minute that the page shows now. The answer waits for later ones.
    sequence: Option<u64>,
    now: Option<i32>,
}

async fn board(State(gateway): State<Arc<Gateway>>, caller: Caller, Query(query): Query<BoardQuery>) -> Response {
    if let Some(shown) = query.sequence.zip(query.now) {
        let mut views = gateway.shared.view.subscribe();
        let mut alarm = gateway.shared.alarm.subscribe();
        tokio::select! {
            _ = views.wait_for(|view| (view.tip.head.sequence, view.state.now.get()) != shown) => {}
            _ = alarm.wait_for(|&stopping| stopping) => {}
            () = tokio::time::sleep(PATIENCE) => {}
        }
    }
    let effort = if query.at.is_some() { Effort::Past } else { Effort::Quick };
    answer(&gateway, caller, effort, move |shared, view| {
        let airport = query.airport.map(|code| code.parse()).transpose().map_err(Refusal::from)?;
        picture::picture(shared, view, airport, query.at)
    })
    .await
}

#[derive(Deserialize)]
struct HistoryQuery {
    flight: String,
}

async fn history(State(gateway): State<Arc<Gateway>>, caller: Caller, Query(query): Query<HistoryQuery>) -> Response {
    answer(&gateway, caller, Effort::Past, move |shared, view| {
        let history = shared.history.steps(view, query.flight.parse().map_err(Refusal::from)?)?;
        let step = |step: &wire::Step| {
            let text = step.change.as_ref().map(ToString::to_string);
            json!({ "sequence": step.sequence, "time": step.time, "actor": step.actor, "text": text })
        };
        Ok(history.steps.iter().map(step).collect())
    })
    .await
}

/// A request with a token. While it lasts, it counts as one of that token's streams.
struct Caller {
    account: Arc<Account>,
    term: Term,
    _stream: OwnedSemaphorePermit,
    _welcome: Option<Welcome>,
}

impl FromRequestParts<Arc<Gateway>> for Caller {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, gateway: &Arc<Gateway>) -> Result<Caller, Response> {
        let term = gateway.term().map_err(not_leading)?;
        let header = request.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
        let account = header.and_then(|header| gateway.authenticate(header)).ok_or_else(unknown_token)?;
        let too_many =
            || refuse(StatusCode::TOO_MANY_REQUESTS, &format!("a token may have {MAX_STREAMS} requests open"));
        let _stream = account.open_stream().ok_or_else(too_many)?;
        let _welcome = request.extensions.get::<ConnectInfo<Guest>>().map(|guest| guest.welcome());
        account.admit(0).await;
        Ok(Caller { account, term, _stream, _welcome })
    }
}

async fn answer(
    gateway: &Gateway,
    caller: Caller,
    effort: Effort,
    read: impl FnOnce(&Shared, &View) -> Result<Value, Failure> + Send + 'static,
) -> Response {
    caller.term.settle_doubt().await;
    if caller.term.is_over() {
        return not_leading(Standby::default());
    }
    let work = |shared: &Shared, account: &Account| {
        let view = shared.latest();
        // The token may have been revoked while it waited.
        if !view.keys.accepts(&account.caller) {
            return Ok(unknown_token());
        }
        let text = account.send(read(shared, &view)?.to_string().into_bytes());
        Ok(respond(StatusCode::OK, Bytes::from_owner(text)))
    };
    gateway.shared.read(&caller.account, effort, work).await.unwrap_or_else(|failure| {
        let status = match failure {
            Failure::Refused(_) => StatusCode::NOT_FOUND,
            Failure::Broken(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        refuse(status, &wire::Refusal::from(failure).message)
    })
}

fn not_leading(standby: Standby) -> Response {
    refuse(StatusCode::SERVICE_UNAVAILABLE, &standby.to_string())
}

fn unknown_token() -> Response {
    refuse(StatusCode::UNAUTHORIZED, "the board's data needs a token that the server knows")
}

fn refuse(status: StatusCode, why: &str) -> Response {
    respond(status, json!({ "error": why }).to_string().into())
}

fn respond(status: StatusCode, json: Bytes) -> Response {
    (status, [(header::CACHE_CONTROL, "no-store"), (header::CONTENT_TYPE, "application/json")], json).into_response()
}
