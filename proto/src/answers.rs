//! What replies carry: the engine's state and events in terms that need no mirror to read.

use slotbook_engine::{Board, BoardEvent, Change, Event, Fact, Reach, Slot, State, What};

use crate::chain::Record;
use crate::pb::{self, change::Kind};
use crate::scalars::Twin;

/// Changes listed in one reply.
const MAX_CHANGES: usize = 20_000;

/// The answer to a command that had these events, and left this state.
pub fn done(state: &State, events: &[Event]) -> pb::Done {
    let mut done = pb::Done { changed: !events.is_empty(), ..Default::default() };
    for event in events {
        match event {
            Event::Board(_, BoardEvent::FlightsAdded(flights)) => done.flights_added += flights.len() as u32,
            Event::Board(_, BoardEvent::OfferPosted(offer)) => done.offer = offer.id.0,
            Event::Board(_, BoardEvent::FlexPosted(flex)) => done.offer = flex.id.0,
            Event::Board(_, BoardEvent::OfferClosed { id, .. }) if id.0 == done.offer => done.offer = 0,
            _ => {}
        }
        let changes = state.changes(event);
        let room = (MAX_CHANGES - done.changes.len()).min(changes.len());
        done.changes.extend(changes[..room].iter().map(pb::Change::from));
        done.more_changes += (changes.len() - room) as u32;
    }
    done
}

impl From<&Change<'_>> for pb::Change {
    fn from(&Change { airport, flight, what, .. }: &Change) -> pb::Change {
        let (airport, owner) = (airport.as_str().to_owned(), flight.owner.as_str().to_owned());
        let mut change = pb::Change { airport, flight: flight.name().to_string(), owner, ..Default::default() };
        let kind = match what {
            What::Moved { from, to, slot, control, open } => {
                (change.before, change.after, change.departure) = (from.get(), to.get(), (to - flight.block()).get());
                (change.slot, change.control) =
                    (slot.map(|slot| slot.to_string()).unwrap_or_default(), control.write());
                if open { Kind::OpenSlotMoved } else { Kind::Moved }
            }
            What::Noted(Fact::Earliest(time)) => {
                change.after = time.get();
                Kind::Earliest
            }
            What::Noted(Fact::Owner(owner)) => {
                change.owner = owner.to_string();
                Kind::NewOwner
            }
            What::Noted(Fact::Cancelled) => Kind::Cancelled,
            What::Noted(Fact::Held) => Kind::Held,
            What::Noted(Fact::HoldEnded) => Kind::HoldEnded,
            What::Noted(Fact::Reinstated) => Kind::Reinstated,
            What::Noted(Fact::Exempt(true)) => Kind::Exempted,
            What::Noted(Fact::Exempt(false)) => Kind::ExemptionEnded,
            What::Noted(Fact::Prefers(_)) => Kind::Preferences,
            What::Noted(Fact::Waits { .. }) => Kind::Moved,
        };
        change.set_kind(kind);
        change
    }
}

pub fn history_step(record: &Record, change: &Change) -> pb::Step {
    pb::Step {
        sequence: record.sequence,
        time: record.time.get(),
        actor: record.actor.clone(),
        change: Some(change.into()),
    }
}

pub fn slot_list(board: &Board) -> pb::SlotList {
    let row = |slot: &Slot| {
        let (name, state) = (slot.name(board.airport()).to_string(), board.state_of(slot).write());
        let bare =
            pb::SlotRow { slot: name, time: slot.time.get(), state, kind: slot.kind.write(), ..Default::default() };
        let Some((occupant, flight)) = slot.occupant.zip(board.carried(slot)) else { return bare };
        pb::SlotRow {
            owner: flight.owner.to_string(),
            flight: flight.name().to_string(),
            scheduled: flight.arrival.get(),
            earliest: flight.earliest.get(),
            departure: (slot.time - flight.block()).get(),
            control: occupant.control.write(),
            ..bare
        }
    };
    pb::SlotList { slots: board.slots().iter().map(row).collect(), live: board.live().is_some() }
}

pub fn quote(board: &Board, lines: &[Reach]) -> pb::Quote {
    let line = |reach: &Reach| pb::Reach {
        flight: board.flight(reach.flight).name().to_string(),
        before: reach.from.get(),
        after: reach.to.get(),
        bridges: reach.bridges as u32,
    };
    pb::Quote { lines: lines.iter().map(line).collect() }
}
