//! `program`: its arguments, and the requests that they make.

use std::ops::RangeInclusive;

use clap::{ArgGroup, Args, Subcommand};
use slotbook_client::cli::advisory::Advisories;
use slotbook_client::cli::{DryRun, Failure, airport, placed, programs, switch};
use slotbook_client::{Follow, Side};
use slotbook_engine::{Airport, FlightName, Minute, Rates, State, When};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::say;

use super::report;
use crate::admin::{Admin, AtAirport, end_of_period, keep_gain, texts, warn_of_unknown_origins};

#[derive(Subcommand)]
pub(crate) enum ProgramCommand {
    /// Ration an airport's slots by schedule
    #[command(
        after_help = "Example:\n  slotbook-admin program issue SFO --start 1600Z --end 2159Z --rate 30/30/36 --adaptive"
    )]
    Issue {
        #[arg(value_parser = airport)]
        airport: Airport,
        #[arg(long, value_name = "TIME")]
        start: When,
        /// The last scheduled arrival that it controls
        #[arg(long, value_name = "TIME")]
        end: When,
        /// Arrivals in each hour from the start; the last goes on
        #[arg(long, value_name = "30/30/36")]
        rate: Rates,
        /// Keep the last N slots of each hour for pop-ups
        #[arg(long, value_name = "N", default_value = "0")]
        reserve: u32,
        /// Compress as soon as a slot opens
        #[arg(long)]
        adaptive: bool,
        #[command(flatten)]
        terms: Terms,
        #[command(flatten)]
        settings: Settings,
    },
    /// Change the rates or the end, and ration again. Trades survive
    #[command(
        after_help = "Example:\n  slotbook-admin program revise SFO --rate 20/36 --from 1800Z --end 2359Z --dry-run"
    )]
    Revise {
        #[arg(value_parser = airport)]
        airport: Airport,
        /// A later end extends the program
        #[arg(long, value_name = "TIME")]
        end: Option<When>,
        #[arg(long, value_name = "20/36")]
        rate: Option<Rates>,
        /// The hour of the program at which the new rates begin [default: its start]
        #[arg(long, value_name = "TIME", requires = "rate")]
        from: Option<When>,
        #[command(flatten)]
        terms: Terms,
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
    Purge(AtAirport),
    /// Show a program's terms; with no airport, list all programs
    Show {
        #[arg(value_parser = airport)]
        airport: Option<Airport>,
    },
    /// Show delay, wasted slots, what each mechanism saved, and each airline's share
    Report {
        #[arg(value_parser = airport)]
        airport: Airport,
    },
    /// Print the CDM-style advisory for the airport as it stands
    Advisory(Advisories),
}

/// What issuing and revising have in common.
#[derive(Args)]
pub(crate) struct Terms {
    /// These flights keep their times
    #[arg(long, alias = "exempt-flights", value_name = "FLIGHTS", value_delimiter = ',')]
    exempt_flight: Vec<FlightName>,
    /// Flights from these airports keep their times
    #[arg(long, alias = "exempt-origins", value_name = "AIRPORTS", value_delimiter = ',', value_parser = airport)]
    exempt_origin: Vec<Airport>,
    /// Flights with at least this block time keep their times
    #[arg(long, value_name = "MINUTES")]
    exempt_block: Option<u32>,
    #[command(flatten)]
    remarks: Remarks,
    #[command(flatten)]
    dry: DryRun,
    /// With --dry-run, print the proposed advisory instead of the moves
    #[arg(long, requires = "dry_run")]
    advisory: bool,
}

#[derive(Args)]
pub(crate) struct Remarks {
    /// The impacting condition, for the advisory
    #[arg(long, value_name = "TEXT")]
    condition: Option<String>,
    /// A comment, for the advisory
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    comment: Option<String>,
}

impl Remarks {
    /// What is not given stays as in `old`.
    pub(crate) fn message(&self, old: slotbook_engine::Remarks) -> Option<wire::Remarks> {
        let (condition, comment) = (self.condition.clone(), self.comment.clone());
        Some(wire::Remarks { condition: condition.unwrap_or(old.condition), comment: comment.unwrap_or(old.comment) })
    }
}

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
    #[arg(long, value_name = "RULE", value_parser = ["priced", "pooled"])]
    clearing: Option<String>,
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
    const NAMES: [&str; 10] = [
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

    fn message(&self, adaptive: Option<bool>) -> Option<wire::Settings> {
        let Settings { trading, compress_every, clear_every, notice, grace, hold_lapse, popup_limit, .. } = *self;
        Some(wire::Settings { trading, adaptive, compress_every, clear_every, notice, grace, hold_lapse, popup_limit })
    }

    /// `None` unless one is given, so that an older server can take the request.
    fn rounds(&self) -> Option<wire::RoundSettings> {
        let priced = self.clearing.as_ref().map(|rule| rule == "priced");
        Some(wire::RoundSettings { priced, keep_gain: self.keep_gain }).filter(|rounds| *rounds != Default::default())
    }
}

impl Terms {
    fn exemptions(&self) -> Option<wire::Exemptions> {
        Some(wire::Exemptions {
            flights: texts(&self.exempt_flight),
            origins: texts(&self.exempt_origin),
            block: self.exempt_block,
        })
    }
}

/// Rates may change from an hour that has begun, so a time of day that has passed stands if it is in the program.
fn hour_of_program(time: When, period: &RangeInclusive<Minute>, now: Minute) -> Minute {
    let meanings = [time.near(now), time.near(*period.end()), time.near(*period.start())];
    let within = meanings.into_iter().find(|time| period.contains(time));
    within.unwrap_or_else(|| time.about(*period.end(), *period.start(), now))
}

impl Admin {
    pub(crate) async fn program(&self, command: ProgramCommand) -> Result<(), Failure> {
        match command {
            ProgramCommand::Issue { airport, start, end, rate, reserve, adaptive, terms, settings } => {
                self.announce(airport, &terms, |state| {
                    let (now, start) = (state.now, start.near(state.now));
                    if state.board(airport).is_err() {
                        say(format!("warning: no flights are known at {airport}; those loaded later will be pop-ups"));
                    }
                    Body::Issue(wire::Issue {
                        airport: airport.to_string(),
                        start: start.get(),
                        end: end_of_period(end, start, now).get(),
                        rates: (&rate).into(),
                        reserve,
                        settings: settings.message(Some(adaptive)),
                        rounds: settings.rounds(),
                        exemptions: terms.exemptions(),
                        remarks: terms.remarks.message(Default::default()),
                    })
                })
                .await
            }
            ProgramCommand::Revise { airport, end, rate, from, terms } => {
                self.announce(airport, &terms, |state| {
                    let program = state.board(airport).ok().and_then(|board| board.program());
                    let period = program.map_or(state.now..=state.now, |program| program.start..=program.end);
                    Body::Revise(wire::Revise {
                        airport: airport.to_string(),
                        end: end.map(|end| {
                            placed(end, end.about(*period.end(), *period.start(), state.now), state.now).get()
                        }),
                        rates: rate.as_ref().map(Vec::from).unwrap_or_default(),
                        rates_from: from
                            .map(|from| placed(from, hour_of_program(from, &period, state.now), state.now).get()),
                        exemptions: terms.exemptions(),
                        remarks: terms.remarks.message(Default::default()),
                    })
                })
                .await
            }
            ProgramCommand::Set { at: AtAirport { airport, dry }, adaptive, settings } => {
                self.order(dry, |_| {
                    Body::Configure(wire::Configure {
                        airport: airport.to_string(),
                        settings: settings.message(adaptive),
                        rounds: settings.rounds(),
                    })
                })
                .await
            }
            ProgramCommand::Purge(AtAirport { airport, dry }) => {
                self.order(dry, |_| Body::Purge(airport.to_string())).await
            }
            ProgramCommand::Show { airport } => programs::show(&self.0, Side::Operator, airport).await,
            ProgramCommand::Report { airport } => report::report(
                &self.0,
                programs::with_last_program(&self.0, Side::Operator, airport).await?.outlook(airport)?,
            ),
            ProgramCommand::Advisory(advisories) => advisories.print(&self.0, Side::Operator).await,
        }
    }

    async fn announce(
        &self,
        airport: Airport,
        terms: &Terms,
        body: impl FnOnce(&State) -> Body,
    ) -> Result<(), Failure> {
        let body = |state: &State| {
            warn_of_unknown_origins(state, airport, &terms.exempt_origin);
            body(state)
        };
        if terms.advisory {
            self.propose(airport, body).await
        } else {
            self.order_seeing(Follow::Board, terms.dry, body).await
        }
    }
}
