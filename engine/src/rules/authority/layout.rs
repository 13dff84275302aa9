//! A slot list under construction. It grows past the program's end, at the last rate, when a flight needs that.

use std::ops::Range;

use crate::limits::{DAY, MAX_SLOTS, MAX_SPAN};
use crate::{Control, FlightId, Kind, Minute, Occupant, Program, Refusal, Slot, Timetable, require};

pub(super) struct Layout<'a> {
    program: &'a Program,
    pub slots: Vec<Slot>,
    /// The slots that the rates give after those in the list.
    grid: Box<dyn Iterator<Item = Slot> + 'a>,
    /// For ordinary and reserved slots, a run of indexes known to hold no free one, so a queue is not walked twice.
    full: [Range<usize>; 2],
    /// Slots that take an exempt flight's time, and slots over capacity. Both wait, to keep the list sorted till then.
    retimed: Vec<(usize, Minute)>,
    pub extra: Vec<Slot>,
    /// Unassigned slots after this many are dropped at the finish: nobody needed them.
    least: usize,
}

impl<'a> Layout<'a> {
    /// `kept`, then unassigned slots to the program's end.
    pub(super) fn new(timetable: Timetable<'a>, kept: Vec<Slot>) -> Layout<'a> {
        Layout::with_gap(timetable, kept, Vec::new(), Minute::EPOCH)
    }

    /// `kept`; then `vacated`, which are unassigned and in order; then what the rates give, but not before `resumes`.
    pub(super) fn with_gap(
        timetable: Timetable<'a>,
        kept: Vec<Slot>,
        vacated: Vec<Slot>,
        resumes: Minute,
    ) -> Layout<'a> {
        let program = timetable.program;
        let (extra, mut slots): (Vec<_>, Vec<_>) = kept.into_iter().partition(|slot| slot.kind == Kind::Extra);
        let dues = || slots.iter().chain(&vacated).map(|slot| slot.due);
        let from = dues().max().unwrap_or(program.start).max(resumes);
        let mut by_the_rates = timetable.slots(from).peekable();
        for _ in dues().filter(|&due| due == from) {
            by_the_rates.next_if(|slot| slot.time == from);
        }
        let mut grid = vacated.into_iter().chain(by_the_rates).peekable();
        slots.extend(std::iter::from_fn(|| grid.next_if(|slot| slot.time <= program.end)));
        let (least, grid) = (slots.len(), Box::new(grid));
        Layout { program, slots, grid, full: [0..0, 0..0], retimed: Vec::new(), extra, least }
    }

    /// The index of the first unassigned slot of a kind at or after `from`.
    pub(super) fn first_free(&mut self, from: Minute, kind: Kind) -> Result<usize, Refusal> {
        while self.slots.last().is_none_or(|last| last.time < from) {
            self.grow()?;
        }
        let first = self.slots.partition_point(|slot| slot.time < from);
        let known = self.full[usize::from(kind == Kind::Reserved)].clone();
        let mut at = first;
        loop {
            if known.contains(&at) {
                at = known.end;
            }
            match self.slots.get(at) {
                None => self.grow()?,
                Some(slot) if slot.occupant.is_none() && slot.kind == kind => break,
                Some(_) => at += 1,
            }
        }
        let joined = if first <= known.end && known.start <= at { first.min(known.start) } else { first };
        self.full[usize::from(kind == Kind::Reserved)] = joined..at;
        Ok(at)
    }

    pub(super) fn note_vacated(&mut self, at: usize) {
        self.full.iter_mut().filter(|full| full.contains(&at)).for_each(|full| full.start = at + 1);
    }

    fn grow(&mut self) -> Result<(), Refusal> {
        let next = self.grid.next();
        let near = next.is_some_and(|slot| slot.time - self.program.start <= MAX_SPAN);
        require!(near, Limit, "the slots would run over {} days past the start; raise the last rate", MAX_SPAN / DAY);
        require!(self.slots.len() + self.extra.len() < MAX_SLOTS, Limit, "a program has at most {MAX_SLOTS} slots");
        self.slots.extend(next);
        Ok(())
    }

    /// Gives a slot to a flight at the authority's hand.
    pub(super) fn assign(&mut self, index: usize, flight: FlightId, control: Control) {
        self.slots[index].occupant = Some(Occupant { flight, control, rationed: self.slots[index].time });
    }

    /// Lets an exempt flight keep its time: it uses up a later slot, which takes that time.
    pub(super) fn use_up(&mut self, index: usize, time: Minute, occupant: Occupant) {
        self.slots[index].occupant = Some(occupant);
        self.retimed.push((index, time));
    }

    pub(super) fn add_extra(&mut self, time: Minute, occupant: Occupant) {
        self.extra.push(Slot { occupant: Some(occupant), ..Slot::unassigned(time, Kind::Extra) });
    }

    /// The list in time order, with its letters.
    pub(super) fn finish(self) -> Result<Vec<Slot>, Refusal> {
        let Layout { mut slots, retimed, extra, least, .. } = self;
        retimed.into_iter().for_each(|(index, time)| slots[index].time = time);
        slots.truncate(least.max(slots.iter().rposition(|slot| slot.occupant.is_some()).map_or(0, |last| last + 1)));
        slots.extend(extra);
        require!(slots.len() <= MAX_SLOTS, Limit, "a program has at most {MAX_SLOTS} slots");
        Ok(in_order(slots))
    }
}

/// By time, with their letters.
pub(super) fn in_order(mut slots: Vec<Slot>) -> Vec<Slot> {
    slots.sort_by_key(|slot| slot.time);
    for minute in slots.chunk_by_mut(|a, b| a.time == b.time) {
        minute.iter_mut().zip(0..).for_each(|(slot, rank)| slot.rank = rank);
    }
    slots
}
