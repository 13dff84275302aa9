//! What the operator's commands share: the way to the server, and some arguments and warnings.

use clap::Args;
use clap::builder::RangedI64ValueParser;
use slotbook_client::cli::{DryRun, Failure, Globals, airport, placed, show};
use slotbook_client::{Connection, Follow, Side};
use slotbook_engine::limits::LEAST_KEPT_GAIN;
use slotbook_engine::{Airport, Minute, State, When};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::say;

/// The flags that every command has. Each file in `commands` adds the commands of its subject.
pub(crate) struct Admin {
    pub globals: Globals,
    pub why: Reason,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Reason {
    /// Why you give this command, for the log. Only operators see it
    #[arg(long, global = true, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
}

impl Admin {
    pub(crate) async fn connect(&self, follow: Follow) -> Result<Connection, Failure> {
        let mut connection = self.globals.connect(Side::Operator, follow).await?;
        connection.give_reason(self.why.reason.as_deref().unwrap_or_default());
        Ok(connection)
    }

    /// Sends one command, made with the server's clock at hand, and prints what it did.
    pub(crate) async fn order(&self, dry: DryRun, body: impl FnOnce(Minute) -> Body) -> Result<(), Failure> {
        self.order_seeing(Follow::Nothing, dry, |state| body(state.now)).await
    }

    /// The same, with as much of the board at hand as is followed.
    pub(crate) async fn order_seeing(
        &self,
        follow: Follow,
        dry: DryRun,
        body: impl FnOnce(&State) -> Body,
    ) -> Result<(), Failure> {
        let mut client = self.connect(follow).await?;
        let body = body(client.state());
        self.globals.act(&mut client, body, dry).await.map(drop)
    }
}

#[derive(Args)]
pub(crate) struct AtAirport {
    #[arg(value_parser = airport)]
    pub airport: Airport,
    #[command(flatten)]
    pub dry: DryRun,
}

/// Says which of these origins no flight to the airport has, since a mistyped one would otherwise pass in silence.
pub(crate) fn warn_of_unknown_origins(state: &State, airport: Airport, origins: &[Airport]) {
    let known = |origin| state.board(airport).is_ok_and(|board| board.flights().any(|(_, f)| f.origin == origin));
    let unknown: Vec<_> = origins.iter().filter(|&&origin| !known(origin)).collect();
    if !unknown.is_empty() {
        say(format!("warning: no flight to {airport} is known from {}", show::some_of(&unknown)));
    }
}

/// A percentage of a round's gain, as an argument.
pub(crate) fn keep_gain() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(i64::from(LEAST_KEPT_GAIN)..=100)
}

pub(crate) fn texts(names: &[impl ToString]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

pub(crate) fn end_of_period(end: When, start: Minute, now: Minute) -> Minute {
    placed(end, end.end_of_new_period(start, now), now)
}
