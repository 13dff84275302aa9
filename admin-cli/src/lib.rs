//! `slotbook-admin`: the operator's tool, and the simulator.

mod admin;
mod args;
mod commands;
mod simulate;

use std::ffi::OsString;
use std::process::ExitCode;

use slotbook_client::cli::{self, Failure, flights, programs};
use slotbook_client::{Follow, Side};
use slotbook_formats::{Cell, Table};
use slotbook_proto::wire::request::Body;
use slotbook_terminal::out;

use crate::admin::{Admin, AtAirport};
use crate::args::{Cli, ClockCommand, Command};

pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    match slotbook_terminal::parse(args) {
        Ok(Cli { common, reason, command }) => cli::run(Admin(common, reason).dispatch(command)),
        Err(status) => status,
    }
}

impl Admin {
    async fn dispatch(self, command: Command) -> Result<(), Failure> {
        match command {
            Command::Simulate(simulate) => simulate.run(self.0.format).await,
            Command::Airline(command) => self.airline(command).await,
            Command::Token(command) => self.token(command).await,
            Command::Schedule(command) => self.schedule(command).await,
            Command::Flight(command) => self.flight(command).await,
            Command::Flights(listed) => self.flights(&listed).await,
            Command::Demand(demand) => self.demand(demand).await,
            Command::Log(log) => self.log(log).await,
            Command::Report(day) => self.report_day(day).await,
            Command::Program(command) => self.program(*command).await,
            Command::GroundStop(stop) => self.ground_stop(*stop).await,
            Command::Compress(AtAirport { airport, dry }) => {
                self.order(dry, |_| Body::Compress(airport.to_string())).await
            }
            Command::Clear { all: true, dry, .. } => self.clear_all(dry).await,
            Command::Clear { airports, dry, .. } => self.order(dry, |_| admin::clear(&airports)).await,
            Command::Slots { airport, at } => {
                self.0.print_slots(&mut self.connect(Follow::Nothing).await?, airport, at, None).await
            }
            Command::History { flight } => {
                self.0.print_history(&mut self.connect(Follow::Nothing).await?, flight).await
            }
            Command::Rotation { flight } => {
                self.0.print(&flights::rotation(self.connect(Follow::Board).await?.state(), flight, self.0.format)?)
            }
            Command::Offers => self.0.print_offers(self.connect(Follow::Board).await?.state(), "there are no offers"),
            Command::Prices { airport } => programs::prices(&self.0, Side::Operator, airport).await,
            Command::Clock(ClockCommand::Set { time, dry }) => {
                self.order(dry, |now| Body::SetClock(time.near(now).get())).await
            }
            Command::Clock(ClockCommand::Show) => {
                self.0.print(&Table::new(["time"], [[Cell::text(self.connect(Follow::Nothing).await?.now())]]))
            }
            Command::Ledger(command) => self.ledger(command).await,
            Command::Cluster(command) => self.cluster(command).await,
            Command::Completions(shell) => Ok(out(&shell.script::<Cli>())?),
        }
    }
}
