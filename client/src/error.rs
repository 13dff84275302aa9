//! Failures, sorted by what the caller must do.

use slotbook_proto::chain::Broken;
use slotbook_proto::wire;

#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The rules said no. Nothing changed, and the client can go on.
    #[error("{}", .0.message)]
    Refused(wire::Refusal),
    /// The server will not have this token or this cursor. Trying again will not help.
    #[error("{}", .0.message())]
    TurnedAway(tonic::Status),
    /// Patience ran out. `unanswered` requests may or may not have acted; the next call sends them again.
    #[error("cannot reach {server}: {why}{}", if *unanswered > 0 { "; the outcome is unknown" } else { "" })]
    Unreachable { server: String, why: String, unanswered: usize },
    /// The server sent what no honest ledger holds.
    #[error("the server's ledger does not hold together: {0}")]
    Broken(#[from] Broken),
    /// The options or the call cannot work with any server.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    /// The refusal's code, if this is one.
    pub fn code(&self) -> Option<wire::refusal::Code> {
        if let Error::Refused(refusal) = self { Some(refusal.code()) } else { None }
    }
}

impl From<slotbook_engine::Refusal> for Error {
    fn from(refusal: slotbook_engine::Refusal) -> Error {
        Error::Refused(refusal.into())
    }
}
