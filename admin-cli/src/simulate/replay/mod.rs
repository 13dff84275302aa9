//! The `replay` stage: the clock runs through the day, minute by minute.

mod news;

use std::collections::BTreeMap;

use slotbook_client::cli::Failure;
use slotbook_client::trader::USUAL_FREEZE;
use slotbook_engine::{Action, Airline, Airport, Board, FlightKey, FlightRef, Minute, State};
use slotbook_proto::wire::{self, request::Body};

pub(super) use self::news::real_landing;
use self::news::{CANCELLATION_KNOWN, News, What};
use super::agent::Agent;
use super::args::{Simulate, Tactic};
use super::day::Day;
use super::exchange::{Exchange, pause};
use super::mechanism::Mechanism;
use crate::commands::program::Rule;

/// Minutes that pass in one pause, when the day is being watched.
const MINUTES_A_PAUSE: u32 = 4;

pub(super) struct Replay<'a> {
    exchange: &'a mut Exchange,
    args: &'a Simulate,
    /// Each airline's flights as they were when it last planned.
    planned_on: BTreeMap<Airline, Vec<Standing>>,
}

/// What a plan depends on, of one flight with a slot.
#[derive(PartialEq)]
struct Standing {
    flight: FlightRef,
    slot: Minute,
    earliest: Minute,
    flies: bool,
}

impl<'a> Replay<'a> {
    pub(super) fn new(exchange: &'a mut Exchange, args: &'a Simulate) -> Replay<'a> {
        Replay { exchange, args, planned_on: BTreeMap::new() }
    }

    /// Ends when the last program has, and all the news is out.
    pub(super) async fn run(mut self, day: &Day) -> Result<(), Failure> {
        self.configure().await?;
        let mut news = self.gather_news(day).await?;
        let first_known = day.counted().into_iter().map(|row| row.flight.departure - CANCELLATION_KNOWN);
        let first = first_known.chain(news.iter().map(|news| news.time)).min().unwrap_or(day.start());
        self.exchange.rng.shuffle(&mut news);
        news.sort_by_key(|news| news.time);

        let (mut news, mut now) = (news.into_iter().peekable(), first.max(self.exchange.operator.now()));
        while news.peek().is_some() || !self.live_airports().is_empty() {
            self.set_clock(now).await?;
            while let Some(News { what, .. }) = news.next_if(|news| news.time <= now) {
                self.tell(what).await?;
            }
            self.let_agents_plan().await?;
            pause(self.exchange.pace / MINUTES_A_PAUSE).await;
            now = now + 1;
        }
        Ok(())
    }

    fn does(&self, tactic: Tactic) -> bool {
        self.args.replay.agents.contains(&tactic)
    }

    fn live_airports(&self) -> Vec<Airport> {
        self.exchange.operator.state().boards().filter(|board| board.live().is_some()).map(Board::airport).collect()
    }

    async fn configure(&mut self) -> Result<(), Failure> {
        let Simulate { replay, mechanism, keep_gain, .. } = self.args;
        let settings = wire::Settings {
            adaptive: Some(replay.adaptive),
            compress_every: replay.compress_every,
            clear_every: replay.clear_every.filter(|_| mechanism.is_none()),
            ..Default::default()
        };
        for agent in &mut self.exchange.agents {
            agent.limits.freeze = replay.freeze.unwrap_or(USUAL_FREEZE) as i32;
        }
        let rounds = wire::RoundSettings { priced: Some(replay.clearing == Some(Rule::Priced)), keep_gain: *keep_gain };
        self.exchange.configure(Some(settings), rounds).await
    }

    async fn gather_news(&mut self, day: &Day) -> Result<Vec<News>, Failure> {
        let mut all = news::of_operator(day, self.args.replay.popups)?;
        for agent in &mut self.exchange.agents {
            let state = self.exchange.operator.state();
            all.extend(news::of_airline(agent, state));
            agent.attempt(news::turns_as_flown(agent, state).into_iter().map(Body::Follows)).await?;
        }
        Ok(all)
    }

    /// The server's answer waits for any round that its timer calls. Points matter only then, so they are sent just before.
    async fn set_clock(&mut self, now: Minute) -> Result<(), Failure> {
        let is_due = self.args.replay.period().is_some_and(|period| now.floor(period as i32) == now);
        let mechanism = Mechanism::of(self.args).filter(|_| is_due);
        if is_due && self.does(Tactic::Flex) {
            self.exchange.gather_points().await?;
        }
        self.exchange.operator.command(Body::SetClock(now.get())).await?;
        match mechanism.filter(|_| !self.live_airports().is_empty()) {
            Some(mechanism) => {
                self.exchange.clear_by(mechanism).await.map_err(|why| why.adding(&format!("it was {now}")))
            }
            None => Ok(()),
        }
    }

    async fn tell(&mut self, what: What) -> Result<(), Failure> {
        match what {
            What::Cancelled(airline, flight) => self.cancel(airline, flight).await,
            What::Late(airline, flight, time) => self.report(airline, Action::Earliest(flight.name(), time)).await,
            What::Popup(flight) => self.exchange.order(Body::from_iter([flight])).await,
            What::Revised(revise) => self.exchange.order(Body::Revise(*revise)).await,
        }
    }

    fn agent(&mut self, airline: Airline) -> Option<&mut Agent> {
        self.exchange.agents.iter_mut().find(|agent| agent.airline == airline)
    }

    async fn report(&mut self, airline: Airline, action: Action) -> Result<(), Failure> {
        let Some(agent) = self.agent(airline) else { return Ok(()) };
        agent.attempt([action.into()]).await.map(drop)
    }

    async fn cancel(&mut self, airline: Airline, key: FlightKey) -> Result<(), Failure> {
        if self.does(Tactic::Scs)
            && let Some(agent) = self.agent(airline)
        {
            agent.client.catch_up().await?;
            let state = agent.client.state();
            let can_yield = |&flight: &FlightRef| {
                state.slot_time(flight).is_some() && !state.outlook_of(flight).departed(flight.id)
            };
            if let Some(flight) = state.locate(key).filter(can_yield)
                && agent.cancel_by_scs(flight, &[]).await?
            {
                return Ok(());
            }
        }
        self.report(airline, Action::Cancel(key.name())).await
    }

    /// A turn for each agent whose flights have changed.
    async fn let_agents_plan(&mut self) -> Result<(), Failure> {
        let (substitutes, bundles) = (self.does(Tactic::Substitute), self.does(Tactic::Bundles));
        if !substitutes && !bundles {
            return Ok(());
        }
        self.exchange.operator.catch_up().await?;
        let airports = self.live_airports();
        let Exchange { operator, agents, rng, .. } = &mut *self.exchange;
        let has_changed = |agent: &&mut Agent| {
            let planned_on = self.planned_on.get(&agent.airline).map_or(&[][..], Vec::as_slice);
            standings(operator.state(), agent.airline) != planned_on
        };
        let mut due: Vec<_> = agents.iter_mut().filter(has_changed).collect();
        rng.shuffle(&mut due);
        for agent in due {
            agent.client.catch_up().await?;
            if substitutes {
                agent.substitute(&airports).await?;
            }
            for &airport in airports.iter().filter(|_| bundles) {
                agent.restock(airport, rng).await?;
            }
            self.planned_on.insert(agent.airline, standings(agent.client.state(), agent.airline));
        }
        Ok(())
    }
}

fn standings(state: &State, airline: Airline) -> Vec<Standing> {
    let mut all = Vec::new();
    for board in state.boards().filter(|board| board.live().is_some()) {
        let seated = board.slots().iter().filter_map(|slot| Some((slot.time, slot.flight()?)));
        for (slot, id) in seated.filter(|&(_, id)| board.flight(id).owner == airline) {
            let (flight, own) = (FlightRef::new(board.airport(), id), board.flight(id));
            all.push(Standing { flight, slot, earliest: own.earliest, flies: own.active() });
        }
    }
    all
}
