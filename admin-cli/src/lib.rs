//! `slotbook-admin`: the operator's tool, and the simulator.

mod admin;
mod args;
mod commands;
mod signals;
mod simulate;
mod sweep;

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
        Ok(Cli { globals, reason, command }) => cli::run(Admin { globals, why: reason }.dispatch(command)),
        Err(status) => status,
    }
}

impl Admin {
    async fn dispatch(self, command: Command) -> Result<(), Failure> {
        match command {
            Command::Simulate(simulate) => simulate.run(self.globals.format).await,
            Command::Sweep(sweep) => sweep.run(self.globals.format).await,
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
            Command::Clear(clear) => self.clear(clear).await,
            Command::Slots { airport, at } => {
                self.globals.print_slots(&mut self.connect(Follow::Nothing).await?, airport, at, None).await
            }
            Command::History { flight } => {
                self.globals.print_history(&mut self.connect(Follow::Nothing).await?, flight).await
            }
            Command::Rotation { flight } => self.globals.print(&flights::rotation(
                self.connect(Follow::Board).await?.state(),
                flight,
                self.globals.format,
            )?),
            Command::Offers(offers) => self.offers(offers).await,
            Command::Prices { airport } => programs::prices(&self.globals, Side::Operator, airport).await,
            Command::Clock(ClockCommand::Set { time, dry }) => {
                self.order(dry, |now| Body::SetClock(time.near(now).get())).await
            }
            Command::Clock(ClockCommand::Show) => {
                self.globals.print(&Table::new(["time"], [[Cell::text(self.connect(Follow::Nothing).await?.now())]]))
            }
            Command::Ledger(command) => self.ledger(command).await,
            Command::Cluster(command) => self.cluster(command).await,
            Command::Completions(shell) => Ok(out(&shell.script::<Cli>())?),
        }
    }
}
