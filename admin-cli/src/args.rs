//! The command line of `slotbook-admin`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use slotbook_client::cli::{Common, DryRun, airport};
use slotbook_engine::{Airline, Airport, CallSign, FlightName, Operates, When};
use slotbook_formats::ScheduleOptions;
use slotbook_terminal::Completions;

use crate::ground_stop::GroundStop;
use crate::program::ProgramCommand;
use crate::simulate::Simulate;

const EXAMPLES: &str = "\
Examples:
  slotbook-admin simulate                  a made-up day, with no server to start
  export SLOTBOOK_SERVER=http://127.0.0.1:7400 SLOTBOOK_TOKEN_FILE=data/operator.token
  slotbook-admin airline add UA --operates OO:5000-5999
  slotbook-admin schedule load day.csv --airport SFO
  slotbook-admin program issue SFO --start 1600Z --end 2159Z --rate 30/30/36 --dry-run
  slotbook-admin program report SFO

A flight is UA557, UA557/PHL or UA557/PHL/021100. A time is 2015-01-02T17:30Z, or 1730Z for the nearest such time.
Exit status: 0 done; 1 refused; 2 bad usage or file; 3 server unreachable, or outcome unknown.";

/// The operator's tool for a Slotbook exchange: schedules, programs, tokens and the ledger. Also its simulator.
#[derive(Parser)]
#[command(name = "slotbook-admin", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a day on a server of its own, with an agent for each airline, and compare the mechanisms
    Simulate(Box<Simulate>),
    /// Add airlines, and say which regional flights they own
    #[command(subcommand)]
    Airline(AirlineCommand),
    /// Add, list, rotate and revoke tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Check or load a schedule
    #[command(subcommand)]
    Schedule(ScheduleCommand),
    /// Add or exempt one flight
    #[command(subcommand)]
    Flight(FlightCommand),
    /// Show arrivals against capacity, by the hour
    Demand {
        #[arg(value_parser = airport)]
        airport: Airport,
        /// The first hour [default: the program's, or the next arrival's]
        #[arg(long, value_name = "TIME")]
        from: Option<When>,
        /// The last hour
        #[arg(long, value_name = "TIME")]
        to: Option<When>,
    },
    /// Issue, revise, purge and report on Ground Delay Programs
    #[command(subcommand)]
    Program(ProgramCommand),
    /// Keep flights to an airport on the ground. Give a new time to extend the stop
    GroundStop(GroundStop),
    /// Run Compression
    Compress(AtAirport),
    /// Run a clearing round: rings of standing offers, then the flex offers
    Clear(AtAirport),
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
    /// List every airline's standing and flex offers
    Offers,
    /// Show the server's clock, or set that of a drill
    #[command(subcommand)]
    Clock(ClockCommand),
    /// Verify, read, export and back up the ledger
    #[command(subcommand)]
    Ledger(LedgerCommand),
    Completions(Completions),
}

#[derive(Args)]
pub struct AtAirport {
    #[arg(value_parser = airport)]
    pub airport: Airport,
    #[command(flatten)]
    pub dry: DryRun,
}

#[derive(Subcommand)]
pub enum AirlineCommand {
    /// Add an airline, and print its token. The token is shown only this once
    Add(AirlineTerms),
    /// Replace the list of regional flights that an airline owns
    Set(AirlineTerms),
    /// List the airlines that have been added
    List,
}

#[derive(Args)]
pub struct AirlineTerms {
    pub airline: Airline,
    /// Regional flights that it owns, like OO:5000-5999,EV
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub operates: Vec<Operates>,
}

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a token, and print it. It is shown only this once
    #[command(group = ArgGroup::new("holder").required(true))]
    Add {
        /// A name to list, rotate and revoke it by
        name: String,
        #[arg(long, group = "holder")]
        role: Option<Role>,
        /// Make it another token of this airline
        #[arg(long, group = "holder")]
        airline: Option<Airline>,
    },
    /// List the tokens' names and roles
    List,
    /// Replace a token, print the new one, and end the old one's streams
    Rotate { name: String },
    /// Stop accepting a token, and end its streams
    Revoke { name: String },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Role {
    /// Does everything but trade
    Operator,
    /// Reads what is public
    Observer,
}

#[derive(Subcommand)]
pub enum ScheduleCommand {
    /// Read a schedule with no server, and say what is in it. With --format csv, print it in our own format
    Check(ScheduleFile),
    /// Load a schedule. Flights that are known change nothing; new ones in a live program are pop-ups
    Load {
        #[command(flatten)]
        dry: DryRun,
        #[command(flatten)]
        file: ScheduleFile,
    },
}

#[derive(Args)]
pub struct ScheduleFile {
    /// Our own format or a BTS download; - for standard input
    pub file: PathBuf,
    /// Only arrivals at this airport
    #[arg(long, value_parser = airport)]
    pub airport: Option<Airport>,
    #[command(flatten)]
    pub options: ScheduleOptions,
}

#[derive(Subcommand)]
pub enum FlightCommand {
    /// Add a flight. In a live program it is a pop-up
    #[command(
        after_help = "Example:\n  slotbook-admin flight add N512QS --origin VNY --destination SFO --departure 1640Z --arrival 1745Z"
    )]
    Add {
        call_sign: CallSign,
        /// Who flies it [default: general aviation]
        #[arg(long)]
        airline: Option<Airline>,
        #[arg(long, value_parser = airport)]
        origin: Airport,
        #[arg(long, value_parser = airport)]
        destination: Airport,
        #[arg(long, value_name = "TIME")]
        departure: When,
        #[arg(long, value_name = "TIME")]
        arrival: When,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Let a flight keep its time through rationing and revisions
    Exempt {
        flight: FlightName,
        /// End the exemption
        #[arg(long)]
        off: bool,
        #[command(flatten)]
        dry: DryRun,
    },
}

#[derive(Subcommand)]
pub enum ClockCommand {
    /// Print the server's time
    Show,
    /// Move the clock of a server that was started with --clock
    Set {
        time: When,
        #[command(flatten)]
        dry: DryRun,
    },
}

#[derive(Subcommand)]
pub enum LedgerCommand {
    /// Check every link, and that the promises were kept
    Verify {
        /// The data directory of a stopped server, or a backup. It is left untouched
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
    /// Show the latest entries in plain words
    Tail {
        /// How many entries
        #[arg(short = 'n', long, default_value = "10")]
        entries: u64,
        /// Go on until stopped
        #[arg(short, long)]
        follow: bool,
    },
    /// Print the entries as JSON lines. The operator's export has every airline's offers in it
    Export {
        /// Begin after this entry
        #[arg(long, value_name = "SEQUENCE", default_value = "0")]
        after: u64,
    },
    /// Copy a live server's ledger into a new data directory, checking it on the way
    Backup {
        /// To restore, start a server with --data DIR
        #[arg(value_name = "DIR")]
        to: PathBuf,
    },
}
