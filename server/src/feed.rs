//! A client's place in the ledger. It reads from there up to a view, at its own pace: no gap, no repeat.

use std::sync::Arc;

use prost::Message;
use slotbook_engine::Minute;
use slotbook_proto::chain::{Head, Viewer};
use slotbook_proto::pb::{self, response::Body};
use tonic::Status;

use crate::Error;
use crate::limits::PAGE_BYTES;
use crate::view::{Effort, Shared, View, page};

pub struct Feed {
    viewer: Viewer,
    /// The last entry sent.
    sent: u64,
    /// The last time told.
    told: Minute,
}

fn failed(why: Error) -> Status {
    tracing::error!(%why, "a feed could not read the ledger");
    Status::data_loss("the server cannot read its ledger")
}

impl Feed {
    /// A feed that follows a snapshot of `view`, and the parts of that snapshot, made as they are sent.
    pub fn after_snapshot(viewer: Viewer, view: &View) -> (Feed, impl Iterator<Item = Body> + use<>) {
        let mut events = viewer.narrow(&view.state).snapshot().map(|event| pb::Event::from(&event)).peekable();
        let mut ended = false;
        let parts = std::iter::from_fn(move || {
            let mut bytes = 0;
            let mut fits = |event: &pb::Event| {
                let first = bytes == 0;
                bytes += event.encoded_len();
                first || bytes <= PAGE_BYTES
            };
            let part = std::iter::from_fn(|| events.next_if(&mut fits)).collect();
            let last = events.peek().is_none();
            (!std::mem::replace(&mut ended, last)).then_some(Body::Snapshot(pb::Snapshot { events: part, last }))
        });
        (Feed { viewer, sent: view.tip.head.sequence, told: view.state.now }, parts)
    }

    pub async fn resume(shared: &Arc<Shared>, viewer: Viewer, view: &View, cursor: Head) -> Result<Feed, Status> {
        let (tip, at) = (view.tip, cursor.sequence);
        if at > tip.head.sequence {
            return Err(Status::failed_precondition(format!(
                "your cursor is at entry {at}, ahead of this ledger, which ends at {}: it was restored from a backup \
                 or replaced, and what you saw after that entry is not in it",
                tip.head.sequence
            )));
        }
        let known = shared.read(Effort::Quick, move |shared| shared.ledger.contains(cursor, tip)).await;
        if !known.flatten().map_err(failed)? {
            return Err(Status::failed_precondition(format!(
                "entry {at} of this ledger is not the one that you saw: it was restored from a backup, replaced or rewritten"
            )));
        }
        Ok(Feed::after(viewer, at))
    }

    pub fn after(viewer: Viewer, sequence: u64) -> Feed {
        Feed { viewer, sent: sequence, told: Minute::EPOCH }
    }

    /// The next message that brings the client closer to `view`; `None` when it is there.
    pub async fn next(&mut self, shared: &Arc<Shared>, view: &View) -> Result<Option<Body>, Status> {
        let (after, last) = (self.sent, view.tip.head.sequence);
        if after >= last {
            let moved = view.state.now > self.told;
            self.told = self.told.max(view.state.now);
            return Ok(moved.then_some(Body::Clock(view.state.now.get())));
        }
        let entries = match shared.recent_page(after, last) {
            Some(entries) => entries,
            None => {
                let stored = move |shared: &Shared| page(shared.ledger.entries(after, last), Message::encoded_len);
                shared.read(Effort::Quick, stored).await.flatten().map_err(failed)?
            }
        };
        self.sent += entries.len() as u64;
        Ok(Some(Body::Entries(pb::Entries { entries: entries.into_iter().map(|e| e.seen_by(self.viewer)).collect() })))
    }
}
