//! Why a query has no answer.

use slotbook_engine::Refusal;
use slotbook_proto::wire::{self, refusal::Code};

use crate::Error;

/// A query fails by the rules, or because the ledger cannot be read.
pub enum Failure {
    Refused(Refusal),
    Broken(Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Failure::Refused(refusal)
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(why: E) -> Failure {
        Failure::Broken(why.into())
    }
}

impl From<Failure> for wire::Refusal {
    fn from(failure: Failure) -> wire::Refusal {
        match failure {
            Failure::Refused(refusal) => refusal.into(),
            Failure::Broken(why) => {
                tracing::error!(%why, "a query failed");
                wire::Refusal::new(Code::Internal, "the query failed inside the server; its log has the cause")
            }
        }
    }
}
