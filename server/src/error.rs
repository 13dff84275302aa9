//! Why the server cannot start or go on. Each message says what to do.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use slotbook_engine::{Refusal, refusal};
use slotbook_terminal::root_cause;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A flag or a file that the operator gave cannot be used; or Slotbook has a bug, and the message says so.
    #[error("{0}")]
    Config(String),
    #[error("{} is in use by a running slotbook-server; stop that one first", .0.display())]
    Locked(PathBuf),
    #[error(
        "the ledger is damaged: {0}. Start on a backup instead (see `slotbook-admin ledger backup`), \
         and keep this directory for inspection"
    )]
    Damaged(String),
    /// Nothing that was acknowledged is lost, but nothing more can be.
    #[error("cannot write {what}: {why}. Free some space or mend the disk, then start the server again")]
    Write { what: String, why: String },
}

impl Error {
    pub(crate) fn damaged(why: impl Display) -> Error {
        Error::Damaged(why.to_string())
    }

    /// Never [`Error::Damaged`], whose advice to start on a backup would lose trades.
    pub(crate) fn bug(part: &str) -> Error {
        Error::Config(format!(
            "the {part} failed because of a bug in Slotbook, whose cause is in the log. \
             Nothing that was acknowledged is lost; start the server again on the same directory"
        ))
    }

    /// In a cluster the other servers have the ledger, and a backup would be a second one.
    pub(crate) fn in_a_cluster(self) -> Error {
        match self {
            Error::Damaged(why) => Error::Config(format!(
                "the ledger is damaged: {why}. Move this directory aside and start on an empty one, which catches up \
                 from the other servers"
            )),
            other => other,
        }
    }

    pub(crate) fn writing<E: Display>(path: &Path) -> impl Fn(E) -> Error {
        move |why| Error::Write { what: path.display().to_string(), why: why.to_string() }
    }
}

impl From<slotbook_proto::chain::Broken> for Error {
    fn from(broken: slotbook_proto::chain::Broken) -> Error {
        Error::damaged(broken)
    }
}

/// Why a server that had started has ended by itself.
pub(crate) enum Halt {
    /// A write failed, or there is a bug. Another start may well succeed.
    Failed(Error),
    /// It has found what a start would have refused, and a person must mend that.
    Refused(Error),
}

impl From<Error> for Halt {
    fn from(why: Error) -> Halt {
        Halt::Failed(why)
    }
}

impl Halt {
    pub(crate) fn cause(self) -> Error {
        let (Halt::Failed(why) | Halt::Refused(why)) = self;
        why
    }
}

/// The result of a task, which may have panicked.
pub(crate) fn joined<T, E: From<Error>>(task: Result<Result<T, E>, tokio::task::JoinError>) -> Result<T, E> {
    task.unwrap_or_else(|_| Err(Error::bug("server").into()))
}

pub(crate) fn status_cause(status: &tonic::Status) -> String {
    std::error::Error::source(status).map_or_else(|| status.message().to_owned(), root_cause)
}

pub(crate) fn catching_bugs<T>(part: &str, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::bug(part)))
}

/// The engine works on a copy, so even a panic in it loses one command and nothing more.
pub(crate) fn contained<T>(rule: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(rule))
        .unwrap_or_else(|_| Err(refusal!(BrokenPromise, "the server failed on this command")))
}
