//! Taking entries into the history store.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use prost::Message;
use slotbook_engine::{Airport, Board, BoardEvent, Effect, Event, FlightKey, Outlook};
use slotbook_formats::{Advisory, Notice};
use slotbook_proto::chain::Contents;
use slotbook_proto::wire;

use super::issued::Issued;
use super::replay::Replay;
use super::tables::{Fault, Slice, Tables, advisories_issued};
use crate::work;

/// The boards as of the store's last entry. Each is read back when an entry first needs it.
pub(super) struct Indexer {
    boards: HashMap<Airport, Replay>,
    keyframe_work: u64,
}

impl Indexer {
    pub(super) fn new(keyframe_work: u64) -> Indexer {
        Indexer { boards: HashMap::new(), keyframe_work }
    }

    /// Takes the next entry, and returns the work in it.
    pub(super) fn add(&mut self, tables: &mut Tables, entry: wire::Entry) -> Result<u64, Fault> {
        let mut contents = wire::Entry { private_parts: Vec::new(), ..entry }.contents()?;
        let mut by_airport: BTreeMap<Airport, Vec<Effect>> = BTreeMap::new();
        for effect in contents.effects.drain(..) {
            if let Some(airport) = effect.airport() {
                by_airport.entry(airport).or_default().push(effect);
            }
        }
        let mut work = work::PER_ENTRY;
        for (airport, effects) in by_airport {
            work += self.add_at(tables, airport, &contents, &effects)?;
        }
        Ok(work)
    }

    fn add_at(
        &mut self,
        tables: &mut Tables,
        airport: Airport,
        entry: &Contents,
        effects: &[Effect],
    ) -> Result<u64, Fault> {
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
        if has(|event| matches!(event, BoardEvent::Forgot(_))) && replay.board.program().is_some() {
            tables.forgot_program.insert(key, entry.time.get())?;
        }
        let announces = has(|event| matches!(event, BoardEvent::Program(_) | BoardEvent::Stop(_)));
        let before = announces.then(|| replay.board.clone());
        let work_before = replay.work;
        replay.take(effects)?;
        let work = replay.work - work_before;

        let slice = Slice { time: entry.time.get(), actor: entry.actor.clone(), effects: effects.iter().collect() };
        tables.slices.insert(key, &slice.encode_to_vec()[..])?;
        add_steps(tables, &replay.board, entry, effects)?;
        if let Some(before) = before {
            add_advisories(tables, &before, &replay.board, entry, effects)?;
        }
        let size = (replay.board.flights().len() + replay.board.slots().len()) as u64;
        if replay.work >= self.keyframe_work.max(size / 4) {
            tables.keyframes.insert(key, &replay.keyframe()[..])?;
            replay.work = 0;
        }
        Ok(work)
    }
}

fn add_steps(tables: &mut Tables, board: &Board, entry: &Contents, effects: &[Effect]) -> Result<(), Fault> {
    let mut by_flight: BTreeMap<FlightKey, wire::History> = BTreeMap::new();
    for (flight, change) in Effect::told_once(effects).flat_map(|effect| slotbook_proto::changes(board, effect)) {
        let (time, actor) = (entry.time.get(), entry.actor.clone());
        let step = wire::Step { sequence: entry.sequence, time, actor, change: Some(change) };
        by_flight.entry(flight).or_default().steps.push(step);
    }
    for (flight, history) in by_flight {
        let key = (flight.call_sign.as_str(), flight.origin.as_str(), flight.departure.get(), entry.sequence);
        tables.steps.insert(key, &history.encode_to_vec()[..])?;
    }
    Ok(())
}

fn add_advisories(
    tables: &mut Tables,
    before: &Board,
    after: &Board,
    entry: &Contents,
    effects: &[Effect],
) -> Result<(), Fault> {
    let (airport, time) = (after.airport(), entry.time);
    let code = airport.as_str();
    let issued = advisories_issued(&tables.advisories, airport, entry.sequence)?;
    let announced = |event| Notice::of(event, Some(Outlook::new(before, time)), Outlook::new(after, time));
    let notices = effects.iter().filter_map(Effect::event).filter_map(announced);
    for (notice, number) in notices.zip(issued + 1..) {
        let advisory = Advisory { number: number as usize, airport, time, notice };
        tables.advisories.insert((code, entry.sequence, number), &Issued::of(&advisory).encode_to_vec()[..])?;
    }
    Ok(())
}
