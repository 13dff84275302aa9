//! Checking a whole ledger, as any airline can.

use slotbook_engine::{Effect, Refusal, State, promises};

use super::contents::Contents;
use super::link::{Broken, Head};
use crate::wire;

/// Follows a ledger from its start, checking each link and the public promises.
#[derive(Clone, Debug, Default)]
pub struct Auditor {
    pub head: Head,
    pub state: State,
}

impl Auditor {
    /// Takes the next entry. Time must not run back, and public events must keep the promises.
    pub fn check(&mut self, entry: &wire::Entry) -> Result<Contents, Broken> {
        entry.check_link(self.head)?;
        let contents = entry.contents()?;
        if contents.time < self.state.now {
            return Err(Broken::new(entry.sequence, "its time is before the last entry's"));
        }
        contents.replay(&mut self.state, keeps_promises)?;
        self.head = entry.head();
        Ok(contents)
    }
}

fn keeps_promises(state: &State, effect: &Effect) -> Result<(), Refusal> {
    match effect.event() {
        // Private events are stored apart, out of their order among the public ones, so they cannot be judged here.
        Some(event) if event.private_to().is_none() => promises::check(state, event),
        _ => Ok(()),
    }
}
