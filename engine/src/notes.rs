//! What the sender of an order is told beside its effects, so that no value is raised or ignored in silence.

use std::fmt::Display;

use crate::CallSign;
use crate::limits::MAX_NOTES;

/// Items that a list names before it counts the rest.
const NAMED: usize = 10;

/// The first few of a list, and how many more there are.
pub fn some_of(items: &[impl Display]) -> String {
    let listed = Vec::from_iter(items.iter().take(NAMED).map(ToString::to_string)).join(", ");
    if items.len() > NAMED { format!("{listed} and {} more", items.len() - NAMED) } else { listed }
}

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
        if !flights.is_empty() {
            self.add(format!("{what}: {}", some_of(flights)));
        }
    }

    pub(crate) fn finish(mut self) -> Vec<String> {
        if self.dropped > 0 {
            self.kept.push(format!("{} more notes are not listed", self.dropped));
        }
        self.kept
    }
}
