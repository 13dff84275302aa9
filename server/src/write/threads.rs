//! The writer's surroundings in a real server: a channel of inputs, a thread that commits, and one for each round.

use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::committer::Sealed;
use super::job::Input;
use super::rounds::Problem;
use super::writer::Surroundings;
use crate::limits::WRITER_QUEUE;
use crate::read::shared::Shared;
use crate::{Error, background};

pub(crate) struct Threads {
    shared: Arc<Shared>,
    inputs: mpsc::Receiver<Input>,
    /// Where the writer's inputs are sent.
    pub address: mpsc::Sender<Input>,
    /// Its own thread, so that the writer can decide the next batch while this one is synced. It ends with this.
    committer: SyncSender<Sealed>,
}

impl Threads {
    pub(crate) fn start(shared: Arc<Shared>) -> Result<Threads, Error> {
        let (address, inputs) = mpsc::channel(WRITER_QUEUE);
        let (committer, batches) = sync_channel::<Sealed>(1);
        let (its_shared, writer) = (shared.clone(), address.clone());
        let commit_each = move || {
            for batch in batches {
                let result = batch.commit(&its_shared);
                let _ = writer.blocking_send(Input::Committed(result));
            }
        };
        let thread = std::thread::Builder::new().name("committer".to_owned()).spawn(commit_each);
        thread.map_err(|why| Error::Config(format!("cannot start the committer thread: {why}")))?;
        Ok(Threads { shared, inputs, address, committer })
    }
}

impl Surroundings for Threads {
    fn next(&mut self, patience: Option<Duration>) -> Input {
        let input = match patience {
            None => self.inputs.blocking_recv(),
            Some(patience) => {
                let soon = async { tokio::time::timeout(patience, self.inputs.recv()).await };
                Handle::current().block_on(soon).unwrap_or(Some(Input::Tick))
            }
        };
        input.unwrap_or(Input::Stop)
    }

    fn arrived(&mut self) -> usize {
        self.inputs.len()
    }

    fn solve(&mut self, problem: Problem) -> Result<(), Error> {
        let (writer, seconds) = (self.address.clone(), self.shared.metrics.round_seconds.clone());
        background::spawn("round", move || {
            let began = Instant::now();
            let plan = problem.solve();
            seconds.observe(began.elapsed().as_secs_f64());
            let _ = writer.blocking_send(Input::Solved(plan));
        })?;
        Ok(())
    }

    fn commit(&mut self, batch: Sealed) {
        // The committer catches its own faults, so it is there for as long as this is.
        let _ = self.committer.send(batch);
    }
}
