//! One run of a sweep: `simulate` as a process of its own. Its folder appears whole, or not at all.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use tokio::process::Command;
use tokio::sync::watch;

use super::inputs::Input;
use crate::signals::ask_to_stop;

/// In a run's folder: what it was made from, and what it said.
const RECIPE: &str = "recipe.txt";
const LOG: &str = "log.txt";

#[derive(Clone)]
pub(super) struct Run {
    pub day: String,
    pub mechanism: String,
    pub seed: u64,
    pub arguments: Vec<String>,
    pub inputs: Vec<Input>,
}

/// Where runs are made. All four are absolute.
#[derive(Clone)]
pub(super) struct Workshop {
    pub program: PathBuf,
    /// Where the runs' relative paths start.
    pub inputs: PathBuf,
    pub finished: PathBuf,
    pub unfinished: PathBuf,
}

impl Run {
    pub(super) fn name(&self) -> String {
        format!("{}/{}/{}", self.day, self.mechanism, self.seed)
    }

    pub(super) fn folder(&self, workshop: &Workshop) -> PathBuf {
        workshop.finished.join(self.name())
    }

    /// As it would be typed.
    pub(super) fn command(&self) -> String {
        let quoted = self.arguments.iter().map(|argument| match argument.split_once('=') {
            Some((flag, value)) => format!("{flag}={}", shlex::try_quote(value).unwrap_or(value.into())),
            None => argument.clone(),
        });
        format!("slotbook-admin simulate {}", Vec::from_iter(quoted).join(" "))
    }

    fn recipe(&self) -> String {
        let files = self.inputs.iter().map(|input| format!("{}  {}\n", input.sha256, input.name));
        format!("{}\n{}", self.command(), String::from_iter(files))
    }

    /// Whether it has been made already, from the same arguments and files, by the same program.
    pub(super) fn is_finished(&self, workshop: &Workshop) -> bool {
        std::fs::read_to_string(self.folder(workshop).join(RECIPE)).is_ok_and(|recipe| recipe == self.recipe())
    }

    /// Gives its warnings, and the notes on its files; or why it failed. It ends early once `stop` changes.
    pub(super) async fn make(&self, workshop: &Workshop, stop: watch::Receiver<()>) -> Result<Vec<String>, String> {
        let trouble = |why: std::io::Error| format!("cannot be run: {why}");
        let scratch = tempfile::tempdir_in(&workshop.unfinished).map_err(trouble)?;
        let out = scratch.path().join("out");
        let succeeded = self.simulate(workshop, &out, stop).await.map_err(trouble)?;
        let log = std::fs::read_to_string(out.join(LOG)).map_err(trouble)?;
        if !succeeded {
            let reason = log.lines().find_map(|line| line.strip_prefix("error: ").or(line.strip_prefix("refused: ")));
            let last_words = log.lines().rfind(|line| line.starts_with("mechanism: "));
            let reason = reason.unwrap_or("it was killed");
            return Err(last_words.map_or(reason.to_owned(), |words| format!("{reason} ({words})")));
        }
        self.keep(&out, &log, &self.folder(workshop)).map_err(trouble)?;
        let is_on_a_file =
            |line: &str| self.inputs.iter().any(|input| line.starts_with(&format!("note: {}", input.name)));
        Ok(log.lines().filter(|line| line.starts_with("warning: ") || is_on_a_file(line)).map(String::from).collect())
    }

    async fn simulate(&self, workshop: &Workshop, out: &Path, mut stop: watch::Receiver<()>) -> std::io::Result<bool> {
        std::fs::create_dir(out)?;
        let mut command = Command::new(&workshop.program);
        command.arg("simulate").args(&self.arguments).arg("--out").arg(out).current_dir(&workshop.inputs);
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(std::fs::File::create(out.join(LOG))?).spawn()?;
        tokio::select! {
            _ = child.wait() => {}
            _ = stop.changed() => ask_to_stop(&mut child),
        }
        Ok(child.wait().await?.success())
    }

    fn keep(&self, out: &Path, log: &str, folder: &Path) -> std::io::Result<()> {
        // The log says where the files were written, and they are about to move.
        std::fs::write(out.join(LOG), log.replace(&*out.to_string_lossy(), &folder.to_string_lossy()))?;
        std::fs::write(out.join(RECIPE), self.recipe())?;
        for file in std::fs::read_dir(out)? {
            std::fs::File::open(file?.path())?.sync_all()?;
        }
        // An older run may stand there. It goes where the scratch folder's removal will take it.
        std::fs::create_dir_all(folder)?;
        std::fs::rename(folder, out.with_file_name("old"))?;
        std::fs::rename(out, folder)
    }
}
