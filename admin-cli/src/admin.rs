//! What the operator's commands share: the way to the server, and some arguments and warnings.

use std::collections::BTreeMap;

use clap::Args;
use clap::builder::RangedI64ValueParser;
use slotbook_client::cli::{Common, DryRun, Failure, airport, placed, show};
use slotbook_client::{Connection, Follow, Side};
use slotbook_engine::limits::LEAST_KEPT_GAIN;
use slotbook_engine::{Airport, Minute, State, When};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::say;

/// The flags that every command has. Each file in `commands` adds the commands of its subject.
pub(crate) struct Admin(pub Common, pub Reason);

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Reason {
    /// Why you give this command, for the log. Only operators see it
    #[arg(long, global = true, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
}

impl Admin {
    pub(crate) async fn connect(&self, follow: Follow) -> Result<Connection, Failure> {
        let mut connection = self.0.connect(Side::Operator, follow).await?;
        connection.give_reason(self.1.reason.as_deref().unwrap_or_default());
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
        self.0.act(&mut client, body, dry).await.map(drop)
    }

    /// One round; or, since a round has one rule, one for each where the airports differ.
    pub(crate) async fn clear_all(&self, dry: DryRun) -> Result<(), Failure> {
        let mut client = self.connect(Follow::Board).await?;
        let mut by_rule = BTreeMap::<_, Vec<_>>::new();
        for board in client.state().boards().filter(|board| board.require_trading().is_ok()) {
            by_rule.entry(board.round_settings().clearing).or_default().push(board.airport());
        }
        let rounds = if by_rule.len() > 1 { by_rule.into_values().collect() } else { vec![Vec::new()] };
        for airports in rounds {
            self.0.act(&mut client, clear(&airports), dry).await?;
        }
        Ok(())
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

/// A round at these airports, or with none at all of them. For one it is a request that any server knows.
pub(crate) fn clear(airports: &[Airport]) -> Body {
    match airports {
        [only] => Body::Clear(only.to_string()),
        _ => Body::ClearAirports(wire::ClearAirports { airports: texts(airports) }),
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
