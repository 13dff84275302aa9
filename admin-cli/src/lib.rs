//! `slotbook-admin`: the operator's tool, and the simulator.

mod access;
mod advisory;
mod args;
mod demand;
mod ground_stop;
mod ledger;
mod program;
mod report;
mod schedule;
mod simulate;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_client::cli::{self, Common, DryRun, Failure, show};
use slotbook_client::{Client, Follow, Side};
use slotbook_engine::{Airport, Minute, State};
use slotbook_formats::{Cell, Table};
use slotbook_proto::pb::request::Body;
use slotbook_terminal::{out, say};

use crate::args::{AtAirport, Cli, ClockCommand, Command};

pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    slotbook_terminal::parse(args)
        .map_or_else(|status| status, |Cli { common, command }| cli::run(Admin(common).dispatch(command)))
}

/// The flags that every command has. Each file adds the commands of its subject.
struct Admin(Common);

impl Admin {
    async fn dispatch(self, command: Command) -> Result<(), Failure> {
        match command {
            Command::Simulate(simulate) => simulate.run(self.0.format).await,
            Command::Airline(command) => self.airline(command).await,
            Command::Token(command) => self.token(command).await,
            Command::Schedule(command) => self.schedule(command).await,
            Command::Flight(command) => self.flight(command).await,
            Command::Demand { airport, from, to } => self.demand(airport, from, to).await,
            Command::Program(command) => self.program(command).await,
            Command::GroundStop(stop) => self.ground_stop(stop).await,
            Command::Compress(AtAirport { airport, dry }) => {
                self.order(dry, |_| Body::Compress(airport.to_string())).await
            }
            Command::Clear(AtAirport { airport, dry }) => self.order(dry, |_| Body::Clear(airport.to_string())).await,
            Command::Slots { airport, at } => {
                self.0.print_slots(&mut self.connect(Follow::Nothing).await?, airport, at, None).await
            }
            Command::History { flight } => {
                self.0.print_history(&mut self.connect(Follow::Nothing).await?, flight).await
            }
            Command::Offers => {
                self.0.print_or(&show::offers(self.connect(Follow::Board).await?.state()), "there are no offers")
            }
            Command::Clock(ClockCommand::Set { time, dry }) => {
                self.order(dry, |now| Body::SetClock(time.near(now).get())).await
            }
            Command::Clock(ClockCommand::Show) => {
                self.0.print(&Table::new(["time"], [[Cell::text(self.connect(Follow::Nothing).await?.now())]]))
            }
            Command::Ledger(command) => self.ledger(command).await,
            Command::Completions(shell) => Ok(out(&shell.script::<Cli>())?),
        }
    }

    async fn connect(&self, follow: Follow) -> Result<Client, Failure> {
        self.0.connect(Side::Operator, follow).await
    }

    /// Sends one command, made with the server's clock at hand, and prints what it did.
    async fn order(&self, dry: DryRun, body: impl FnOnce(Minute) -> Body) -> Result<(), Failure> {
        self.order_seeing(Follow::Nothing, dry, |state| body(state.now)).await
    }

    /// The same, with as much of the board at hand as is followed.
    async fn order_seeing(
        &self,
        follow: Follow,
        dry: DryRun,
        body: impl FnOnce(&State) -> Body,
    ) -> Result<(), Failure> {
        let mut client = self.connect(follow).await?;
        let body = body(client.state());
        self.0.act(&mut client, body, dry).await.map(drop)
    }
}

/// Says which of these origins no flight to the airport has, since a mistyped one would otherwise pass in silence.
fn warn_of_unknown_origins(state: &State, airport: Airport, origins: &[Airport]) {
    let known = |origin| state.board(airport).is_ok_and(|board| board.flights().any(|(_, f)| f.origin == origin));
    let unknown: Vec<_> = origins.iter().filter(|&&origin| !known(origin)).collect();
    if !unknown.is_empty() {
        say(format!("warning: no flight to {airport} is known from {}", show::some_of(&unknown)));
    }
}

fn texts(names: &[impl ToString]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}
