//! `ledger`: verify, tail, export, backup.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Subcommand;
use serde_json::{Value, json};
use slotbook_client::cli::Failure;
use slotbook_client::cli::narrate;
use slotbook_client::cli::ticker::{Ticker, Wanted};
use slotbook_client::{Connection, Follow, Side};
use slotbook_engine::{Airport, Effect, State};
use slotbook_formats::{Cell, Table};
use slotbook_proto::chain::{Auditor, Head};
use slotbook_proto::{part_as_json, wire};
use slotbook_server::{Backup, Error};
use slotbook_terminal::{out, say};

use crate::admin::Admin;

#[derive(Subcommand)]
pub(crate) enum LedgerCommand {
    /// Check every link, and that the promises were kept
    Verify {
        /// The data directory of a stopped server, or a backup. It is left untouched
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
    },
    /// Show the latest entries in plain words
    Tail {
        /// How many entries
        #[arg(short = 'n', long, default_value = "10")]
        entries: u64,
        /// Go on until stopped
        #[arg(short, long)]
        follow: bool,
    },
    /// Print the entries as JSON lines. The operator's export has every airline's offers in it
    Export {
        /// Begin after this entry
        #[arg(long, value_name = "SEQUENCE", default_value = "0")]
        after: u64,
    },
    /// Copy a live server's ledger into a new data directory, checking it on the way
    Backup {
        /// To restore, start a server with --data DIR
        #[arg(value_name = "DIR")]
        to: PathBuf,
    },
}

/// A ledger that fails its check is refused; a directory that cannot be used is a bad file.
pub(crate) fn failure(error: Error) -> Failure {
    if let Error::Damaged(_) = error { Failure::refused(error) } else { Failure::usage(error) }
}

impl Admin {
    pub(crate) async fn ledger(&self, command: LedgerCommand) -> Result<(), Failure> {
        const VERIFIED: &str = "every link holds, and the promises were kept";
        match command {
            LedgerCommand::Verify { data: Some(data) } => {
                self.print_head(slotbook_server::verify(&data).map_err(failure)?, VERIFIED)
            }
            LedgerCommand::Verify { data: None } => {
                let (mut client, mut auditor) = (self.connect(Follow::After(0)).await?, Auditor::default());
                while let Some((entry, _)) = client.entry_until(client.head_at_start().sequence).await? {
                    auditor.check(&entry)?;
                }
                self.print_head(auditor.head, VERIFIED)
            }
            LedgerCommand::Tail { entries, follow } => self.tail(entries, follow).await,
            LedgerCommand::Export { after } => {
                let mut client = self.connect(Follow::After(after)).await?;
                while let Some((entry, record)) = client.entry_until(client.head_at_start().sequence).await? {
                    out(&format!("{}\n", exported(&entry, &record.time.to_string())))?;
                }
                Ok(())
            }
            LedgerCommand::Backup { to } => self.backup(&to).await,
        }
    }

    pub(crate) fn print_head(&self, head: Head, verdict: &str) -> Result<(), Failure> {
        self.globals.print(&Table::new(
            ["entries", "head"],
            [[Cell::whole(head.sequence), Cell::text(hex::encode(head.link))]],
        ))?;
        say(verdict);
        Ok(())
    }

    /// The past entries are replayed on the boards of their own time, since a board may have renumbered its flights.
    async fn tail(&self, entries: u64, follow: bool) -> Result<(), Failure> {
        let present = Connection::connect(&self.globals.options(Side::Operator)?.with_patience(None)).await?;
        let (last, first) = (present.seen(), present.seen().saturating_sub(entries));
        let mut past = self.connect(Follow::After(first)).await?;
        let mut asking = self.connect(Follow::Nothing).await?;
        let (mut ticker, mut state) = (Ticker::new(self.globals.format), State::default());
        while let Some((_, entry)) = past.entry_until(last).await? {
            for airport in entry.effects.iter().filter_map(Effect::airport).collect::<BTreeSet<_>>() {
                if state.board(airport).is_err() {
                    add_board(&mut state, &mut asking, airport, first).await?;
                }
            }
            entry.apply(&mut state)?;
            ticker.print(&entry, &narrate::sentences(&state, &entry, None))?;
        }
        drop((past, asking));
        if follow { ticker.follow(present, None, Wanted::Everything).await } else { Ok(()) }
    }

    async fn backup(&self, to: &Path) -> Result<(), Failure> {
        let mut client = self.connect(Follow::Nothing).await?;
        let mut backup = Backup::begin(to).map_err(failure)?;
        // A busy server never runs out of commits, so the backup ends once it has all that there was at its start.
        while backup.next().sequence <= client.head_at_start().sequence {
            let commits = client.backup(backup.next()).await?.commits;
            if commits.is_empty() {
                break;
            }
            backup.add(commits).map_err(failure)?;
        }
        let verdict = format!("checked and saved; to restore, start a server with --data {}", to.display());
        self.print_head(backup.finish(to).map_err(failure)?, &verdict)
    }
}

/// Adds an airport's board as it was after entry `at`, if there was one then.
async fn add_board(state: &mut State, server: &mut Connection, airport: Airport, at: u64) -> Result<(), Failure> {
    match server.past_board(airport, wire::board_query::When::At(at)).await {
        Ok(then) => Ok(then.retell().try_for_each(|effect| state.record(&effect))?),
        Err(why) if why.code() == Some(wire::refusal::Code::NotFound) => Ok(()),
        Err(why) => Err(why.into()),
    }
}

fn exported(entry: &wire::Entry, time: &str) -> Value {
    let private = |part: &wire::PrivatePart| match part.part.is_empty() {
        true => json!({ "hash": hex::encode(&part.hash) }),
        false => json!({ "party": part.party, "part": part_as_json(&part.part) }),
    };
    json!({
        "sequence": entry.sequence,
        "time": time,
        "public": part_as_json(&entry.public_part),
        "private": entry.private_parts.iter().map(private).collect::<Value>(),
        "link": hex::encode(&entry.link),
    })
}
