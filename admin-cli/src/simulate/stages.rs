//! The stages in which the clock stands still.

use slotbook_client::cli::Failure;
use slotbook_client::trader::bundle_withdrawal;
use slotbook_client::{Error, new_request, outcome};
use slotbook_engine::{Action, FlightId, FlightName};
use slotbook_proto::wire::{refusal::Code, request::Body};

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
    /// The flights that the schedule marks cancelled and that still fly, in the order of their slots.
    fn doomed(&self) -> Result<Vec<(FlightId, FlightName)>, Failure> {
        let board = self.trader()?.outlook.board;
        let marked: Vec<_> = self.rows.iter().filter(|row| row.flight.cancelled).map(|row| row.flight.name()).collect();
        let flying = board.slots().iter().filter_map(|slot| slot.flight()).filter(|&id| board.flight(id).active());
        Ok(flying.map(|id| (id, board.flight(id).name())).filter(|(_, name)| marked.contains(name)).collect())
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

    async fn withdraw(&mut self) -> Result<bool, Failure> {
        self.attempt(bundle_withdrawal(self.trader()?.outlook.board, self.airline)).await
    }

    async fn substitute(&mut self) -> Result<bool, Failure> {
        let substitution = self.trader()?.substitution();
        self.attempt(substitution.map(|(actions, _)| actions[..].into())).await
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
            let doomed = agent.doomed()?;
            let Some(&(id, name)) = doomed.iter().find(|(id, _)| !asked.contains(id)) else { return Ok(false) };
            asked.push(id);
            let quote = agent.client.quote(name).await?;
            let offer = agent.trader()?.best_scs(id, &quote, |mover| doomed.iter().all(|(id, _)| *id != mover));
            agent.attempt(offer.map(Body::from)).await.map(|_| true)
        };
        while self.turns(&mut turn).await? {}
        Ok(())
    }

    pub(super) async fn cancel(&mut self) -> Result<(), Failure> {
        let turn = async |agent: &mut Agent, _: &mut _| {
            let actions: Vec<_> = agent.doomed()?.into_iter().map(|(_, name)| Action::Cancel(name)).collect();
            agent.attempt((!actions.is_empty()).then(|| actions[..].into())).await
        };
        self.turns(turn).await.map(drop)
    }

    pub(super) async fn compress(&mut self) -> Result<(), Failure> {
        Ok(self.operator.command(Body::Compress(self.airport.to_string())).await.map(drop)?)
    }

    pub(super) async fn substitute(&mut self) -> Result<(), Failure> {
        self.turns(async |agent, _| agent.substitute().await).await.map(drop)
    }

    pub(super) async fn bundles(&mut self) -> Result<(), Failure> {
        let (mut round, mut quiet, mut effort) = (0, 0, 0);
        while quiet < QUIET_ROUNDS && (effort < EFFORT || round < LEAST_ROUNDS) {
            let count = if round < FIRST_ROUNDS || (quiet > 0 && effort < EFFORT) { MANY_OFFERS } else { FEW_OFFERS };
            let mut posted = 0;
            let turn = async |agent: &mut Agent, rng: &mut _| {
                agent.withdraw().await?;
                agent.substitute().await?;
                let offers = agent.trader()?.bundles(count, quiet % 3 > 0, agent.client.now(), rng);
                posted += offers.len();
                agent.attempt(offers.into_iter().map(Body::from)).await
            };
            quiet = if self.turns(turn).await? { 0 } else { quiet + 1 };
            (round, effort) = (round + 1, effort + posted * posted);
        }
        self.turns(async |agent, _| agent.withdraw().await).await?;
        self.substitute().await
    }

    pub(super) async fn flex(&mut self) -> Result<(), Failure> {
        self.turns(async |agent, _| agent.attempt(agent.trader()?.flex().map(Body::Flex)).await).await?;
        Ok(self.operator.command(Body::Clear(self.airport.to_string())).await.map(drop)?)
    }
}
