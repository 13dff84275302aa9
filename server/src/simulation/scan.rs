//! The past, the slow and simple way: one scan of the ledger from its start. It is the history store's oracle.

use std::collections::BTreeMap;

use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, Board, BoardEvent, Effect, Event, FlightKey, State, Stop};
use slotbook_formats::{Bulletin, Occasion, Subject};
use slotbook_proto::chain::{Contents, Viewer};
use slotbook_proto::wire;

use crate::ledger::reader::Reader;
use crate::read::history::boards::{Exchange, Moment};

#[derive(Default)]
pub(super) struct Scan {
    /// The public state after each entry, from entry 0.
    pub states: Vec<State>,
    pub steps: BTreeMap<FlightKey, Vec<wire::Step>>,
    pub advisories: Vec<Bulletin>,
    entries: Vec<Contents>,
}

impl Scan {
    pub(super) fn of(ledger: &Reader, last: u64) -> Scan {
        let mut scan = Scan { states: vec![State::default()], ..Scan::default() };
        for entry in ledger.entries(0, last) {
            scan.take(entry.unwrap().seen_by(Viewer::Observer).contents().unwrap());
        }
        scan
    }

    fn take(&mut self, entry: Contents) {
        let mut before = self.states.last().unwrap().clone();
        before.now = entry.time;
        let mut after = before.clone();
        entry.apply(&mut after).unwrap();
        for effect in Effect::told_once(&entry.effects) {
            let Some(airport) = effect.airport() else { continue };
            let outlook = after.outlook(airport).unwrap();
            for (flight, change) in slotbook_proto::changes(outlook.board, effect) {
                let (sequence, time, actor) = (entry.sequence, entry.time.get(), entry.actor.clone());
                self.steps.entry(flight).or_default().push(wire::Step { sequence, time, actor, change: Some(change) });
            }
        }
        for board in after.boards() {
            let old = before.board(board.airport()).cloned().unwrap_or_else(|_| Board::new(board.airport()));
            let occasion = Occasion::new(&old, board, entry.time, &entry.effects);
            for act in occasion.acts() {
                let today = self.advisories.iter().filter(|issued| issued.time.floor(DAY) == entry.time.floor(DAY));
                self.advisories.extend(occasion.bulletin(act, today.count() as u32 + 1));
            }
        }
        self.states.push(after);
        self.entries.push(entry);
    }

    /// All of them up to entry `at` and since the board last forgot, newest first.
    pub(super) fn exchanges(&self, airport: Airport, at: u64) -> Vec<Exchange> {
        let mut found = Vec::new();
        for entry in &self.entries[..at as usize] {
            let mut events = Vec::new();
            for effect in entry.effects.iter().filter(|effect| effect.airport() == Some(airport)) {
                match effect.event() {
                    Some(Event::Board(_, BoardEvent::Forgot(_))) => found.clear(),
                    Some(Event::Board(_, event @ BoardEvent::Placed { cause, .. })) if cause.is_exchange() => {
                        events.push(event.clone());
                    }
                    _ => {}
                }
            }
            if !events.is_empty() {
                let moment = Moment { sequence: entry.sequence, time: entry.time };
                found.insert(0, Exchange { moment, actor: entry.actor.clone(), events });
            }
        }
        found
    }

    /// The last entry after which the airport had a program that it then forgot.
    pub(super) fn before_forgetting(&self, airport: Airport) -> Option<u64> {
        let has_program = |state: &State| state.board(airport).is_ok_and(|board| board.program().is_some());
        self.states
            .windows(2)
            .rfind(|pair| has_program(&pair[0]) && !has_program(&pair[1]))
            .map(|pair| pair[0].sequence)
    }
}

/// Of all an airport's advisories: the last if it is a cancellation, each stop's last, and the program's last.
pub(super) fn standing(all: &[Bulletin], board: &Board) -> Vec<Bulletin> {
    let cancelled = all.last().filter(|last| matches!(last.subject, Subject::Lift(_) | Subject::Purge(_)));
    let last_for = |stop: &Stop| {
        all.iter().rfind(|each| matches!(&each.subject, Subject::Stop(period) if period.scope == *stop.scope))
    };
    let mut stops: Vec<_> = board.stops().iter().filter_map(last_for).collect();
    stops.sort_by_key(|stop| (stop.time, stop.number));
    let program =
        all.iter().rfind(|each| matches!(each.subject, Subject::Program(_))).filter(|_| board.live().is_some());
    cancelled.into_iter().chain(stops).chain(program).cloned().collect()
}
