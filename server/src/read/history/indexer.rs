//! Taking entries into the history store.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use prost::Message;
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, Board, BoardEvent, Effect, Event, Extension, FlightKey};
use slotbook_formats::Occasion;
use slotbook_proto::chain::Contents;
use slotbook_proto::wire;

use super::decision::Decision;
use super::issued::Issued;
use super::marks::{Mark, Marks};
use super::replay::Replay;
use super::tables::{Fault, Slice, Tables, advisories_issued, next_number};
use crate::work;

/// The boards as of the store's last entry. Each is read back when an entry first needs it.
pub(super) struct Indexer {
    boards: HashMap<Airport, Replay>,
    keyframe_work: u64,
}

/// One entry on its way in.
struct Taking<'a, 'b> {
    tables: &'a mut Tables<'b>,
    entry: &'a Contents,
    /// If the entry is the operator's.
    decision: Option<Decision>,
}

impl Indexer {
    pub(super) fn new(keyframe_work: u64) -> Indexer {
        Indexer { boards: HashMap::new(), keyframe_work }
    }

    /// Takes the next entry, and returns the work in it.
    pub(super) fn add(&mut self, tables: &mut Tables, mut entry: wire::Entry) -> Result<u64, Fault> {
        // Only the operator's entries need their private parts, for the log.
        if !entry.private_parts.iter().any(|part| part.party.is_empty()) {
            entry.private_parts.clear();
        }
        let mut contents = entry.contents()?;
        // For the same reason, only they keep their effects once those are sorted by airport.
        let decision = Decision::of(&contents);
        let effects = if decision.is_some() { contents.effects.clone() } else { std::mem::take(&mut contents.effects) };
        let mut by_airport: BTreeMap<Airport, Vec<Effect>> = BTreeMap::new();
        for effect in effects.into_iter().filter(|effect| effect.private_to().is_none()) {
            if let Some(airport) = effect.airport() {
                by_airport.entry(airport).or_default().push(effect);
            }
        }
        let mut taking = Taking { tables, entry: &contents, decision };
        let mut work = work::PER_ENTRY;
        for (airport, effects) in by_airport {
            work += self.add_at(&mut taking, airport, &effects)?;
        }
        if let Some(line) = taking.decision.and_then(|decision| decision.finish(&contents)) {
            tables.log.insert(contents.sequence, &line.encode_to_vec()[..])?;
        }
        Ok(work)
    }

    fn add_at(&mut self, taking: &mut Taking, airport: Airport, effects: &[Effect]) -> Result<u64, Fault> {
        let (tables, entry) = (&mut *taking.tables, taking.entry);
        let key = (airport.as_str(), entry.sequence);
        let replay = match self.boards.entry(airport) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let stored = Replay::load(&tables.keyframes, &tables.slices, airport, entry.sequence)?;
                place.insert(stored.unwrap_or_else(|| Replay::new(airport)))
            }
        };
        let has = |wanted: fn(&BoardEvent) -> bool| {
            effects.iter().any(|effect| matches!(effect.event(), Some(Event::Board(_, event)) if wanted(event)))
        };
        let forgets = has(|event| matches!(event, BoardEvent::Forgot(_)));
        if forgets && replay.board.program().is_some() {
            tables.forgot_program.insert(key, entry.time.get())?;
        }
        let sets_terms = |effect| matches!(effect, &Effect::Extension(Extension::Rounds(..) | Extension::Stops(..)));
        let may_act = forgets
            || effects.iter().any(sets_terms)
            || has(|event| matches!(event, BoardEvent::Program(_) | BoardEvent::Stop(_)));
        let before = may_act.then(|| replay.board.clone());
        let work_before = replay.work;
        replay.take(effects)?;
        let work = replay.work - work_before;

        let slice = Slice { time: entry.time.get(), actor: entry.actor.clone(), effects: effects.iter().collect() };
        tables.slices.insert(key, &slice.encode_to_vec()[..])?;
        taking.add_steps(&replay.board, effects)?;
        if let Some(before) = before {
            taking.add_acts(&before, &replay.board, effects, forgets)?;
        }
        let size = (replay.board.flights().len() + replay.board.slots().len()) as u64;
        if replay.work >= self.keyframe_work.max(size / 4) {
            taking.tables.keyframes.insert(key, &replay.keyframe()[..])?;
            replay.work = 0;
        }
        Ok(work)
    }
}

impl Taking<'_, '_> {
    fn add_steps(&mut self, board: &Board, effects: &[Effect]) -> Result<(), Fault> {
        let Contents { sequence, time, ref actor, .. } = *self.entry;
        let mut by_flight: BTreeMap<FlightKey, wire::History> = BTreeMap::new();
        for (flight, change) in Effect::told_once(effects).flat_map(|effect| slotbook_proto::changes(board, effect)) {
            if let Some(decision) = &mut self.decision {
                decision.add_change(board.airport(), flight, &change);
            }
            let step = wire::Step { sequence, time: time.get(), actor: actor.clone(), change: Some(change) };
            by_flight.entry(flight).or_default().steps.push(step);
        }
        for (flight, history) in by_flight {
            let key = (flight.call_sign.as_str(), flight.origin.as_str(), flight.departure.get(), sequence);
            self.tables.steps.insert(key, &history.encode_to_vec()[..])?;
        }
        Ok(())
    }

    fn add_acts(&mut self, before: &Board, after: &Board, effects: &[Effect], forgets: bool) -> Result<(), Fault> {
        let (airport, Contents { sequence, time, .. }) = (after.airport(), self.entry);
        let occasion = Occasion::new(before, after, *time, effects);
        let mut marks = Vec::from_iter(forgets.then(|| Mark::forgot(*time)));
        for act in occasion.acts() {
            marks.extend(Mark::of(act, after, *time));
            let bulletin = occasion.bulletin(act, next_number(&self.tables.series, *sequence, *time)?);
            if let Some(bulletin) = &bulletin {
                let nth = advisories_issued(&self.tables.advisories, airport, *sequence)? + 1;
                let issued = Issued::of(bulletin, act).encode_to_vec();
                self.tables.advisories.insert((airport.as_str(), *sequence, nth), &issued[..])?;
                self.tables.series.insert(*sequence, (time.floor(DAY).get(), bulletin.number))?;
            }
            if let Some(decision) = &mut self.decision {
                decision.add_act(act, before, after, bulletin.map(|bulletin| bulletin.number));
            }
        }
        if !marks.is_empty() {
            self.tables.marks.insert((airport.as_str(), *sequence), &Marks { list: marks }.encode_to_vec()[..])?;
        }
        Ok(())
    }
}
