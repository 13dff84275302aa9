//! The flags that say who does what while the clock runs.

use clap::{Args, ValueEnum};
use slotbook_client::cli::minutes;

use crate::commands::program::Rule;

#[derive(Args)]
#[command(next_help_heading = "In the stage replay")]
pub(crate) struct ReplayArgs {
    /// Run Compression on this timer
    #[arg(long, value_name = "MINUTES", value_parser = minutes())]
    pub compress_every: Option<u32>,
    /// Compress as soon as a slot opens. The replay that --serve and --board add has it on
    #[arg(long)]
    pub adaptive: bool,
    /// Run a clearing round on this timer
    #[arg(long, value_name = "MINUTES", value_parser = minutes())]
    pub clear_every: Option<u32>,
    /// The rule of those rounds [default: pooled]
    #[arg(long, value_name = "RULE", requires = "clear_every", conflicts_with = "mechanism")]
    pub clearing: Option<Rule>,
    /// What the agents do beside reporting the news [default: nothing; with --clear-every, substitute,flex]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub agents: Vec<Tactic>,
    /// The agents leave a flight that departs within so many minutes [default: 30]
    #[arg(long, value_name = "MINUTES", value_parser = minutes())]
    pub freeze: Option<u32>,
    /// Made-up pop-ups an hour
    #[arg(long, value_name = "N", default_value = "0", value_parser = clap::value_parser!(u8).range(..=60))]
    pub popups: u8,
}

impl ReplayArgs {
    /// The minutes between rounds, if there are any.
    pub(crate) fn period(&self) -> Option<u32> {
        self.clear_every.filter(|&minutes| minutes > 0)
    }

    pub(super) fn first_flag_given(&self) -> Option<&'static str> {
        let flags = [
            ("--compress-every", self.compress_every.is_some()),
            ("--adaptive", self.adaptive),
            ("--clear-every", self.clear_every.is_some()),
            ("--agents", !self.agents.is_empty()),
            ("--freeze", self.freeze.is_some()),
            ("--popups", self.popups > 0),
        ];
        flags.into_iter().find(|(_, is_given)| *is_given).map(|(flag, _)| flag)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Tactic {
    /// Reorder its own flights whenever any has changed
    Substitute,
    /// Cancel a flight in return for moving another up, where it can
    Scs,
    /// Keep standing offers with windows
    Bundles,
    /// Send points for each round
    Flex,
}
