//! The flags of a program's settings.

use clap::Args;
use slotbook_client::cli::switch;
use slotbook_proto::wire;

use crate::admin::keep_gain;

#[derive(Args)]
pub(crate) struct Settings {
    /// Whether airlines may trade [at first: on]
    #[arg(long, value_name = "on|off", value_parser = switch(), hide_possible_values = true)]
    trading: Option<bool>,
    /// Run Compression on a timer; 0 for none
    #[arg(long, value_name = "MINUTES")]
    compress_every: Option<u32>,
    /// Run a clearing round on a timer; 0 for none
    #[arg(long, value_name = "MINUTES")]
    clear_every: Option<u32>,
    /// How a round weighs the airlines. Use priced wherever they are real rivals [at first: pooled]
    #[arg(long, value_name = "RULE")]
    clearing: Option<Rule>,
    /// Drop the moves of a round that matter least, and keep this percentage of its gain; 95 is a good one [at first: 100]
    #[arg(long, value_name = "PERCENT", value_parser = keep_gain())]
    keep_gain: Option<u32>,
    /// The least warning of a departure that the airline did not ask for [at first: 30]
    #[arg(long, value_name = "MINUTES")]
    notice: Option<u32>,
    /// How far a flight's earliest time may pass its slot before it is late [at first: 5]
    #[arg(long, value_name = "MINUTES")]
    grace: Option<u32>,
    /// How long before its slot a hold lapses [at first: 120]
    #[arg(long, value_name = "MINUTES")]
    hold_lapse: Option<u32>,
    /// The delay at which a pop-up gets a slot over capacity [at first: 180]
    #[arg(long, value_name = "MINUTES")]
    popup_limit: Option<u32>,
}

impl Settings {
    pub(super) const NAMES: [&str; 10] = [
        "trading",
        "adaptive",
        "compress_every",
        "clear_every",
        "clearing",
        "keep_gain",
        "notice",
        "grace",
        "hold_lapse",
        "popup_limit",
    ];

    pub(super) fn message(&self, adaptive: Option<bool>) -> Option<wire::Settings> {
        let Settings { trading, compress_every, clear_every, notice, grace, hold_lapse, popup_limit, .. } = *self;
        Some(wire::Settings { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit })
    }

    /// `None` unless one is given, so that an older server can take the request.
    pub(super) fn rounds(&self) -> Option<wire::RoundSettings> {
        let priced = self.clearing.map(|rule| rule == Rule::Priced);
        Some(wire::RoundSettings { priced, keep_gain: self.keep_gain }).filter(|rounds| *rounds != Default::default())
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Rule {
    Priced,
    Pooled,
}
