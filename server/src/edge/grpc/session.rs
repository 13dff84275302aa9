//! One open stream: its welcome, then requests going up, and its feed and replies coming down.

use std::sync::Arc;

use slotbook_proto::features;
use slotbook_proto::wire::{self, hello::Start, response::Body};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_stream::Stream;
use tonic::Status;

use super::frames::Requests;
use crate::account::room::Parcel;
use crate::edge::door::Welcome;
use crate::edge::gateway::{Gateway, Outbox, Pass};
use crate::edge::intake::{Kind, Request};
use crate::limits::TIME_TO_OPEN_A_STREAM;
use crate::read::feed::{Feed, FeedError, Reach, Snapshot};
use crate::read::view::View;
use crate::request::Outgoing;
use crate::response;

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
    _welcome: Option<Welcome>,
}

impl Session {
    pub(super) fn new(gateway: Arc<Gateway>, outbox: Outbox, _welcome: Option<Welcome>) -> Session {
        tracing::debug!(token = outbox.account.caller.name, "stream opened");
        gateway.shared.metrics.streams.inc();
        let alarm = gateway.shared.alarm.subscribe();
        let views = gateway.shared.view.subscribe();
        Session { gateway, outbox, alarm, views, feed: None, intake: JoinSet::new(), listening: true, _welcome }
    }

    pub(super) fn run(mut self, pass: Pass, mut requests: Requests) -> impl Stream<Item = Result<Parcel, Status>> {
        async_stream::try_stream! {
            let (start, first) = match self.first_request(&pass, &mut requests).await? {
                Some(Request { kind: Kind::Hello(start), .. }) => (start, None),
                other => (None, other),
            };
            let (welcome, mut snapshot) = self.greet(start).await?;
            yield welcome;
            while let Some(unsent) = snapshot {
                let part;
                (part, snapshot) = unsent.next(&self.gateway.shared, &self.outbox.account).await?;
                if let Some(part) = part {
                    yield part;
                }
            }
            self.intake.spawn(read_requests(self.gateway.clone(), pass, first, requests));

            self.views.mark_changed();
            while self.listening || self.feed.is_some() {
                let reply = self.wait().await?;
                // A reply comes after the entry that it speaks of.
                let reach = Reach::from(&**self.views.borrow_and_update());
                while let Some(message) = self.next_of_feed(reach).await? {
                    yield message;
                }
                if let Some(reply) = reply {
                    yield self.outbox.account.pass_on(reply).await;
                }
            }
        }
    }

    fn is_accepted(&self) -> bool {
        self.views.borrow().keys.accepts(&self.outbox.account.caller)
    }

    /// An error once the stream must end.
    fn may_go_on(&self) -> Result<(), Status> {
        if *self.alarm.borrow() {
            return Err(Status::unavailable("the server is stopping"));
        }
        if self.outbox.term.is_over() {
            return Err(Status::unavailable("this server no longer leads its cluster"));
        }
        if !self.is_accepted() {
            return Err(Status::unauthenticated("this token was revoked or replaced"));
        }
        Ok(())
    }

    async fn first_request(&mut self, pass: &Pass, requests: &mut Requests) -> Result<Option<Request>, Status> {
        let gateway = self.gateway.clone();
        let mut first = std::pin::pin!(next_request(&gateway, pass, requests));
        loop {
            self.may_go_on()?;
            tokio::select! {
                first = &mut first => return first,
                _ = self.alarm.changed() => {}
            }
        }
    }

    /// Starts the feed. Returns the welcome, and the snapshot if one is asked for.
    async fn greet(&mut self, start: Option<Start>) -> Result<(Parcel, Option<Snapshot>), Status> {
        self.outbox.term.settle_doubt().await;
        self.may_go_on()?;
        let (shared, account) = (&self.gateway.shared, &self.outbox.account);
        let (mut reach, mut snapshot) = (Reach::from(&*shared.latest()), None);
        self.feed = match start {
            Some(Start::Snapshot(_)) => {
                let (taken, at) = Snapshot::take(shared, account).await?;
                (snapshot, reach) = (Some(taken), at);
                Some(Feed::after_snapshot(reach))
            }
            Some(Start::Resume(cursor)) => Some(Feed::resume(shared, account, reach.tip, (&cursor).into()).await?),
            Some(Start::After(sequence)) => Some(Feed::after(sequence.min(reach.tip.head.sequence))),
            None => None,
        };
        // The token may have been revoked while it waited for its turn.
        self.may_go_on()?;
        let (role, airline) = account.caller.role();
        let welcome = wire::Welcome {
            role: role.into(),
            airline,
            now: reach.now.get(),
            head: Some(reach.tip.head.into()),
            features: features::ALL.iter().map(ToString::to_string).collect(),
        };
        account.charge_carrying(TIME_TO_OPEN_A_STREAM);
        Ok((account.send(response::of(Body::Welcome(welcome))), snapshot))
    }

    /// Waits for a reply, or for anything else that may give the feed something to send.
    async fn wait(&mut self) -> Result<Option<Parcel>, Status> {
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

    async fn answer(&self, outgoing: Outgoing) -> Result<Parcel, Status> {
        let is_query = outgoing.is_query();
        let reply = self.gateway.answer(&self.outbox, outgoing).await;
        if is_query {
            // Only now, since the token may have been revoked, or the term ended, while the query waited for its turn.
            self.may_go_on()?;
        }
        Ok(reply)
    }

    /// The requests have ended, and all are answered. If they ended in a fault, so does the stream.
    async fn stop_listening(&mut self) -> Result<(), Status> {
        self.listening = false;
        if let Some(Ok(ending)) = self.intake.join_next().await {
            ending?;
        }
        self.may_go_on()
    }

    async fn next_of_feed(&mut self, reach: Reach) -> Result<Option<Parcel>, Status> {
        let is_accepted = self.feed.is_some() && self.is_accepted();
        match &mut self.feed {
            Some(feed) if is_accepted => Ok(feed.next(&self.gateway.shared, &self.outbox.account, reach).await?),
            _ => Ok(None),
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.gateway.shared.metrics.streams.dec();
        tracing::debug!(token = self.outbox.account.caller.name, "stream closed");
    }
}

async fn next_request(gateway: &Gateway, pass: &Pass, requests: &mut Requests) -> Result<Option<Request>, Status> {
    let Some((bytes, held)) = requests.next(&pass.account).await? else { return Ok(None) };
    gateway.decode(&pass.account, bytes, held).await.map(Some).map_err(|why| Status::internal(why.to_string()))
}

async fn read_requests(
    gateway: Arc<Gateway>,
    pass: Pass,
    first: Option<Request>,
    mut requests: Requests,
) -> Result<(), Status> {
    if let Some(request) = first {
        gateway.submit(&pass, request).await;
    }
    while let Some(request) = next_request(&gateway, &pass, &mut requests).await? {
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
