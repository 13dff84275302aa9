//! A request with a token, and the two things that it can do: read, and ask the gateway.

use std::sync::Arc;

use axum::extract::{ConnectInfo, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use prost::Message;
use serde::Serialize;
use slotbook_proto::chain::Viewer;
use slotbook_proto::wire;
use tokio::sync::OwnedSemaphorePermit;

use super::answer::{Answer, Problem, json};
use super::entrance::Visitor;
use crate::Error;
use crate::account::{Account, Effort};
use crate::duty::{Standby, Term};
use crate::edge::door::Awaited;
use crate::edge::gateway::Gateway;
use crate::limits::MAX_STREAMS;
use crate::read::shared::Shared;
use crate::read::view::View;

/// While it lasts, it counts as one of its token's streams.
pub(super) struct Caller {
    gateway: Arc<Gateway>,
    pub account: Arc<Account>,
    term: Term,
    _stream: OwnedSemaphorePermit,
    _awaited: Option<Awaited>,
}

fn too_many() -> Problem {
    Problem::new(StatusCode::TOO_MANY_REQUESTS, format!("a token may have {MAX_STREAMS} requests open"))
}

impl FromRequestParts<Arc<Gateway>> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(request: &mut Parts, gateway: &Arc<Gateway>) -> Result<Caller, Problem> {
        let term = gateway.term().map_err(|standby| Problem::not_leading(&gateway.shared, &standby))?;
        let header = request.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
        let account = header.and_then(|header| gateway.authenticate(header)).ok_or_else(Problem::unknown_token)?;
        let _stream = account.open_stream().ok_or_else(too_many)?;
        let _awaited = request.extensions.get::<ConnectInfo<Visitor>>().map(|visitor| visitor.guest.await_answer());
        account.admit(0).await;
        Ok(Caller { gateway: gateway.clone(), account, term, _stream, _awaited })
    }
}

impl Caller {
    pub(super) fn shared(&self) -> &Arc<Shared> {
        &self.gateway.shared
    }

    pub(super) fn viewer(&self) -> Viewer {
        self.account.caller.viewer
    }

    /// The term may have ended, or the token been revoked, while it waited.
    pub(super) fn may_go_on(&self) -> Result<(), Problem> {
        if self.term.is_over() || *self.shared().alarm.borrow() {
            return Err(self.unavailable());
        }
        if self.shared().latest().keys.accepts(&self.account.caller) { Ok(()) } else { Err(Problem::unknown_token()) }
    }

    fn unavailable(&self) -> Problem {
        Problem::not_leading(self.shared(), &Standby::default())
    }

    /// Works on the latest view, at the token's expense.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        effort: Effort,
        work: impl FnOnce(&Shared, &Arc<View>, &Account) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.term.settle_doubt().await;
        let found =
            self.shared().read(&self.account, effort, |shared, account| work(shared, &shared.latest(), account));
        let found = found.await;
        self.may_go_on().and(found)
    }

    /// The same, for what is the whole answer.
    pub(super) async fn answer<T: Serialize>(
        &self,
        effort: Effort,
        work: impl FnOnce(&Shared, &View) -> Result<T, Problem> + Send + 'static,
    ) -> Answer {
        self.read(effort, |shared, view, account| json(account, &work(shared, view)?)).await
    }

    /// Submits one request as a stream would, and waits for its reply.
    pub(super) async fn ask(&self, request: &wire::Request) -> Result<wire::Reply, Problem> {
        let (pass, mut outbox) = self.gateway.let_in(self.account.clone(), self.term.clone()).ok_or_else(too_many)?;
        let bytes = request.encode_to_vec();
        let held = self.account.admit(bytes.len()).await;
        self.gateway.submit(&pass, self.gateway.decode(&self.account, bytes.into(), held).await?).await;
        drop(pass);

        let mut alarm = self.shared().alarm.subscribe();
        let outgoing = loop {
            if self.term.is_over() || *alarm.borrow_and_update() {
                return Err(self.unavailable());
            }
            tokio::select! {
                biased;
                outgoing = outbox.next() => break outgoing.ok_or_else(|| self.unavailable())?,
                _ = alarm.changed() => {}
            }
        };
        let is_query = outgoing.is_query();
        let parcel = self.gateway.answer(&outbox, outgoing).await;
        if is_query {
            self.may_go_on()?;
        }
        match wire::Response::decode(parcel.as_ref()).map(|response| response.body) {
            Ok(Some(wire::response::Body::Reply(reply))) => Ok(reply),
            _ => Err(Error::bug("console").into()),
        }
    }
}
