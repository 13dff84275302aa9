//! `ground-stop`. What a command leaves out stays as in the stop in force, so that extending one never widens it.

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{DryRun, Failure, airport, placed};
use slotbook_engine::{Airport, State, When};
use slotbook_proto::wire::{self, request::Body};

use crate::admin::{Admin, texts, warn_of_unknown_origins};
use crate::commands::program::Remarks;

#[derive(Args)]
#[command(after_help = "Example:\n  slotbook-admin ground-stop SFO --until 1730Z --origin LAX,SAN --dry-run")]
pub(crate) struct GroundStop {
    #[arg(value_parser = airport)]
    airport: Airport,
    /// The first minute at which flights may leave again
    #[arg(long, value_name = "TIME", required_unless_present = "lift")]
    until: Option<When>,
    /// End the stop now
    #[arg(long, conflicts_with_all = ["until", "origins", "all_origins", "condition", "comment"])]
    lift: bool,
    /// Stop only flights from these airports [default: those of the stop in force, or all]
    #[arg(long = "origin", alias = "origins", value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    origins: Vec<Airport>,
    /// Widen the stop in force to every origin
    #[arg(long, conflicts_with = "origins")]
    all_origins: bool,
    #[command(flatten)]
    remarks: Remarks,
    #[command(flatten)]
    dry: DryRun,
}

impl GroundStop {
    fn request(&self, state: &State) -> Body {
        let Some(until) = self.until else { return Body::Lift(self.airport.to_string()) };
        warn_of_unknown_origins(state, self.airport, &self.origins);
        let old = state.board(self.airport).ok().and_then(|board| board.stop());
        let meant = until.about(old.map_or(state.now, |old| old.until), state.now, state.now);
        let kept = old.filter(|_| self.origins.is_empty() && !self.all_origins);
        Body::GroundStop(wire::Stop {
            airport: self.airport.to_string(),
            until: placed(until, meant, state.now).get(),
            origins: texts(kept.map_or(&self.origins, |old| &old.origins)),
            remarks: self.remarks.message(old.map(|old| old.remarks.clone()).unwrap_or_default()),
        })
    }
}

impl Admin {
    pub(crate) async fn ground_stop(&self, stop: GroundStop) -> Result<(), Failure> {
        self.order_seeing(Follow::Board, stop.dry, |state| stop.request(state)).await
    }
}
