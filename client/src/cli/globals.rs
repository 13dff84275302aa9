//! The flags of every command, and what they decide: whom to call, and how answers are printed.

use std::path::PathBuf;

use slotbook_engine::{Airline, Airport, FlightName, State};
use slotbook_formats::{Format, Table};
use slotbook_proto::wire::{self, request::Body};
use slotbook_terminal::{out, say};

use super::failure::Failure;
use super::{narrate, say_notes, show};
use crate::{Connection, Follow, Options, Side, new_request, outcome};

/// The flags of every command.
#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Globals {
    /// The server's address, like http://127.0.0.1:7400. For a cluster, all of them with commas between
    #[arg(long, global = true, env = "SLOTBOOK_SERVER", value_name = "URL")]
    server: Option<String>,
    /// Your token. Other users of the machine can see a flag, so prefer the variable or --token-file
    #[arg(long, global = true, env = "SLOTBOOK_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// A file that holds your token. It is used before --token [env: SLOTBOOK_TOKEN_FILE, used after]
    #[arg(long, global = true, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// For https: trust this PEM certificate instead of the system's
    #[arg(long, global = true, env = "SLOTBOOK_CA", value_name = "FILE")]
    ca: Option<PathBuf>,
    /// Allow http:// beyond loopback, which shows the token to the network
    #[arg(long, global = true)]
    allow_plaintext: bool,
    /// How to print data
    #[arg(long, global = true, value_enum, default_value = "table")]
    pub format: Format,
}

/// The flag of commands that move flights.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct DryRun {
    /// Show what would happen, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl Globals {
    pub fn options(&self, side: Side) -> Result<Options, Failure> {
        let read = |path: &PathBuf| {
            std::fs::read(path).map_err(|why| Failure::usage(format!("cannot read {}: {why}", path.display())))
        };
        let server =
            self.server.as_ref().ok_or_else(|| Failure::usage("no server: pass --server, or set SLOTBOOK_SERVER"))?;
        let fallback = std::env::var_os("SLOTBOOK_TOKEN_FILE").map(PathBuf::from).filter(|_| self.token.is_none());
        let token = match self.token_file.as_ref().or(fallback.as_ref()) {
            Some(path) => String::from_utf8_lossy(&read(path)?).trim_start_matches('\u{feff}').to_owned(),
            None => self
                .token
                .clone()
                .ok_or_else(|| Failure::usage("no token: pass --token or --token-file, or set SLOTBOOK_TOKEN"))?,
        };
        let mut options = Options::new(side, server, &token);
        (options.ca, options.allow_plaintext) = (self.ca.as_ref().map(read).transpose()?, self.allow_plaintext);
        Ok(options)
    }

    pub async fn connect(&self, side: Side, follow: Follow) -> Result<Connection, Failure> {
        Ok(Connection::connect(&self.options(side)?.following(follow)).await?)
    }

    pub fn print(&self, table: &Table) -> Result<(), Failure> {
        Ok(out(&table.render(self.format))?)
    }

    /// Prints a table; or, for people, why it is empty.
    pub fn print_or(&self, table: &Table, if_empty: &str) -> Result<(), Failure> {
        if table.is_empty() && self.format == Format::Table {
            say(if_empty);
            return Ok(());
        }
        self.print(table)
    }

    pub async fn print_slots(
        &self,
        client: &mut Connection,
        airport: Airport,
        at: Option<u64>,
        only: Option<Airline>,
    ) -> Result<(), Failure> {
        let list = client.slots(airport, at).await?;
        if !list.live && !list.slots.is_empty() {
            say(format!("note: the program at {airport} is over; this is its record"));
        }
        let rows = list.slots.iter().filter(|row| only.is_none_or(|airline| airline.as_str() == row.owner));
        let none =
            if list.live { "there are no such slots".to_owned() } else { format!("{airport} has no live program") };
        self.print_or(&show::slots(rows, self.format), &none)
    }

    pub async fn print_history(&self, client: &mut Connection, flight: FlightName) -> Result<(), Failure> {
        self.print_or(&show::history(&client.history(flight).await?), &format!("nothing has happened to {flight}"))
    }

    /// The offers in a mirror, and who is limited for probing.
    pub fn print_offers(&self, state: &State, if_empty: &str) -> Result<(), Failure> {
        state.probing().for_each(|(airline, until)| say(format!("warning: {}", narrate::probing(airline, until))));
        self.print_or(&show::offers(state), if_empty)
    }

    /// Sends a command, and prints its moves on stdout and a summary on stderr.
    pub async fn act(
        &self,
        client: &mut Connection,
        body: impl Into<Body>,
        DryRun { dry_run }: DryRun,
    ) -> Result<wire::Done, Failure> {
        let reply = client.ask(wire::Request { dry_run, ..new_request(body) }).await?;
        warn_if_unrecorded(client);
        let (sequence, done) = (reply.sequence, outcome(reply)?);
        if self.format != Format::Table || !done.changes.is_empty() {
            self.print(&show::changes(&done.changes, self.format))?;
        }
        say_notes(&done.notes);
        say(done.summary((!dry_run).then_some(sequence)));
        Ok(done)
    }
}

pub(crate) fn warn_if_unrecorded(client: &mut Connection) {
    if let Some(why) = client.take_record_failure() {
        say(format!("warning: what you sent is not recorded for your audit: {why}"));
    }
}
