//! Commands that are one request, made from their arguments.

use slotbook_engine::{Action, Ask, LegRequest, OfferId, OfferRequest, State, Window};
use slotbook_proto::wire::{self, request::Body};

use super::args::{Instruction, KnockOn, Leg, One, Terms};
use crate::Follow;
use crate::cli::flights::{Happened, follow_for};
use crate::cli::{DryRun, placed};
use crate::trader::withdrawal;

impl KnockOn {
    pub(super) fn update(self, actions: &[Action]) -> Body {
        Body::Update(wire::Update { keep_turns: !self.knock_on, ..actions.into() })
    }
}

impl Instruction {
    /// What must be followed to place its times.
    pub(crate) fn follow(&self) -> Follow {
        match self {
            Instruction::Earliest { time, .. } => follow_for([*time]),
            Instruction::Departed(report) | Instruction::Landed(report) => follow_for(report.time),
            Instruction::Scs { from, to, terms, .. } => follow_for([*from, *to].into_iter().chain(terms.until)),
            Instruction::Offer { legs, terms } => {
                let windows = legs.iter().filter_map(|leg| leg.1).flat_map(|(from, to)| [from, to]);
                follow_for(windows.chain(terms.until))
            }
            _ => Follow::Nothing,
        }
    }

    /// The state places the times that were given without a date.
    pub(crate) fn request(self, state: &State) -> (Body, DryRun) {
        match self {
            Instruction::Cancel { one: One { flight, dry }, hold: false } => (Action::Cancel(flight).into(), dry),
            Instruction::Cancel { one: One { flight, dry }, hold: true } => (Action::Hold(flight).into(), dry),
            Instruction::Release(One { flight, dry }) => (Action::Release(flight).into(), dry),
            Instruction::Reinstate(One { flight, dry }) => (Action::Reinstate(flight).into(), dry),
            Instruction::Earliest { one: One { flight, dry }, time } => {
                let time = placed(time, state.landing_time(flight, time), state.now);
                (Action::Earliest(flight, time).into(), dry)
            }
            Instruction::Departed(report) => (report.request(Happened::Departure, state), report.dry),
            Instruction::Landed(report) => (report.request(Happened::Landing, state), report.dry),
            Instruction::Swap { one: One { flight, dry }, other, knock_on } => {
                (knock_on.update(&[Action::Swap(flight, other)]), dry)
            }
            Instruction::Sub { moves, knock_on, dry } => {
                let actions: Vec<_> = moves.iter().map(|seating| Action::Move(seating.0, seating.1)).collect();
                (knock_on.update(&actions), dry)
            }
            Instruction::Follows { one: One { flight, dry }, inbound, turn } => {
                let inbound = inbound.0.map(|inbound| inbound.to_string()).unwrap_or_default();
                (Body::Follows(wire::Follows { flight: flight.to_string(), inbound, turn }), dry)
            }
            Instruction::Set { flight, all: _, pinned, bridging, adaptive, dry } => {
                let flight = flight.map(|flight| flight.to_string()).unwrap_or_default();
                (Body::Prefer(wire::Prefer { flight, pinned, bridging, adaptive }), dry)
            }
            Instruction::Scs { cancel, mover, from, to, terms } => {
                terms.offer(&[Leg(cancel, None), Leg(mover, Some((from, to)))], state)
            }
            Instruction::Offer { legs, terms } => terms.offer(&legs, state),
            Instruction::Resume { flights, all: _ } => (
                Body::Resume(wire::Resume { flights: flights.iter().map(ToString::to_string).collect() }),
                DryRun::default(),
            ),
            Instruction::Withdraw { id } => (withdrawal(OfferId(id)), DryRun::default()),
        }
    }
}

impl Terms {
    fn offer(self, legs: &[Leg], state: &State) -> (Body, DryRun) {
        let leg = |&Leg(flight, window): &Leg| {
            let ask = window.map_or(Ask::Cancel, |(from, to)| {
                let meant = state.landing_window(flight, from, to);
                Ask::Land(Window { from: placed(from, meant.from, state.now), to: placed(to, meant.to, state.now) })
            });
            LegRequest { flight, ask, if_at: None, if_cancelled: false }
        };
        let flights = legs.iter().map(|leg| leg.0);
        let until = self.until.map(|until| placed(until, state.offer_end(flights, until), state.now));
        (OfferRequest { legs: legs.iter().map(leg).collect(), until, group: self.group }.into(), self.dry)
    }
}
