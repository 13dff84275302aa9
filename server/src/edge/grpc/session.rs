//! One open stream: its welcome, then requests going up, and its feed and replies coming down.

use std::sync::Arc;

use slotbook_proto::features;
use slotbook_proto::wire::{self, hello::Start, response::Body};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_stream::Stream;
use tonic::{Status, Streaming};

use crate::edge::gateway::{Gateway, Outbox, Pass};
use crate::read::feed::{self, Feed, FeedError};
use crate::read::view::View;
use crate::request::Outgoing;

pub(super) struct Session {
    gateway: Arc<Gateway>,
    outbox: Outbox,
    alarm: watch::Receiver<bool>,
    views: watch::Receiver<Arc<View>>,
    feed: Option<Feed>,
    /// The task that reads the requests. It ends with the session.
    intake: JoinSet<Result<(), Status>>,
    /// Whether more replies may come.
    listening: bool,
}

impl Session {
    pub(super) fn new(gateway: Arc<Gateway>, outbox: Outbox) -> Session {
        tracing::debug!(token = outbox.caller.name, "stream opened");
        gateway.shared.metrics.streams.inc();
        let alarm = gateway.shared.alarm.subscribe();
        let views = gateway.shared.view.subscribe();
        Session { gateway, outbox, alarm, views, feed: None, intake: JoinSet::new(), listening: true }
    }

    pub(super) fn run(
        mut self,
        pass: Pass,
        mut requests: Streaming<wire::Request>,
    ) -> impl Stream<Item = Result<Body, Status>> {
        async_stream::try_stream! {
            let mut first = self.first_request(&mut requests).await?;
            let start = take_hello(&mut first);
            for body in self.greet(start).await? {
                yield body;
            }
            self.intake.spawn(read_requests(self.gateway.clone(), pass, first, requests));

            self.views.mark_changed();
            while self.listening || self.feed.is_some() {
                let reply = self.wait().await?;
                // A reply comes after the entry that it speaks of.
                let view = self.views.borrow_and_update().clone();
                while let Some(body) = self.next_of_feed(&view).await? {
                    yield body;
                }
                if let Some(reply) = reply {
                    yield Body::Reply(reply);
                }
            }
        }
    }

    /// An error once the stream must end.
    fn may_go_on(&self) -> Result<(), Status> {
        if *self.alarm.borrow() {
            return Err(Status::unavailable("the server is stopping"));
        }
        if !self.views.borrow().keys.accepts(&self.outbox.caller) {
            return Err(Status::unauthenticated("this token was revoked or replaced"));
        }
        Ok(())
    }

    async fn first_request(
        &mut self,
        requests: &mut Streaming<wire::Request>,
    ) -> Result<Option<wire::Request>, Status> {
        loop {
            self.may_go_on()?;
            tokio::select! {
                first = requests.message() => return first,
                _ = self.alarm.changed() => {}
            }
        }
    }

    /// Starts the feed. Returns the welcome, and the snapshot if one is asked for.
    async fn greet(&mut self, start: Option<Start>) -> Result<impl Iterator<Item = Body> + use<>, Status> {
        let (shared, caller) = (&self.gateway.shared, &self.outbox.caller);
        let view = shared.latest();
        let mut snapshot = None;
        self.feed = match start {
            Some(Start::Snapshot(_)) => {
                snapshot = Some(feed::snapshot(&caller.viewer.narrow(&view.state)));
                Some(Feed::after_snapshot(caller.viewer, &view))
            }
            Some(Start::Resume(cursor)) => Some(Feed::resume(shared, caller.viewer, &view, (&cursor).into()).await?),
            Some(Start::After(sequence)) => Some(Feed::after(caller.viewer, sequence.min(view.tip.head.sequence))),
            None => None,
        };
        let (role, airline) = caller.role();
        let welcome = wire::Welcome {
            role: role.into(),
            airline,
            now: view.state.now.get(),
            head: Some(view.tip.head.into()),
            features: features::ALL.iter().map(ToString::to_string).collect(),
        };
        Ok([Body::Welcome(welcome)].into_iter().chain(snapshot.into_iter().flatten()))
    }

    /// Waits for a reply, or for anything else that may give the feed something to send.
    async fn wait(&mut self) -> Result<Option<wire::Reply>, Status> {
        // Replies come first, so that one who replaces their own token still hears that it worked.
        tokio::select! {
            biased;
            outgoing = self.outbox.next(), if self.listening => match outgoing {
                Some(outgoing) => return self.answer(outgoing).await.map(Some),
                None => self.stop_listening().await?,
            },
            _ = self.alarm.changed() => self.may_go_on()?,
            _ = self.views.changed(), if self.feed.is_some() => {}
        }
        Ok(None)
    }

    async fn answer(&self, outgoing: Outgoing) -> Result<wire::Reply, Status> {
        if let Outgoing::Query { .. } = outgoing {
            self.may_go_on()?;
        }
        Ok(self.gateway.answer(&self.outbox, outgoing).await)
    }

    /// The requests have ended, and all are answered. If they ended in a fault, so does the stream.
    async fn stop_listening(&mut self) -> Result<(), Status> {
        self.listening = false;
        if let Some(Ok(ending)) = self.intake.join_next().await {
            ending?;
        }
        self.may_go_on()
    }

    async fn next_of_feed(&mut self, view: &View) -> Result<Option<Body>, Status> {
        match &mut self.feed {
            Some(feed) if view.keys.accepts(&self.outbox.caller) => Ok(feed.next(&self.gateway.shared, view).await?),
            _ => Ok(None),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.gateway.shared.metrics.streams.dec();
        tracing::debug!(token = self.outbox.caller.name, "stream closed");
    }
}

/// Takes the first request if it is a hello, and returns where it wants the feed to start.
fn take_hello(first: &mut Option<wire::Request>) -> Option<Start> {
    let Some(wire::Request { body: Some(wire::request::Body::Hello(hello)), .. }) = first else { return None };
    let start = hello.start.take();
    *first = None;
    start
}

async fn read_requests(
    gateway: Arc<Gateway>,
    pass: Pass,
    first: Option<wire::Request>,
    mut requests: Streaming<wire::Request>,
) -> Result<(), Status> {
    if let Some(request) = first {
        gateway.submit(&pass, request).await;
    }
    while let Some(request) = requests.message().await? {
        gateway.submit(&pass, request).await;
    }
    Ok(())
}

impl From<FeedError> for Status {
    fn from(error: FeedError) -> Status {
        match error {
            FeedError::OtherLedger(why) => Status::failed_precondition(why),
            FeedError::Unreadable(why) => {
                tracing::error!(%why, "a feed could not read the ledger");
                Status::data_loss("the server cannot read its ledger")
            }
        }
    }
}
