//! A researcher's own program as the solver of a round. It reads the offers as JSON, and prints a plan.

use std::io::{Seek, Write};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use slotbook_client::cli::Failure;
use slotbook_engine::{FlightName, SlotName, State};
use slotbook_formats::{Reading, printable};
use slotbook_terminal::say;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::Command;

use super::args::Simulate;
use crate::commands::offers;
use crate::signals::Group;

/// Bytes of a plan. The largest that a server takes has about a million.
const MAX_PLAN_BYTES: u64 = 8 << 20;
/// Bytes of what it says on standard error that are shown.
const MAX_SAID_BYTES: u64 = 16 << 10;

#[derive(Clone, Copy)]
pub(super) struct Mechanism<'a> {
    command: &'a str,
    seconds: u32,
}

impl Mechanism<'_> {
    pub(super) fn of(args: &Simulate) -> Option<Mechanism<'_>> {
        Some(Mechanism { command: args.mechanism.as_deref()?, seconds: args.mechanism_timeout })
    }

    pub(super) async fn plan(self, state: &State) -> Result<Vec<(FlightName, SlotName)>, Failure> {
        let (offers, mut said) = (offers::in_full(state, &[])?.to_string(), Vec::new());
        let ran = tokio::time::timeout(Duration::from_secs(self.seconds.into()), self.run(&offers, &mut said)).await;
        String::from_utf8_lossy(&said).lines().for_each(|line| say(format!("mechanism: {}", printable(line))));
        let refusal = |why| Err(Failure::refused(format!("the mechanism {why}")));
        match ran {
            Ok(Ok((status, printed))) if status.success() => read_plan(&printed, state),
            Ok(Ok((status, _))) => refusal(format!("failed, with {status}")),
            Ok(Err(why)) => refusal(format!("failed: {why}")),
            Err(_) => refusal(format!(
                "was stopped after {} s, with its output still open; --mechanism-timeout gives it longer",
                self.seconds
            )),
        }
    }

    /// Gives how it ended and what it printed. What it says is kept even if this is cut short.
    async fn run(self, offers: &str, said: &mut Vec<u8>) -> std::io::Result<(ExitStatus, Vec<u8>)> {
        let mut input = tempfile::tempfile()?;
        input.write_all(offers.as_bytes()).and_then(|()| input.rewind())?;
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(self.command).stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut group = Group::start(&mut shell)?;
        let pipes = group.leader.stdout.take().zip(group.leader.stderr.take());
        let (stdout, stderr) = pipes.ok_or(std::io::ErrorKind::BrokenPipe)?;
        let (printed, ()) = tokio::try_join!(read_printed(stdout), read_said(stderr, said))?;
        Ok((group.leader.wait().await?, printed))
    }
}

async fn read_printed(stdout: impl AsyncRead + Unpin) -> std::io::Result<Vec<u8>> {
    let mut printed = Vec::new();
    if stdout.take(MAX_PLAN_BYTES + 1).read_to_end(&mut printed).await? as u64 > MAX_PLAN_BYTES {
        return Err(std::io::Error::other(format!("it printed over {} MiB", MAX_PLAN_BYTES >> 20)));
    }
    Ok(printed)
}

async fn read_said(mut stderr: impl AsyncRead + Unpin, said: &mut Vec<u8>) -> std::io::Result<()> {
    (&mut stderr).take(MAX_SAID_BYTES).read_to_end(said).await?;
    tokio::io::copy(&mut stderr, &mut tokio::io::sink()).await.map(drop)
}

/// As `clear --plan` reads a file. The messages do not name it, since it is gone by the time that they are read.
fn read_plan(printed: &[u8], state: &State) -> Result<Vec<(FlightName, SlotName)>, Failure> {
    let file = tempfile::NamedTempFile::new().and_then(|mut file| file.write_all(printed).map(|()| file));
    let file = file.map_err(|why| Failure::usage(format!("cannot write a temporary file: {why}")))?;
    let unnamed = |text: &str| text.replace(&*file.path().to_string_lossy(), "its output");
    let read = Reading::default().plan(file.path(), state).map_err(|why| {
        let first_reason = unnamed(why.to_string().lines().next().unwrap_or_default());
        Failure::refused(format!("the mechanism printed no plan: {first_reason}"))
    })?;
    read.notices.iter().for_each(|notice| say(format!("note: the mechanism: {}", unnamed(notice))));
    Ok(read.value)
}
