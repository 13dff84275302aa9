//! A server in no cluster, which has one term for as long as it runs.

use std::sync::Arc;

use tokio::sync::watch;

use crate::duty::{Certainty, Duty, Term};
use crate::error::Halt;
use crate::ledger::append::Ledger;
use crate::read::shared::Shared;
use crate::write::running::Running;
use crate::{Config, Error, startup};

pub(crate) struct Alone {
    shared: Arc<Shared>,
    writer: Running,
    term: watch::Sender<Certainty>,
}

impl Alone {
    /// Returns when clients may look.
    pub(crate) async fn start(config: &Config, shared: Arc<Shared>, ledger: Ledger) -> Result<Alone, Error> {
        let grant = startup::operator_token_if_due(config, &shared.latest())?;
        let mut writer = Running::start(config, shared.clone(), ledger, grant)?;
        if !writer.is_prepared().await {
            return Err(writer.stop().await.err().unwrap_or_else(|| Error::bug("writer")));
        }
        let (term, certainty) = watch::channel(Certainty::Always);
        shared.take_up(Duty::Leader(Term { writer: writer.inputs.clone(), certainty }));
        Ok(Alone { shared, writer, term })
    }

    /// Until `stop`, or a failed write.
    pub(crate) async fn run(self, stop: impl Future<Output = ()>) -> Result<(), Halt> {
        tokio::select! {
            () = stop => {}
            () = self.writer.ended() => {}
        }
        let result = self.writer.stop().await;
        // First, so that streams are told of a stop and not of a lost term.
        self.shared.alarm.send_replace(true);
        drop(self.term);
        Ok(result?)
    }
}
