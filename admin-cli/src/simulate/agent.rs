//! One airline in a simulation. It plans as the trading agent does, but only in its turn, so that a run repeats.

use fastrand::Rng;
use slotbook_client::cli::Failure;
use slotbook_client::trader::{Limits, Planner, automatic, bundle_withdrawal, withdrawal};
use slotbook_client::{Connection, Error, new_request, outcome};
use slotbook_engine::{Airline, Airport, FlightRef};
use slotbook_formats::{Costs, ScheduleRow};
use slotbook_proto::wire::{refusal::Code, request::Body};

pub(super) struct Agent {
    pub airline: Airline,
    pub client: Connection,
    /// Only its own.
    pub costs: Costs,
    pub limits: Limits,
    /// Its flights that count, with the cancellations and delays that the day holds for them.
    pub rows: Vec<ScheduleRow>,
}

impl Agent {
    pub(super) fn planner(&self) -> Planner<'_> {
        Planner::new(self.client.state(), self.airline, &self.costs).within(self.limits)
    }

    /// Sends commands in order. Returns whether a flight changed. A command that the board has overtaken is no failure.
    pub(super) async fn attempt(&mut self, bodies: impl IntoIterator<Item = Body>) -> Result<bool, Failure> {
        let mut any = false;
        for reply in self.client.exchange(bodies.into_iter().map(new_request), |_, _| ()).await? {
            match outcome(reply) {
                Ok(done) => any |= !done.changes.is_empty(),
                Err(why) if is_overtaken(&why) => {}
                Err(why) => return Err(why.into()),
            }
        }
        Ok(any)
    }

    pub(super) async fn substitute(&mut self, airports: &[Airport]) -> Result<bool, Failure> {
        let substitution = self.planner().substitution(airports);
        self.attempt(substitution.map(|(actions, _)| automatic(&actions))).await
    }

    /// Cancels a flight by the SCS that saves most, if there is one. It moves none of `spared` up.
    pub(super) async fn cancel_by_scs(&mut self, yielded: FlightRef, spared: &[FlightRef]) -> Result<bool, Failure> {
        let quote = self.client.quote(self.client.state().flight(yielded).name()).await?;
        let is_wanted = |id| !spared.contains(&FlightRef::new(yielded.airport, id));
        let offer = self.planner().book(yielded.airport)?.best_scs(yielded.id, &quote, is_wanted);
        self.attempt(offer.map(Body::from)).await
    }

    pub(super) async fn send_points(&mut self, airports: &[Airport]) -> Result<bool, Failure> {
        self.attempt(self.planner().flex(airports).map(Body::Flex)).await
    }

    /// Withdraws the bundles that it would not post now, and posts a few more.
    pub(super) async fn restock(&mut self, airport: Airport, rng: &mut Rng) -> Result<bool, Failure> {
        let outdated = self.planner().book(airport)?.outdated_bundles();
        self.attempt(outdated.into_iter().map(withdrawal)).await?;
        let offers = self.planner().book(airport)?.more_bundles(rng);
        self.attempt(offers.into_iter().map(Body::from)).await
    }

    pub(super) async fn withdraw_bundles(&mut self, airport: Airport) -> Result<bool, Failure> {
        self.attempt(bundle_withdrawal(self.client.state().board(airport)?, self.airline)).await
    }
}

fn is_overtaken(why: &Error) -> bool {
    matches!(why.code(), Some(Code::Stale | Code::NoMatch | Code::NotNow | Code::NotYours | Code::CannotMake))
}
