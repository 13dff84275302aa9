//! The arguments of `simulate`.

mod day;
mod replay;
mod watching;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use slotbook_client::cli::Failure;
use slotbook_formats::ScheduleReading;

pub(super) use self::day::{DayArgs, Major};
use self::replay::ReplayArgs;
pub(super) use self::replay::Tactic;
pub(super) use self::watching::Watching;
use crate::admin::keep_gain;

const EXAMPLES: &str = "\
Examples:
  slotbook-admin simulate --network
  slotbook-admin simulate
  slotbook-admin simulate --serve --board 127.0.0.1:7401
  slotbook-admin simulate --stages replay --compress-every 60 --clear-every 15
  slotbook-admin simulate --mechanism 'python3 examples/python/ttc.py'
  slotbook-admin simulate --schedule day.csv --airport DFW --start 2015-01-01T13:00Z --end 2015-01-02T03:59Z \\
      --rate 40/40/46 --stages scs,cancel,compress,substitute --out out
  slotbook-admin simulate --schedule day.csv --programs programs.csv --rotations --stages compress,substitute,flex";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Simulate {
    /// What happens after rationing, in order [default: scs to flex; with --serve and --board, replay too; with --network
    /// or --programs, no bundles; with --mechanism, cancel,substitute,mechanism]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub(super) stages: Vec<Stage>,
    /// A program of your own, which reads the offers as JSON and prints a plan. It clears the stage `mechanism`, and any
    /// rounds of a replay
    #[arg(long, value_name = "COMMAND")]
    pub mechanism: Option<String>,
    /// How long that program may take for a round
    #[arg(long, value_name = "SECONDS", default_value = "60", requires = "mechanism", value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) mechanism_timeout: u32,
    /// In the solver's rounds: drop the moves that matter least, and keep this percentage of the gain
    #[arg(long, value_name = "PERCENT", value_parser = keep_gain())]
    pub(super) keep_gain: Option<u32>,
    /// Decides what is made up, and the order of the agents' turns
    #[arg(long, value_name = "N", default_value = "1")]
    pub(super) seed: u64,
    /// Decides made-up costs [default: --seed]
    #[arg(long, value_name = "N", conflicts_with = "costs")]
    pub(super) cost_seed: Option<u64>,
    /// Decides the order of the agents' turns, and which bundles they try [default: --seed]
    #[arg(long, value_name = "N")]
    pub(super) order_seed: Option<u64>,
    /// Write the slot lists, the costs, the results as tables, report.json and report.html here
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) day: DayArgs,
    #[command(flatten)]
    pub(super) replay: ReplayArgs,
    #[command(flatten)]
    pub(super) watching: Watching,
    #[command(flatten)]
    pub(super) reading: ScheduleReading,
}

impl Simulate {
    /// The files that it reads, each with its flag's name.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let DayArgs { schedule, programs, costs, .. } = &self.day;
        let files = [("schedule", schedule), ("programs", programs), ("costs", costs)];
        files.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
    }

    /// Fills in the defaults that hang on other flags, and refuses flags that do not go together.
    pub(crate) fn settle(&mut self) -> Result<(), Failure> {
        if self.stages.is_empty() {
            self.choose_stages();
        }
        if self.replay.agents.is_empty() && self.replay.period().is_some() {
            self.replay.agents = vec![Tactic::Substitute, Tactic::Flex];
        }
        self.fault().map_or(Ok(()), |why| Err(Failure::usage(why)))
    }

    /// In a network, bundles would take seconds at each airport.
    fn choose_stages(&mut self) {
        use Stage::*;
        if self.mechanism.is_some() {
            self.stages = vec![Cancel, Substitute, Mechanism];
        } else if self.day.network || self.day.programs.is_some() {
            self.stages = vec![Scs, Cancel, Compress, Substitute, Flex];
        } else {
            let is_watched = self.watching.is_watched();
            self.stages = vec![Scs, Cancel, Compress, Substitute, Bundles, Flex];
            self.stages.extend(is_watched.then_some(Replay));
            self.replay.adaptive |= is_watched && self.replay.compress_every.is_none();
        }
    }

    fn fault(&self) -> Option<String> {
        let has = |stage| self.stages.contains(&stage);
        let (has_rounds, sends_points) = (self.replay.period().is_some(), self.replay.agents.contains(&Tactic::Flex));
        if let Some(flag) = self.replay.first_flag_given().filter(|_| !has(Stage::Replay)) {
            return Some(format!("{flag} is for the replay stage; add that to --stages"));
        }
        if let Some(missing) = self.day.missing_flags() {
            return Some(format!("--schedule needs {missing}, or else --programs"));
        }
        let has_offers =
            sends_points || self.replay.agents.contains(&Tactic::Bundles) || !self.watching.external.is_empty();
        let why = if self.stages.iter().rev().skip(1).any(|&stage| stage == Stage::Replay) {
            "replay ends the day, so it must be the last stage"
        } else if has(Stage::Mechanism) && self.mechanism.is_none() {
            "the stage mechanism needs --mechanism COMMAND"
        } else if self.mechanism.is_some() && !has(Stage::Mechanism) && !has_rounds {
            "--mechanism has no round to clear; add mechanism to --stages, or give the replay --clear-every"
        } else if sends_points && !has_rounds {
            "flex offers need rounds; pass --clear-every"
        } else if has_rounds && !has_offers {
            "the rounds of --clear-every would have no offers; add flex to --agents"
        } else if self.watching.listen.is_some_and(|address| !address.ip().is_loopback()) {
            "a simulation has no TLS, so --listen takes only a loopback address, like 127.0.0.1:7400"
        } else {
            return None;
        };
        Some(why.to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Stage {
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
    /// Airlines send points, and an outside program plans the round
    Mechanism,
    /// The clock runs through the day, with its cancellations and delays
    Replay,
}

impl Stage {
    pub(super) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn meaning(self) -> String {
        self.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
    }
}
