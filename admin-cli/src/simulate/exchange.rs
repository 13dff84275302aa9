//! A real server on loopback, its operator, and an agent for each airline with its own stream and only its own costs.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use slotbook_client::cli::{Failure, say_notes, show};
use slotbook_client::trader::Limits;
use slotbook_client::{Connection, Heard, Options, Side};
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airline, Airport, Minute, Operates, Scheduled, State};
use slotbook_formats::{ProgramRow, ScheduleRow};
use slotbook_proto::wire::{self, request::Body};
use slotbook_server::{Clock, Config, OPERATOR_TOKEN_FILE, Server};
use slotbook_terminal::say;
use tempfile::TempDir;

use super::agent::Agent;
use super::args::{Major, Simulate, Stage};
use super::day::Day;
use super::snapshot::Snapshot;
use crate::admin::texts;
use crate::commands::access::Fresh;
use crate::commands::ledger::failure;
use crate::commands::schedule::{load, load_rotations};

/// Milliseconds after each turn, when someone is watching.
const PACE: u32 = 400;

pub(super) struct Exchange {
    pub server: Server,
    pub airports: Vec<Airport>,
    /// Those that have a flight which counts, with an agent or without.
    pub airlines: BTreeSet<Airline>,
    pub operator: Connection,
    pub agents: Vec<Agent>,
    /// By name: the operator's, an observer's, and each airline's.
    pub tokens: BTreeMap<String, String>,
    pub rng: Rng,
    pub pace: Duration,
    /// Last, so that it outlives the server.
    _data: TempDir,
}

impl Exchange {
    /// With nothing in it.
    pub(super) async fn start(day: &Day, args: &Simulate) -> Result<Exchange, Failure> {
        let data =
            tempfile::tempdir().map_err(|why| Failure::usage(format!("cannot make a temporary directory: {why}")))?;
        let (mut config, watching) = (Config::new(data.path()), &args.watching);
        config.clock = Clock::Manual(Minute::EPOCH.max(day.start() - DAY));
        (config.listen, config.board) = (watching.listen.unwrap_or(config.listen), watching.board);
        config.scripted = true;
        let server = Server::start(config).await.map_err(failure)?;
        let token = std::fs::read_to_string(data.path().join(OPERATOR_TOKEN_FILE)).map_err(Failure::usage)?;
        let pace = watching.pace.unwrap_or(if watching.is_watched() { PACE } else { 0 });
        Ok(Exchange {
            operator: Connection::connect(&Options::new(Side::Operator, server.url(), &token)).await?,
            server,
            airports: day.airports(),
            airlines: BTreeSet::new(),
            agents: Vec::new(),
            tokens: BTreeMap::from([("operator".to_owned(), token.trim().to_owned())]),
            rng: day.seeds.for_order(),
            pace: Duration::from_millis(pace.into()),
            _data: data,
        })
    }

    /// Loads the day with nothing cancelled yet, and rations it. External airlines get a token and no agent.
    pub(super) async fn open(&mut self, day: &Day, args: &Simulate) -> Result<(), Failure> {
        set_majors(&args.day.operates, day, &mut self.operator).await?;
        load_day(day, args.day.turn, &mut self.operator).await?;
        let (rows, external) = (rows_by_owner(day, self.operator.state()), &args.watching.external);
        self.airlines = rows.keys().copied().collect();
        if let Some(absent) = external.iter().find(|airline| !self.airlines.contains(airline)) {
            let known = texts(&Vec::from_iter(&self.airlines)).join(", ");
            return Err(Failure::usage(format!("{absent} has no flight in the program; its airlines are {known}")));
        }
        self.grant_tokens().await?;
        for program in &day.programs {
            self.order(issue(program, args.day.grace)).await?;
        }
        for (airline, rows) in rows.into_iter().filter(|(airline, _)| !external.contains(airline)) {
            let state = self.operator.state();
            let own = rows.iter().filter_map(|row| state.locate(row.flight.key())).map(|flight| state.flight(flight));
            let options = Options::new(Side::Airline, self.server.url(), &self.tokens[airline.as_str()]);
            let (costs, client) = (day.costs.of_only(own), Connection::connect(&options).await?);
            self.agents.push(Agent { airline, client, costs, limits: Limits::default(), rows });
        }
        Ok(())
    }

    async fn grant_tokens(&mut self) -> Result<(), Failure> {
        let observer = Fresh::named("observer", wire::Role::Observer, None).grant(&mut self.operator).await?;
        self.tokens.insert("observer".to_owned(), observer);
        for &airline in &self.airlines {
            let is_taken = self.tokens.keys().any(|name| name.eq_ignore_ascii_case(airline.as_str()));
            let name = if is_taken { format!("airline-{airline}") } else { airline.to_string() };
            let token = Fresh::named(&name, wire::Role::Airline, Some(airline)).grant(&mut self.operator).await?;
            self.tokens.insert(airline.to_string(), token);
        }
        Ok(())
    }

    /// Gives an operator's command, and says its notes.
    pub(super) async fn order(&mut self, body: Body) -> Result<(), Failure> {
        let done = self.operator.command(body).await?;
        say_notes(&done.notes);
        Ok(())
    }

    pub(super) async fn snapshot(&mut self, stage: Option<Stage>) -> Result<Snapshot, Failure> {
        self.operator.catch_up().await?;
        let mut slots = Vec::new();
        for &airport in &self.airports {
            slots.extend(self.operator.slots(airport, None).await?.slots);
        }
        Ok(Snapshot { stage, state: self.operator.state().clone(), slots })
    }

    /// Changes every program's settings.
    pub(super) async fn configure(
        &mut self,
        settings: Option<wire::Settings>,
        rounds: wire::RoundSettings,
    ) -> Result<(), Failure> {
        for airport in &self.airports {
            let configure = wire::Configure { airport: airport.to_string(), settings, rounds: Some(rounds) };
            self.operator.command(Body::Configure(configure)).await?;
        }
        Ok(())
    }

    /// Gives each agent one turn, in a new seeded order and on the latest board. A turn says whether it did anything
    /// worth a pause, and this whether any did.
    pub(super) async fn turns(
        &mut self,
        mut turn: impl AsyncFnMut(&mut Agent, &mut Rng) -> Result<bool, Failure>,
    ) -> Result<bool, Failure> {
        self.rng.shuffle(&mut self.agents);
        let mut any = false;
        for agent in &mut self.agents {
            agent.client.catch_up().await?;
            if turn(agent, &mut self.rng).await? {
                any = true;
                pause(self.pace).await;
            }
        }
        Ok(any)
    }

    /// Waits until each of these airlines has written to the ledger.
    pub(super) async fn await_agents(&mut self, airlines: &[Airline]) -> Result<(), Failure> {
        let mut silent: BTreeSet<_> = texts(airlines).into_iter().collect();
        while !silent.is_empty() {
            if let Heard::Entry(entry, record) = self.operator.next().await? {
                silent.retain(|airline| {
                    *airline != record.actor && entry.private_parts.iter().all(|part| part.party != *airline)
                });
            }
        }
        Ok(())
    }

    pub(super) async fn close(self) -> Result<(), Failure> {
        drop((self.operator, self.agents));
        self.server.stop().await.map_err(failure)
    }
}

fn rows_by_owner(day: &Day, state: &State) -> BTreeMap<Airline, Vec<ScheduleRow>> {
    let mut rows = BTreeMap::<_, Vec<_>>::new();
    for row in day.counted() {
        if let Some(flight) = state.locate(row.flight.key()) {
            rows.entry(state.flight(flight).owner).or_default().push(*row);
        }
    }
    rows
}

/// An airline that is named twice operates both lists.
async fn set_majors(majors: &[Major], day: &Day, operator: &mut Connection) -> Result<(), Failure> {
    let mut lists = BTreeMap::<Airline, Vec<Operates>>::new();
    majors.iter().for_each(|major| lists.entry(major.airline).or_default().extend(major.operates.clone()));
    for (airline, list) in lists {
        let is_flown =
            |range: &Operates| day.legs.iter().any(|(row, _)| range.covers(row.flight.carrier, row.flight.call_sign));
        for range in list.iter().filter(|range| !is_flown(range)) {
            say(format!("warning: {airline} is to operate {range}, but the day has no such flight"));
        }
        let set = wire::SetAirline { airline: airline.to_string(), operates: texts(&list), ..Default::default() };
        operator.command(Body::SetAirline(set)).await.map_err(|why| Failure::usage(format!("--operates: {why}")))?;
    }
    Ok(())
}

/// A flight that the day will cancel still flies for now, but is no part of an aircraft's day.
async fn load_day(day: &Day, turn: Option<u32>, operator: &mut Connection) -> Result<(), Failure> {
    let (tied, loose): (Vec<_>, Vec<_>) = day.legs.iter().partition(|(row, _)| day.rotations && !row.flight.cancelled);
    let mut flights: Vec<_> = loose.iter().map(|(row, _)| Scheduled { cancelled: false, ..row.flight }).collect();
    flights.extend(&day.other_traffic);
    operator.command(load(flights.into_iter())?).await?;
    if day.rotations {
        let done = operator.command(load_rotations(&tied, turn)?).await?;
        say_notes(&done.notes);
        let (legs, turns) = (show::count(day.legs.len(), "leg"), show::count(done.turns as usize, "turn"));
        say(format!("the day has {legs}, tied by {turns}"));
    }
    Ok(())
}

fn issue(program: &ProgramRow, grace: Option<u32>) -> Body {
    Body::Issue(wire::Issue {
        airport: program.airport.to_string(),
        start: program.start.get(),
        end: program.end.get(),
        rates: (&program.rates).into(),
        settings: Some(wire::Settings { grace, ..Default::default() }),
        ..Default::default()
    })
}

pub(super) async fn pause(pace: Duration) {
    if !pace.is_zero() {
        tokio::time::sleep(pace).await;
    }
}
