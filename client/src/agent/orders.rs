//! Commands that are one request, made from their arguments.

use slotbook_engine::{Action, Ask, LegRequest, Minute, OfferId, OfferRequest, Window};
use slotbook_proto::pb::{self, request::Body};

use super::args::{Leg, One, Order, Terms};
use crate::cli::DryRun;

pub(super) fn withdraw(offer: OfferId) -> Body {
    Body::Withdraw(pb::Withdraw { which: Some(pb::withdraw::Which::Offer(offer.0)) })
}

impl Order {
    /// `now` places the times that were given without a date.
    pub(super) fn request(self, now: Minute) -> (Body, DryRun) {
        match self {
            Order::Cancel { one: One { flight, dry }, hold: false } => (Action::Cancel(flight).into(), dry),
            Order::Cancel { one: One { flight, dry }, hold: true } => (Action::Hold(flight).into(), dry),
            Order::Release(One { flight, dry }) => (Action::Release(flight).into(), dry),
            Order::Reinstate(One { flight, dry }) => (Action::Reinstate(flight).into(), dry),
            Order::Earliest { one: One { flight, dry }, time } => {
                (Action::Earliest(flight, time.near(now)).into(), dry)
            }
            Order::Swap { one: One { flight, dry }, other } => (Action::Swap(flight, other).into(), dry),
            Order::Sub { moves, dry } => {
                (moves.iter().map(|seating| Action::Move(seating.0, seating.1)).collect::<Vec<_>>()[..].into(), dry)
            }
            Order::Set { flight, all: _, pinned, bridging, adaptive, dry } => {
                let flight = flight.map(|flight| flight.to_string()).unwrap_or_default();
                (Body::Prefer(pb::Prefer { flight, pinned, bridging, adaptive }), dry)
            }
            Order::Scs { cancel, mover, from, to, terms } => {
                terms.offer(&[Leg(cancel, None), Leg(mover, Some((from, to)))], now)
            }
            Order::Offer { legs, terms } => terms.offer(&legs, now),
            Order::Withdraw { id } => (withdraw(OfferId(id)), DryRun::default()),
        }
    }
}

impl Terms {
    fn offer(self, legs: &[Leg], now: Minute) -> (Body, DryRun) {
        let leg = |&Leg(flight, window): &Leg| {
            let ask = window.map_or(Ask::Cancel, |(from, to)| {
                Ask::Land(Window { from: from.near(now), to: to.ending(from.near(now), now) })
            });
            LegRequest { flight, ask, if_at: None, if_cancelled: false }
        };
        let until = self.until.map(|until| until.near(now));
        (OfferRequest { legs: legs.iter().map(leg).collect(), until, group: self.group }.into(), self.dry)
    }
}
