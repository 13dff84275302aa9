//! One of an airline's slots, and what its flight costs at each time: itself, and the later legs that it delays.

use slotbook_engine::{Ask, Flight, FlightId, FlightRef, Kind, LegRequest, Minute, Outlook, State, Timing, Window};
use slotbook_formats::{CostCurve, Costs};

use super::limits::Limits;

/// The cost of a flight whose slot is at `time`. It cannot land before its earliest time, whatever its slot.
pub fn cost_at(curve: &CostCurve, flight: &Flight, time: Minute) -> f64 {
    curve.at(f64::from(time.max(flight.earliest) - flight.arrival))
}

/// A leg with no slot, which lands when its aircraft lets it.
#[derive(Clone, Copy)]
struct LaterLeg<'a> {
    curve: &'a CostCurve,
    arrival: Minute,
    timing: Timing,
}

#[derive(Clone)]
pub(super) struct Holding<'a> {
    pub id: FlightId,
    pub flight: &'a Flight,
    pub seat: usize,
    pub time: Minute,
    pub kind: Kind,
    /// The first time that it can make, and the last that leaves its aircraft's next slot within reach. Both are allowed.
    pub ready: Minute,
    pub latest: Minute,
    /// Its own, and those of the later legs that it delays.
    pub deadline: Minute,
    /// Where its airline's limits let it be moved. `None` if it stays.
    pub allowed: Option<Window>,
    /// A slot before this saves it nothing.
    pub counts_from: Minute,
    is_late: bool,
    /// `None` for an open slot, which costs nothing anywhere.
    curve: Option<&'a CostCurve>,
    later: Vec<LaterLeg<'a>>,
}

impl<'a> Holding<'a> {
    /// `None` if the flight has no slot, or flies and has no costs. With no state, it knows of no later legs and
    /// no moves by hand.
    pub(super) fn of(
        outlook: Outlook<'a>,
        id: FlightId,
        costs: &'a Costs,
        limits: Limits,
        state: Option<&State>,
    ) -> Option<Self> {
        let (board, flight) = (outlook.board, outlook.board.flight(id));
        let (seat, is_late) = (board.slot_of(id)?, outlook.late(id));
        let mut holding = Holding {
            id,
            flight,
            seat,
            time: board.slots()[seat].time,
            kind: board.slots()[seat].kind,
            ready: Minute::EPOCH,
            latest: Minute::NEVER,
            deadline: deadline(flight, costs, limits),
            allowed: None,
            counts_from: if is_late { flight.earliest } else { board.times(id).given_an_aircraft() },
            is_late,
            curve: None,
            later: Vec::new(),
        };
        if flight.active() {
            holding.ready = outlook.makes_from(flight);
            holding.curve = Some(costs.curve(flight)?);
        }
        if let Some(state) = state {
            let itself = FlightRef::new(board.airport(), id);
            let leg = |leg| {
                let flight = state.flight(leg);
                Some(LaterLeg { curve: costs.curve(flight)?, arrival: flight.arrival, timing: state.timing(leg) })
            };
            let without_slots = || state.legs_to_next_slot(itself).filter(|&leg| state.slot_time(leg).is_none());
            holding.later = without_slots().filter_map(leg).collect();
            holding.latest = state.latest(itself);
            let for_its_sake = |leg| Some(costs.deadline(state.flight(leg))? - state.timing(leg).gap);
            holding.deadline = without_slots().filter_map(for_its_sake).fold(holding.deadline, Minute::min);
        }
        let stays_put = state.is_some() && board.is_moved_by_hand(id);
        holding.allowed = outlook.allowed_by(id, limits.freeze, holding.deadline).filter(|_| !stays_put);
        if let Some(Window { from, to }) = holding.allowed {
            (holding.ready, holding.latest) = (holding.ready.max(from), holding.latest.min(to));
        }
        Some(holding)
    }

    pub(super) fn cost(&self, time: Minute) -> f64 {
        let counted = time.max(self.counts_from);
        let own = self.curve.map_or(0.0, |curve| curve.at(f64::from(counted - self.flight.arrival)));
        let lands = if self.is_late { counted } else { time };
        self.later.iter().fold(own, |sum, leg| sum + leg.curve.at(f64::from(leg.timing.given(lands) - leg.arrival)))
    }

    /// Infinite at a time that it cannot have, or has already.
    pub(super) fn cost_of_moving(&self, time: Minute) -> f64 {
        if self.can_have(time) && time != self.time { self.cost(time) } else { f64::INFINITY }
    }

    pub(super) fn can_have(&self, time: Minute) -> bool {
        (self.ready..=self.latest).contains(&time)
    }

    /// Until when an offer may stand that leaves it where it is or lands it in this window, and stay outside a freeze.
    pub(super) fn clear_until(&self, window: Window, limits: Limits) -> Minute {
        if limits.freeze > 0 { window.from.min(self.time) - self.flight.block() - limits.freeze } else { Minute::NEVER }
    }

    /// The whole minutes between which its cost is straight, in no order. None for an open slot.
    pub(super) fn bends(&self) -> Vec<Minute> {
        let Some(curve) = self.curve else { return Vec::new() };
        let mut bends = vec![self.counts_from];
        bends.extend(bends_of(curve, self.flight.arrival).filter(|&time| time > self.counts_from));
        for LaterLeg { curve, arrival, timing } in &self.later {
            let landings = bends_of(curve, *arrival).filter(|&time| time > timing.floor).chain([timing.floor]);
            bends.extend(landings.map(|time| time - timing.gap));
        }
        bends
    }

    /// The leg that takes it to `to` or sooner, valid only while it is where it is now.
    pub(super) fn leg(&self, to: Minute) -> LegRequest {
        let from = if to < self.time { self.ready } else { self.ready.max(self.time + 1) };
        let ask = if self.flight.active() { Ask::Land(Window { from, to }) } else { Ask::Cancel };
        LegRequest { flight: self.flight.name(), ask, if_at: Some(self.time), if_cancelled: !self.flight.active() }
    }
}

fn deadline(flight: &Flight, costs: &Costs, limits: Limits) -> Minute {
    let longest = limits.longest_delay.map(|minutes| flight.arrival + minutes);
    costs.deadline(flight).into_iter().chain(longest).min().unwrap_or(Minute::NEVER)
}

/// The minutes on either side of each point of a curve, as far as a slot could be.
fn bends_of(curve: &CostCurve, arrival: Minute) -> impl Iterator<Item = Minute> {
    const FAR: f64 = 1e6;
    let delays = curve.points().iter().flat_map(|&(delay, _)| [delay.floor(), delay.ceil()]);
    delays.filter(|delay| delay.abs() < FAR).map(move |delay| arrival + delay as i32)
}
