//! Compression: each open slot, and each late flight, sinks down the board while later flights move up.

use std::collections::BTreeSet;

use super::layout::Layout;
use crate::draft::Draft;
use crate::rules::aircraft::knock_on;
use crate::{
    Airline, Airport, Cause, Control, FlightId, FlightRef, Kind, Minute, Occupant, Outlook, Refusal, Slot, State,
    Status,
};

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
    let program = outlook.board.require_live()?;
    let mut layout = Layout::new(program, outlook.board.slots().to_vec(), None);
    layout.extra.iter_mut().for_each(|slot| follow_late_flight(outlook, slot));
    while Pass::new(outlook, mode, waiting, &mut layout).run() {}
    let slots = layout.finish()?;
    draft.lay(airport, Cause::Compression, &slots)
}

/// An open slot that is not held, or the slot of a late flight.
fn sinks(outlook: Outlook, slot: &Slot) -> bool {
    slot.flight()
        .is_some_and(|id| outlook.board.flight(id).status == Status::Cancelled || outlook.misses(id, slot.time))
}

/// A slot over capacity is no use to anyone else, so it goes where its late flight can make it.
fn follow_late_flight(outlook: Outlook, slot: &mut Slot) {
    if let Some(id) = slot.flight().filter(|&id| outlook.misses(id, slot.time)) {
        let flight = outlook.board.flight(id);
        let occupant = slot.occupant.map(|occupant| occupant.by(Control::Late));
        *slot = Slot { occupant, ..Slot::unassigned(outlook.needs_from(flight), Kind::Extra) };
    }
}

/// What the search for a mover needs to know of a slot's flight, packed so that the search stays in cache.
#[derive(Clone, Copy)]
struct Candidate {
    /// The first time that it can use; `NEVER` if the slot has nothing to move up.
    ready: Minute,
    owner: Option<Airline>,
    popup: bool,
}

impl Candidate {
    const NONE: Candidate = Candidate { ready: Minute::NEVER, owner: None, popup: false };
}

struct Pass<'a, 'b> {
    outlook: Outlook<'a>,
    mode: Mode,
    layout: &'b mut Layout<'a>,
    candidates: Vec<Candidate>,
    /// No flight from this index on is ready sooner. It ends searches early, and only a late flight can unsettle it.
    soonest: Vec<Minute>,
}

impl<'a, 'b> Pass<'a, 'b> {
    fn new(outlook: Outlook<'a>, mode: Mode, waiting: &BTreeSet<FlightId>, layout: &'b mut Layout<'a>) -> Pass<'a, 'b> {
        let board = outlook.board;
        let candidate = |slot: &Slot| match slot.flight().map(|id| (id, board.flight(id))) {
            Some((id, flight)) => {
                let willing = mode == Mode::Classic || flight.preferences.adaptive;
                let ready = if willing && !waiting.contains(&id) { outlook.uses_from(flight) } else { Minute::NEVER };
                Candidate { ready, owner: Some(flight.owner), popup: board.is_popup(id) }
            }
            None => Candidate::NONE,
        };
        let candidates: Vec<_> = layout.slots.iter().map(candidate).collect();
        let mut soonest: Vec<_> = candidates.iter().map(|candidate| candidate.ready).collect();
        (1..soonest.len()).rev().for_each(|at| soonest[at - 1] = soonest[at - 1].min(soonest[at]));
        Pass { outlook, mode, layout, candidates, soonest }
    }

    /// Follows each sinking slot to its end, in time order. Returns whether another pass may find more to do, which
    /// only a late flight can cause: it is the one thing that moves a candidate later.
    fn run(mut self) -> bool {
        let turns = self.layout.slots.iter().enumerate().filter(|(_, slot)| sinks(self.outlook, slot));
        let mut turns: Vec<_> = turns.map(|(at, _)| at).collect();
        let mut again = false;
        for turn in 0..turns.len() {
            let at = turns[turn];
            match self.outlook.board.carried(&self.layout.slots[at]) {
                Some(flight) if flight.active() => {
                    let makes = self.outlook.needs_from(flight);
                    let sunk = self.sink(at, makes, Control::Late);
                    let landed = if self.layout.slots[sunk].time < makes { self.rescue(sunk, makes) } else { sunk };
                    // An open slot that the flight took keeps its turn, in the place where it now is.
                    turns[turn..].iter_mut().filter(|at| **at == landed).for_each(|at| *at = sunk);
                    again |= landed != at;
                    self.soonest.resize(self.candidates.len(), Minute::NEVER);
                    let ready = self.candidates[landed].ready;
                    self.soonest[at..=landed].iter_mut().for_each(|soonest| *soonest = ready.min(*soonest));
                }
                _ => {
                    self.sink(at, Minute::NEVER, self.control());
                }
            }
        }
        again
    }

    fn control(&self) -> Control {
        if self.mode == Mode::Classic { Control::Compression } else { Control::Adaptive }
    }

    /// Swaps the occupant of `at` with later flights until it reaches `enough`, or none can use its slot.
    fn sink(&mut self, mut at: usize, enough: Minute, control: Control) -> usize {
        // The owner has no flight that is ready before this, which spares a fruitless search at each step.
        let mut owner_ready = Minute::EPOCH;
        while self.layout.slots[at].time < enough {
            let Some(mover) = self.owners_first(at, &mut owner_ready).or_else(|| self.anyones_first(at)) else { break };
            self.swap(at, mover, control, self.control());
            at = mover;
        }
        at
    }

    /// Whether the flight at `mover` would land earlier in the slot at `at`, and may change places with it.
    fn gains(&self, at: usize, mover: usize) -> bool {
        let (open, its) = (&self.layout.slots[at], &self.layout.slots[mover]);
        its.time > open.time && its.kind == open.kind
    }

    fn owners_first(&self, at: usize, owner_ready: &mut Minute) -> Option<usize> {
        let (time, owner) = (self.layout.slots[at].time, self.candidates[at].owner);
        if time < *owner_ready {
            return None;
        }
        let mut next = Minute::NEVER;
        for (mover, (candidate, &soonest)) in self.candidates.iter().zip(&self.soonest).enumerate().skip(at + 1) {
            if soonest >= next {
                break;
            }
            if candidate.owner == owner && self.gains(at, mover) {
                if candidate.ready <= time {
                    return Some(mover);
                }
                next = next.min(candidate.ready);
            }
        }
        *owner_ready = next;
        None
    }

    /// The first scheduled flight that can use the slot, or else the first pop-up.
    fn anyones_first(&self, at: usize) -> Option<usize> {
        let time = self.layout.slots[at].time;
        let near = (at + 1..self.candidates.len()).take_while(|&mover| self.soonest[mover] <= time);
        let mut able = near.filter(|&mover| self.candidates[mover].ready <= time && self.gains(at, mover));
        let first = able.next()?;
        Some(if self.candidates[first].popup {
            able.find(|&m| !self.candidates[m].popup).unwrap_or(first)
        } else {
            first
        })
    }

    fn swap(&mut self, early: usize, late: usize, down: Control, up: Control) {
        let slots = &mut self.layout.slots;
        let by = |occupant: Option<Occupant>, control| occupant.map(|occupant| occupant.by(control));
        (slots[early].occupant, slots[late].occupant) = (by(slots[late].occupant, up), by(slots[early].occupant, down));
        self.candidates.swap(early, late);
    }

    /// A late flight whose chain ended too soon takes its owner's first open slot that it can make, or else the first
    /// unassigned one. If the program cannot grow that far, it stays late.
    fn rescue(&mut self, at: usize, makes: Minute) -> usize {
        let (board, kind, owner) = (self.outlook.board, self.layout.slots[at].kind, self.candidates[at].owner);
        let own_open =
            |slot: &Slot| board.carried(slot).is_some_and(|f| f.status == Status::Cancelled && Some(f.owner) == owner);
        let slots = &self.layout.slots;
        let open =
            (at..slots.len()).find(|&to| slots[to].time >= makes && slots[to].kind == kind && own_open(&slots[to]));
        let Some(target) = open.or_else(|| self.layout.first_free(makes, kind).ok()) else { return at };
        self.candidates.resize(self.layout.slots.len(), Candidate::NONE);
        self.swap(at, target, Control::Late, self.control());
        self.layout.forget_full();
        target
    }
}
