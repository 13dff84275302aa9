//! From the names that people type to flights.

use crate::limits::DAY;
use crate::{
    Airline, Airport, Board, CallSign, Flight, FlightId, FlightName, FlightRef, Minute, Outlook, Position, Refusal,
    Stage, State, When, refusal, require,
};

/// Minutes from now, either way, within which a flight is one of today's.
const SAME_DAY: i32 = DAY / 2;
/// Full names listed in the refusal of an ambiguous one.
const NAMES_SHOWN: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub airport: Airport,
    pub id: FlightId,
    pub flight: &'a Flight,
    board: &'a Board,
}

impl State {
    /// The flights with exactly this call sign.
    pub(crate) fn called(&self, call_sign: CallSign) -> impl Iterator<Item = Found<'_>> {
        self.with_call_sign(call_sign).iter().filter_map(|&(airport, id)| {
            let board = self.board(airport).ok()?;
            Some(Found { airport, id, flight: board.flight(id), board })
        })
    }

    /// The flights that a name could mean: as it is spelled, or failing that in the other spelling.
    fn fitting(&self, name: FlightName) -> Vec<Found<'_>> {
        let spelled = |call_sign| self.called(call_sign).filter(|found| found.flight.key().fits(name)).collect();
        let fits: Vec<_> = spelled(name.call_sign);
        if fits.is_empty() { name.call_sign.other_spelling().map(spelled).unwrap_or_default() } else { fits }
    }

    /// What a time of day means when it is said of a flight's landing. See [`When::about`].
    pub fn landing_time(&self, name: FlightName, time: When) -> Minute {
        let Ok(Found { id, flight, board, .. }) = self.choose(name, self.fitting(name)) else {
            return time.near(self.now);
        };
        time.about(Outlook::new(board, self.now).expected_landing(id), flight.departure, self.now)
    }

    /// Whether the airport is in the table of positions, or a flight comes from it.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn knows_origin(&self, origin: Airport) -> bool {
        let is_flown_from = |board: &Board| board.flights().any(|(_, flight)| flight.origin == origin);
        Position::of(origin).is_some() || self.boards().any(is_flown_from)
    }

    /// The one flight that a name means.
    pub fn find(&self, name: FlightName) -> Result<(Airport, FlightId), Refusal> {
        self.choose(name, self.fitting(name)).map(|found| (found.airport, found.id))
    }

    /// The one flight to `airport` that a name means.
    pub fn find_at(&self, airport: Airport, name: FlightName) -> Result<FlightId, Refusal> {
        let here: Vec<_> = self.fitting(name).into_iter().filter(|found| found.airport == airport).collect();
        require!(!here.is_empty(), NotFound, "no flight {name} lands at {airport}");
        self.choose(name, here).map(|found| found.id)
    }

    /// The one flight that a name means, which `airline` must own.
    pub fn find_own(&self, airline: Airline, name: FlightName) -> Result<(Airport, FlightId), Refusal> {
        let Found { airport, id, flight, .. } = self.choose(name, self.fitting(name))?;
        require!(flight.owner == airline, NotYours, "{name} belongs to {}, not to {airline}", flight.owner);
        Ok((airport, id))
    }

    /// The same, as one value.
    pub(crate) fn own(&self, airline: Airline, name: FlightName) -> Result<FlightRef, Refusal> {
        self.find_own(airline, name).map(|(airport, id)| FlightRef::new(airport, id))
    }

    /// Of several flights with one short name: not those that landed long ago, and then the one with a live slot.
    fn keep_likeliest(&self, fits: &mut Vec<Found>) {
        let lands = |found: &Found| Outlook::new(found.board, self.now).expected_landing(found.id);
        let is_recent = |found: &Found| lands(found) + SAME_DAY >= self.now;
        if fits.iter().any(is_recent) {
            fits.retain(is_recent);
        }

        // A slot that has been used no longer marks its flight out, if the call sign goes on to another leg soon.
        let has_landed = |found: &Found| {
            let reported = found.board.journey(found.id).is_some_and(|journey| journey.stage == Stage::Landed);
            reported || lands(found) < self.now
        };
        let goes_on = |first: &Found| {
            let soon = first.flight.departure + 1..=self.now + SAME_DAY;
            fits.iter().any(|next| soon.contains(&next.flight.departure))
        };
        let is_live =
            |found: &&Found| found.board.slot_of(found.id).is_some() && !(has_landed(found) && goes_on(found));
        if let [&only] = fits.iter().filter(is_live).collect::<Vec<_>>()[..] {
            *fits = vec![only];
        }
    }

    fn choose<'a>(&self, name: FlightName, mut fits: Vec<Found<'a>>) -> Result<Found<'a>, Refusal> {
        if name.departure.is_some() {
            // A full name repeats only in another month.
            fits.sort_by_key(|found| (found.flight.departure - self.now).abs());
            fits.truncate(1);
        }
        if fits.len() > 1 {
            self.keep_likeliest(&mut fits);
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
