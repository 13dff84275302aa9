//! Airlines and tokens. A token is made here, and the server is told only its hash.

use clap::{ArgGroup, Args, Subcommand, ValueEnum};
use slotbook_client::cli::{DryRun, Failure};
use slotbook_client::{Connection, Error, Follow};
use slotbook_engine::{Airline, AirlineRecord, Operates};
use slotbook_formats::{Cell, Table};
use slotbook_proto::token;
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::{out, say};

use crate::admin::{Admin, texts};

#[derive(Subcommand)]
pub(crate) enum AirlineCommand {
    /// Add an airline, and print its token. The token is shown only this once
    Add(AirlineTerms),
    /// Replace the list of regional flights that an airline owns
    Set(AirlineTerms),
    /// Withdraw all of an airline's standing and flex offers, as after its token was stolen or revoked
    Withdraw {
        airline: Airline,
        #[command(flatten)]
        dry_run: DryRun,
    },
    /// List the airlines that have been added
    List,
}

#[derive(Args)]
pub(crate) struct AirlineTerms {
    pub airline: Airline,
    /// Regional flights that it owns, like OO:5000-5999,EV
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub operates: Vec<Operates>,
}

#[derive(Subcommand)]
pub(crate) enum TokenCommand {
    /// Make a token, and print it. It is shown only this once
    #[command(group = ArgGroup::new("holder").required(true))]
    Add {
        /// A name to list, rotate and revoke it by
        name: String,
        #[arg(long, group = "holder")]
        role: Option<Role>,
        /// Make it another token of this airline
        #[arg(long, group = "holder")]
        airline: Option<Airline>,
    },
    /// List the tokens' names and roles
    List,
    /// Replace a token, print the new one, and end the old one's streams
    Rotate { name: String },
    /// Stop accepting a token, and end its streams. An airline's offers stay until `airline withdraw`
    Revoke { name: String },
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Role {
    /// Does everything but trade
    Operator,
    /// Reads what is public
    Observer,
}

/// A new token, and the command that has a server accept it.
pub(crate) struct Fresh {
    token: String,
    command: Body,
}

impl Fresh {
    fn new(command: impl FnOnce(wire::Grant) -> Body) -> Fresh {
        let token = token::generate();
        let sha256 = token::hash(&token).to_vec().into();
        Fresh { token, command: command(wire::Grant { sha256, ..Default::default() }) }
    }

    pub(crate) fn airline(airline: Airline, operates: &[Operates]) -> Fresh {
        let (airline, operates) = (airline.to_string(), texts(operates));
        Fresh::new(|grant| Body::SetAirline(wire::SetAirline { airline, operates, token_sha256: grant.sha256 }))
    }

    pub(crate) fn named(name: &str, role: wire::Role, airline: Option<Airline>) -> Fresh {
        let (name, airline) = (name.to_owned(), airline.map(|airline| airline.to_string()).unwrap_or_default());
        Fresh::new(|grant| Body::AddToken(wire::Grant { name, role: role.into(), airline, ..grant }))
    }

    pub(crate) async fn grant(self, operator: &mut Connection) -> Result<String, Error> {
        operator.command(self.command).await.map(|_| self.token)
    }
}

impl Admin {
    pub(crate) async fn airline(&self, command: AirlineCommand) -> Result<(), Failure> {
        match command {
            AirlineCommand::Add(AirlineTerms { airline, operates }) => {
                self.hand_out(Fresh::airline(airline, &operates)).await
            }
            AirlineCommand::Set(AirlineTerms { airline, operates }) => {
                let set =
                    wire::SetAirline { airline: airline.to_string(), operates: texts(&operates), ..Default::default() };
                self.order(DryRun::default(), |_| Body::SetAirline(set)).await
            }
            AirlineCommand::Withdraw { airline, dry_run } => {
                self.order(dry_run, |_| Body::WithdrawAll(airline.to_string())).await
            }
            AirlineCommand::List => {
                let row = |(airline, record): (Airline, &AirlineRecord)| {
                    [Cell::text(airline), Cell::text(texts(&record.operates).join(","))]
                };
                let table =
                    Table::new(["airline", "operates"], self.connect(Follow::Board).await?.state().airlines().map(row));
                self.globals.print_or(&table, "no airline has been added")
            }
        }
    }

    pub(crate) async fn token(&self, command: TokenCommand) -> Result<(), Failure> {
        match command {
            TokenCommand::Add { name, role, airline } => {
                let role = match role {
                    Some(Role::Operator) => wire::Role::Operator,
                    Some(Role::Observer) => wire::Role::Observer,
                    None => wire::Role::Airline,
                };
                self.hand_out(Fresh::named(&name, role, airline)).await
            }
            TokenCommand::Rotate { name } => {
                self.hand_out(Fresh::new(|grant| Body::RotateToken(wire::Grant { name, ..grant }))).await
            }
            TokenCommand::Revoke { name } => self.order(DryRun::default(), |_| Body::RevokeToken(name)).await,
            TokenCommand::List => {
                let row = |grant: &wire::Grant| {
                    let role = grant.role().as_str_name().trim_start_matches("ROLE_").to_lowercase();
                    [Cell::text(&grant.name), Cell::text(role), Cell::text(&grant.airline)]
                };
                let tokens = self.connect(Follow::Nothing).await?.tokens().await?;
                self.globals.print(&Table::new(["name", "role", "airline"], tokens.iter().map(row)))
            }
        }
    }

    /// Prints the token alone. If the outcome is unknown it may be in force, so it is printed then too.
    async fn hand_out(&self, fresh: Fresh) -> Result<(), Failure> {
        let line = format!("{}\n", fresh.token);
        let granted = fresh.grant(&mut self.connect(Follow::Nothing).await?).await;
        if let Err(Error::Unreachable { .. } | Error::TurnedAway(_)) = granted {
            say("the stream broke before the answer, so this token may or may not be in force");
            out(&line)?;
        }
        granted?;
        Ok(out(&line)?)
    }
}
