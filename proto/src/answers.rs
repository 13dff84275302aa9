//! What replies carry: the engine's state and events in terms that need no mirror to read.

use slotbook_engine::{
    Board, BoardEvent, Change, Decision, Detail, Effect, Event, Extension, Fact, FlightKey, FlightUpdate, Milestone,
    Reach, Slot, State, What,
};

use crate::extensions::write_milestone;
use crate::scalars::Twin;
use crate::wire::{self, change::Kind};

/// Changes listed in one reply.
const MAX_CHANGES: usize = 20_000;

impl From<&Decision> for wire::Done {
    fn from(decision: &Decision) -> wire::Done {
        let done = done(&decision.state, &decision.effects);
        wire::Done { notes: decision.notes.clone(), offer: decision.repeated.map_or(done.offer, |id| id.0), ..done }
    }
}

/// The answer to a command that had these effects, and left this state.
pub(crate) fn done(state: &State, effects: &[Effect]) -> wire::Done {
    let mut done = wire::Done { changed: !effects.is_empty(), ..Default::default() };
    for effect in Effect::told_once(effects) {
        count(&mut done, effect);
        let Some(board) = effect.airport().and_then(|airport| state.board(airport).ok()) else { continue };
        for (_, change) in changes(board, effect) {
            if done.changes.len() < MAX_CHANGES {
                done.changes.push(change);
            } else {
                done.more_changes += 1;
            }
        }
    }
    done
}

fn count(done: &mut wire::Done, effect: &Effect) {
    match effect {
        Effect::Event(Event::Board(_, event)) => match event {
            BoardEvent::FlightsAdded(flights) => done.flights_added += flights.len() as u32,
            BoardEvent::OfferPosted(offer) => done.offer = offer.id.0,
            BoardEvent::FlexPosted(flex) => done.offer = flex.id.0,
            BoardEvent::OfferClosed { id, .. } if id.0 == done.offer => done.offer = 0,
            _ => {}
        },
        Effect::Extension(Extension::Flight(update)) if update.milestone == Some(Milestone::Amended) => {
            done.flights_amended += 1;
        }
        Effect::Extension(Extension::Flight(FlightUpdate { detail: Detail::Aircraft(aircraft), .. })) => {
            done.turns += u32::from(aircraft.turn.is_some());
        }
        _ => {}
    }
}

/// What one of [`Effect::told_once`] did to the flights of its board, which is as the effect's entry left it.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn changes(board: &Board, effect: &Effect) -> Vec<(FlightKey, wire::Change)> {
    match effect {
        Effect::Event(Event::Board(_, event)) => {
            board.changes(event).iter().map(|change| (change.flight.key(), change.into())).collect()
        }
        Effect::Extension(Extension::Flight(update)) => {
            Vec::from_iter(milestone(board, update).map(|change| (update.key, change)))
        }
        _ => Vec::new(),
    }
}

/// Its `kind` is for released clients, which know no milestones.
fn milestone(board: &Board, update: &FlightUpdate) -> Option<wire::Change> {
    let milestone = update.milestone?;
    let mut change = wire::Change {
        airport: update.airport.to_string(),
        flight: update.key.name().to_string(),
        owner: board.get(update.id)?.owner.to_string(),
        milestone: write_milestone(update.milestone).into(),
        inbound: update.inbound.map(|inbound| inbound.key.name().to_string()).unwrap_or_default(),
        inbound_lands: update.inbound.map_or(0, |inbound| inbound.lands.get()),
        ..Default::default()
    };
    match update.detail {
        Detail::Times(times) => change.after = times.earliest().get(),
        Detail::Journey(journey) => {
            change.after = journey.lands.get();
            change.departure = journey.left.get();
        }
        _ => {}
    }
    change.set_kind(match milestone {
        Milestone::Departed => Kind::Exempted,
        Milestone::DepartureTakenBack => Kind::ExemptionEnded,
        Milestone::Tied | Milestone::Untied => Kind::Unspecified,
        _ => Kind::Earliest,
    });
    Some(change)
}

impl From<&Change<'_>> for wire::Change {
    fn from(&Change { airport, flight, what, .. }: &Change) -> wire::Change {
        let (airport, owner) = (airport.as_str().to_owned(), flight.owner.as_str().to_owned());
        let mut change = wire::Change { airport, flight: flight.name().to_string(), owner, ..Default::default() };
        let kind = match what {
            What::Moved { from, to, slot, control, open } => {
                change.before = from.get();
                change.after = to.get();
                change.departure = (to - flight.block()).get();
                change.slot = slot.map(|slot| slot.to_string()).unwrap_or_default();
                change.control = control.write();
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

pub fn slot_list(board: &Board) -> wire::SlotList {
    let row = |slot: &Slot| {
        let (name, state) = (slot.name(board.airport()).to_string(), board.state_of(slot).write());
        let bare =
            wire::SlotRow { slot: name, time: slot.time.get(), state, kind: slot.kind.write(), ..Default::default() };
        let Some((occupant, flight)) = slot.occupant.zip(board.carried(slot)) else { return bare };
        wire::SlotRow {
            owner: flight.owner.to_string(),
            flight: flight.name().to_string(),
            scheduled: flight.arrival.get(),
            earliest: flight.earliest.get(),
            departure: (slot.time - flight.block()).get(),
            control: occupant.control.write(),
            ..bare
        }
    };
    wire::SlotList { slots: board.slots().iter().map(row).collect(), live: board.live().is_some() }
}

pub fn quote(board: &Board, lines: &[Reach]) -> wire::Quote {
    let line = |reach: &Reach| wire::Reach {
        flight: board.flight(reach.flight).name().to_string(),
        before: reach.from.get(),
        after: reach.to.get(),
        bridges: reach.bridges as u32,
    };
    wire::Quote { lines: lines.iter().map(line).collect() }
}
