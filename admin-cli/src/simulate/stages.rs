//! The stages in which the clock stands still.

use slotbook_client::cli::Failure;
use slotbook_client::trader::{automatic, bundle_withdrawal};
use slotbook_client::{Error, new_request, outcome};
use slotbook_engine::{Action, Airport, FlightName, FlightRef};
use slotbook_formats::printable;
use slotbook_proto::wire::{self, refusal::Code, request::Body};
use slotbook_terminal::say;

use super::exchange::{Agent, Exchange};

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

impl Agent {
    /// The flights that the schedule marks cancelled and that still fly, by airport and in the order of their slots.
    fn doomed(&self) -> Vec<(FlightRef, FlightName)> {
        let state = self.client.state();
        let marked =
            self.rows.iter().filter(|row| row.flight.cancelled).filter_map(|row| state.locate(row.flight.key()));
        let mut doomed: Vec<_> = marked.filter(|&flight| state.flight(flight).active()).collect();
        doomed.sort_by_key(|&flight| (flight.airport, state.outlook_of(flight).board.seat(flight.id)));
        doomed.into_iter().map(|flight| (flight, state.flight(flight).name())).collect()
    }

    /// Sends commands in order. Returns whether a flight changed. A command that the board has overtaken is no failure.
    async fn attempt(&mut self, bodies: impl IntoIterator<Item = Body>) -> Result<bool, Failure> {
        let mut any = false;
        for reply in self.client.exchange(bodies.into_iter().map(new_request), |_, _| ()).await? {
            match outcome(reply) {
                Ok(done) => any |= !done.changes.is_empty(),
                Err(why) if overtaken(&why) => {}
                Err(why) => return Err(why.into()),
            }
        }
        Ok(any)
    }

    async fn withdraw(&mut self, airport: Airport) -> Result<bool, Failure> {
        self.attempt(bundle_withdrawal(self.client.state().board(airport)?, self.airline)).await
    }

    async fn substitute(&mut self, airports: &[Airport]) -> Result<bool, Failure> {
        let substitution = self.planner().substitution(airports);
        self.attempt(substitution.map(|(actions, _)| automatic(&actions))).await
    }
}

fn overtaken(why: &Error) -> bool {
    matches!(why.code(), Some(Code::Stale | Code::NoMatch | Code::NotNow | Code::NotYours | Code::CannotMake))
}

impl Exchange {
    /// One flight a turn, so that no airline gets all the best bridges.
    pub(super) async fn scs(&mut self) -> Result<(), Failure> {
        let mut asked = Vec::new();
        let mut turn = async |agent: &mut Agent, _: &mut _| {
            let doomed = agent.doomed();
            let is_next =
                |(flight, _): &&_| !asked.contains(flight) && agent.client.state().slot_time(*flight).is_some();
            let Some(&(yielded, name)) = doomed.iter().find(is_next) else { return Ok(false) };
            asked.push(yielded);
            let quote = agent.client.quote(name).await?;
            let will_fly = |id| doomed.iter().all(|(flight, _)| *flight != FlightRef::new(yielded.airport, id));
            let offer = agent.planner().book(yielded.airport)?.best_scs(yielded.id, &quote, will_fly);
            agent.attempt(offer.map(Body::from)).await.map(|_| true)
        };
        while self.turns(&mut turn).await? {}
        Ok(())
    }

    pub(super) async fn cancel(&mut self) -> Result<(), Failure> {
        let turn = async |agent: &mut Agent, _: &mut _| {
            let actions: Vec<_> = agent.doomed().into_iter().map(|(_, name)| Action::Cancel(name)).collect();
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
                agent.withdraw(airport).await?;
                agent.substitute(&[airport]).await?;
                let offers = agent.planner().book(airport)?.bundles(count, quiet % 3 > 0, agent.client.now(), rng);
                posted += offers.len();
                agent.attempt(offers.into_iter().map(Body::from)).await
            };
            quiet = if self.turns(turn).await? { 0 } else { quiet + 1 };
            (round, effort) = (round + 1, effort + posted * posted);
        }
        self.turns(async |agent, _| agent.withdraw(airport).await).await.map(drop)
    }

    pub(super) async fn round(&mut self, is_priced: bool, keep_gain: Option<u32>) -> Result<(), Failure> {
        let airports = self.airports.clone();
        for airport in &airports {
            let rounds = Some(wire::RoundSettings { priced: Some(is_priced), keep_gain });
            self.operator
                .command(Body::Configure(wire::Configure { airport: airport.to_string(), settings: None, rounds }))
                .await?;
        }
        self.turns(async |agent, _| agent.attempt(agent.planner().flex(&airports).map(Body::Flex)).await).await?;
        let done = self.operator.command(crate::admin::clear(&airports)).await?;
        done.notes.iter().for_each(|note| say(format!("note: {}", printable(note))));
        Ok(())
    }
}
