//! JSON on its way out, and the reasons for there being none.

use axum::extract::rejection::{JsonRejection, QueryRejection};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use prost::bytes::Bytes;
use serde::Serialize;
use slotbook_engine::Refusal;
use slotbook_proto::wire::{self, refusal::Code};

use crate::Error;
use crate::account::Account;
use crate::duty::Standby;
use crate::read::failure::Failure;
use crate::read::shared::Shared;

pub(super) type Answer = Result<Response, Problem>;

/// It counts against the account until it is sent.
pub(super) fn json(account: &Account, value: &impl Serialize) -> Answer {
    let text = serde_json::to_vec(value).map_err(|_| Error::bug("console"))?;
    Ok(respond(StatusCode::OK, Bytes::from_owner(account.send(text))))
}

fn respond(status: StatusCode, json: Bytes) -> Response {
    (status, [(header::CACHE_CONTROL, "no-store"), (header::CONTENT_TYPE, "application/json")], json).into_response()
}

#[derive(Serialize)]
pub(super) struct Problem {
    #[serde(skip)]
    status: StatusCode,
    error: String,
    /// Where else to ask, with the leader first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    consoles: Vec<String>,
}

impl Problem {
    pub(super) fn new(status: StatusCode, why: impl ToString) -> Problem {
        Problem { status, error: why.to_string(), consoles: Vec::new() }
    }

    pub(super) fn unknown_token() -> Problem {
        Problem::new(StatusCode::UNAUTHORIZED, "the board's data needs a token that the server knows")
    }

    pub(super) fn not_leading(shared: &Shared, standby: &Standby) -> Problem {
        Problem { consoles: shared.consoles.borrow().clone(), ..Problem::new(StatusCode::SERVICE_UNAVAILABLE, standby) }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        respond(self.status, serde_json::to_vec(&self).unwrap_or_default().into())
    }
}

/// Of something that was only read.
impl From<Failure> for Problem {
    fn from(failure: Failure) -> Problem {
        let status = match failure {
            Failure::Refused(_) => StatusCode::NOT_FOUND,
            Failure::Broken(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Problem::new(status, wire::Refusal::from(failure).message)
    }
}

impl From<Error> for Problem {
    fn from(why: Error) -> Problem {
        Failure::Broken(why).into()
    }
}

/// Of a form.
impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Problem {
        wire::Refusal::from(refusal).into()
    }
}

impl From<wire::Refusal> for Problem {
    fn from(refusal: wire::Refusal) -> Problem {
        let status =
            if refusal.code() == Code::Forbidden { StatusCode::FORBIDDEN } else { StatusCode::UNPROCESSABLE_ENTITY };
        Problem::new(status, refusal.message)
    }
}

impl From<JsonRejection> for Problem {
    fn from(rejection: JsonRejection) -> Problem {
        Problem::new(rejection.status(), rejection.body_text())
    }
}

impl From<QueryRejection> for Problem {
    fn from(rejection: QueryRejection) -> Problem {
        Problem::new(rejection.status(), rejection.body_text())
    }
}
