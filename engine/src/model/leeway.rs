//! Which of an airline's flights are on offer, and to which times its guardrails let them be moved.

use crate::{Curve, Flex, FlightId, Minute, Outlook, Slot, Status, Window};

impl<'a> Outlook<'a> {
    /// The offer that has points for a slot's flight, and those points. A flight that has been cancelled or reinstated
    /// since has left the offer.
    pub(crate) fn on_offer(&self, slot: &Slot) -> Option<(&'a Flex, &'a Curve)> {
        let (id, flight) = (slot.flight()?, self.board.carried(slot)?);
        let flex = self.board.flex_of(flight.owner)?;
        let curve = flex.curve(id)?;
        let was_open =
            self.board.conditions_of(flight.owner).is_some_and(|terms| terms.open.binary_search(&id).is_ok());
        let as_offered = if was_open { Status::Cancelled } else { Status::Active };
        (flight.status == as_offered && !self.departed(id)).then_some((flex, curve))
    }

    /// The times to which a round may move a flight, for all that the notice and its airline's conditions say. `None` if
    /// it must stay.
    pub(crate) fn allowed_in_round(&self, id: FlightId) -> Option<Window> {
        let flight = self.board.flight(id);
        let conditions = self.board.conditions_of(flight.owner);
        let guardrails = conditions.and_then(|conditions| conditions.guardrails);
        if guardrails.is_some() && self.board.is_moved_by_hand(id) {
            return None;
        }
        let deadline = conditions.map_or(Minute::NEVER, |conditions| conditions.deadline(id));
        let allowed = self.allowed_by(id, guardrails.map_or(0, |guardrails| guardrails.freeze), deadline)?;
        Some(if flight.active() {
            Window { from: allowed.from.max(self.noticed_from(flight)), ..allowed }
        } else {
            allowed
        })
    }

    /// The times to which a freeze and a deadline let a flight be moved. One that is past its deadline may only move up.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn allowed_by(&self, id: FlightId, freeze: i32, deadline: Minute) -> Option<Window> {
        let flight = self.board.flight(id);
        if !flight.active() {
            return Some(Window { from: Minute::EPOCH, to: Minute::NEVER });
        }
        let thaws = self.now + freeze;
        let is_frozen = freeze > 0 && self.expected_departure(id) < thaws;
        (!is_frozen).then(|| Window { from: thaws + flight.block(), to: deadline.max(self.board.landing(id)) })
    }
}
