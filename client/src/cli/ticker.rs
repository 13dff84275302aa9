//! Printing entries as they come, for `watch`, `run` and `ledger tail`: plain lines, CSV under one header, or one JSON
//! object a line.

use slotbook_engine::{Airline, Control, Effect, State};
use slotbook_formats::{Cell, Format, Table, printable};
use slotbook_proto::chain::Contents;
use slotbook_proto::wire::{self, change::Kind};
use slotbook_terminal::{out, say, stop_signal};

use super::{Failure, narrate, show};
use crate::{Connection, Heard};

pub struct Ticker {
    format: Format,
    begun: bool,
}

#[derive(Clone, Copy)]
pub enum Wanted {
    Everything,
    Moves,
}

impl Ticker {
    pub fn new(format: Format) -> Ticker {
        Ticker { format, begun: false }
    }

    /// Prints each entry as it comes, until a signal says to stop. With an airline, only what concerns it.
    pub async fn follow(
        mut self,
        mut client: Connection,
        only: Option<Airline>,
        wanted: Wanted,
    ) -> Result<(), Failure> {
        let mut stop = std::pin::pin!(stop_signal());
        say(format!("watching from entry {}; it is {}", client.seen(), client.now()));
        loop {
            match (tokio::select! { news = client.next() => news?, () = &mut stop => return Ok(()) }, wanted) {
                (Heard::Entry(_, entry), Wanted::Everything) => {
                    self.print(&entry, &narrate::sentences(client.state(), &entry, only))?
                }
                (Heard::Entry(_, entry), Wanted::Moves) => {
                    self.print_moves(&entry, &moves(client.state(), &entry, only))?
                }
                (news, _) => tell_of_connection(&news),
            }
        }
    }

    pub fn print(&mut self, entry: &Contents, sentences: &[String]) -> std::io::Result<()> {
        let signature = entry.signature.clone().unwrap_or_default();
        let row = |what| {
            let [by, token, reason] = [&entry.actor, &signature.token, &signature.reason].map(Cell::text);
            [Cell::whole(entry.sequence), Cell::text(entry.time), by, Cell::text(what), token, reason]
        };
        // One header serves every entry of a CSV.
        let is_signed = entry.signature.is_some() && self.format != Format::Csv;
        let unwanted: &[&str] = if is_signed { &[] } else { &["token", "reason"] };
        let table = || Table::new(["entry", "time", "by", "what", "token", "reason"], sentences.iter().map(row));
        let mut lines = sentences.to_vec();
        if let Some(first) = lines.first_mut().filter(|_| is_signed) {
            *first += &format!(" ({})", narrate::signed(&signature));
        }
        self.write(entry, &lines, || table().without(unwanted))
    }

    fn print_moves(&mut self, entry: &Contents, moves: &[wire::Change]) -> std::io::Result<()> {
        let row = |change: &wire::Change| {
            let [from, to, departure] =
                [change.before, change.after, change.departure].map(|time| show::time(time, Format::Csv));
            [
                Cell::whole(entry.sequence),
                Cell::text(entry.time),
                Cell::text(&entry.actor),
                Cell::text(change.call_sign()),
                Cell::text(change.origin()),
                Cell::text(&change.airport),
                Cell::text(&change.owner),
                from,
                to,
                Cell::whole(i64::from(change.after) - i64::from(change.before)),
                departure,
                Cell::text(&change.slot),
                Cell::text(change.cause().map_or("", Control::code)),
                Cell::text(change.cause().map_or("", Control::words)),
                Cell::text(change),
            ]
        };
        #[rustfmt::skip]
        let columns = [
            "entry", "time", "by", "flight", "origin", "destination", "owner", "from", "to", "minutes", "departure", "slot",
            "control", "cause", "what",
        ];
        let sentences: Vec<_> = moves.iter().map(ToString::to_string).collect();
        self.write(entry, &sentences, || Table::new(columns, moves.iter().map(row)))
    }

    /// People get the sentences, and programs the table.
    fn write(&mut self, entry: &Contents, sentences: &[String], table: impl Fn() -> Table) -> std::io::Result<()> {
        let lines: Vec<String> = match self.format {
            Format::Table => {
                sentences.iter().map(|what| format!("{} #{} {}", entry.time, entry.sequence, printable(what))).collect()
            }
            Format::Csv => table().render(Format::Csv).lines().skip(self.begun.into()).map(str::to_owned).collect(),
            Format::Json => table().json().as_array().into_iter().flatten().map(ToString::to_string).collect(),
        };
        self.begun = true;
        out(&lines.into_iter().map(|line| line + "\n").collect::<String>())
    }
}

/// The new landing times that an entry gave to flights that fly.
fn moves(state: &State, entry: &Contents, only: Option<Airline>) -> Vec<wire::Change> {
    let changes = Effect::told_once(&entry.effects).filter_map(Effect::event).flat_map(|event| state.changes(event));
    let theirs = changes.filter(|change| only.is_none_or(|airline| airline == change.flight.owner));
    let told = theirs.map(|change| wire::Change::from(&change));
    told.filter(|change| change.kind() == Kind::Moved && change.before != change.after).collect()
}

/// Tells a person who is waiting that the server is gone, or back.
pub(crate) fn tell_of_connection(news: &Heard) {
    match news {
        Heard::Lost(why) => say(format!("lost the server ({}); reconnecting", printable(why))),
        Heard::Back => say("connected again; nothing was missed"),
        _ => {}
    }
}
