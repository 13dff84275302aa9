//! A real server on loopback, its operator, and an agent for each airline with its own stream and only its own costs.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use slotbook_client::cli::{Failure, show};
use slotbook_client::trader::Planner;
use slotbook_client::{Connection, Heard, Options, Side};
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airline, Airport, Minute, Scheduled};
use slotbook_formats::{Costs, ScheduleRow, printable};
use slotbook_proto::wire::{self, request::Body};
use slotbook_server::{Clock, Config, OPERATOR_TOKEN_FILE, Server};
use slotbook_terminal::say;
use tempfile::TempDir;

use super::args::Simulate;
use super::day::Day;
use crate::commands::access::Fresh;
use crate::commands::ledger::failure;
use crate::commands::schedule::{load, load_rotations};

pub(super) struct Exchange {
    pub server: Server,
    pub airports: Vec<Airport>,
    pub operator: Connection,
    pub agents: Vec<Agent>,
    /// By name: the operator's, an observer's, and each airline's.
    pub tokens: BTreeMap<String, String>,
    pub rng: Rng,
    pub pace: Duration,
    /// Last, so that it outlives the server.
    _data: TempDir,
}

pub(super) struct Agent {
    pub airline: Airline,
    pub client: Connection,
    costs: Costs,
    /// Its flights that count, with the cancellations and delays that the day holds for them.
    pub rows: Vec<ScheduleRow>,
}

impl Agent {
    pub(super) fn planner(&self) -> Planner<'_> {
        Planner::new(self.client.state(), self.airline, &self.costs)
    }
}

impl Exchange {
    /// Loads the day with nothing cancelled yet, and rations it. `external` airlines get a token and no agent.
    pub(super) async fn open(day: &Day, args: &Simulate, rng: Rng, pace: Duration) -> Result<Exchange, Failure> {
        let external = &args.external;
        let airlines: BTreeSet<_> = day.controlled().map(|row| row.flight.carrier).collect();
        if let Some(absent) = external.iter().find(|airline| !airlines.contains(airline)) {
            let known = crate::admin::texts(&Vec::from_iter(airlines)).join(", ");
            return Err(Failure::usage(format!("{absent} has no flight in the program; its airlines are {known}")));
        }
        let data =
            tempfile::tempdir().map_err(|why| Failure::usage(format!("cannot make a temporary directory: {why}")))?;
        let mut config = Config::new(data.path());
        (config.clock, config.board) = (Clock::Manual(Minute::EPOCH.max(day.start() - DAY)), args.board);
        config.scripted = true;
        let server = Server::start(config).await.map_err(failure)?;
        let token = std::fs::read_to_string(data.path().join(OPERATOR_TOKEN_FILE)).map_err(Failure::usage)?;
        let mut operator = Connection::connect(&Options::new(Side::Operator, server.url(), &token)).await?;

        let mut tokens = BTreeMap::from([("operator".to_owned(), token.trim().to_owned())]);
        tokens.insert(
            "observer".to_owned(),
            Fresh::named("observer", wire::Role::Observer, None).grant(&mut operator).await?,
        );
        for airline in &airlines {
            let name = if tokens.keys().any(|name| name.eq_ignore_ascii_case(airline.as_str())) {
                format!("airline-{airline}")
            } else {
                airline.to_string()
            };
            tokens.insert(
                airline.to_string(),
                Fresh::named(&name, wire::Role::Airline, Some(*airline)).grant(&mut operator).await?,
            );
        }
        load_day(day, args.turn, &mut operator).await?;
        issue_programs(day, args.grace, &mut operator).await?;

        let (counted, mut agents) = (day.counted(), Vec::new());
        for airline in airlines.into_iter().filter(|airline| !external.contains(airline)) {
            let rows: Vec<_> = counted.iter().map(|row| **row).filter(|row| row.flight.carrier == airline).collect();
            let state = operator.state();
            let own = rows.iter().filter_map(|row| state.locate(row.flight.key())).map(|flight| state.flight(flight));
            let costs = day.costs.of_only(own);
            let client =
                Connection::connect(&Options::new(Side::Airline, server.url(), &tokens[airline.as_str()])).await?;
            agents.push(Agent { airline, client, costs, rows });
        }
        Ok(Exchange { server, airports: day.airports(), operator, agents, tokens, rng, pace, _data: data })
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
        let mut silent: BTreeSet<_> = crate::admin::texts(airlines).into_iter().collect();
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

/// A flight that the day will cancel still flies for now, but is no part of an aircraft's day.
async fn load_day(day: &Day, turn: Option<u32>, operator: &mut Connection) -> Result<(), Failure> {
    let (tied, loose): (Vec<_>, Vec<_>) = day.legs.iter().partition(|(row, _)| day.rotations && !row.flight.cancelled);
    operator.command(load(loose.iter().map(|(row, _)| Scheduled { cancelled: false, ..row.flight }))?).await?;
    if day.rotations {
        let done = operator.command(load_rotations(&tied, turn)?).await?;
        done.notes.iter().for_each(|note| say(format!("note: {}", printable(note))));
        let (legs, turns) = (show::count(day.legs.len(), "leg"), show::count(done.turns as usize, "turn"));
        say(format!("the day has {legs}, tied by {turns}"));
    }
    Ok(())
}

async fn issue_programs(day: &Day, grace: Option<u32>, operator: &mut Connection) -> Result<(), Failure> {
    for program in &day.programs {
        let issue = wire::Issue {
            airport: program.airport.to_string(),
            start: program.start.get(),
            end: program.end.get(),
            rates: (&program.rates).into(),
            settings: Some(wire::Settings { grace, ..Default::default() }),
            ..Default::default()
        };
        operator.command(Body::Issue(issue)).await?;
    }
    Ok(())
}

pub(super) async fn pause(pace: Duration) {
    if !pace.is_zero() {
        tokio::time::sleep(pace).await;
    }
}
