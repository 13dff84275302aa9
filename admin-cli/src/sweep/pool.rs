//! Making runs, several at a time, and saying how far they are.

use std::collections::{BTreeMap, BTreeSet};

use indicatif::{ProgressBar, ProgressStyle};
use slotbook_client::cli::Failure;
use slotbook_formats::printable;
use slotbook_terminal::{say, stop_signal};
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::run::{Run, Workshop};

/// Makes those that are not finished, and gives the reason of each that fails, by its name.
pub(super) async fn make(all: &[Run], workshop: &Workshop, jobs: usize) -> Result<BTreeMap<String, String>, Failure> {
    let wanted: Vec<_> = all.iter().filter(|run| !run.is_finished(workshop)).collect();
    let mut progress = Progress::new(all.len() - wanted.len(), all.len());
    let (mut wanted, mut running, mut errors) = (wanted.into_iter(), JoinSet::new(), BTreeMap::new());
    let (mut signal, stop) = (std::pin::pin!(stop_signal()), watch::Sender::new(()));
    loop {
        for run in wanted.by_ref().take(jobs - running.len()) {
            let (run, workshop, stop) = (run.clone(), workshop.clone(), stop.subscribe());
            running.spawn(async move { (run.name(), run.make(&workshop, stop).await) });
        }
        let ended = tokio::select! {
            biased;
            () = &mut signal => break,
            ended = running.join_next() => ended,
        };
        let Some((name, result)) = ended.transpose().map_err(Failure::unfinished)? else { return Ok(errors) };
        progress.count(&name, &result);
        errors.extend(result.err().map(|why| (name, why)));
    }
    stop.send_replace(());
    running.join_all().await;
    let finished = all.iter().filter(|run| run.is_finished(workshop)).count();
    Err(Failure::unfinished(format!(
        "stopped with {finished} of {} runs finished; the same command carries on",
        all.len()
    )))
}

/// A bar on a terminal, and elsewhere a line for each run.
struct Progress {
    bar: ProgressBar,
    /// Many runs may have the same trouble.
    said: BTreeSet<String>,
}

impl Progress {
    fn new(finished: usize, all: usize) -> Progress {
        if finished > 0 {
            say(format!("{finished} of {all} runs are finished already"));
        }
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
        let bar = ProgressBar::new(all as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.set_position(finished as u64);
        bar.reset_eta();
        Progress { bar, said: BTreeSet::new() }
    }

    fn count(&mut self, name: &str, result: &Result<Vec<String>, String>) {
        self.bar.inc(1);
        if self.bar.is_hidden() {
            say(format!("[{}/{}] {name}", self.bar.position(), self.bar.length().unwrap_or(0)));
        }
        for trouble in result.clone().unwrap_or_else(|why| vec![format!("failed: {why}")]) {
            if self.said.insert(trouble.clone()) {
                self.bar.suspend(|| say(format!("{name}: {}", printable(&trouble))));
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
