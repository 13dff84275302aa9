//! Ledger entries in plain words, for `watch` and `ledger tail`.

use slotbook_engine::{Airline, BoardEvent, Event, Phase, State};
use slotbook_formats::{Cell, Format, Table, printable};
use slotbook_proto::chain::Record;
use slotbook_proto::pb;
use slotbook_terminal::{out, say, stop_signal};

use super::Failure;
use super::show::{count, legs, some_of};
use crate::{Client, News};

/// What an entry did. With an airline, only what concerns it: its flights, its offers, programs and ground stops.
pub fn sentences(state: &State, record: &Record, only: Option<Airline>) -> Vec<String> {
    let mut sentences = Vec::new();
    for event in &record.events {
        sentences.extend(headline(state, record, event, only.is_none()));
        let changes = state.changes(event);
        let theirs = changes.iter().filter(|change| only.is_none_or(|airline| change.flight.owner == airline));
        sentences.extend(theirs.map(|change| pb::Change::from(change).to_string()));
    }
    let verb = |grant: &pb::Grant| if grant.sha256.is_empty() { "revoked" } else { "set" };
    sentences.extend(record.grants.iter().map(|grant| format!("the token {} is {}", grant.name, verb(grant))));
    sentences
}

fn headline(state: &State, record: &Record, event: &Event, everything: bool) -> Option<String> {
    let (airport, event) = match event {
        Event::ClockSet => return everything.then(|| format!("the clock is set to {}", record.time)),
        Event::Airline(airline, _) => return everything.then(|| format!("the record of airline {airline} is set")),
        Event::Board(airport, event) => (airport, event),
    };
    Some(match event {
        BoardEvent::FlightsAdded(new) if everything => format!("{} added at {airport}", count(new.len(), "flight")),
        BoardEvent::Forgot(before) if everything => format!("{airport} forgets the flights before {before}"),
        BoardEvent::Program(program) if program.phase == Phase::Live => {
            format!("the program at {airport} runs from {} to {} at rate {}", program.start, program.end, program.rates)
        }
        BoardEvent::Program(program) => format!("the program at {airport} is {}", program.phase.word()),
        BoardEvent::Stop(Some(stop)) => {
            let origins = if stop.origins.is_empty() { "all origins".to_owned() } else { some_of(&stop.origins) };
            format!("ground stop for {airport} from {origins} until {}", stop.until)
        }
        BoardEvent::Stop(None) => format!("the ground stop for {airport} is over"),
        BoardEvent::OfferPosted(offer) => {
            format!("offer {} of {} is posted: {}", offer.id.0, offer.airline, legs(state.board(*airport).ok()?, offer))
        }
        BoardEvent::FlexPosted(flex) => format!("flex offer {} of {} is posted at {airport}", flex.id.0, flex.airline),
        BoardEvent::OfferClosed { id, airline, why } => format!("offer {} of {airline} {}", id.0, why.words()),
        _ => return None,
    })
}

/// Prints sentences as they come: plain lines, CSV under one header, or one JSON object a line.
pub struct Ticker {
    format: Format,
    begun: bool,
}

impl Ticker {
    pub fn new(format: Format) -> Ticker {
        Ticker { format, begun: false }
    }

    /// Prints each entry as it comes, until a signal says to stop.
    pub async fn follow(mut self, mut client: Client, only: Option<Airline>) -> Result<(), Failure> {
        let mut stop = std::pin::pin!(stop_signal());
        say(format!("watching from entry {}; it is {}", client.seen(), client.now()));
        loop {
            match tokio::select! { news = client.next() => news?, () = &mut stop => return Ok(()) } {
                News::Entry(_, record) => self.print(&record, &sentences(client.state(), &record, only))?,
                news => connection(&news),
            }
        }
    }

    pub fn print(&mut self, record: &Record, sentences: &[String]) -> std::io::Result<()> {
        let row =
            |what| [Cell::whole(record.sequence), Cell::text(record.time), Cell::text(&record.actor), Cell::text(what)];
        let table = || Table::new(["entry", "time", "by", "what"], sentences.iter().map(row));
        let lines: Vec<String> = match self.format {
            Format::Table => sentences
                .iter()
                .map(|what| format!("{} #{} {}", record.time, record.sequence, printable(what)))
                .collect(),
            Format::Csv => table().render(Format::Csv).lines().skip(self.begun.into()).map(str::to_owned).collect(),
            Format::Json => table().json().as_array().into_iter().flatten().map(ToString::to_string).collect(),
        };
        self.begun = true;
        out(&lines.into_iter().map(|line| line + "\n").collect::<String>())
    }
}

/// Tells a person who is waiting that the server is gone, or back.
pub fn connection(news: &News) {
    match news {
        News::Lost(why) => say(format!("lost the server ({}); reconnecting", printable(why))),
        News::Back => say("connected again; nothing was missed"),
        _ => {}
    }
}
