//! The gRPC service: who may open a stream, and its downward half.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use slotbook_proto::chain::Viewer;
use slotbook_proto::pb::{self, exchange_server::Exchange, hello::Start, response::Body};
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio::task::JoinSet;
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status, Streaming};

use crate::access::Caller;
use crate::feed::Feed;
use crate::intake::{Intake, Outgoing};
use crate::limits::{MAX_IN_FLIGHT, MAX_STREAMS};
use crate::queries;
use crate::quota::{Quota, Quotas};
use crate::view::Shared;
use crate::writer::Input;

type Responses = Pin<Box<dyn Stream<Item = Result<pb::Response, Status>> + Send>>;

pub struct Service {
    pub shared: Arc<Shared>,
    pub writer: mpsc::Sender<Input>,
    pub quotas: Quotas,
}

#[tonic::async_trait]
impl Exchange for Service {
    type AirlineStream = Responses;
    type OperatorStream = Responses;

    async fn airline(&self, call: Request<Streaming<pb::Request>>) -> Result<Response<Responses>, Status> {
        self.open(call, |viewer| {
            (viewer == Viewer::Operator).then_some("this is the operator's token, not an airline's")
        })
    }

    async fn operator(&self, call: Request<Streaming<pb::Request>>) -> Result<Response<Responses>, Status> {
        self.open(call, |viewer| {
            matches!(viewer, Viewer::Airline(_)).then_some("this is an airline's token, not the operator's")
        })
    }
}

impl Service {
    /// Returns at once, without waiting for a first request: a client may be waiting for the stream before it sends.
    fn open(
        &self,
        call: Request<Streaming<pb::Request>>,
        barred: fn(Viewer) -> Option<&'static str>,
    ) -> Result<Response<Responses>, Status> {
        let keys = self.shared.latest().keys.clone();
        let header = call.metadata().get("authorization").and_then(|value| value.to_str().ok());
        let header = header.ok_or_else(|| Status::unauthenticated("send the header `authorization: Bearer TOKEN`"))?;
        let caller =
            keys.authenticate(header).ok_or_else(|| Status::unauthenticated("the server does not know this token"))?;
        if let Some(why) = barred(caller.viewer) {
            return Err(Status::permission_denied(why));
        }
        let quota = self.quotas.of(&caller, &keys);
        let full = || Status::resource_exhausted(format!("a token may hold {MAX_STREAMS} streams open"));
        let _seat = quota.open_stream().ok_or_else(full)?;
        tracing::debug!(token = caller.name, "stream opened");
        self.shared.metrics.streams.inc();
        let session = Session { shared: self.shared.clone(), writer: self.writer.clone(), caller, quota, _seat };
        let responses = session.run(call.into_inner()).map(|body| Ok(pb::Response { body: Some(body?) }));
        Ok(Response::new(Box::pin(responses)))
    }
}

struct Session {
    shared: Arc<Shared>,
    writer: mpsc::Sender<Input>,
    caller: Arc<Caller>,
    quota: Arc<Quota>,
    _seat: OwnedSemaphorePermit,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.shared.metrics.streams.dec();
        tracing::debug!(token = self.caller.name, "stream closed");
    }
}

impl Session {
    /// An error once the stream must end.
    fn may_go_on(&self) -> Result<(), Status> {
        if *self.shared.alarm.borrow() {
            return Err(Status::unavailable("the server is stopping"));
        }
        let accepted = self.shared.view.borrow().keys.accepts(&self.caller);
        if accepted { Ok(()) } else { Err(Status::unauthenticated("this token was revoked or replaced")) }
    }

    fn run(self, mut requests: Streaming<pb::Request>) -> impl Stream<Item = Result<Body, Status>> {
        async_stream::try_stream! {
            let (mut alarm, mut views) = (self.shared.alarm.subscribe(), self.shared.view.subscribe());
            let mut first = loop {
                self.may_go_on()?;
                tokio::select! {
                    first = requests.message() => break first,
                    _ = alarm.changed() => {}
                }
            }?;
            let start = match first.take_if(|first| matches!(first.body, Some(pb::request::Body::Hello(_)))) {
                Some(pb::Request { body: Some(pb::request::Body::Hello(hello)), .. }) => hello.start,
                _ => None,
            };

            let (view, viewer) = (self.shared.latest(), self.caller.viewer);
            let (mut feed, snapshot) = match start {
                Some(Start::Snapshot(_)) => {
                    let (feed, parts) = Feed::after_snapshot(viewer, &view);
                    (Some(feed), Some(parts))
                }
                Some(Start::Resume(cursor)) => (Some(Feed::resume(&self.shared, viewer, &view, (&cursor).into()).await?), None),
                Some(Start::After(sequence)) => (Some(Feed::after(viewer, sequence.min(view.tip.head.sequence))), None),
                None => (None, None),
            };
            let ((role, airline), head) = (self.caller.role(), Some(view.tip.head.into()));
            yield Body::Welcome(pb::Welcome { role: role.into(), airline, now: view.state.now.get(), head });
            drop(view);
            for part in snapshot.into_iter().flatten() {
                yield part;
            }

            // Twice the limit, so that there is room to refuse the requests that pass it.
            let (outbox, mut outgoing) = mpsc::channel(2 * MAX_IN_FLIGHT);
            let in_flight = Arc::new(AtomicUsize::new(0));
            let (shared, writer, caller, quota) = (self.shared.clone(), self.writer.clone(), self.caller.clone(), self.quota.clone());
            let mut intake = JoinSet::new();
            intake.spawn(Intake { shared, writer, caller, quota, outbox, in_flight: in_flight.clone() }.run(first, requests));

            let mut listening = true;
            views.mark_changed();
            while listening || feed.is_some() {
                // Replies come first, so that one who replaces their own token still hears that it worked.
                let (next, alarmed) = tokio::select! {
                    biased;
                    next = outgoing.recv(), if listening => {
                        listening = next.is_some();
                        (next, !listening)
                    }
                    _ = alarm.changed() => (None, true),
                    _ = views.changed(), if feed.is_some() => (None, false),
                };
                let reply = match next {
                    Some(Outgoing::Reply(reply)) => Some(reply),
                    Some(Outgoing::Query { id, query, _room }) => {
                        self.may_go_on()?;
                        Some(queries::answer(&self.shared, viewer, id, query).await)
                    }
                    Some(Outgoing::Failed(status)) => Err(status)?,
                    None => None,
                };
                if alarmed {
                    self.may_go_on()?;
                }
                if let Some(feed) = &mut feed {
                    let view = views.borrow_and_update().clone();
                    while view.keys.accepts(&self.caller) {
                        let Some(body) = feed.next(&self.shared, &view).await? else { break };
                        yield body;
                    }
                }
                if let Some(reply) = reply {
                    in_flight.fetch_sub(1, Ordering::Relaxed);
                    yield Body::Reply(reply);
                }
            }
        }
    }
}
