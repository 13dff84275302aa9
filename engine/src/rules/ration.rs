//! Ration-By-Schedule, and its repeat over a board that already has slots.

use super::layout::Layout;
use super::popup;
use crate::draft::Draft;
use crate::{Airport, Cause, Control, FlightId, Kind, Minute, Occupant, Outlook, Refusal, Slot};

/// Rations the slots from `from` on (`None`: only flights that have none yet) in three queues: exempt flights, then
/// flights and open slots in their present order, then new flights by schedule. Flights in `released` get no slot.
pub fn ration(
    draft: &mut Draft,
    airport: Airport,
    cause: Cause,
    from: Option<Minute>,
    released: &[FlightId],
) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let (board, program) = (outlook.board, outlook.board.require_live()?);
    let control = if cause == Cause::GroundStop { Control::GroundStop } else { Control::Rationed };
    let cut = from.unwrap_or(Minute::NEVER);

    let mut slots = board.slots().to_vec();
    released.iter().filter_map(|&id| board.seat(id)).for_each(|seat| slots[seat].occupant = None);
    slots.retain(|slot| slot.kind != Kind::Extra || slot.occupant.is_some());
    // A late flight can be left in a slot that has passed; a stop and a rate cut leave it there, for Compression.
    let (mut kept, again): (Vec<_>, Vec<_>) = slots.into_iter().partition(|s| s.due < cut || s.kind == Kind::Extra);
    kept.iter_mut().filter(|slot| slot.kind == Kind::Extra).for_each(|slot| wait_out_stop(outlook, slot));
    let mut layout = Layout::new(program, kept, from);

    let seated = again.iter().filter_map(|slot| Some((*slot, slot.occupant?)));
    let (staying, queue): (Vec<_>, Vec<_>) = seated.partition(|(s, o)| s.time < cut || keeps_time(outlook, o.flight));
    let (exempt, new): (Vec<_>, Vec<_>) = newcomers(outlook).into_iter().partition(|&id| keeps_time(outlook, id));

    let first = |id| Occupant { flight: id, control, rationed: board.landing(id) };
    let mut keeping: Vec<_> = staying.iter().map(|(slot, occupant)| (slot.time, slot.kind, *occupant)).collect();
    keeping.extend(exempt.iter().map(|&id| (board.landing(id), Kind::Ordinary, first(id))));
    keeping.sort_by_key(|&(time, ..)| time);
    for (time, kind, occupant) in keeping {
        let index = layout.first_free(from.map_or(time, |from| time.max(from)), kind)?;
        layout.use_up(index, time, occupant);
    }
    for (slot, occupant) in queue {
        let index = next_slot(outlook, &mut layout, cut, slot, occupant.flight)?;
        if layout.slots[index].time == slot.time {
            layout.slots[index].occupant = Some(occupant);
        } else {
            layout.assign(index, occupant.flight, control);
        }
    }
    for id in new {
        let index = layout.first_free(first_time(outlook, id), Kind::Ordinary)?;
        layout.assign(index, id, control);
    }
    let slots = layout.finish()?;
    draft.lay(airport, cause, &slots)?;
    popup::place(draft, airport)
}

/// Scheduled flights that the program covers and that have no slot, in the order of the schedule.
fn newcomers(outlook: Outlook) -> Vec<FlightId> {
    let board = outlook.board;
    let covered = board.flights().filter(|(_, flight)| board.live().is_some_and(|program| program.covers(flight)));
    let mut new: Vec<_> = covered.filter(|&(id, _)| board.seat(id).is_none() && !board.is_popup(id)).collect();
    new.sort_by_key(|(_, flight)| (flight.arrival, flight.departure, flight.call_sign));
    new.into_iter().map(|(id, _)| id).collect()
}

/// Late for its slot, or for its schedule if it has none.
fn running_late(outlook: Outlook, id: FlightId) -> bool {
    let flight = outlook.board.flight(id);
    outlook.late_for(flight, outlook.board.seat(id).map_or(flight.arrival, |_| outlook.board.landing(id)))
}

/// Whether a flight is exempt: departed, about to, or by the operator's word. A ground stop overrides the last two.
fn keeps_time(outlook: Outlook, id: FlightId) -> bool {
    let (flight, departure) = (outlook.board.flight(id), outlook.departure(id));
    let stopped = outlook.stopped_until(flight).is_some_and(|until| departure <= until);
    let excused = flight.exempt || departure < outlook.now + outlook.settings.notice;
    outlook.departed(id) || (excused && flight.active() && !stopped && !running_late(outlook, id))
}

/// Where a newcomer's search begins. Reporting a cancellation or a delay early costs an airline no place.
fn first_time(outlook: Outlook, id: FlightId) -> Minute {
    let flight = outlook.board.flight(id);
    let by_schedule = flight.arrival.max(outlook.past_stop(flight));
    if flight.active() && !running_late(outlook, id) {
        by_schedule.max(outlook.now + flight.block())
    } else {
        by_schedule
    }
}

/// The first free slot for a controlled flight: earlier only if it can use it, later only if it can make it.
fn next_slot(outlook: Outlook, layout: &mut Layout, cut: Minute, slot: Slot, id: FlightId) -> Result<usize, Refusal> {
    let flight = outlook.board.flight(id);
    let soonest = if flight.active() { outlook.uses_from(flight) } else { flight.arrival.max(outlook.now) };
    let index = layout.first_free(soonest.min(slot.time).max(outlook.past_stop(flight)).max(cut), slot.kind)?;
    match layout.slots[index].time {
        time if flight.active() && time > slot.time => {
            layout.first_free(time.max(outlook.makes_from(flight)), slot.kind)
        }
        _ => Ok(index),
    }
}

/// A slot over capacity is outside the rates, so only a ground stop moves it.
fn wait_out_stop(outlook: Outlook, slot: &mut Slot) {
    let Some(occupant) = slot.occupant else { return };
    let flight = outlook.board.flight(occupant.flight);
    if flight.active() && !outlook.departed(occupant.flight) && slot.time < outlook.past_stop(flight) {
        let time = outlook.makes_from(flight);
        let occupant = Some(Occupant { control: Control::GroundStop, rationed: time, ..occupant });
        *slot = Slot { occupant, ..Slot::unassigned(time, Kind::Extra) };
    }
}
