//! The command line of `slotbook-agent`.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{ArgGroup, Args, Parser, Subcommand};
use slotbook_engine::{Airport, BadName, FlightName, SlotName, When};
use slotbook_formats::Reading;
use slotbook_terminal::Completions;

use super::trading::Trading;
use crate::cli::advisory::Advisories;
use crate::cli::flights::{Listed, Reported};
use crate::cli::{DryRun, Globals, airport, minutes, switch};

const EXAMPLES: &str = "\
Examples:
  export SLOTBOOK_SERVER=http://127.0.0.1:7400 SLOTBOOK_TOKEN=sb_...
  slotbook-agent slots SFO --mine
  slotbook-agent quote UA663
  slotbook-agent scs --cancel UA663 --move UA557 --from 1710Z --to 1745Z
  slotbook-agent offer UA12=1800Z..1900Z UA557=1710Z..1730Z --until 1500Z
  slotbook-agent rotation UA557
  slotbook-agent costs --facts flights.csv > costs.csv
  slotbook-agent flex --all --costs costs.csv
  slotbook-agent run --costs costs.csv --freeze 45 --min-gain 200

A flight is UA557, UA557/PHL or UA557/PHL/021100. A time is 2015-01-02T17:30Z, or 1730Z for the nearest such time
(if that has passed, the one nearest to the flight's landing or the program's end).
Exit status: 0 done; 1 refused; 2 bad usage or file; 3 server unreachable, or outcome unknown.";

const FACTS: &str = "\
Columns, each of them optional:
  flight              UA557, or * for any flight that no other row names
  seats, passengers
  priority            low, normal, high, or a factor on the costs
  connecting          passengers with a connection; give a row for each group
  connection_minutes  the delay that they can take; or else
  connect_by          the time by which they must land, like 1730Z
  crew_deadline       the time by which the flight must land
  arrival             as scheduled. Without it, clock times are measured against the server's schedule";

/// An airline's agent on a Slotbook exchange: see your slots, cancel, substitute and trade.
#[derive(Parser)]
#[command(name = "slotbook-agent", version, after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub globals: Globals,
    /// Where the record of what you send is kept, and what audits remember [default: slotbook in $XDG_STATE_HOME, or in
    /// ~/.local/state]
    #[arg(long, global = true, value_name = "DIR", env = "SLOTBOOK_STATE")]
    pub state: Option<PathBuf>,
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
        #[command(flatten)]
        listed: Listed,
        /// Every airline's flights
        #[arg(long)]
        all: bool,
    },
    /// Say when one of your flights moves, why, and its new departure, until stopped
    Watch {
        /// Every airline's flights
        #[arg(long)]
        all: bool,
        /// Only moves, with the flight, its times and the cause as fields of their own in CSV and JSON
        #[arg(long)]
        moves: bool,
    },
    /// List the programs and ground stops; with an airport, show all the terms of its own
    Programs {
        #[arg(value_parser = airport)]
        airport: Option<Airport>,
    },
    /// Print the CDM-style advisories that hold at an airport
    Advisory(Advisories),
    /// Show what an airport's slots were worth in its last priced round, by the quarter hour
    Prices {
        #[arg(value_parser = airport)]
        airport: Airport,
    },
    /// Explain every move of a flight
    History {
        flight: FlightName,
    },
    /// Show the day of a flight's aircraft, with the slack in each turn
    Rotation {
        flight: FlightName,
    },
    /// List your standing and flex offers
    Offers,
    /// Show what each of your other flights could get if you cancelled this one, or delayed it
    #[command(
        after_help = "Examples:\n  slotbook-agent quote UA663\n  slotbook-agent quote UA663 --give 40 --for UA557"
    )]
    Quote {
        flight: FlightName,
        /// In place of cancelling it: let it land up to so much later
        #[arg(long, value_name = "MINUTES", value_parser = minutes())]
        give: Option<u32>,
        /// Only what this flight could gain
        #[arg(long = "for", value_name = "FLIGHT", requires = "give")]
        gainer: Option<FlightName>,
    },
    #[command(flatten)]
    Instruction(Instruction),
    /// Apply a file of updates or a CDM-style packet, whole or not at all
    Send {
        /// - for standard input
        file: PathBuf,
        #[command(flatten)]
        knock_on: KnockOn,
        #[command(flatten)]
        dry: DryRun,
        #[command(flatten)]
        reading: Reading,
    },
    /// Print a costs file, made from what you know of your flights and from published figures
    #[command(after_help = FACTS)]
    Costs {
        /// - for standard input
        #[arg(long, value_name = "FILE")]
        facts: PathBuf,
        #[command(flatten)]
        reading: Reading,
    },
    /// Put your flights in the cheapest order in your own slots
    Optimize(Once),
    /// Send a flex offer made from your costs. The costs themselves are not sent
    Flex(Once),
    /// Trade by your costs until stopped: reorder, keep offers current, and say what each trade saved
    Run {
        #[command(flatten)]
        trading: Trading,
        /// Send no points: trade by offers with windows alone
        #[arg(long)]
        windows_only: bool,
    },
    /// Check the whole ledger: its past against the last audit, and your delays and cancellations against what you sent
    Audit {
        /// Accept what has been done in your name so far, after commands from elsewhere that you know of
        #[arg(long)]
        accept: bool,
        /// Accept the whole ledger as it is now, after a restore that you know of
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
        #[command(flatten)]
        knock_on: KnockOn,
    },
    /// Say which flight brings a flight's aircraft, as when you swap aircraft
    #[command(
        after_help = "Examples:\n  slotbook-agent follows UA557 UA12 --turn 45\n  slotbook-agent follows UA557 none"
    )]
    Follows {
        #[command(flatten)]
        one: One,
        /// The flight that brings its aircraft, or none
        #[arg(value_name = "INBOUND|none")]
        inbound: Inbound,
        /// The least minutes on the ground [default: 35, or the scheduled ground time if that is less]
        #[arg(long, value_name = "MINUTES")]
        turn: Option<u32>,
    },
    /// Move flights among your own slots, all at once
    #[command(after_help = "Example:\n  slotbook-agent sub UA557=SFO.021740A UA663=SFO.021815A")]
    Sub {
        #[arg(required = true, value_name = "FLIGHT=SLOT")]
        moves: Vec<Seating>,
        #[command(flatten)]
        knock_on: KnockOn,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Hand flights that you moved by hand back to `run`, `optimize` and clearing rounds
    Resume {
        #[arg(required_unless_present = "all", value_name = "FLIGHT")]
        flights: Vec<FlightName>,
        /// All of them
        #[arg(long, conflicts_with = "flights")]
        all: bool,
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
    /// Offer a bundle of moves, at one airport or several, that happens whole or not at all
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

#[derive(Args, Clone, Copy)]
pub(super) struct KnockOn {
    /// Go ahead even if an aircraft would then miss a slot. That flight becomes late, and sinks
    #[arg(long)]
    pub knock_on: bool,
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
    #[arg(value_parser = airport, required_unless_present = "all")]
    pub airport: Option<Airport>,
    /// Every airport that has a live program, as one network
    #[arg(long, conflicts_with = "airport")]
    pub all: bool,
    #[command(flatten)]
    pub trading: Trading,
}

#[derive(Clone)]
pub(super) struct Inbound(pub Option<FlightName>);

impl FromStr for Inbound {
    type Err = BadName;
    fn from_str(text: &str) -> Result<Inbound, BadName> {
        Ok(Inbound(if text.eq_ignore_ascii_case("none") { None } else { Some(text.parse()?) }))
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
