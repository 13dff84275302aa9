//! The board's address: one public page, its data for token holders, and `/metrics`.

mod picture;

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use slotbook_engine::{Airport, Refusal};
use slotbook_proto::pb;
use tokio::net::TcpListener;

use crate::queries::Failure;
use crate::view::{Effort, Shared, View};
use crate::{Error, past};

const PAGE: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/board.css");
/// Plain scripts that share one scope, in this order.
const SCRIPT: &str = concat!(
    include_str!("page/draw.js"),
    include_str!("page/slots.js"),
    include_str!("page/panels.js"),
    include_str!("page/board.js")
);
/// The page loads nothing from elsewhere, and runs nothing but its own script.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/// How long a request for news waits for some. The page takes a longer silence for a lost server.
const PATIENCE: Duration = Duration::from_secs(5);

pub async fn serve(listener: TcpListener, shared: Arc<Shared>) {
    let file = |kind: &'static str, body: &'static str| {
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        get(move || async move { (headers, body) })
    };
    let mut alarm = shared.alarm.subscribe();
    let routes = Router::new()
        .route("/", file("text/html; charset=utf-8", PAGE))
        .route("/board.css", file("text/css; charset=utf-8", STYLE))
        .route("/board.js", file("text/javascript; charset=utf-8", SCRIPT))
        .route("/api/board", get(board))
        .route("/api/history", get(history))
        .route("/metrics", get(metrics))
        .with_state(shared);
    let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
    if let Err(why) = axum::serve(listener, routes).with_graceful_shutdown(stopping).await {
        tracing::error!(%why, "the board's listener failed");
    }
}

/// The page, its style, its script and one picture in a single file.
pub fn report(shared: &Shared, airport: Airport, run: Value) -> Result<String, Error> {
    let unreadable = |failure| Error::Config(pb::Refusal::from(failure).message);
    let mut data = picture::picture(shared, &shared.latest(), Some(airport), None).map_err(unreadable)?;
    data["run"] = run;
    // No text inside a script element may close it.
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = format!("<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>");
    let page = PAGE.replace(r#"<link rel="stylesheet" href="board.css">"#, &format!("<style>\n{STYLE}</style>"));
    Ok(page.replace(r#"<script src="board.js"></script>"#, &scripts))
}

async fn metrics(State(shared): State<Arc<Shared>>) -> impl IntoResponse {
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, kind)], shared.metrics.render(&shared.latest()))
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

async fn board(State(shared): State<Arc<Shared>>, headers: HeaderMap, Query(query): Query<BoardQuery>) -> Response {
    if let (true, Some(shown)) = (admitted(&shared, &headers), query.sequence.zip(query.now)) {
        let (mut views, mut alarm) = (shared.view.subscribe(), shared.alarm.subscribe());
        tokio::select! {
            _ = views.wait_for(|view| (view.tip.head.sequence, view.state.now.get()) != shown) => {}
            _ = alarm.wait_for(|&stopping| stopping) => {}
            () = tokio::time::sleep(PATIENCE) => {}
        }
    }
    let effort = if query.at.is_some() { Effort::Slow } else { Effort::Quick };
    answer(&shared, &headers, effort, move |shared, view| {
        let airport = query.airport.map(|code| code.parse()).transpose().map_err(Refusal::from)?;
        picture::picture(shared, view, airport, query.at)
    })
    .await
}

#[derive(Deserialize)]
struct HistoryQuery {
    flight: String,
}

async fn history(State(shared): State<Arc<Shared>>, headers: HeaderMap, Query(query): Query<HistoryQuery>) -> Response {
    answer(&shared, &headers, Effort::Slow, move |shared, view| {
        let history = past::history(shared, view, query.flight.parse().map_err(Refusal::from)?)?;
        let step = |step: &pb::Step| {
            let text = step.change.as_ref().map(ToString::to_string);
            json!({ "sequence": step.sequence, "time": step.time, "actor": step.actor, "text": text })
        };
        Ok(history.steps.iter().map(step).collect())
    })
    .await
}

fn admitted(shared: &Shared, headers: &HeaderMap) -> bool {
    let header = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    header.and_then(|header| shared.latest().keys.authenticate(header)).is_some()
}

async fn answer(
    shared: &Arc<Shared>,
    headers: &HeaderMap,
    effort: Effort,
    read: impl FnOnce(&Shared, &View) -> Result<Value, Failure> + Send + 'static,
) -> Response {
    let (status, body) = if admitted(shared, headers) {
        match shared.read(effort, |shared| read(shared, &shared.latest())).await.unwrap_or_else(|why| Err(why.into())) {
            Ok(value) => (StatusCode::OK, value),
            Err(failure) => {
                let status = if let Failure::Refused(_) = failure {
                    StatusCode::NOT_FOUND
                } else {
                    StatusCode::INTERNAL_SERVER_ERROR
                };
                (status, json!({ "error": pb::Refusal::from(failure).message }))
            }
        }
    } else {
        (StatusCode::UNAUTHORIZED, json!({ "error": "the board's data needs a token that the server knows" }))
    };
    (status, [(header::CACHE_CONTROL, "no-store")], Json(body)).into_response()
}
