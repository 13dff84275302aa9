//! What the sender of an order is told beside its effects, so that no value is raised or ignored in silence.

use crate::CallSign;
use crate::limits::MAX_NOTES;

/// Flights that one note names.
const NAMED: usize = 10;

#[derive(Default)]
pub(crate) struct Notes {
    kept: Vec<String>,
    dropped: usize,
}

impl Notes {
    pub(crate) fn add(&mut self, note: String) {
        if self.kept.len() < MAX_NOTES {
            self.kept.push(note);
        } else {
            self.dropped += 1;
        }
    }

    /// One note for some flights, if there are any.
    pub(crate) fn add_for(&mut self, flights: &[CallSign], what: &str) {
        if flights.is_empty() {
            return;
        }
        let names: Vec<_> = flights.iter().take(NAMED).map(CallSign::as_str).collect();
        let more = if flights.len() > NAMED { format!(" and {} more", flights.len() - NAMED) } else { String::new() };
        self.add(format!("{what}: {}{more}", names.join(", ")));
    }

    pub(crate) fn finish(mut self) -> Vec<String> {
        if self.dropped > 0 {
            self.kept.push(format!("{} more notes are not listed", self.dropped));
        }
        self.kept
    }
}
