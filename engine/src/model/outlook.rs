//! What a board's flights can do at a given minute: late, departed, can make, can use.

use crate::{
    Ask, Board, Closure, Flight, FlightId, Journey, Leg, Minute, Offer, Refusal, Settings, Stage, Stop, refusal,
    require,
};

/// A board and a time. The slots that a flight can make or use are all those from some time on, so each of the two
/// questions has one minute for its answer.
#[derive(Clone, Copy)]
pub struct Outlook<'a> {
    pub board: &'a Board,
    pub now: Minute,
    pub settings: Settings,
    stops: &'a [Stop],
}

impl<'a> Outlook<'a> {
    pub fn new(board: &'a Board, now: Minute) -> Outlook<'a> {
        let settings = board.program().map(|program| program.settings).unwrap_or_default();
        Outlook { board, now, settings, stops: board.stops() }
    }

    /// Whether a slot at `time` is too early for it by more than the grace.
    pub fn late_for(&self, flight: &Flight, time: Minute) -> bool {
        flight.active() && flight.earliest > time + self.settings.grace
    }

    /// Whether it is on the ground, and too late for its slot.
    pub fn late(&self, id: FlightId) -> bool {
        self.misses(id, self.board.landing(id))
    }

    /// Whether it is on the ground, and too late for a slot at `time`.
    pub(crate) fn misses(&self, id: FlightId, time: Minute) -> bool {
        self.late_for(self.board.flight(id), time) && self.board.journey(id).is_none()
    }

    /// When it left, if that is known; or else its controlled departure, or its expected one if it has no slot.
    pub fn departure(&self, id: FlightId) -> Minute {
        match self.board.journey(id) {
            Some(journey) => journey.left,
            None => self.board.landing(id) - self.board.flight(id).block(),
        }
    }

    /// When it will really land, whatever its slot says: a late flight not before it can, and one in the air as reported.
    pub fn expected_landing(&self, id: FlightId) -> Minute {
        match self.board.journey(id) {
            Some(journey) => journey.lands,
            None if self.late(id) => self.board.flight(id).free_landing(),
            None => self.board.landing(id),
        }
    }

    /// When it will really leave, or did.
    pub fn expected_departure(&self, id: FlightId) -> Minute {
        match self.board.journey(id) {
            Some(journey) => journey.left,
            None => self.expected_landing(id) - self.board.flight(id).block(),
        }
    }

    /// As reported, or else by the clock: its time to leave has passed, and it is not late.
    pub fn departed(&self, id: FlightId) -> bool {
        let (flight, lands) = (self.board.flight(id), self.board.landing(id));
        let by_the_clock = flight.active() && !self.late_for(flight, lands) && lands - flight.block() < self.now;
        by_the_clock || self.board.journey(id).is_some()
    }

    /// Whether it is too far along for a late aircraft to show that it has not left: it is reported gone, or presumed
    /// to have landed.
    pub(crate) fn is_beyond_recall(&self, id: FlightId) -> bool {
        self.board.reported_gone(id) || (self.departed(id) && self.expected_landing(id) < self.now)
    }

    /// When it would be expected to land, if its aircraft were at hand.
    pub(crate) fn lands_given_an_aircraft(&self, id: FlightId) -> Minute {
        if self.departed(id) {
            return self.expected_landing(id);
        }
        let flight = Flight { earliest: self.board.times(id).given_an_aircraft(), ..*self.board.flight(id) };
        let slot = self.board.seat(id).map_or(Minute::EPOCH, |seat| self.board.slots()[seat].time);
        if self.board.slot_of(id).is_some() && !self.late_for(&flight, slot) {
            return slot;
        }
        flight.free_landing().max(slot).max(self.past_stop(&flight))
    }

    /// The first time that it could make, if its aircraft came sooner. A late flight cannot go back to the slot that it
    /// has missed, nor to one within that slot's grace.
    pub(crate) fn makes_given_an_aircraft(&self, id: FlightId) -> Minute {
        let flight = Flight { earliest: self.board.times(id).given_an_aircraft(), ..*self.board.flight(id) };
        let past_grace = self.board.landing(id) + self.settings.grace + 1;
        self.makes_from(&flight).max(if self.late(id) { past_grace } else { Minute::EPOCH })
    }

    pub(crate) fn require_not_reported_gone(&self, id: FlightId) -> Result<(), Refusal> {
        let (what, time) = match self.board.journey(id) {
            Some(Journey { stage: Stage::Departed, left, .. }) => ("departed", left),
            Some(Journey { stage: Stage::Landed, lands, .. }) => ("landed", lands),
            _ => return Ok(()),
        };
        let call_sign = self.board.flight(id).call_sign;
        Err(refusal!(
            NotNow,
            "{call_sign} is reported to have {what} at {}; only the operator can take that back",
            time.clock()
        ))
    }

    pub(crate) fn require_on_ground(&self, id: FlightId) -> Result<(), Refusal> {
        self.require_not_reported_gone(id)?;
        let call_sign = self.board.flight(id).call_sign;
        require!(
            !self.departed(id),
            NotNow,
            "{call_sign} departed at {}; if it is still at the gate, report its earliest time first",
            self.departure(id).clock()
        );
        Ok(())
    }

    /// When the ground stops let it leave, if any covers it.
    pub fn stopped_until(&self, flight: &Flight) -> Option<Minute> {
        let stops = self.stops.iter().map(|stop| &stop.terms);
        stops.filter(|stop| stop.until > self.now && stop.covers(flight.origin)).map(|stop| stop.until).max()
    }

    /// The first time at which it may leave: now, or at the end of a ground stop.
    pub(crate) fn leaves_from(&self, flight: &Flight) -> Minute {
        self.stopped_until(flight).unwrap_or(self.now)
    }

    /// The first landing for which it can leave in time: now, or with the notice if it has been told to wait.
    pub(crate) fn lands_if_called(&self, flight: &Flight) -> Minute {
        flight.waits_until.clamp(self.now, self.now + self.settings.notice) + flight.block()
    }

    /// The first landing that a ground stop allows it.
    pub(crate) fn past_stop(&self, flight: &Flight) -> Minute {
        self.stopped_until(flight).map_or(Minute::EPOCH, |until| until + flight.block())
    }

    /// The first time that it *can make*, if it has not departed.
    pub fn makes_from(&self, flight: &Flight) -> Minute {
        flight.earliest.max(self.leaves_from(flight) + flight.block())
    }

    /// The first time that it may be given when it needs a slot, or a later one.
    pub(crate) fn needs_from(&self, flight: &Flight) -> Minute {
        self.makes_from(flight).max(self.lands_if_called(flight))
    }

    /// The first time that it *can use*: to which it may be moved up without its airline asking.
    pub fn uses_from(&self, flight: &Flight) -> Minute {
        if !flight.active() || flight.exempt || flight.preferences.pinned {
            return Minute::NEVER;
        }
        self.makes_from(flight).max(self.noticed_from(flight))
    }

    /// The first landing that gives it the notice of its departure. That holds for every move whose moment its airline
    /// did not choose.
    pub(crate) fn noticed_from(&self, flight: &Flight) -> Minute {
        self.now + self.settings.notice + flight.block()
    }

    /// The first time to which it may be moved up for someone else's trade.
    pub fn bridges_from(&self, flight: &Flight) -> Minute {
        if flight.preferences.bridging { self.uses_from(flight) } else { Minute::NEVER }
    }

    /// Why an offer's part on this board can no longer stand, if time or a move that it did not ask for has overtaken it.
    pub(crate) fn overtaken(&self, offer: &Offer) -> Option<Closure> {
        let expired = (offer.until < self.now).then_some(Closure::Expired);
        expired.or_else(|| offer.legs.iter().find_map(|leg| self.leg_overtaken(leg)))
    }

    fn leg_overtaken(&self, leg: &Leg) -> Option<Closure> {
        let time = self.board.landing(leg.flight);
        match leg.ask {
            _ if self.departed(leg.flight) => Some(Closure::FlightDeparted),
            _ if leg.priced && time != leg.was => Some(Closure::PriceOutdated),
            Ask::Land(window) if leg.moves_up() => (time <= window.to).then_some(Closure::WindowReached),
            Ask::Land(window) => (time >= window.from).then_some(Closure::WindowReached),
            Ask::Cancel => None,
        }
    }

    pub(crate) fn require_makes(&self, id: FlightId, time: Minute) -> Result<(), Refusal> {
        let flight = self.board.flight(id);
        let first = self.makes_from(flight);
        if time >= first {
            return Ok(());
        }
        let cause = match self.board.aircraft(id).turn {
            Some(turn) if self.board.times(id).ready == Some(first) => {
                format!("{} brings its aircraft, which cannot land it before", turn.inbound.call_sign)
            }
            _ if first == flight.earliest => "its earliest time is".to_owned(),
            _ if first == self.past_stop(flight) => "the ground stop keeps it from landing before".to_owned(),
            _ => "leaving now, it would land at".to_owned(),
        };
        Err(refusal!(CannotMake, "{} cannot make {}: {cause} {}", flight.call_sign, time.clock(), first.clock()))
    }
}
