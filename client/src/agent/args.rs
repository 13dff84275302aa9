//! The command line of `slotbook-agent`.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{ArgGroup, Args, Parser, Subcommand};
use slotbook_engine::{Airport, BadName, FlightName, SlotName, When};
use slotbook_formats::{Costs, Notation, read_costs};
use slotbook_terminal::Completions;

use crate::cli::flights::Reported;
use crate::cli::{Common, DryRun, Failure, airport, noticed, switch};

const EXAMPLES: &str = "\
Examples:
  export SLOTBOOK_SERVER=http://127.0.0.1:7400 SLOTBOOK_TOKEN=sb_...
  slotbook-agent slots SFO --mine
  slotbook-agent quote UA663
  slotbook-agent scs --cancel UA663 --move UA557 --from 1710Z --to 1745Z
  slotbook-agent offer UA12=1800Z..1900Z UA557=1710Z..1730Z --until 1500Z
  slotbook-agent run --costs costs.csv

A flight is UA557, UA557/PHL or UA557/PHL/021100. A time is 2015-01-02T17:30Z, or 1730Z for the nearest such time
(if that has passed, the one nearest to the flight's landing or the program's end).
Exit status: 0 done; 1 refused; 2 bad usage or file; 3 server unreachable, or outcome unknown.";

/// An airline's agent on a Slotbook exchange: see your slots, cancel, substitute and trade.
#[derive(Parser)]
#[command(name = "slotbook-agent", version, after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// List an airport's slots
    Slots {
        #[arg(value_parser = airport)]
        airport: Airport,
        /// Only your own
        #[arg(long)]
        mine: bool,
        /// As they were after this ledger entry
        #[arg(long, value_name = "SEQUENCE")]
        at: Option<u64>,
    },
    /// List your flights, with a slot or without, and when each is now expected to leave and land
    Flights {
        /// Only arrivals at this airport
        #[arg(value_parser = airport)]
        airport: Option<Airport>,
        /// Every airline's flights
        #[arg(long)]
        all: bool,
    },
    /// Say when one of your flights moves, why, and its new departure, until stopped
    Watch {
        /// Every airline's flights
        #[arg(long)]
        all: bool,
    },
    /// Explain every move of a flight
    History {
        flight: FlightName,
    },
    /// List your standing and flex offers
    Offers,
    /// Show what each of your other flights could get if you cancelled this one
    Quote {
        flight: FlightName,
    },
    #[command(flatten)]
    Instruction(Instruction),
    /// Apply a file of updates or a CDM-style packet, whole or not at all
    Send {
        /// - for standard input
        file: PathBuf,
        #[command(flatten)]
        dry: DryRun,
        #[command(flatten)]
        notation: Notation,
    },
    /// Put your flights in the cheapest order in your own slots
    Optimize(Once),
    /// Send a flex offer made from your costs. The costs themselves are not sent
    Flex(Once),
    /// Trade by your costs until stopped: reorder, keep offers current, and say what each trade saved
    Run {
        #[command(flatten)]
        costs: CostsFile,
        /// Send no points: trade by offers with windows alone
        #[arg(long)]
        windows_only: bool,
    },
    /// Check the whole ledger, and that it still holds the past that the last audit saw
    Audit {
        /// Where audits remember heads [default: slotbook in $XDG_STATE_HOME, or in ~/.local/state]
        #[arg(long, value_name = "DIR", env = "SLOTBOOK_STATE")]
        state: Option<PathBuf>,
        /// Accept the ledger as it is now, after a restore that you know of
        #[arg(long)]
        forget: bool,
    },
    Completions(Completions),
}

/// Commands that are one request, made from their arguments alone.
#[derive(Subcommand)]
pub(super) enum Instruction {
    /// Cancel a flight. Its slot stays yours, and is open
    Cancel {
        #[command(flatten)]
        one: One,
        /// Keep the open slot from Compression
        #[arg(long)]
        hold: bool,
    },
    /// End the hold on a cancelled flight's slot
    Release(One),
    /// Undo a cancellation
    Reinstate(One),
    /// Report the first time at which a flight can land
    Earliest {
        #[command(flatten)]
        one: One,
        time: When,
    },
    /// Report that a flight has left. It then keeps its slot, and never moves
    Departed(Reported),
    /// Report that a flight has landed. It then takes no more reports
    Landed(Reported),
    /// Make two of your flights change slots
    Swap {
        #[command(flatten)]
        one: One,
        other: FlightName,
    },
    /// Move flights among your own slots, all at once
    #[command(after_help = "Example:\n  slotbook-agent sub UA557=SFO.021740A UA663=SFO.021815A")]
    Sub {
        #[arg(required = true, value_name = "FLIGHT=SLOT")]
        moves: Vec<Seating>,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Say which moves you allow without being asked
    #[command(group = ArgGroup::new("what").required(true).multiple(true))]
    Set {
        #[arg(required_unless_present = "all")]
        flight: Option<FlightName>,
        /// All of your flights, present and future
        #[arg(long, conflicts_with = "flight")]
        all: bool,
        /// A pinned flight is never moved up
        #[arg(long, group = "what", value_name = "on|off", value_parser = switch(), hide_possible_values = true)]
        pinned: Option<bool>,
        /// Whether it may move up for someone else's trade
        #[arg(long, group = "what", value_name = "on|off", value_parser = switch(), hide_possible_values = true)]
        bridging: Option<bool>,
        /// Whether adaptive compression may move it up
        #[arg(long, group = "what", value_name = "on|off", value_parser = switch(), hide_possible_values = true)]
        adaptive: Option<bool>,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Cancel a flight only if another moves up (Slot Credit Substitution)
    #[command(after_help = "Example:\n  slotbook-agent scs --cancel UA663 --move UA557 --from 1710Z --to 1745Z")]
    Scs {
        /// The flight to give up
        #[arg(long, value_name = "FLIGHT")]
        cancel: FlightName,
        /// The flight to move up
        #[arg(long = "move", value_name = "FLIGHT")]
        mover: FlightName,
        /// The first landing time that you accept
        #[arg(long, value_name = "TIME")]
        from: When,
        /// The last landing time that you accept
        #[arg(long, value_name = "TIME")]
        to: When,
        #[command(flatten)]
        terms: Terms,
    },
    /// Offer a bundle of moves that happens whole or not at all
    #[command(after_help = "Example:\n  slotbook-agent offer UA663=cancel UA557=1710Z..1730Z UA12=1800Z..1900Z")]
    Offer {
        /// FLIGHT=FROM..TO or FLIGHT=cancel
        #[arg(required = true, value_name = "LEG")]
        legs: Vec<Leg>,
        #[command(flatten)]
        terms: Terms,
    },
    /// Withdraw a standing or flex offer
    Withdraw {
        /// As `offers` lists it
        id: u64,
    },
}

#[derive(Args)]
pub(super) struct One {
    pub flight: FlightName,
    #[command(flatten)]
    pub dry: DryRun,
}

#[derive(Args)]
pub(super) struct Terms {
    /// If it cannot execute now, let it stand until this time
    #[arg(long, value_name = "TIME")]
    pub until: Option<When>,
    /// Of your offers in one group, one at most executes
    #[arg(long, default_value = "", hide_default_value = true)]
    pub group: String,
    #[command(flatten)]
    pub dry: DryRun,
}

#[derive(Args)]
pub(super) struct Once {
    #[arg(value_parser = airport)]
    pub airport: Airport,
    #[command(flatten)]
    pub dry: DryRun,
    #[command(flatten)]
    pub costs: CostsFile,
}

#[derive(Args)]
pub(super) struct CostsFile {
    /// What delay costs you: flight,delay_minutes,cost
    #[arg(long = "costs", value_name = "FILE")]
    pub path: PathBuf,
    #[command(flatten)]
    pub notation: Notation,
}

impl CostsFile {
    pub(super) fn read(&self) -> Result<Costs, Failure> {
        Ok(noticed(read_costs(&self.path, &self.notation)?))
    }
}

#[derive(Clone)]
pub(super) struct Seating(pub FlightName, pub SlotName);

impl FromStr for Seating {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Seating, BadName> {
        let (flight, slot) = text.split_once('=').ok_or_else(|| BadName::new(text, "a move like UA557=SFO.021740A"))?;
        Ok(Seating(flight.parse()?, slot.parse()?))
    }
}

/// A flight and its window; with none, it is cancelled.
#[derive(Clone)]
pub(super) struct Leg(pub FlightName, pub Option<(When, When)>);

impl FromStr for Leg {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Leg, BadName> {
        let bad = || BadName::new(text, "a leg like UA557=1710Z..1730Z or UA663=cancel");
        let (flight, ask) = text.split_once('=').ok_or_else(bad)?;
        if ask.eq_ignore_ascii_case("cancel") {
            return Ok(Leg(flight.parse()?, None));
        }
        let (from, to) = ask.split_once("..").ok_or_else(bad)?;
        Ok(Leg(flight.parse()?, Some((from.parse()?, to.parse()?))))
    }
}
