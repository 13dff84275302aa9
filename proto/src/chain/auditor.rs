//! Checking a whole ledger, as any airline can.

use slotbook_engine::{State, promises};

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
        contents.replay(&mut self.state, promises::record_checked)?;
        self.head = entry.head();
        Ok(contents)
    }
}
