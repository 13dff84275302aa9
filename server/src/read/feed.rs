//! A client's place in the ledger. It reads from there up to a view, at its own pace: no gap, no repeat.

use std::sync::Arc;

use prost::Message;
use slotbook_engine::{Minute, State};
use slotbook_proto::chain::{Head, Viewer};
use slotbook_proto::wire::{self, response::Body};

use super::page::page;
use super::shared::{Effort, Shared};
use super::view::View;
use crate::Error;
use crate::limits::PAGE_BYTES;

pub(crate) struct Feed {
    viewer: Viewer,
    /// The last entry sent.
    sent: u64,
    /// The last time told.
    told: Minute,
}

pub enum FeedError {
    /// The client's cursor is not on this ledger.
    OtherLedger(String),
    Unreadable(Error),
}

/// The parts of a snapshot, made as they are sent.
pub(crate) fn snapshot(state: &State) -> impl Iterator<Item = Body> + use<> {
    slotbook_proto::snapshot_parts(state.retell(), PAGE_BYTES).map(Body::Snapshot)
}

impl Feed {
    pub(crate) fn after(viewer: Viewer, sequence: u64) -> Feed {
        Feed { viewer, sent: sequence, told: Minute::EPOCH }
    }

    /// A feed that follows a snapshot of `view`.
    pub(crate) fn after_snapshot(viewer: Viewer, view: &View) -> Feed {
        Feed { viewer, sent: view.tip.head.sequence, told: view.state.now }
    }

    pub(crate) async fn resume(
        shared: &Arc<Shared>,
        viewer: Viewer,
        view: &View,
        cursor: Head,
    ) -> Result<Feed, FeedError> {
        let (tip, at) = (view.tip, cursor.sequence);
        if at > tip.head.sequence {
            return Err(FeedError::OtherLedger(format!(
                "your cursor is at entry {at}, ahead of this ledger, which ends at {}: it was restored from a backup \
                 or replaced, and what you saw after that entry is not in it",
                tip.head.sequence
            )));
        }
        let known = shared.read(Effort::Quick, move |shared| shared.ledger.contains(cursor, tip)).await;
        if !known.map_err(FeedError::Unreadable)? {
            return Err(FeedError::OtherLedger(format!(
                "entry {at} of this ledger is not the one that you saw: it was restored from a backup, replaced or rewritten"
            )));
        }
        Ok(Feed::after(viewer, at))
    }

    /// The next message that brings the client closer to `view`; `None` when it is there.
    pub(crate) async fn next(&mut self, shared: &Arc<Shared>, view: &View) -> Result<Option<Body>, FeedError> {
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
                shared.read(Effort::Quick, stored).await.map_err(FeedError::Unreadable)?
            }
        };
        self.sent += entries.len() as u64;
        let entries = entries.into_iter().map(|entry| entry.seen_by(self.viewer)).collect();
        Ok(Some(Body::Entries(wire::Entries { entries })))
    }
}
