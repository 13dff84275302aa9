//! Clearing rounds, which are solved away from the writer. One runs at a time, and the clock and its airport's
//! commands wait for it, so its plan is executed on exactly the board that it was made for.

use slotbook_engine::{Airport, Command, OperatorCommand, Plan, Refusal, State, plan_round};
use slotbook_proto::wire;

use super::decider::Decider;
use super::job::Job;
use crate::error::contained;

/// The round that is being solved.
pub(super) struct Round {
    pub airport: Airport,
    /// The job that asked for it, unless a timer did.
    pub job: Option<Box<Job>>,
}

/// All that the solver needs.
pub(crate) struct Problem {
    pub state: State,
    pub airport: Airport,
}

impl Problem {
    pub(crate) fn solve(&self) -> Result<Plan, Refusal> {
        contained(|| plan_round(&self.state, self.airport))
    }
}

impl Round {
    pub(super) fn execute(&self, decider: &mut Decider, plan: Result<Plan, Refusal>) -> Result<wire::Done, Refusal> {
        let actor = if self.job.is_some() { "operator" } else { "clock" };
        let plan = plan.inspect_err(|why| decider.report(actor, why))?;
        let order = Command::Operator(OperatorCommand::Clear(self.airport, plan)).into();
        decider.execute(actor, Some(&order), None, decider.state.now)
    }
}
