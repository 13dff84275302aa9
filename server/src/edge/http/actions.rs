//! The routes that act. A form is proposed, which gives its dry run and its request; the page then sends that request with
//! an id. Both go through the gateway as any stream's requests do.

use axum::Json;
use axum::extract::Query;
use axum::extract::rejection::{JsonRejection, QueryRejection};
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::Value;
use slotbook_proto::wire::{self, reply::Result as Replied, request::Body};
use slotbook_proto::{request_as_json, request_from_json};

use super::answer::{Answer, Problem, json};
use super::caller::Caller;
use crate::Error;
use crate::account::Effort;
use crate::console::forms::Form;
use crate::console::forms::model::ModelForm;
use crate::console::outcome::{Outcome, Proposal, quote_lines};
use crate::edge::access::require_operator;
use crate::error::contained;

type Posted<T> = Result<Json<T>, JsonRejection>;

pub(super) async fn propose(caller: Caller, form: Posted<Form>) -> Answer {
    let Json(form) = form?;
    let read = caller.read(Effort::Quick, |_, view, _| Ok((form.request(&view.state)?, view.tip.head)));
    let ((asks, request), head) = read.await?;
    let outcome = outcome(&caller, &wire::Request { dry_run: true, ..request.clone() }).await?;
    json(&caller.account, &Proposal { asks, request: request_as_json(&request), after: head.into(), outcome })
}

pub(super) async fn send(caller: Caller, request: Posted<Value>) -> Answer {
    let unreadable = || Problem::new(StatusCode::BAD_REQUEST, "the body is not a Request in protobuf's JSON");
    let request = request_from_json(&request?.0).ok_or_else(unreadable)?;
    json(&caller.account, &outcome(&caller, &request).await?)
}

async fn outcome(caller: &Caller, request: &wire::Request) -> Result<Outcome, Problem> {
    let (_, airline) = caller.account.caller.role();
    let outcome = Outcome::of(caller.ask(request).await?, request.dry_run, &airline);
    outcome.ok_or_else(|| Problem::new(StatusCode::BAD_REQUEST, "that request is no command"))
}

#[derive(Deserialize)]
pub(super) struct QuoteQuery {
    flight: String,
}

pub(super) async fn quote(caller: Caller, query: Result<Query<QuoteQuery>, QueryRejection>) -> Answer {
    let request = wire::Request { body: Some(Body::Quote(query?.flight.replace(' ', ""))), ..Default::default() };
    match caller.ask(&request).await?.result {
        Some(Replied::Quote(quote)) => {
            caller.answer(Effort::Quick, |_, view| Ok(quote_lines(quote, &view.state))).await
        }
        Some(Replied::Refusal(refusal)) => Err(refusal.into()),
        _ => Err(Error::bug("console").into()),
    }
}

pub(super) async fn model(caller: Caller, form: Posted<ModelForm>) -> Answer {
    require_operator(caller.viewer())?;
    let Json(form) = form?;
    caller.answer(Effort::Slow, move |_, view| Ok(contained(|| form.model(&view.state))?)).await
}
