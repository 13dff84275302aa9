//! Whether this server is the one that decides. A single server always is, and a cluster's is while it leads.

use std::fmt;

use tokio::sync::{mpsc, watch};
use tokio::time::Instant;

use crate::write::job::Input;

pub(crate) enum Duty {
    Leader(Term),
    Standby(Standby),
}

/// Why a caller is not served.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Standby {
    /// Its URL, if another server is known to lead.
    pub leader: Option<String>,
}

impl fmt::Display for Standby {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.leader {
            Some(leader) => write!(f, "this server is a standby; the leader is {leader}"),
            None => f.write_str("this server knows of no leader; one is being elected, or etcd does not answer"),
        }
    }
}

/// How long it is certain that no other server leads.
#[derive(Clone, Copy)]
pub(crate) enum Certainty {
    Always,
    Until(Instant),
}

impl Certainty {
    fn holds(self) -> bool {
        match self {
            Certainty::Always => true,
            Certainty::Until(end) => Instant::now() < end,
        }
    }
}

/// One unbroken time as the leader. A stream belongs to the term in which it was opened, and ends with it.
#[derive(Clone)]
pub(crate) struct Term {
    pub writer: mpsc::Sender<Input>,
    /// The term is over when its sender is dropped.
    pub certainty: watch::Receiver<Certainty>,
}

impl Term {
    pub(crate) fn is_over(&self) -> bool {
        self.certainty.has_changed().is_err()
    }

    pub(crate) fn is_certain(&self) -> bool {
        !self.is_over() && self.certainty.borrow().holds()
    }

    /// Waits until the term is certain or over. If it is not over, a view that is taken next has all that any server has
    /// acknowledged before this call.
    pub(crate) async fn settle_doubt(&self) {
        if !self.is_certain() {
            let _ = self.certainty.clone().wait_for(|certainty| certainty.holds()).await;
        }
    }
}
