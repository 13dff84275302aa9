//! A client's place in the ledger. It reads from there up to a view, at its own pace: no gap, no repeat.

use std::sync::Arc;

use slotbook_engine::Minute;
use slotbook_proto::chain::Head;
use slotbook_proto::wire::{self, response::Body};
use tokio::sync::OwnedSemaphorePermit;

use super::page::page;
use super::recent::Kept;
use super::shared::Shared;
use super::view::View;
use crate::account::room::Parcel;
use crate::account::{Account, Effort};
use crate::ledger::commit::Tip;
use crate::limits::{PAGE_BYTES, SMALL_PAGE};
use crate::{Error, response};

/// How far a view reaches. A stream that waits for its client keeps this, and not the view with its state.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub tip: Tip,
    pub now: Minute,
}

impl From<&View> for Reach {
    fn from(view: &View) -> Reach {
        Reach { tip: view.tip, now: view.state.now }
    }
}

pub(crate) struct Feed {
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

impl From<Error> for FeedError {
    fn from(why: Error) -> FeedError {
        FeedError::Unreadable(why)
    }
}

/// The parts of a snapshot, made as they are sent.
pub(crate) struct Snapshot {
    parts: Box<dyn Iterator<Item = wire::Snapshot> + Send>,
    _place: Option<OwnedSemaphorePermit>,
}

impl Snapshot {
    /// Of the latest view, as the account's token may see it.
    pub(crate) async fn take(shared: &Arc<Shared>, account: &Arc<Account>) -> Result<(Snapshot, Reach), FeedError> {
        let _place = account.begin_snapshot().await;
        let take = move |shared: &Shared, account: &Account| {
            let view = shared.latest();
            let parts = slotbook_proto::snapshot_parts(account.caller.viewer.narrow(&view.state).retell(), PAGE_BYTES);
            Ok((Snapshot { parts: Box::new(parts), _place }, Reach::from(&*view)))
        };
        shared.read(account, Effort::Stream, take).await
    }

    /// The next part, and the rest.
    pub(crate) async fn next(
        mut self,
        shared: &Arc<Shared>,
        account: &Arc<Account>,
    ) -> Result<(Option<Parcel>, Option<Snapshot>), FeedError> {
        let make = move |_: &Shared, account: &Account| {
            let part = self.parts.next();
            let rest = part.as_ref().is_some_and(|part| !part.last).then_some(self);
            Ok((part.map(|part| account.send(response::of(Body::Snapshot(part)))), rest))
        };
        shared.read(account, Effort::Stream, make).await
    }
}

impl Feed {
    pub(crate) fn after(sequence: u64) -> Feed {
        Feed { sent: sequence, told: Minute::EPOCH }
    }

    /// A feed that follows a snapshot.
    pub(crate) fn after_snapshot(reach: Reach) -> Feed {
        Feed { sent: reach.tip.head.sequence, told: reach.now }
    }

    pub(crate) async fn resume(
        shared: &Arc<Shared>,
        account: &Arc<Account>,
        tip: Tip,
        cursor: Head,
    ) -> Result<Feed, FeedError> {
        let at = cursor.sequence;
        if at > tip.head.sequence {
            return Err(FeedError::OtherLedger(format!(
                "your cursor is at entry {at}, ahead of this ledger, which ends at {}: it was restored from a backup \
                 or replaced, and what you saw after that entry is not in it",
                tip.head.sequence
            )));
        }
        if !shared.read(account, Effort::Stream, move |shared, _| shared.ledger.contains(cursor, tip)).await? {
            return Err(FeedError::OtherLedger(format!(
                "entry {at} of this ledger is not the one that you saw: it was restored from a backup, replaced or rewritten"
            )));
        }
        Ok(Feed::after(at))
    }

    /// The next message that brings the client closer to `reach`; `None` when it is there.
    pub(crate) async fn next(
        &mut self,
        shared: &Arc<Shared>,
        account: &Arc<Account>,
        reach: Reach,
    ) -> Result<Option<Parcel>, FeedError> {
        let (after, last) = (self.sent, reach.tip.head.sequence);
        if after >= last && reach.now <= self.told {
            return Ok(None);
        }
        account.ready_to_send().await;
        if after >= last {
            self.told = reach.now;
            return Ok(Some(account.send(response::of(Body::Clock(reach.now.get())))));
        }
        let (count, message) = match shared.recent_page(after, last) {
            Some(entries) if entries.iter().map(|kept| kept.bytes()).sum::<usize>() <= SMALL_PAGE => {
                message(account, &entries)
            }
            Some(entries) => {
                let large = move |_: &Shared, account: &Account| Ok::<_, FeedError>(message(account, &entries));
                shared.read(account, Effort::Stream, large).await?
            }
            None => {
                let stored = move |shared: &Shared, account: &Account| {
                    let entries = shared.ledger.entries(after, last).map(|entry| entry.map(Kept::new));
                    page(entries, |kept| kept.bytes()).map(|entries| message(account, &entries))
                };
                shared.read(account, Effort::Stream, stored).await?
            }
        };
        self.sent += count;
        Ok(Some(message))
    }
}

/// With how many entries it has.
fn message(account: &Account, entries: &[Arc<Kept>]) -> (u64, Parcel) {
    let pieces: Vec<_> = entries.iter().map(|kept| kept.seen_by(account.caller.viewer)).collect();
    (entries.len() as u64, account.send_news(response::entries(&pieces)))
}
