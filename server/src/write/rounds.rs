//! Clearing rounds, which are solved away from the writer. One runs at a time, and the clock and the commands that
//! reach its airports wait for it, so its plan is executed on exactly the flights that it was made for.

use std::collections::BTreeSet;

use slotbook_engine::{Airport, Order, Refusal, Round, State};
use slotbook_proto::wire;

use super::decider::Decider;
use super::job::Job;
use crate::error::contained;

/// The round that is being solved.
pub(super) struct Solving {
    pub airports: BTreeSet<Airport>,
    /// The job that asked for it, unless a timer did.
    pub job: Option<Box<Job>>,
}

/// All that the solver needs.
pub(crate) struct Problem {
    pub state: State,
    pub airports: BTreeSet<Airport>,
    pub is_a_timers: bool,
}

impl Problem {
    pub(crate) fn solve(&self) -> Result<Round, Refusal> {
        let plan = if self.is_a_timers { Round::plan_on_timer } else { Round::plan };
        contained(|| plan(&self.state, &self.airports))
    }
}

impl Solving {
    pub(super) fn execute(
        &mut self,
        decider: &mut Decider,
        plan: Result<Round, Refusal>,
    ) -> Result<wire::Done, Refusal> {
        let actor = if self.job.is_some() { "operator" } else { "clock" };
        let round = plan.inspect_err(|why| decider.report(actor, why))?;
        let decision = decider.consider(actor, &Order::Clear(round), decider.state.now)?;
        let provenance = self.job.as_mut().and_then(|job| job.command.provenance.take());
        Ok(decider.adopt(actor, Some(decision), None, provenance))
    }
}
