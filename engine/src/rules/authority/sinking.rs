//! One pass of Compression over a slot list. Each swap takes about the same time, however long the list is.

use std::collections::BTreeMap;

use super::layout::Layout;
use crate::limits::MAX_SLOTS;
use crate::search::movers::Movers;
use crate::{Airline, Control, Flight, FlightId, Kind, Minute, Outlook, Slot, Status};

/// An open slot that is not held, or the slot of a late flight.
pub(super) fn sinks(outlook: Outlook, slot: &Slot) -> bool {
    slot.flight()
        .is_some_and(|id| outlook.board.flight(id).status == Status::Cancelled || outlook.misses(id, slot.time))
}

/// The sets in which a slot's flight is a mover. Flights change places only within a kind of slot, so each kind has its own.
#[derive(Clone, Copy, Default)]
struct Sets {
    /// Its owner's, if anything of its owner's sinks.
    owners: Option<u32>,
    /// That of all scheduled flights, or the next, that of all pop-ups.
    anyones: u32,
}

const SETS_OF_ANYONE: usize = 4;

fn scheduled(kind: Kind) -> usize {
    2 * usize::from(kind == Kind::Reserved)
}

pub(super) struct Pass<'a, 'b> {
    outlook: Outlook<'a>,
    /// What moves flights up.
    control: Control,
    layout: &'b mut Layout<'a>,
    /// The slots that are to sink, in time order.
    turns: Vec<usize>,
    /// Each open slot that is not held, by its owner's set and its index, with its turn.
    open: BTreeMap<(u32, usize), usize>,
    movers: Vec<Movers>,
    /// For each slot, the first time that its flight can use, or `NEVER`; its sets; and the first slot of a later minute.
    ready: Vec<Minute>,
    sets: Vec<Sets>,
    next_minute: Vec<u32>,
}

impl<'a, 'b> Pass<'a, 'b> {
    pub(super) fn new(
        outlook: Outlook<'a>,
        control: Control,
        ready: impl Fn(FlightId) -> Minute,
        layout: &'b mut Layout<'a>,
    ) -> Pass<'a, 'b> {
        let (board, slots) = (outlook.board, &layout.slots);
        let turns: Vec<_> = (0..slots.len()).filter(|&at| sinks(outlook, &slots[at])).collect();
        let group = |slot: &Slot| board.carried(slot).map(|flight| (flight.owner, scheduled(slot.kind)));
        let mut owners = BTreeMap::<(Airline, usize), u32>::new();
        for group in turns.iter().filter_map(|&at| group(&slots[at])) {
            let next = (SETS_OF_ANYONE + owners.len()) as u32;
            owners.entry(group).or_insert(next);
        }
        let sets = |slot: &Slot| Sets {
            owners: group(slot).and_then(|group| owners.get(&group).copied()),
            anyones: (scheduled(slot.kind) + usize::from(slot.flight().is_some_and(|id| board.is_popup(id)))) as u32,
        };
        // Only a late flight makes the list grow.
        let is_late = |&at: &usize| board.carried(&slots[at]).is_some_and(Flight::active);
        let room = if turns.iter().any(is_late) { MAX_SLOTS.max(slots.len()) } else { slots.len() };
        let mut pass = Pass {
            movers: (0..SETS_OF_ANYONE + owners.len()).map(|_| Movers::new(room)).collect(),
            ready: slots.iter().map(|slot| slot.flight().map_or(Minute::NEVER, &ready)).collect(),
            sets: slots.iter().map(sets).collect(),
            next_minute: Vec::new(),
            open: BTreeMap::new(),
            turns,
            outlook,
            control,
            layout,
        };
        pass.follow_growth();
        (0..pass.ready.len()).for_each(|at| pass.enter(at));
        (0..pass.turns.len()).for_each(|turn| pass.note_if_open(turn));
        pass
    }

    /// Follows each sinking slot to its end, in time order. Returns whether another pass may find more to do, which
    /// only a late flight can cause: it is the one thing that moves a candidate later.
    pub(super) fn run(mut self) -> bool {
        let mut again = false;
        for turn in 0..self.turns.len() {
            let at = self.turns[turn];
            match self.outlook.board.carried(&self.layout.slots[at]) {
                Some(flight) if flight.active() => {
                    let makes = self.outlook.needs_from(flight);
                    self.leave(at);
                    let sunk = self.sink(at, makes, Control::Late);
                    let landed = if self.layout.slots[sunk].time < makes { self.rescue(sunk, makes) } else { sunk };
                    self.enter(landed);
                    again |= landed != at;
                }
                _ => {
                    self.open.remove(&(self.owners_set(at), at));
                    self.turns[turn] = self.sink(at, Minute::NEVER, self.control);
                    self.note_if_open(turn);
                }
            }
        }
        again
    }

    /// Swaps the occupant of `at` with later flights until it reaches `enough`, or none can use its slot.
    fn sink(&mut self, mut at: usize, enough: Minute, control: Control) -> usize {
        // Its owner's flights come first, then other scheduled ones, then pop-ups.
        let anyones = scheduled(self.layout.slots[at].kind);
        let choices = [self.owners_set(at) as usize, anyones, anyones + 1];
        while let time = self.layout.slots[at].time
            && time < enough
            && let later = self.next_minute[at] as usize
            && let Some(mover) = choices.iter().find_map(|&set| self.movers[set].first(later, time, &self.ready))
        {
            self.leave(mover);
            self.swap(at, mover, control);
            self.enter(at);
            at = mover;
        }
        at
    }

    /// A late flight whose chain ended too soon takes its owner's first open slot that it can make, or else the first
    /// unassigned one. If the program cannot grow that far, it stays late.
    fn rescue(&mut self, at: usize, makes: Minute) -> usize {
        let (set, first) = (self.owners_set(at), self.layout.slots.partition_point(|slot| slot.time < makes));
        if let Some((&(_, target), &turn)) = self.open.range((set, first)..(set + 1, 0)).next() {
            self.open.remove(&(set, target));
            self.swap(at, target, Control::Late);
            // The open slot keeps its turn, in the place where it now is.
            self.turns[turn] = at;
            self.note_if_open(turn);
            return target;
        }
        let free = self.layout.first_free(makes, self.layout.slots[at].kind);
        self.follow_growth();
        let Ok(target) = free else { return at };
        self.swap(at, target, Control::Late);
        self.layout.note_vacated(at);
        target
    }

    fn swap(&mut self, early: usize, late: usize, down: Control) {
        let slots = &mut self.layout.slots;
        let (sinking, rising) = (slots[early].occupant, slots[late].occupant);
        slots[early].occupant = rising.map(|occupant| occupant.by(self.control));
        slots[late].occupant = sinking.map(|occupant| occupant.by(down));
        self.ready.swap(early, late);
        self.sets.swap(early, late);
    }

    /// For a slot that sinks.
    fn owners_set(&self, at: usize) -> u32 {
        self.sets[at].owners.unwrap_or_default()
    }

    fn enter(&mut self, at: usize) {
        let (Sets { owners, anyones }, ready) = (self.sets[at], self.ready[at]);
        if ready != Minute::NEVER {
            self.movers[anyones as usize].insert(at, ready);
            owners.into_iter().for_each(|set| self.movers[set as usize].insert(at, ready));
        }
    }

    fn leave(&mut self, at: usize) {
        let Sets { owners, anyones } = self.sets[at];
        self.movers[anyones as usize].remove(at);
        owners.into_iter().for_each(|set| self.movers[set as usize].remove(at));
    }

    fn note_if_open(&mut self, turn: usize) {
        let at = self.turns[turn];
        if self.outlook.board.carried(&self.layout.slots[at]).is_some_and(|flight| !flight.active()) {
            self.open.insert((self.owners_set(at), at), turn);
        }
    }

    /// Makes room for the slots that the list has gained. They may share a minute with what was its last.
    fn follow_growth(&mut self) {
        let slots = &self.layout.slots;
        self.ready.resize(slots.len(), Minute::NEVER);
        self.sets.resize(slots.len(), Sets::default());
        let known = self.next_minute.partition_point(|&next| (next as usize) < self.next_minute.len());
        self.next_minute.truncate(known);
        for minute in slots[known..].chunk_by(|a, b| a.time == b.time) {
            let next = self.next_minute.len() + minute.len();
            self.next_minute.resize(next, next as u32);
        }
    }
}
