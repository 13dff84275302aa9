//! A shift, or blanket: the same minutes for every controlled flight that is still on the ground.

use super::layout::{Layout, in_order};
use super::{overflow, rates};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_DURATION, MAX_SPAN};
use crate::model::timetable::shifted;
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{
    Airport, Cause, Closure, Control, FlightId, Kind, Minute, Occupant, Outlook, Program, Refusal, Retiming, Slot,
    require,
};

pub(crate) fn shift(draft: &mut Draft, airport: Airport, minutes: i32) -> Result<(), Refusal> {
    require!(minutes != 0, Invalid, "a shift of 0 minutes moves nobody");
    require!(minutes.unsigned_abs() <= MAX_DURATION as u32, Limit, "a shift is at most {MAX_DURATION} minutes");
    let (board, now) = (draft.board(airport)?.clone(), draft.now());
    let (old, outlook) = (board.require_timetable()?, Outlook::new(&board, now));
    let fates: Vec<_> = board.slots().iter().map(|slot| fate(outlook, slot, minutes)).collect();
    draft.notes.add(account(&fates, minutes));
    let Some(from) = first_shifted(board.slots(), &fates, now) else { return Ok(()) };

    let follow = |(slot, fate): (&Slot, &Fate)| follow(outlook, slot, *fate, from, minutes);
    let slots = in_order(board.slots().iter().zip(&fates).map(follow).collect());
    let is_near = slots.iter().all(|slot| slot.due - old.program.start <= MAX_SPAN);
    require!(is_near, Limit, "the slots would run over {} days past the start", MAX_SPAN / DAY);
    draft.set_program(airport, Program { announced: now, ..old.program.clone() })?;
    rates::set_retimings(draft, airport, [old.retimings, &[Retiming::Shift { from, minutes }]].concat())?;
    lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
    // Slots that come sooner leave room before the end.
    let slots = Layout::new(draft.board(airport)?.require_timetable()?, slots, None).finish()?;
    draft.lay(airport, Cause::Revision, &slots)?;
    waiting::follow_stop(draft, airport)?;
    overflow::warn(draft, airport)
}

/// What a shift does to a slot's flight.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// The slot is open, or unassigned.
    NoFlight,
    Departed,
    Exempt,
    /// It cannot make the later time, or use any earlier one.
    Unable,
    PartWay(Minute),
    AllTheWay(Minute),
}

impl Fate {
    fn new_time(self) -> Option<Minute> {
        if let Fate::PartWay(time) | Fate::AllTheWay(time) = self { Some(time) } else { None }
    }
}

fn fate(outlook: Outlook, slot: &Slot, minutes: i32) -> Fate {
    match slot.flight().filter(|&id| outlook.board.flight(id).active()) {
        None => Fate::NoFlight,
        Some(id) if outlook.departed(id) => Fate::Departed,
        Some(id) if outlook.board.flight(id).exempt => Fate::Exempt,
        Some(id) => how_far(outlook, id, slot.time, minutes),
    }
}

fn how_far(outlook: Outlook, id: FlightId, time: Minute, minutes: i32) -> Fate {
    let flight = outlook.board.flight(id);
    let first = if minutes > 0 { outlook.needs_from(flight) } else { outlook.uses_from(flight) };
    if first <= time + minutes {
        Fate::AllTheWay(time + minutes)
    } else if first < time {
        Fate::PartWay(first)
    } else {
        Fate::Unable
    }
}

/// Where the timetable starts to shift: with the first flight that moves, and not in the past. `None` if none moves.
fn first_shifted(slots: &[Slot], fates: &[Fate], now: Minute) -> Option<Minute> {
    let moves = slots.iter().zip(fates).filter_map(|(slot, fate)| Some(fate.new_time()?.min(slot.due)));
    moves.min().map(|first| first.max(now))
}

/// A flight that stays keeps its time and uses up its shifted slot, as an exempt flight does.
fn follow(outlook: Outlook, slot: &Slot, fate: Fate, from: Minute, minutes: i32) -> Slot {
    let due = if slot.kind == Kind::Extra { slot.due } else { shifted(slot.due, from, minutes) };
    let time = match (fate, outlook.board.carried(slot)) {
        (Fate::NoFlight, _) if due == slot.due => slot.time,
        (Fate::NoFlight, Some(cancelled)) => due.max(cancelled.arrival),
        (Fate::NoFlight, None) => due,
        _ => fate.new_time().unwrap_or(slot.time),
    };
    let rationed = |occupant| Occupant { control: Control::Rationed, rationed: time, ..occupant };
    let occupant = if time == slot.time { slot.occupant } else { slot.occupant.map(rationed) };
    let due = if slot.kind == Kind::Extra { time } else { due.max(time) };
    Slot { time, due, occupant, ..*slot }
}

fn account(fates: &[Fate], minutes: i32) -> String {
    let count = |is_counted: fn(&Fate) -> bool| fates.iter().filter(|fate| is_counted(fate)).count();
    let (all_the_way, part_way) =
        (count(|fate| matches!(fate, Fate::AllTheWay(_))), count(|fate| matches!(fate, Fate::PartWay(_))));
    let (departed, exempt) = (count(|fate| *fate == Fate::Departed), count(|fate| *fate == Fate::Exempt));
    let unable = count(|fate| *fate == Fate::Unable);
    let (moved, why) = if minutes > 0 {
        (format!("{all_the_way} by {minutes} min"), "unable to make the later time")
    } else {
        (format!("{all_the_way} by {} min, {part_way} by less", -minutes), "unable to use an earlier time")
    };
    format!("flights that move: {moved}; that stay: {departed} departed, {exempt} exempt, {unable} {why}")
}
