//! An aircraft's day: following turns from flight to flight, and how the time of one hangs on another's.

use crate::{Board, Connection, Flight, FlightRef, Inbound, Minute, Outlook, State, Tail};

/// A time that depends on at most one slot: the last that the aircraft has before it.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The flight in that slot.
    pub anchor: Option<FlightRef>,
    /// The least minutes from its landing.
    pub gap: i32,
    /// The time is never sooner, whatever the anchor does.
    pub floor: Minute,
}

impl Timing {
    /// The time, if the anchor lands then.
    pub fn given(self, lands: Minute) -> Minute {
        self.floor.max(lands + self.gap)
    }

    fn later_by(self, minutes: i32) -> Timing {
        Timing { gap: self.gap + minutes, floor: self.floor + minutes, ..self }
    }

    /// The time, if flights with slots land as `lands` says.
    pub(crate) fn with(self, lands: impl Fn(FlightRef) -> Minute) -> Minute {
        self.anchor.map_or(self.floor, |anchor| self.given(lands(anchor)))
    }
}

/// A connection between two flights that both fly, as it hangs on slots.
#[derive(Clone, Copy)]
pub(crate) struct Transfer {
    /// When the passengers or the crew can leave again.
    pub free: Timing,
    /// When their next flight does.
    pub leaves: Timing,
    pub points: f64,
}

impl Transfer {
    /// Its points if it is missed, when flights with slots land as `lands` says.
    pub(crate) fn charge(&self, lands: impl Fn(FlightRef) -> Minute) -> f64 {
        if self.free.with(&lands) > self.leaves.with(&lands) { self.points } else { 0.0 }
    }
}

/// Each of these takes a [`FlightRef`] that comes from this state, and may panic on any other. Keep a
/// [`FlightKey`](crate::FlightKey) across entries, and [locate](State::locate) it.
impl State {
    pub fn flight(&self, flight: FlightRef) -> &Flight {
        self.board_of(flight).flight(flight.id)
    }

    pub fn outlook_of(&self, flight: FlightRef) -> Outlook<'_> {
        Outlook::new(self.board_of(flight), self.now)
    }

    /// As [`Outlook::expected_landing`].
    pub fn expected_landing(&self, flight: FlightRef) -> Minute {
        self.outlook_of(flight).expected_landing(flight.id)
    }

    /// The time of its slot, if a live program controls it.
    pub fn slot_time(&self, flight: FlightRef) -> Option<Minute> {
        let board: &Board = self.board_of(flight);
        board.slot_of(flight.id).map(|seat| board.slots()[seat].time)
    }

    /// The flight that brings its aircraft.
    pub fn inbound(&self, flight: FlightRef) -> Option<FlightRef> {
        self.locate(self.board_of(flight).aircraft(flight.id).turn?.inbound)
    }

    /// Every leg of its aircraft that turns tie it to, in order, itself among them.
    pub fn rotation(&self, flight: FlightRef) -> Vec<FlightRef> {
        let first = std::iter::successors(Some(flight), |&leg| self.inbound(leg)).last();
        std::iter::successors(first, |&leg| self.follower(leg)).collect()
    }

    /// The tail number of its aircraft's first leg that has one.
    pub fn tail(&self, flight: FlightRef) -> Option<Tail> {
        let legs = std::iter::successors(Some(flight), |&leg| self.inbound(leg));
        legs.filter_map(|leg| self.board_of(leg).aircraft(leg.id).tail).last()
    }

    /// The first time at which its aircraft could land it, as the inbound flight is now expected.
    pub fn ready(&self, flight: FlightRef) -> Option<Minute> {
        let (inbound, gap) = self.inbound_and_gap(flight)?;
        Some((self.expected_landing(inbound) + gap).min(Minute::LAST))
    }

    /// The inbound flight, as people are told of it.
    pub(crate) fn bringing(&self, flight: FlightRef) -> Option<Inbound> {
        let inbound = self.inbound(flight)?;
        Some(Inbound::new(self.flight(inbound).key(), self.expected_landing(inbound)))
    }

    /// The inbound flight, and the least minutes from its landing to this one's.
    fn inbound_and_gap(&self, flight: FlightRef) -> Option<(FlightRef, i32)> {
        let board = self.board_of(flight);
        let turn = board.aircraft(flight.id).turn?;
        Some((self.locate(turn.inbound)?, turn.minutes + board.flight(flight.id).block()))
    }

    /// The same, if the turn can still hold the flight back.
    fn waits_for(&self, flight: FlightRef) -> Option<(FlightRef, i32)> {
        let (inbound, gap) = self.inbound_and_gap(flight)?;
        let both_fly = self.flight(flight).active() && self.flight(inbound).active();
        (both_fly && !self.outlook_of(flight).is_beyond_recall(flight.id)).then_some((inbound, gap))
    }

    /// How the first time at which its aircraft could land it hangs on the aircraft's slot before.
    pub(crate) fn readiness(&self, mut flight: FlightRef) -> Timing {
        let mut timing = Timing { anchor: None, gap: 0, floor: Minute::EPOCH };
        while let Some((inbound, gap)) = self.waits_for(flight) {
            timing.gap += gap;
            if self.slot_time(inbound).is_some() {
                timing.anchor = Some(inbound);
                break;
            }
            let unhindered = self.outlook_of(inbound).lands_given_an_aircraft(inbound.id);
            timing.floor = timing.floor.max(unhindered + timing.gap);
            flight = inbound;
        }
        timing
    }

    /// How its landing hangs on a slot: its own, or else its aircraft's last.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn timing(&self, flight: FlightRef) -> Timing {
        if self.slot_time(flight).is_some() {
            return Timing { anchor: Some(flight), gap: 0, floor: Minute::EPOCH };
        }
        let ready = self.readiness(flight);
        Timing { floor: ready.floor.max(self.outlook_of(flight).lands_given_an_aircraft(flight.id)), ..ready }
    }

    /// `None` if either flight is cancelled or forgotten, since nothing that a round does can then change the outcome.
    pub(crate) fn transfer(&self, connection: &Connection) -> Option<Transfer> {
        let flying = |key| self.locate(key).filter(|&flight| self.flight(flight).active());
        let (from, to) = (flying(connection.from)?, flying(connection.to)?);
        let leaves = match self.board_of(to).journey(to.id) {
            Some(journey) => Timing { anchor: None, gap: 0, floor: journey.left },
            None => self.timing(to).later_by(-self.flight(to).block()),
        };
        Some(Transfer { free: self.timing(from).later_by(connection.minutes), leaves, points: connection.points })
    }

    /// The points of a connection if it is missed, when flights with slots land as `lands` says.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn charge(&self, connection: &Connection, lands: impl Fn(FlightRef) -> Minute) -> f64 {
        self.transfer(connection).map_or(0.0, |transfer| transfer.charge(lands))
    }

    /// The later legs that its landing can delay, up to the first that has a slot.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn legs_to_next_slot(&self, flight: FlightRef) -> impl Iterator<Item = FlightRef> {
        let next = |leg| self.follower(leg).filter(|&next| self.waits_for(next).is_some());
        std::iter::successors(next(flight), move |&leg| if self.slot_time(leg).is_some() { None } else { next(leg) })
    }

    /// Its aircraft's next flight that has a slot.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn next_with_slot(&self, flight: FlightRef) -> Option<FlightRef> {
        self.legs_to_next_slot(flight).last().filter(|&leg| self.slot_time(leg).is_some())
    }

    /// For a flight with a slot: the latest that it can land, if its aircraft's next slot is to be made where it is, or
    /// missed by no more than it is already.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn latest(&self, flight: FlightRef) -> Minute {
        let Some(next) = self.next_with_slot(flight) else { return Minute::NEVER };
        let readiness = self.readiness(next);
        let ready = readiness.given(self.expected_landing(flight));
        self.slot_time(next).map_or(Minute::NEVER, |slot| slot.max(ready) - readiness.gap)
    }
}
