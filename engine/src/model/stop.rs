//! Ground stops. An airport may have several, each with its own scope and end.

use std::fmt;
use std::sync::Arc;

use crate::{Airport, FlightId, Minute, Remarks, Scope};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroundStop {
    pub since: Minute,
    /// The first minute at which flights may leave again.
    pub until: Minute,
    /// Empty for all origins.
    pub origins: Vec<Airport>,
    pub remarks: Remarks,
}

impl GroundStop {
    pub fn covers(&self, origin: Airport) -> bool {
        self.origins.is_empty() || self.origins.contains(&origin)
    }
}

/// One of the stops in force at an airport.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop {
    /// It keeps this while it is in force, and no other stop at the airport has it meanwhile.
    pub number: u32,
    pub scope: Arc<Scope>,
    /// Its `origins` are what the scope came to among the airport's flights, so that replay needs no map.
    pub terms: GroundStop,
    /// In order: the flights that were going to leave before its end when it reached them.
    pub caught: Vec<FlightId>,
    /// Only an event told of it, as in the first release, so what it caught then is not known.
    pub is_from_an_event: bool,
}

impl Stop {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(number: u32, scope: Scope, terms: GroundStop) -> Stop {
        Stop { number, scope: Arc::new(scope), terms, caught: Vec::new(), is_from_an_event: false }
    }

    /// An airport's only stop, as an event tells it.
    pub fn alone(terms: GroundStop) -> Stop {
        Stop { is_from_an_event: true, ..Stop::new(1, Scope::of_origins(terms.origins.clone()), terms) }
    }

    /// Whether this is that stop, perhaps with another end or other remarks.
    pub(crate) fn continues(&self, earlier: &Stop) -> bool {
        (self.number, self.terms.since) == (earlier.number, earlier.terms.since) && self.scope == earlier.scope
    }
}

/// As in "the stop for ...".
impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "flights from {} until {}", self.scope, self.terms.until.clock())
    }
}

/// A stop that is over, and the time for which it really held.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PastStop {
    pub since: Minute,
    pub until: Minute,
    /// Empty for all origins.
    pub origins: Vec<Airport>,
}

impl PastStop {
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn new(since: Minute, until: Minute, origins: Vec<Airport>) -> PastStop {
        PastStop { since, until, origins }
    }

    pub(crate) fn held(&self, origin: Airport, time: Minute) -> bool {
        (self.since..self.until).contains(&time) && (self.origins.is_empty() || self.origins.contains(&origin))
    }
}
