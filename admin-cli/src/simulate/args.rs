//! The arguments of `simulate`.

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use slotbook_client::cli::airport;
use slotbook_engine::{Airline, Airport, Minute, Rates};
use slotbook_formats::ScheduleOptions;

use crate::admin::keep_gain;

const EXAMPLES: &str = "\
Examples:
  slotbook-admin simulate --network
  slotbook-admin simulate
  slotbook-admin simulate --serve --board 127.0.0.1:7401
  slotbook-admin simulate --schedule day.csv --airport DFW --start 2015-01-01T13:00Z --end 2015-01-02T03:59Z \\
      --rate 40/40/46 --stages scs,cancel,compress,substitute --out out
  slotbook-admin simulate --schedule day.csv --programs programs.csv --rotations --stages compress,substitute,flex";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Simulate {
    /// A schedule in our own format or from BTS [default: a day made up from the seed]
    #[arg(long, value_name = "FILE")]
    pub schedule: Option<PathBuf>,
    /// Make up a day of four airports, with aircraft that fly between them
    #[arg(long, conflicts_with_all = ["schedule", "airport", "start", "end", "rate"])]
    pub network: bool,
    /// Several programs in place of one: airport,start,end,rate
    #[arg(long, value_name = "FILE", conflicts_with_all = ["airport", "start", "end", "rate"])]
    pub programs: Option<PathBuf>,
    /// Tie successive legs of each tail number, and count the cost of every leg
    #[arg(long)]
    pub rotations: bool,
    /// With --rotations: the minutes that an aircraft needs on the ground [default: 35]
    #[arg(long, value_name = "MINUTES", requires = "rotations", value_parser = clap::value_parser!(u32).range(..=1440))]
    pub turn: Option<u32>,
    /// How far a flight's earliest time may pass its slot before it is late [default: 5]
    #[arg(long, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(..=1440))]
    pub grace: Option<u32>,
    /// In flex and priced: drop the moves that matter least, and keep this percentage of the round's gain
    #[arg(long, value_name = "PERCENT", value_parser = keep_gain())]
    pub keep_gain: Option<u32>,
    /// The program's airport
    #[arg(long, value_parser = airport)]
    pub airport: Option<Airport>,
    /// The program's start, like 2015-01-01T13:00Z
    #[arg(long, value_name = "TIME")]
    pub start: Option<Minute>,
    /// The last scheduled arrival that the program controls
    #[arg(long, value_name = "TIME")]
    pub end: Option<Minute>,
    /// Arrivals in each hour from the start; the last goes on
    #[arg(long, value_name = "40/40/46")]
    pub rate: Option<Rates>,
    /// What delay costs: flight,delay_minutes,cost [default: made up from the seed]
    #[arg(long, value_name = "FILE")]
    pub costs: Option<PathBuf>,
    /// What happens after rationing, in order [default: all but priced and replay; with --serve and --board, replay too;
    /// with --network or --programs, no bundles]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub stages: Vec<Stage>,
    /// Decides what is made up, and the order of the agents' turns
    #[arg(long, value_name = "N", default_value = "1")]
    pub seed: u64,
    /// Write rationed.csv, after-STAGE.csv, final.csv, costs.csv, report.json and report.html here
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Leave the server running, and print its address and the tokens
    #[arg(long)]
    pub serve: bool,
    /// Serve the console on this address, and print a link to it
    #[arg(long, value_name = "ADDR", value_parser = slotbook_server::cli::address)]
    pub board: Option<SocketAddr>,
    /// Milliseconds to pause after each turn [default: 0; with --serve and --board, 400]
    #[arg(long, value_name = "MS")]
    pub pace: Option<u32>,
    /// Leave these airlines to outside agents: print the address and their tokens, and wait for each to act
    #[arg(long, value_name = "AIRLINES", value_delimiter = ',')]
    pub external: Vec<Airline>,
    /// How long to wait for outside agents before the stages go on without them
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    pub wait: u32,
    /// In replay: pop-ups an hour
    #[arg(long, value_name = "N", default_value = "0", value_parser = clap::value_parser!(u8).range(..=60))]
    pub popups: u8,
    /// In replay: run Compression on this timer
    #[arg(long, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(..=1440))]
    pub compress_every: Option<u32>,
    /// In replay: compress as soon as a slot opens. The replay that --serve and --board add has it on
    #[arg(long)]
    pub adaptive: bool,
    #[command(flatten)]
    pub reading: ScheduleOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Stage {
    /// Airlines cancel flights only in return for moving others up
    Scs,
    /// The remaining cancellations are made outright
    Cancel,
    /// The operator runs Compression
    Compress,
    /// Each airline reorders its flights in its own slots
    Substitute,
    /// Airlines trade by offers with windows only
    Bundles,
    /// Airlines send points, and the operator clears them
    Flex,
    /// Airlines send points, and each pays for the minutes that it gains with those that it gives
    Priced,
    /// The clock runs through the day, with its cancellations and delays
    Replay,
}

impl Stage {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(crate) fn meaning(self) -> String {
        self.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
    }
}
