//! Who sees which parts of an entry.

use prost::bytes::Bytes;
use slotbook_engine::{Airline, State};

use crate::wire;

/// Whose private parts a reader sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Viewer {
    Operator,
    Airline(Airline),
    Observer,
}

impl Viewer {
    /// The state without the offers that this reader may not see.
    pub fn narrow(self, state: &State) -> State {
        match self {
            Viewer::Operator => state.clone(),
            Viewer::Airline(airline) => state.seen_by(Some(airline)),
            Viewer::Observer => state.seen_by(None),
        }
    }

    /// Whether it may read the private parts of this party.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn sees(self, party: &str) -> bool {
        self == Viewer::Operator || matches!(self, Viewer::Airline(airline) if airline.as_str() == party)
    }
}

impl wire::Entry {
    /// The entry with only the hashes of the parts that `viewer` may not see. Its link still checks.
    pub fn seen_by(mut self, viewer: Viewer) -> wire::Entry {
        for part in self.private_parts.iter_mut().filter(|part| !viewer.sees(&part.party)) {
            *part = wire::PrivatePart { hash: Bytes::copy_from_slice(&part.digest()), ..Default::default() };
        }
        self
    }
}
