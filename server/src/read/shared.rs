//! What the writer publishes, and every stream and the board read.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::Instant;

use slotbook_proto::wire;
use tokio::sync::{Semaphore, oneshot, watch};
use tokio::task::JoinSet;

use super::history::boards::Moment;
use super::history::store::History;
use super::recent::{Kept, Recent};
use super::rush::{Rush, Traffic};
use super::view::View;
use crate::account::{Account, Accounts, Effort};
use crate::duty::{Duty, Standby};
use crate::ledger::reader::Reader;
use crate::limits::{KEYFRAME_WORK, PAGES_DRAWN, PAST_QUERIES, QUICK_QUERIES, SLOW_QUERIES};
use crate::metrics::Metrics;
use crate::run::Run;
use crate::{Error, background};

pub(crate) struct Shared {
    pub view: watch::Sender<Arc<View>>,
    /// Wakes every stream when a token is withdrawn or a term ends, and turns true when the server stops.
    pub alarm: watch::Sender<bool>,
    pub duty: watch::Sender<Duty>,
    /// Its servers, as the leader last saw them. A single server has none.
    pub cluster: watch::Sender<wire::Cluster>,
    /// The URLs of their consoles, with the leader's first.
    pub consoles: watch::Sender<Vec<String>>,
    /// Set if a simulation runs this server.
    pub run: watch::Sender<Option<Run>>,
    /// Whether commands must wait for room in the cluster's etcd.
    pub is_etcd_full: AtomicBool,
    /// The latest view that the console has brought the history store up to.
    pub recalled: watch::Sender<Option<Arc<View>>>,
    /// Before `ledger`, so that it is closed while that still holds the directory's lock.
    pub history: History,
    pub ledger: Reader,
    pub metrics: Metrics,
    pub accounts: Accounts,
    recent: RwLock<Recent>,
    rush: Mutex<Rush>,
    quick: Arc<Semaphore>,
    past: Arc<Semaphore>,
    slow: Arc<Semaphore>,
    pages: Arc<Semaphore>,
}

impl Shared {
    pub(crate) fn new(view: View, ledger: Reader, directory: &Path, scripted: bool) -> Shared {
        let metrics = Metrics::new();
        Shared {
            view: watch::Sender::new(Arc::new(view)),
            alarm: watch::Sender::new(false),
            duty: watch::Sender::new(Duty::Standby(Standby::default())),
            cluster: watch::Sender::default(),
            consoles: watch::Sender::default(),
            run: watch::Sender::default(),
            is_etcd_full: AtomicBool::new(false),
            recalled: watch::Sender::default(),
            history: History::new(directory, ledger.clone(), KEYFRAME_WORK),
            ledger,
            accounts: Accounts::new(scripted, metrics.throttled.clone()),
            metrics,
            recent: RwLock::default(),
            rush: Mutex::new(Rush::new(Instant::now())),
            quick: Arc::new(Semaphore::new(QUICK_QUERIES)),
            past: Arc::new(Semaphore::new(PAST_QUERIES)),
            slow: Arc::new(Semaphore::new(SLOW_QUERIES)),
            pages: Arc::new(Semaphore::new(PAGES_DRAWN)),
        }
    }

    pub(crate) fn latest(&self) -> Arc<View> {
        self.view.borrow().clone()
    }

    /// Any earlier term must be over.
    pub(crate) fn take_up(&self, duty: Duty) {
        if let Duty::Leader(_) = self.duty.send_replace(duty) {
            self.alarm.send_modify(|_| ());
        }
    }

    /// To be called only when `entries` are on disk.
    pub(crate) fn publish(&self, view: View, entries: Vec<wire::Entry>) {
        self.rush.lock().unwrap_or_else(PoisonError::into_inner).count(entries.len(), Instant::now());
        self.recent.write().unwrap_or_else(PoisonError::into_inner).add(entries);
        self.view.send_replace(Arc::new(view));
    }

    pub(crate) fn traffic(&self) -> Traffic {
        self.rush.lock().unwrap_or_else(PoisonError::into_inner).traffic(Instant::now())
    }

    /// Keeps a view as [`Shared::recalled`], if the history store has got that far.
    pub(crate) fn recall(&self, view: &Arc<View>) {
        let sequence = view.tip.head.sequence;
        let is_later = self.recalled.borrow().as_ref().is_none_or(|old| old.tip.head.sequence < sequence);
        if is_later && self.history.has_reached(view.tip) {
            self.recalled.send_replace(Some(view.clone()));
        }
    }

    /// When an entry that is on disk was made.
    pub(crate) fn moment(&self, sequence: u64) -> Result<Moment, Error> {
        let minutes = self.ledger.entry(sequence)?.map_or(0, |entry| entry.time);
        Ok(Moment { sequence, time: slotbook_proto::minute(minutes).map_err(Error::damaged)? })
    }

    /// As [`Recent::page`].
    pub(super) fn recent_page(&self, after: u64, last: u64) -> Option<Vec<Arc<Kept>>> {
        self.recent.read().unwrap_or_else(PoisonError::into_inner).page(after, last)
    }

    /// Runs blocking work away from the streams, at a token's expense. A token has one place in each line, so tokens take
    /// turns.
    pub(crate) async fn read<T: Send + 'static, E: From<Error> + Send + 'static>(
        self: &Arc<Self>,
        account: &Arc<Account>,
        effort: Effort,
        work: impl FnOnce(&Shared, &Account) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        let queue = Arc::clone(match effort {
            Effort::Stream | Effort::Quick => &self.quick,
            Effort::Past => &self.past,
            Effort::Slow => &self.slow,
            Effort::Page => &self.pages,
        });
        let (shared, account) = (self.clone(), account.clone());
        // A task of its own does the waiting, since a stream whose client does not read is not run, and would keep its turn.
        let mut task = JoinSet::new();
        task.spawn(async move {
            let turn = (account.turn_to_read(effort).await, queue.acquire_owned().await);
            let (answer, answered) = oneshot::channel();
            let started = background::spawn_awaited("reader", move || {
                let (_turn, began) = (turn, cpu_time::ThreadTime::now());
                let result = work(&shared, &account);
                account.charge_reading(began.elapsed());
                let _ = answer.send(result);
            });
            started.inspect_err(|why| tracing::error!(%why, "a query was dropped")).ok()?;
            answered.await.ok()
        });
        match task.join_next().await {
            Some(Ok(Some(result))) => result,
            _ => Err(Error::Config("the query failed inside the server; its log has the cause".to_owned()).into()),
        }
    }
}
