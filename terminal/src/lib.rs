//! How the three programs behave in a terminal: one-line usage errors, completions, colour, pipes and signals.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use clap::error::ErrorKind;

/// Reads the arguments. After help, a version or a usage error, which it prints, it gives the status to exit with.
pub fn parse<Cli: clap::Parser>(args: impl IntoIterator<Item = OsString>) -> Result<Cli, ExitCode> {
    Cli::try_parse_from(args).map_err(|why| {
        if !why.use_stderr() || why.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
            let _ = why.print();
        } else {
            say(format!("error: {} (see --help)", reason(&why)));
        }
        ExitCode::from(if why.use_stderr() { 2 } else { 0 })
    })
}

/// A usage error as one line.
pub fn reason(why: &clap::Error) -> String {
    let text = why.to_string();
    let lines = text.trim_start_matches("error:").lines().map(str::trim).filter(|line| !line.is_empty());
    let lines: Vec<_> = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more")).collect();
    lines.join(" ").replace(" tip:", ";")
}

/// The innermost error, since the outer ones may say no more than "transport error".
pub fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}

/// Print completions for a shell
#[derive(clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn script<Cli: clap::CommandFactory>(&self) -> String {
        let (mut command, mut script) = (Cli::command(), Vec::new());
        let name = command.get_name().to_owned();
        clap_complete::generate(self.shell, &mut command, name, &mut script);
        String::from_utf8_lossy(&script).into_owned()
    }
}

/// Writes data to stdout. Unlike `print!`, it does not panic on a closed pipe.
pub fn out(text: &str) -> std::io::Result<()> {
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
}

/// Writes a line for people to stderr.
pub fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Colour,
}

impl Style {
    /// Colour only on a terminal, and not if `NO_COLOR` is set.
    pub fn of(stream: impl IsTerminal) -> Style {
        if stream.is_terminal() && std::env::var_os("NO_COLOR").is_none() { Style::Colour } else { Style::Plain }
    }

    pub fn red(self, text: &str) -> String {
        if self == Style::Colour { format!("\x1b[31m{text}\x1b[0m") } else { text.to_owned() }
    }
}

/// Resolves on SIGINT or SIGTERM. It listens from the call on, not from the first poll.
#[cfg(unix)]
pub fn stop_signal() -> impl Future<Output = ()> {
    use tokio::signal::unix::{SignalKind, signal};
    let signals = signal(SignalKind::interrupt()).ok().zip(signal(SignalKind::terminate()).ok());
    async {
        let Some((mut interrupt, mut terminate)) = signals else { return std::future::pending().await };
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

/// Resolves on Ctrl-C.
#[cfg(not(unix))]
pub async fn stop_signal() {
    let _ = tokio::signal::ctrl_c().await;
}
