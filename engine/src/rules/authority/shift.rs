//! A shift, or blanket: the same minutes for every controlled flight that is still on the ground.

use super::layout::{Layout, in_order};
use crate::draft::Draft;
use crate::limits::{DAY, MAX_DURATION, MAX_SPAN};
use crate::rules::aircraft::waiting;
use crate::rules::market::lapse;
use crate::{
    Airport, Cause, Closure, Control, Extension, FlightId, Minute, Occupant, Outlook, Program, Refusal, Shifts, Slot,
    require,
};

pub(crate) fn shift(draft: &mut Draft, airport: Airport, minutes: i32) -> Result<(), Refusal> {
    require!(minutes != 0, Invalid, "a shift of 0 minutes moves nobody");
    require!(minutes.unsigned_abs() <= MAX_DURATION as u32, Limit, "a shift is at most {MAX_DURATION} minutes");
    let (board, now) = (draft.board(airport)?.clone(), draft.now());
    let (timetable, outlook) = (board.require_timetable()?, Outlook::new(&board, now));
    let fates: Vec<_> = board.slots().iter().map(|slot| fate(outlook, slot, minutes)).collect();
    draft.notes.add(account(&fates, minutes));
    let Some(from) = first_shifted(board.slots(), &fates, now) else { return Ok(()) };

    let follow = |(slot, fate): (&Slot, &Fate)| follow(outlook, slot, *fate, from, minutes);
    let slots = in_order(board.slots().iter().zip(&fates).map(follow).collect());
    let is_near = slots.iter().all(|slot| slot.time - timetable.program.start <= MAX_SPAN);
    require!(is_near, Limit, "the slots would run over {} days past the start", MAX_SPAN / DAY);
    draft.set_program(airport, Program { announced: now, ..timetable.program.clone() })?;
    let in_all = (board.annex().shifts.in_all + minutes).clamp(0, MAX_SPAN);
    draft.extend(Extension::Shifts(airport, Shifts { now_by: minutes, in_all, until: None }))?;
    lapse::all_standing(draft, airport, Closure::ProgramRevised)?;
    // Slots that come sooner leave room before the end.
    draft.lay(airport, Cause::Revision, &Layout::new(timetable, slots).finish()?)?;
    draft.laid_out = Some(airport);
    waiting::follow_stop(draft, airport)
}

/// Lets a rationing move flights up as far as they can use again, from then on. With `None`, everywhere.
pub(super) fn end(draft: &mut Draft, airport: Airport, from: Option<Minute>) -> Result<(), Refusal> {
    let old = draft.board(airport)?.annex().shifts;
    let new = match from.filter(|_| old.in_all > 0) {
        Some(from) => Shifts { until: Some(old.until.map_or(from, |until| until.min(from))), ..old },
        None => Shifts::default(),
    };
    if new == old { Ok(()) } else { draft.extend(Extension::Shifts(airport, new)) }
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
        Some(id) if outlook.board.is_exempt(id) => Fate::Exempt,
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

/// Where the shift begins: with the first flight that moves, and not in the past. `None` if none moves.
fn first_shifted(slots: &[Slot], fates: &[Fate], now: Minute) -> Option<Minute> {
    let moves = slots.iter().zip(fates).filter_map(|(slot, fate)| Some(fate.new_time()?.min(slot.time)));
    moves.min().map(|first| first.max(now))
}

/// Each slot is due when it now is, so that a later rationing finds the flights in place. A flight keeps what it has saved.
fn follow(outlook: Outlook, slot: &Slot, fate: Fate, from: Minute, minutes: i32) -> Slot {
    let soonest = outlook.board.carried(slot).map_or(from, |cancelled| cancelled.arrival.max(from));
    let can_go = fate == Fate::NoFlight && slot.time >= from && slot.time + minutes >= soonest;
    let time = fate.new_time().unwrap_or(if can_go { slot.time + minutes } else { slot.time });
    let moved = |occupant: Occupant| Occupant {
        control: Control::Rationed,
        rationed: occupant.rationed + (time - slot.time),
        ..occupant
    };
    let occupant = if time == slot.time { slot.occupant } else { slot.occupant.map(moved) };
    Slot { time, due: time, occupant, ..*slot }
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
