//! From the names that people type to flights.

use crate::limits::DAY;
use crate::{Airline, Airport, Flight, FlightId, FlightName, Refusal, State, refusal, require};

/// A flight that landed this many minutes ago no longer makes its call sign ambiguous.
const LONG_LANDED: i32 = DAY / 2;
/// Full names listed in the refusal of an ambiguous one.
const NAMES_SHOWN: usize = 12;

#[derive(Clone, Copy)]
struct Found<'a> {
    airport: Airport,
    id: FlightId,
    flight: &'a Flight,
}

impl State {
    fn fitting(&self, name: FlightName) -> impl Iterator<Item = Found<'_>> {
        let found = |&(airport, id)| Some(Found { airport, id, flight: self.board(airport).ok()?.flight(id) });
        self.with_call_sign(name.call_sign).iter().filter_map(found).filter(move |Found { flight, .. }| {
            name.origin.is_none_or(|origin| origin == flight.origin)
                && name.departure.is_none_or(|stamp| stamp == flight.departure.stamp())
        })
    }

    /// The one flight that a name means.
    pub fn find(&self, name: FlightName) -> Result<(Airport, FlightId), Refusal> {
        self.choose(name, self.fitting(name).collect()).map(|found| (found.airport, found.id))
    }

    /// The one flight to `airport` that a name means.
    pub fn find_at(&self, airport: Airport, name: FlightName) -> Result<FlightId, Refusal> {
        let here: Vec<_> = self.fitting(name).filter(|found| found.airport == airport).collect();
        require!(!here.is_empty(), NotFound, "no flight {name} lands at {airport}");
        self.choose(name, here).map(|found| found.id)
    }

    /// The one flight that a name means, which `airline` must own.
    pub fn find_own(&self, airline: Airline, name: FlightName) -> Result<(Airport, FlightId), Refusal> {
        let Found { airport, id, flight } = self.choose(name, self.fitting(name).collect())?;
        require!(flight.owner == airline, NotYours, "{name} belongs to {}, not to {airline}", flight.owner);
        Ok((airport, id))
    }

    fn choose<'a>(&self, name: FlightName, mut fits: Vec<Found<'a>>) -> Result<Found<'a>, Refusal> {
        let current = |found: &Found| found.flight.free_landing() + LONG_LANDED >= self.now;
        if name.departure.is_some() {
            // A full name repeats only in another month.
            fits.sort_by_key(|found| (found.flight.departure - self.now).abs());
            fits.truncate(1);
        } else if fits.iter().any(current) {
            fits.retain(current);
        }
        match fits[..] {
            [] => Err(refusal!(NotFound, "no flight {name} is in the schedule")),
            [only] => Ok(only),
            _ => {
                fits.sort_by_key(|found| found.flight.departure);
                let names: Vec<_> =
                    fits.iter().take(NAMES_SHOWN).map(|found| found.flight.name().to_string()).collect();
                let more = if fits.len() > NAMES_SHOWN { ", and more" } else { "" };
                Err(refusal!(Ambiguous, "{name} could be {}{more}", names.join(" or ")))
            }
        }
    }
}
