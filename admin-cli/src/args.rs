//! The command line of `slotbook-admin`.

use clap::{Parser, Subcommand};
use slotbook_client::cli::flights::Listed;
use slotbook_client::cli::{DryRun, Globals, airport};
use slotbook_engine::{Airport, FlightName, When};
use slotbook_terminal::Completions;

use crate::admin::{AtAirport, Reason};
use crate::commands::access::{AirlineCommand, TokenCommand};
use crate::commands::clear::Clear;
use crate::commands::cluster::ClusterCommand;
use crate::commands::demand::DemandWanted;
use crate::commands::flight::FlightCommand;
use crate::commands::ground_stop::GroundStop;
use crate::commands::ledger::LedgerCommand;
use crate::commands::log::LogWanted;
use crate::commands::offers::Offers;
use crate::commands::program::ProgramCommand;
use crate::commands::review::day::DayWanted;
use crate::commands::schedule::ScheduleCommand;
use crate::simulate::Simulate;
use crate::sweep::Sweep;

const EXAMPLES: &str = "\
Examples:
  slotbook-admin simulate --network        a made-up day, with no server to start
  export SLOTBOOK_SERVER=http://127.0.0.1:7400 SLOTBOOK_TOKEN_FILE=data/operator.token
  slotbook-admin airline add UA --operates OO:5000-5999
  slotbook-admin schedule load day.csv --airport SFO
  slotbook-admin demand --all
  slotbook-admin program model SFO --start 1600Z --end 2159Z --rate 30 --rate 30/30/36
  slotbook-admin program issue SFO --start 1600Z --end 2159Z --rate 30/30/36 --reason 'fog until noon'
  slotbook-admin log
  slotbook-admin report

A flight is UA557, UA557/PHL or UA557/PHL/021100. A time is 2015-01-02T17:30Z, or 1730Z for the nearest such time
(if that has passed, the one nearest to the flight's landing or the program's end).
Exit status: 0 done; 1 refused; 2 bad usage or file; 3 server unreachable, or outcome unknown.";

/// The operator's tool for a Slotbook exchange: schedules, programs, tokens and the ledger. Also its simulator.
#[derive(Parser)]
#[command(name = "slotbook-admin", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub globals: Globals,
    #[command(flatten)]
    pub reason: Reason,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a day on a server of its own, with an agent for each airline, and compare the mechanisms
    Simulate(Box<Simulate>),
    /// Simulate every day, mechanism and seed of a file, and gather the results in tables
    Sweep(Sweep),
    /// Add airlines, and say which regional flights they own
    #[command(subcommand)]
    Airline(AirlineCommand),
    /// Add, list, rotate and revoke tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Check or load a schedule
    #[command(subcommand)]
    Schedule(ScheduleCommand),
    /// Add, exempt or cancel one flight, or record its departure or landing
    #[command(subcommand)]
    Flight(FlightCommand),
    /// List flights, with a slot or without, and when each is now expected to leave and land
    Flights(Listed),
    /// Show arrivals against capacity: at one airport by the hour, or at all of them, worst first
    Demand(DemandWanted),
    /// Model, issue, revise, purge and report on Ground Delay Programs
    #[command(subcommand)]
    Program(Box<ProgramCommand>),
    /// Keep flights to an airport on the ground. Give a new time to extend the stop
    GroundStop(Box<GroundStop>),
    /// List the operators' decisions: who made each, why, and what it did
    Log(LogWanted),
    /// Review a day: every program and ground stop, and each airline's share of the delay
    Report(DayWanted),
    /// Run Compression
    Compress(AtAirport),
    /// Run a clearing round: rings of standing offers, then the flex offers
    Clear(Clear),
    /// Show what an airport's slots were worth in its last priced round, by the quarter hour
    Prices {
        #[arg(value_parser = airport)]
        airport: Airport,
    },
    /// List an airport's slots
    Slots {
        #[arg(value_parser = airport)]
        airport: Airport,
        /// As they were after this ledger entry
        #[arg(long, value_name = "SEQUENCE")]
        at: Option<u64>,
    },
    /// Explain every move of a flight
    History {
        flight: FlightName,
    },
    /// Show the day of a flight's aircraft, with the slack in each turn
    Rotation {
        flight: FlightName,
    },
    /// List every airline's standing and flex offers, and say who is limited for probing
    Offers(Offers),
    /// Show the server's clock, or set that of a drill
    #[command(subcommand)]
    Clock(ClockCommand),
    /// Verify, read, export and back up the ledger
    #[command(subcommand)]
    Ledger(LedgerCommand),
    /// Make a cluster of a data directory, list its servers, or end it
    #[command(subcommand)]
    Cluster(ClusterCommand),
    Completions(Completions),
}

#[derive(Subcommand)]
pub(crate) enum ClockCommand {
    /// Print the server's time
    Show,
    /// Move the clock of a server that was started with --clock
    Set {
        time: When,
        #[command(flatten)]
        dry: DryRun,
    },
}
