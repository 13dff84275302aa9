//! A writer on its own thread, for one term.

use std::sync::Arc;

use slotbook_proto::wire;
use tokio::sync::{mpsc, oneshot};
use tokio::task::{JoinHandle, JoinSet};

use super::job::Input;
use super::threads::Threads;
use super::writer::{Marking, Writer};
use crate::error::joined;
use crate::ledger::append::Ledger;
use crate::limits::TICK;
use crate::read::shared::Shared;
use crate::{Clock, Config, Error};

/// Dropping it stops the writer without waiting.
pub(crate) struct Running {
    /// Where the writer's inputs are sent.
    pub inputs: mpsc::Sender<Input>,
    prepared: oneshot::Receiver<()>,
    thread: JoinHandle<Result<(), Error>>,
    _ticks: JoinSet<()>,
}

impl Running {
    /// `grant` is one of the server's own making.
    pub(crate) fn start(
        config: &Config,
        shared: Arc<Shared>,
        ledger: Ledger,
        grant: Option<wire::Grant>,
    ) -> Result<Running, Error> {
        let threads = Threads::start(shared.clone())?;
        let (inputs, clock) = (threads.address.clone(), config.clock);
        let marking = match config {
            Config { reset_operator_token: true, .. } => Marking::Never,
            Config { real_time: true, .. } => Marking::AtOnce,
            _ => Marking::WithNextEntry,
        };
        let (is_prepared, prepared) = oneshot::channel();
        let thread = tokio::task::spawn_blocking(move || {
            let mut writer = Writer::new(shared, ledger, Box::new(clock), threads);
            writer.prepare(grant, marking)?;
            let _ = is_prepared.send(());
            writer.run()
        });
        let mut _ticks = JoinSet::new();
        if clock == Clock::Real {
            _ticks.spawn(tick(inputs.clone()));
        }
        Ok(Running { inputs, prepared, thread, _ticks })
    }

    /// Waits until clients may look. False if the writer has failed first. To be called once.
    pub(crate) async fn is_prepared(&mut self) -> bool {
        (&mut self.prepared).await.is_ok()
    }

    /// Waits until the writer has ended, as it does by itself after a failed write or a bug.
    pub(crate) async fn ended(&self) {
        self.inputs.closed().await;
    }

    /// Has the writer finish the batch in hand, and end.
    pub(crate) async fn finish(&self) {
        let _ = self.inputs.send(Input::Stop).await;
        self.ended().await;
    }

    /// The same, with the cause if it had failed.
    pub(crate) async fn stop(mut self) -> Result<(), Error> {
        self.finish().await;
        joined((&mut self.thread).await)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.inputs.try_send(Input::Stop);
    }
}

async fn tick(inputs: mpsc::Sender<Input>) {
    while inputs.send(Input::Tick).await.is_ok() {
        tokio::time::sleep(TICK).await;
    }
}
