//! The stages in which the clock stands still.

use slotbook_client::cli::Failure;
use slotbook_engine::{Action, Airport, FlightRef};
use slotbook_proto::wire::{self, request::Body};

use super::agent::Agent;
use super::exchange::Exchange;
use super::mechanism::Mechanism;
use crate::commands::clear;

/// Offers that each agent posts in a round of bundles: many in the first rounds, when there is most to gain, and
/// after a round with no trade, when what is left is hard to find.
const MANY_OFFERS: usize = 450;
const FEW_OFFERS: usize = 180;
const FIRST_ROUNDS: usize = 2;
/// The offers are samples, so only many rounds in a row with no trade show that nothing more clears.
const QUIET_ROUNDS: usize = 24;
/// A round takes about as long as the square of its offers. The stage ends when their sum passes this, though
/// not before so many rounds.
const EFFORT: usize = 50_000_000;
const LEAST_ROUNDS: usize = 14;

/// An airline's flights that the schedule marks cancelled and that still fly, by airport and in the order of their slots.
fn doomed(agent: &Agent) -> Vec<FlightRef> {
    let state = agent.client.state();
    let marked = agent.rows.iter().filter(|row| row.flight.cancelled).filter_map(|row| state.locate(row.flight.key()));
    let mut doomed: Vec<_> = marked.filter(|&flight| state.flight(flight).active()).collect();
    doomed.sort_by_key(|&flight| (flight.airport, state.outlook_of(flight).board.seat(flight.id)));
    doomed
}

impl Exchange {
    /// One flight a turn, so that no airline gets all the best bridges.
    pub(super) async fn scs(&mut self) -> Result<(), Failure> {
        let mut asked = Vec::new();
        let mut turn = async |agent: &mut Agent, _: &mut _| {
            let doomed = doomed(agent);
            let is_next = |flight: &&_| !asked.contains(*flight) && agent.client.state().slot_time(**flight).is_some();
            let Some(&yielded) = doomed.iter().find(is_next) else { return Ok(false) };
            asked.push(yielded);
            agent.cancel_by_scs(yielded, &doomed).await.map(|_| true)
        };
        while self.turns(&mut turn).await? {}
        Ok(())
    }

    pub(super) async fn cancel(&mut self) -> Result<(), Failure> {
        let turn = async |agent: &mut Agent, _: &mut _| {
            let cancel = |flight| Action::Cancel(agent.client.state().flight(flight).name());
            let actions: Vec<_> = doomed(agent).into_iter().map(cancel).collect();
            agent.attempt((!actions.is_empty()).then(|| actions[..].into())).await
        };
        self.turns(turn).await.map(drop)
    }

    /// A flight that sinks at one airport can make another late at the next, so it goes round until nothing moves.
    pub(super) async fn compress(&mut self) -> Result<(), Failure> {
        let (mut airports, mut quiet) = (self.airports.iter().cycle(), 0);
        while quiet < self.airports.len()
            && let Some(airport) = airports.next()
        {
            let moved = self.operator.command(Body::Compress(airport.to_string())).await?.changed;
            quiet = if moved { 1 } else { quiet + 1 };
        }
        Ok(())
    }

    pub(super) async fn substitute(&mut self) -> Result<(), Failure> {
        let airports = self.airports.clone();
        self.turns(async |agent, _| agent.substitute(&airports).await).await.map(drop)
    }

    pub(super) async fn bundles(&mut self) -> Result<(), Failure> {
        for airport in self.airports.clone() {
            self.bundles_at(airport).await?;
        }
        self.substitute().await
    }

    async fn bundles_at(&mut self, airport: Airport) -> Result<(), Failure> {
        let (mut round, mut quiet, mut effort) = (0, 0, 0);
        while quiet < QUIET_ROUNDS && (effort < EFFORT || round < LEAST_ROUNDS) {
            let count = if round < FIRST_ROUNDS || (quiet > 0 && effort < EFFORT) { MANY_OFFERS } else { FEW_OFFERS };
            let mut posted = 0;
            let turn = async |agent: &mut Agent, rng: &mut _| {
                agent.withdraw_bundles(airport).await?;
                agent.substitute(&[airport]).await?;
                let offers = agent.planner().book(airport)?.bundles(count, quiet % 3 > 0, agent.client.now(), rng);
                posted += offers.len();
                agent.attempt(offers.into_iter().map(Body::from)).await
            };
            quiet = if self.turns(turn).await? { 0 } else { quiet + 1 };
            (round, effort) = (round + 1, effort + posted * posted);
        }
        self.turns(async |agent, _| agent.withdraw_bundles(airport).await).await.map(drop)
    }

    pub(super) async fn round(&mut self, is_priced: bool, keep_gain: Option<u32>) -> Result<(), Failure> {
        self.configure(None, wire::RoundSettings { priced: Some(is_priced), keep_gain }).await?;
        self.gather_points().await?;
        self.order(clear::by_solver(&self.airports)).await
    }

    pub(super) async fn clear_by(&mut self, mechanism: Mechanism<'_>) -> Result<(), Failure> {
        self.operator.catch_up().await?;
        let places = mechanism.plan(self.operator.state()).await?;
        self.order(clear::by_plan(&[], &places)).await
    }

    pub(super) async fn gather_points(&mut self) -> Result<(), Failure> {
        let airports = self.airports.clone();
        self.turns(async |agent, _| agent.send_points(&airports).await).await.map(drop)
    }
}
