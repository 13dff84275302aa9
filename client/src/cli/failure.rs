//! How a program ends: 0 done, 1 refused, 2 bad usage or file, 3 server unreachable or outcome unknown.

use std::fmt::Display;
use std::io::ErrorKind;
use std::process::ExitCode;

use slotbook_formats::printable;
use slotbook_terminal::{Style, say};

use crate::Error;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    pub fn refused(why: impl Display) -> Failure {
        Failure { status: 1, message: printable(&why.to_string()).into_owned() }
    }

    /// It was cut short, so its outcome is unknown.
    pub fn unfinished(why: impl Display) -> Failure {
        Failure { status: 3, ..Failure::refused(why) }
    }

    pub fn usage(why: impl Display) -> Failure {
        Failure { status: 2, ..Failure::refused(why) }
    }

    pub fn adding(self, advice: &str) -> Failure {
        Failure { message: format!("{}; {advice}", self.message), ..self }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error {
            Error::Refused(_) | Error::TurnedAway(_) | Error::Broken(_) => 1,
            Error::Usage(_) => 2,
            Error::Unreachable { .. } => 3,
        };
        Failure { status, ..Failure::refused(error) }
    }
}

impl From<slotbook_engine::Refusal> for Failure {
    fn from(refusal: slotbook_engine::Refusal) -> Failure {
        Failure::refused(refusal)
    }
}

impl From<slotbook_proto::chain::Broken> for Failure {
    fn from(broken: slotbook_proto::chain::Broken) -> Failure {
        Error::Broken(broken).into()
    }
}

impl From<slotbook_formats::Error> for Failure {
    /// It has a line for each bad row, with the users' text already made printable.
    fn from(error: slotbook_formats::Error) -> Failure {
        Failure { status: 2, message: error.to_string() }
    }
}

impl From<std::io::Error> for Failure {
    /// A write to stdout failed. A reader that has had enough, like `head`, is no failure.
    fn from(error: std::io::Error) -> Failure {
        let status = if error.kind() == ErrorKind::BrokenPipe { 0 } else { 2 };
        Failure { status, message: format!("cannot write the output: {error}") }
    }
}

/// Runs a program's work to its exit status.
pub fn run(work: impl Future<Output = Result<(), Failure>>) -> ExitCode {
    let runtime = tokio::runtime::Runtime::new().map_err(|why| Failure::usage(format!("cannot start: {why}")));
    match runtime.and_then(|runtime| runtime.block_on(work)) {
        Ok(()) | Err(Failure { status: 0, .. }) => ExitCode::SUCCESS,
        Err(Failure { status, message }) => {
            let label = Style::of(std::io::stderr()).red(if status == 1 { "refused:" } else { "error:" });
            say(format!("{label} {message}"));
            ExitCode::from(status)
        }
    }
}
