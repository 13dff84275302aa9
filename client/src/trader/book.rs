//! One airline's side of one board.

use slotbook_engine::{AUTOMATIC, Airline, Ask, FlightId, FlightRef, LegRequest, OfferRequest, Outlook, Slot, State};
use slotbook_formats::Costs;
use slotbook_proto::wire;

use super::holding::Holding;
use super::limits::Limits;

/// An airline's slots at one airport whose flights it may move. [`Planner::book`](super::Planner::book) makes one.
#[derive(Clone)]
pub struct Book<'a> {
    pub(super) outlook: Outlook<'a>,
    pub(super) airline: Airline,
    pub(super) limits: Limits,
    /// In time order.
    pub(super) holdings: Vec<Holding<'a>>,
}

impl<'a> Book<'a> {
    /// Flights that have departed, are pinned or exempt, or have no costs are left where they are.
    pub(crate) fn new(
        outlook: Outlook<'a>,
        airline: Airline,
        costs: &'a Costs,
        limits: Limits,
        state: Option<&State>,
    ) -> Book<'a> {
        let may_move = |&id: &FlightId| {
            let flight = outlook.board.flight(id);
            let is_fixed = flight.active() && (outlook.departed(id) || flight.exempt || flight.preferences.pinned);
            flight.owner == airline && !is_fixed
        };
        let flights = outlook.board.slots().iter().filter_map(Slot::flight).filter(may_move);
        let holdings = flights.filter_map(|id| Holding::of(outlook, id, costs, limits, state)).collect();
        Book { outlook, airline, limits, holdings }
    }

    /// Without the flights that are frozen, or were moved by hand. A flex offer keeps those, and a round leaves them.
    pub(crate) fn movable(mut self) -> Book<'a> {
        self.holdings.retain(|holding| holding.allowed.is_some());
        self
    }

    pub(super) fn place_of(&self, holding: &Holding) -> FlightRef {
        FlightRef::new(self.outlook.board.airport(), holding.id)
    }

    pub(super) fn has_a_flight(&self) -> bool {
        self.holdings.iter().any(|holding| holding.flight.active())
    }

    /// The SCS that saves most for cancelling `yielded`, of those in its quote whose flight is `wanted`.
    pub fn best_scs(
        &self,
        yielded: FlightId,
        quote: &[wire::Reach],
        wanted: impl Fn(FlightId) -> bool,
    ) -> Option<OfferRequest> {
        let option = |line: &wire::Reach| {
            let (name, to) = (line.flight.parse().ok()?, slotbook_proto::minute(line.after).ok()?);
            let mover = self.holdings.iter().find(|holding| holding.flight.name() == name && wanted(holding.id))?;
            let saving = mover.cost(mover.time) - mover.cost_of_moving(to);
            (saving > 0.0).then(|| (saving, mover.leg(to)))
        };
        let (_, up) = quote.iter().filter_map(option).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let cancel = LegRequest {
            flight: self.outlook.board.flight(yielded).name(),
            ask: Ask::Cancel,
            if_at: None,
            if_cancelled: false,
        };
        Some(OfferRequest { legs: vec![cancel, up], until: None, group: format!("{AUTOMATIC}scs") })
    }
}
