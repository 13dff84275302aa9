//! Slow work that the writer hands off: solving a round, saving a checkpoint. It yields the CPU to everything else.

use std::thread::JoinHandle;

use crate::Error;

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Error> {
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(move || {
        // Only Linux gives a thread a priority of its own. Failing to lower it costs latency, and nothing else.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), 19);
        work();
    });
    thread.map_err(|why| Error::Config(format!("cannot start the {name} thread: {why}")))
}
