//! What an airline should ask for, given its costs and the board. Nothing here does I/O, and nothing that it returns
//! holds money: only moves, windows, and points without a unit.

pub(crate) mod bundles;
mod flex;
mod substitute;

use slotbook_engine::{
    Airline, Ask, Flight, FlightId, Kind, LegRequest, Minute, OfferRequest, Outlook, Status, Window,
};
use slotbook_formats::{CostCurve, Costs};
use slotbook_proto::wire;

pub use crate::compat::withdraw_bundles;
pub use bundles::bundle_withdrawal;

/// One airline's side of one board.
#[derive(Clone, Copy)]
pub struct Trader<'a> {
    pub outlook: Outlook<'a>,
    pub airline: Airline,
    pub costs: &'a Costs,
}

/// A slot of the airline's whose flight the trader may move.
#[derive(Clone, Copy)]
struct Holding<'a> {
    id: FlightId,
    flight: &'a Flight,
    seat: usize,
    time: Minute,
    kind: Kind,
    /// The first time that it can make.
    ready: Minute,
    /// `None` for an open slot, which costs nothing anywhere.
    curve: Option<&'a CostCurve>,
}

impl Holding<'_> {
    fn cost(&self, time: Minute) -> f64 {
        self.curve.map_or(0.0, |curve| cost_at(curve, self.flight, time))
    }

    /// Infinite at a time that it cannot make, or has already.
    fn cost_of_moving(&self, time: Minute) -> f64 {
        if time >= self.ready && time != self.time { self.cost(time) } else { f64::INFINITY }
    }

    /// The leg that takes it to `to` or sooner, valid only while it is where it is now.
    fn leg(&self, to: Minute) -> LegRequest {
        let from = if to < self.time { self.ready } else { self.ready.max(self.time + 1) };
        let ask = if self.flight.active() { Ask::Land(Window { from, to }) } else { Ask::Cancel };
        LegRequest { flight: self.flight.name(), ask, if_at: Some(self.time), if_cancelled: !self.flight.active() }
    }
}

/// The cost of a flight whose slot is at `time`. It cannot land before its earliest time, whatever its slot.
pub fn cost_at(curve: &CostCurve, flight: &Flight, time: Minute) -> f64 {
    curve.at(f64::from(time.max(flight.earliest) - flight.arrival))
}

impl<'a> Trader<'a> {
    /// In time order. Flights that have departed, are pinned or exempt, or have no costs are left where they are.
    fn holdings(&self) -> Vec<Holding<'a>> {
        let Trader { outlook, airline, costs } = *self;
        let holding = |(seat, slot): (usize, &slotbook_engine::Slot)| {
            let (id, flight) = slot.flight().zip(outlook.board.carried(slot)).filter(|(_, f)| f.owner == airline)?;
            let (ready, curve) = match flight.status {
                Status::Active if outlook.departed(id) || flight.exempt || flight.preferences.pinned => return None,
                Status::Active => (outlook.makes_from(flight), Some(costs.curve(flight)?)),
                Status::Cancelled | Status::Held => (Minute::EPOCH, None),
            };
            Some(Holding { id, flight, seat, time: slot.time, kind: slot.kind, ready, curve })
        };
        let slots = if outlook.board.live().is_some() { outlook.board.slots() } else { &[] };
        slots.iter().enumerate().filter_map(holding).collect()
    }

    /// The SCS that saves most for cancelling `yielded`, of those in its quote whose flight is `wanted`.
    pub fn best_scs(
        &self,
        yielded: FlightId,
        quote: &[wire::Reach],
        wanted: impl Fn(FlightId) -> bool,
    ) -> Option<OfferRequest> {
        let holdings = self.holdings();
        let option = |line: &wire::Reach| {
            let (name, to) = (line.flight.parse().ok()?, slotbook_proto::minute(line.after).ok()?);
            let mover = holdings.iter().find(|holding| holding.flight.name() == name && wanted(holding.id))?;
            Some((mover.cost(mover.time) - mover.cost(to), mover.leg(to))).filter(|(saving, _)| *saving > 0.0)
        };
        let (_, up) = quote.iter().filter_map(option).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let cancel = LegRequest {
            flight: self.outlook.board.flight(yielded).name(),
            ask: Ask::Cancel,
            if_at: None,
            if_cancelled: false,
        };
        Some(OfferRequest { legs: vec![cancel, up], ..OfferRequest::default() })
    }
}
