//! Compression: each open slot, and each late flight, sinks down the board while later flights move up.

use std::collections::BTreeSet;

use super::layout::Layout;
use super::sinking::{Pass, sinks};
use crate::draft::Draft;
use crate::rules::aircraft::knock_on;
use crate::{Airport, Cause, Control, FlightId, FlightRef, Kind, Minute, Outlook, Refusal, Slot, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Classic,
    /// The same, except that flights which opted out do not move up.
    Adaptive,
}

/// An aircraft may come back to the airport, so what moves can make another flight late, or ready sooner. Each time
/// that happens it is to a later leg, so this ends.
pub(crate) fn compress(draft: &mut Draft, airport: Airport, mode: Mode) -> Result<(), Refusal> {
    knock_on::pass_on(draft)?;
    draft.board(airport)?.require_live()?;
    while has_anything_to_sink(draft.outlook(airport)?) {
        let waiting = behind_late_flights(&draft.state, airport)?;
        let before = draft.effects.len();
        compress_once(draft, airport, mode, &waiting)?;
        let moved = draft.effects.len();
        knock_on::pass_on(draft)?;
        let came_back = draft.effects[moved..].iter().any(|effect| effect.airport() == Some(airport));
        if moved == before || (!came_back && waiting.is_empty()) {
            break;
        }
    }
    Ok(())
}

fn has_anything_to_sink(outlook: Outlook) -> bool {
    outlook.board.slots().iter().any(|slot| sinks(outlook, slot))
}

/// The flights to an airport whose aircraft has an earlier leg there that is about to sink. Until it has, nobody knows
/// when they will be ready, so they do not move up.
fn behind_late_flights(state: &State, airport: Airport) -> Result<BTreeSet<FlightId>, Refusal> {
    let mut waiting = BTreeSet::new();
    if state.has_turns() {
        let outlook = state.outlook(airport)?;
        for id in outlook.board.slots().iter().filter_map(Slot::flight).filter(|&id| outlook.late(id)) {
            let later_legs =
                std::iter::successors(state.follower(FlightRef::new(airport, id)), |&leg| state.follower(leg));
            waiting.extend(later_legs.filter(|leg| leg.airport == airport).map(|leg| leg.id));
        }
    }
    Ok(waiting)
}

fn compress_once(draft: &mut Draft, airport: Airport, mode: Mode, waiting: &BTreeSet<FlightId>) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let mut layout = Layout::new(outlook.board.require_timetable()?, outlook.board.slots().to_vec());
    layout.extra.iter_mut().for_each(|slot| follow_late_flight(outlook, slot));
    let ready = |id: FlightId| {
        let flight = outlook.board.flight(id);
        let willing = mode == Mode::Classic || flight.preferences.adaptive;
        if willing && !waiting.contains(&id) { outlook.uses_from(flight) } else { Minute::NEVER }
    };
    let control = if mode == Mode::Classic { Control::Compression } else { Control::Adaptive };
    while Pass::new(outlook, control, ready, &mut layout).run() {}
    let slots = layout.finish()?;
    draft.lay(airport, Cause::Compression, &slots)
}

/// A slot over capacity is no use to anyone else, so it goes where its late flight can make it.
fn follow_late_flight(outlook: Outlook, slot: &mut Slot) {
    if let Some(id) = slot.flight().filter(|&id| outlook.misses(id, slot.time)) {
        let flight = outlook.board.flight(id);
        let occupant = slot.occupant.map(|occupant| occupant.by(Control::Late));
        *slot = Slot { occupant, ..Slot::unassigned(outlook.needs_from(flight), Kind::Extra) };
    }
}
