//! The console's address: its public files, its data and actions for token holders, `/metrics` and `/health`.
//!
//! A token travels only in the `authorization` header, and there is no cookie. So a browser adds nothing to a request that
//! another site makes.

mod actions;
mod answer;
mod caller;
pub(crate) mod entrance;
mod follow;
mod reads;

use std::sync::Arc;

use axum::Router;
use axum::extract::{ConnectInfo, DefaultBodyLimit, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};

use self::answer::Problem;
use self::entrance::{Entrance, Visitor};
use crate::console::files::{MODULES, PAGE, PLACES, STYLE};
use crate::duty::Duty;
use crate::edge::gateway::Gateway;
use crate::limits::MAX_FORM;

/// The page loads nothing from elsewhere, runs nothing but its own scripts, and cannot be put in a frame.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'; connect-src 'self'";
const OPENER_POLICY: HeaderName = HeaderName::from_static("cross-origin-opener-policy");

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Company {
    Alone,
    /// A page calls whichever server leads, and cannot know beforehand where that will be.
    InACluster,
}

pub(crate) async fn serve(entrance: Entrance, gateway: Arc<Gateway>, company: Company) {
    let mut alarm = gateway.shared.alarm.subscribe();
    let routes = files(company)
        .merge(api(company))
        .layer(from_fn(insist_on_tls))
        .route("/metrics", get(metrics))
        .route("/health", get(health))
        .with_state(gateway)
        .into_make_service_with_connect_info::<Visitor>();
    let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
    if let Err(why) = axum::serve(entrance, routes).with_graceful_shutdown(stopping).await {
        tracing::error!(%why, "the console's listener failed");
    }
}

fn files(company: Company) -> Router<Arc<Gateway>> {
    let policy = if company == Company::InACluster { format!("{POLICY} http: https:") } else { POLICY.to_owned() };
    let file = |kind: &str, body: &'static str| {
        let headers = [
            (header::CONTENT_TYPE, format!("{kind}; charset=utf-8")),
            (header::CONTENT_SECURITY_POLICY, policy.clone()),
            (header::CACHE_CONTROL, "no-cache".to_owned()),
            (OPENER_POLICY, "same-origin".to_owned()),
        ];
        get(move || async move { (headers, body) })
    };
    let routes = Router::new()
        .route("/", file("text/html", PAGE))
        .route("/board.css", file("text/css", STYLE))
        .route("/places.json", file("application/json", &PLACES));
    MODULES.iter().fold(routes, |routes, (path, text)| routes.route(&format!("/{path}"), file("text/javascript", text)))
}

fn api(company: Company) -> Router<Arc<Gateway>> {
    let routes = Router::new()
        .route("/api/board", get(reads::board))
        .route("/api/history", get(reads::history))
        .route("/api/session", get(reads::session))
        .route("/api/screen", get(follow::screen))
        .route("/api/choices", get(reads::choices))
        .route("/api/endings", post(reads::endings))
        .route("/api/quote", get(actions::quote))
        .route("/api/model", post(actions::model))
        .route("/api/propose", post(actions::propose))
        .route("/api/send", post(actions::send))
        .layer(DefaultBodyLimit::max(MAX_FORM));
    if company == Company::InACluster { routes.layer(from_fn(let_other_servers_pages_call)) } else { routes }
}

/// The server that a page came from may be dead, so there is no list of origins to check. A page still needs its token.
async fn let_other_servers_pages_call(request: Request, next: Next) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = if is_preflight { StatusCode::NO_CONTENT.into_response() } else { next.run(request).await };
    let allowed = [
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type"),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    response.headers_mut().extend(allowed.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// Sends a browser on to `https`, before it can be asked for a token in plain text.
async fn insist_on_tls(ConnectInfo(visitor): ConnectInfo<Visitor>, request: Request, next: Next) -> Response {
    if visitor.may_carry_tokens {
        return next.run(request).await;
    }
    match request.headers().get(header::HOST).and_then(|host| host.to_str().ok()) {
        Some(host) if request.uri().path() == "/" => Redirect::temporary(&format!("https://{host}/")).into_response(),
        _ => {
            Problem::new(StatusCode::FORBIDDEN, "beyond loopback, the console is served only over TLS").into_response()
        }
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
