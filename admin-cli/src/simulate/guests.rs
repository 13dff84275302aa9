//! Those who watch a simulation, or bring an agent of their own.

use std::time::Duration;

use slotbook_client::cli::{Failure, show};
use slotbook_terminal::{out, say};

use super::args::Watching;
use super::exchange::Exchange;

impl Watching {
    /// Whether anyone is to be there while the stages run.
    pub(super) fn has_early_guests(&self) -> bool {
        self.board.is_some() || !self.external.is_empty()
    }

    /// Prints where the server is, and the tokens for it.
    pub(super) fn invite(&self, exchange: &Exchange) -> Result<(), Failure> {
        let mut text = format!("listening on {}\n", exchange.server.url());
        let is_wanted = |name: &str| self.serve || self.external.iter().any(|airline| airline.as_str() == name);
        for (name, token) in exchange.tokens.iter().filter(|(name, _)| is_wanted(name)) {
            text += &format!("token {name} {token}\n");
        }
        if let Some(url) = exchange.server.board_url() {
            // A browser never sends the part after `#`, so the token stays out of any log on the way.
            text += &format!("board on {url}/#token={}\n", exchange.tokens["observer"]);
        }
        Ok(out(&text)?)
    }

    pub(super) async fn await_agents(&self, exchange: &mut Exchange) -> Result<(), Failure> {
        if self.external.is_empty() {
            return Ok(());
        }
        say(format!("waiting up to {} seconds for {} to act", self.wait, show::some_of(&self.external)));
        let waited =
            tokio::time::timeout(Duration::from_secs(self.wait.into()), exchange.await_agents(&self.external)).await;
        waited.unwrap_or_else(|_| {
            say("going on without");
            Ok(())
        })
    }
}
