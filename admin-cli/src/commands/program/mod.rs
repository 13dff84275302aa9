//! `program`: its commands, and the simplest of them.

mod announce;
mod model;
mod settings;
mod terms;

use clap::{ArgGroup, Subcommand};
use slotbook_client::Side;
use slotbook_client::cli::advisory::Advisories;
use slotbook_client::cli::{DryRun, Failure, airport, programs, switch};
use slotbook_engine::Airport;
use slotbook_proto::wire::{self, request::Body};

use self::announce::{Issue, Revise};
use self::model::Model;
pub(crate) use self::settings::Rule;
use self::settings::Settings;
use super::review::one::ReportWanted;
use crate::admin::{Admin, AtAirport};

#[derive(Subcommand)]
pub(crate) enum ProgramCommand {
    /// Compare rates and scopes for a new program, or for a revision. It changes nothing
    Model(Model),
    /// Ration an airport's slots by schedule
    Issue(Issue),
    /// Change the rates, the end or the scope, and ration again. Trades survive
    Revise(Revise),
    /// Move every controlled flight that is still on the ground by the same minutes
    #[command(
        after_help = "Examples:\n  slotbook-admin program shift SFO 20 --dry-run\n  slotbook-admin program shift SFO -15"
    )]
    Shift {
        #[arg(value_parser = airport)]
        airport: Airport,
        /// Negative for earlier
        #[arg(allow_negative_numbers = true)]
        minutes: i32,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Change a live program's settings
    #[command(group = ArgGroup::new("some").required(true).multiple(true).args(Settings::NAMES))]
    Set {
        #[command(flatten)]
        at: AtAirport,
        /// Compress as soon as a slot opens
        #[arg(long, value_name = "on|off", value_parser = switch(), hide_possible_values = true)]
        adaptive: Option<bool>,
        #[command(flatten)]
        settings: Settings,
    },
    /// End control now: every flight that has not departed is released
    Purge {
        #[command(flatten)]
        at: AtAirport,
        /// A comment, for the advisory
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        comment: Option<String>,
    },
    /// Show a program's terms; with no airport, list all programs and ground stops
    Show {
        #[arg(value_parser = airport)]
        airport: Option<Airport>,
    },
    /// Report on a program or a ground stop, live or past: delay, savings, compliance, and each airline's share
    Report(ReportWanted),
    /// Print the CDM-style advisories that hold at an airport, as they were issued
    Advisory(Advisories),
}

/// Without a comment, it is a request that any server knows.
fn purge(airport: String, comment: Option<String>) -> Body {
    match comment {
        Some(comment) => Body::End(wire::End { airport, comment, what: Some(wire::end::What::Purge(wire::Empty {})) }),
        None => Body::Purge(airport),
    }
}

impl Admin {
    pub(crate) async fn program(&self, command: ProgramCommand) -> Result<(), Failure> {
        match command {
            ProgramCommand::Model(model) => self.model(model).await,
            ProgramCommand::Issue(issue) => self.issue(issue).await,
            ProgramCommand::Revise(revise) => self.revise(revise).await,
            ProgramCommand::Shift { airport, minutes, dry } => {
                self.order(dry, |_| Body::Shift(wire::Shift { airport: airport.to_string(), minutes })).await
            }
            ProgramCommand::Set { at: AtAirport { airport, dry }, adaptive, settings } => {
                let (settings, rounds) = (settings.message(adaptive), settings.rounds());
                self.order(dry, |_| Body::Configure(wire::Configure { airport: airport.to_string(), settings, rounds }))
                    .await
            }
            ProgramCommand::Purge { at: AtAirport { airport, dry }, comment } => {
                self.order(dry, |_| purge(airport.to_string(), comment)).await
            }
            ProgramCommand::Show { airport } => programs::show(&self.globals, Side::Operator, airport).await,
            ProgramCommand::Report(wanted) => self.report(wanted).await,
            ProgramCommand::Advisory(advisories) => advisories.print(&self.globals, Side::Operator).await,
        }
    }
}
