//! Slow work that must not hold up the writer: rounds, checkpoints, history and queries. It yields the CPU to the rest.

use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::Error;

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Error> {
    spawn_at(19, name, work)
}

/// For work that a client waits for. On a busy core it still gets about a tenth.
pub(crate) fn spawn_awaited(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Error> {
    spawn_at(10, name, work)
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn spawn_at(niceness: i32, name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Error> {
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(move || {
        // Only Linux gives a thread a priority of its own. Failing to lower it costs latency, and nothing else.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), niceness);
        work();
    });
    thread.map_err(|why| Error::Config(format!("cannot start the {name} thread: {why}")))
}

/// A thread that does its work again and again, until this is dropped. Each turn says how long to rest.
pub(crate) struct Chore {
    stop: SyncSender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Chore {
    pub(crate) fn start(name: &str, mut work: impl FnMut() -> Duration + Send + 'static) -> Result<Chore, Error> {
        let (stop, stopped) = sync_channel(1);
        let thread = spawn(name, move || {
            let mut pause = Duration::ZERO;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = work();
            }
        })?;
        Ok(Chore { stop, thread: Some(thread) })
    }
}

impl Drop for Chore {
    /// Waits for the turn that is under way.
    fn drop(&mut self) {
        let _ = self.stop.try_send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
