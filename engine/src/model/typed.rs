//! What a typed time of day means in each command. The terminal and the console both ask here.

use crate::{Airport, FlightId, FlightName, Minute, Outlook, State, Stop, When, Window};

/// Minutes from the start of a new period to the end that a time of day is most likely to mean. So it can be 18 hours
/// after the start, and one that is up to 6 hours before is taken for a slip, and refused.
const LIKELY_LENGTH: i32 = 6 * 60;

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
impl When {
    /// The end of a period that is new, and so has no end yet for a time of day to be near.
    pub fn end_of_new_period(self, start: Minute, now: Minute) -> Minute {
        if self.near(now) < start { self.near(start + LIKELY_LENGTH) } else { self.near(now) }
    }

    /// The end of a ground stop, which may be a change to an `old` one.
    pub fn end_of_stop(self, old: Option<&Stop>, now: Minute) -> Minute {
        self.about(old.map_or(now, |old| old.terms.until), now, now)
    }
}

#[doc(hidden)] // For the other Slotbook crates, and may change with them.
impl State {
    /// The new end of an airport's program.
    pub fn revised_end(&self, airport: Airport, time: When) -> Minute {
        let Window { from: start, to: end } = self.program_period(airport);
        time.about(end, start, self.now)
    }

    /// When new rates begin. That may be in the past, so a time of day stands if it is in the program.
    pub fn revised_from(&self, airport: Airport, time: When) -> Minute {
        let period = self.program_period(airport);
        let meanings = [time.near(self.now), time.near(period.to), time.near(period.from)];
        meanings.into_iter().find(|&time| period.contains(time)).unwrap_or_else(|| self.revised_end(airport, time))
    }

    fn program_period(&self, airport: Airport) -> Window {
        match self.board(airport).ok().and_then(|board| board.program()) {
            Some(program) => Window { from: program.start, to: program.end },
            None => Window { from: self.now, to: self.now },
        }
    }

    /// The window of an offer's leg.
    pub fn landing_window(&self, flight: FlightName, from: When, to: When) -> Window {
        let (first, last) = (self.landing_time(flight, from), self.landing_time(flight, to));
        Window { from: first, to: if last < first { to.near(first) } else { last } }
    }

    /// An offer stands at most until its first flight leaves.
    pub fn offer_end(&self, flights: impl IntoIterator<Item = FlightName>, time: When) -> Minute {
        let departures = flights.into_iter().filter_map(|flight| self.expected(flight, Outlook::expected_departure));
        time.about(departures.min().unwrap_or(self.now), self.now, self.now)
    }

    /// A reported departure is the one nearest to when it was expected.
    pub fn departed_at(&self, flight: FlightName, time: When) -> Minute {
        time.near(self.expected(flight, Outlook::expected_departure).unwrap_or(self.now))
    }

    /// The same for a reported landing.
    pub fn landed_at(&self, flight: FlightName, time: When) -> Minute {
        time.near(self.expected(flight, Outlook::expected_landing).unwrap_or(self.now))
    }

    fn expected<'a>(&'a self, flight: FlightName, what: fn(&Outlook<'a>, FlightId) -> Minute) -> Option<Minute> {
        let (airport, id) = self.find(flight).ok()?;
        Some(what(&self.outlook(airport).ok()?, id))
    }
}
