//! `flight` and `flights`.

use clap::{Args, Subcommand};
use slotbook_client::Follow;
use slotbook_client::cli::flights::{self, Happened, Listed, Reported, follow_for};
use slotbook_client::cli::{DryRun, Failure, airport};
use slotbook_engine::{Airline, Airport, CallSign, FlightName, Scheduled, When};
use slotbook_proto::wire::{self, request::Body};

use crate::admin::{Admin, end_of_period};

#[derive(Subcommand)]
pub(crate) enum FlightCommand {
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
    /// Cancel a flight, as its airline could. Its slot stays the airline's, and is open
    Cancel {
        flight: FlightName,
        #[command(flatten)]
        dry: DryRun,
    },
    /// Record that a flight has left, even at a time that its airline may not report
    Departed(Recorded),
    /// Record that a flight has landed
    Landed(Recorded),
}

#[derive(Args)]
pub(crate) struct Recorded {
    #[command(flatten)]
    report: Reported,
    /// Take the report back. The flight is then on the ground again, or in the air again
    #[arg(long, conflicts_with = "time")]
    undo: bool,
}

impl Admin {
    pub(crate) async fn flight(&self, command: FlightCommand) -> Result<(), Failure> {
        match command {
            FlightCommand::Add { call_sign, airline, origin, destination, departure, arrival, dry } => {
                self.order(dry, |now| {
                    let carrier = airline.unwrap_or(Airline::GENERAL);
                    let departure = departure.near(now);
                    let arrival = end_of_period(arrival, departure, now);
                    let row =
                        Scheduled { call_sign, carrier, origin, destination, departure, arrival, cancelled: false };
                    Body::from_iter([row])
                })
                .await
            }
            FlightCommand::Exempt { flight, off, dry } => {
                self.order(dry, |_| Body::Exempt(wire::Exempt { flight: flight.to_string(), exempt: !off })).await
            }
            FlightCommand::Cancel { flight, dry } => self.order(dry, |_| Body::CancelFlight(flight.to_string())).await,
            FlightCommand::Departed(recorded) => self.record(Happened::Departure, recorded).await,
            FlightCommand::Landed(recorded) => self.record(Happened::Landing, recorded).await,
        }
    }

    async fn record(&self, happened: Happened, Recorded { report, undo }: Recorded) -> Result<(), Failure> {
        if undo {
            return self.order(report.dry, |_| report.taking_back(happened)).await;
        }
        self.order_seeing(follow_for(report.time), report.dry, |state| report.request(happened, state)).await
    }

    pub(crate) async fn flights(&self, listed: &Listed) -> Result<(), Failure> {
        let connection = self.connect(Follow::Board).await?;
        self.globals.print_or(
            &flights::table(connection.state(), listed, None, self.globals.format)?,
            "there are no such flights",
        )
    }
}
