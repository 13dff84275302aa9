//! The history store against the full scan, while it is fed, restarted, deleted, damaged and swapped for another's.

use std::collections::BTreeSet;
use std::fs::File;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use slotbook_engine::{Airport, Board, BoardEvent, Command, Effect, Event, Order, Phase, State};
use slotbook_proto::chain::Contents;
use slotbook_proto::{airline_order, operator_order};

use super::faults::Disk;
use super::requests::{self, AIRPORTS};
use super::scan::{Scan, standing};
use super::seeds::each_seed;
use crate::ledger::append::Ledger;
use crate::read::history::store::History;
use crate::read::view::View;

/// Low, so that a short ledger has many keyframes.
const KEYFRAME_WORK: u64 = 60;

struct Day {
    rng: Rng,
    ledger: Ledger,
    state: State,
}

impl Day {
    fn new(rng: Rng) -> Day {
        let mut state = State::default();
        state.now = requests::morning();
        Day { rng, ledger: Arc::new(Disk::default()).open(None), state }
    }

    fn view(&self) -> View {
        View { state: self.state.clone(), tip: self.ledger.tip(), keys: Arc::default(), work: 0 }
    }

    fn go_on(&mut self, orders: usize) {
        for _ in 0..orders {
            match self.rng.u8(..16) {
                0 | 1 => self.obey(Command::Tick.into(), 25),
                2 => self.forget(),
                _ => {
                    let order = match requests::random(&mut self.rng, &self.state) {
                        (Some(airline), body) => airline_order(airline, &body),
                        (None, body) => operator_order(&body),
                    };
                    // A round is no order until it is planned.
                    order.unwrap().into_iter().for_each(|order| self.obey(order, 0));
                }
            }
        }
    }

    fn obey(&mut self, order: Order, minutes_later: i32) {
        let Ok(decision) = order.decide(&self.state, self.state.now + minutes_later) else { return };
        self.state = decision.state;
        if !decision.effects.is_empty() {
            self.write(decision.effects);
        }
    }

    /// As a full exchange does, which this one is too small to become.
    fn forget(&mut self) {
        let Some(idle) = self.state.boards().find(|board| board.live().is_none() && board.program().is_some()) else {
            return;
        };
        let airport = idle.airport();
        let effect = Effect::Event(Event::Board(airport, BoardEvent::Forgot(self.state.now - 30)));
        self.state.record(&effect).unwrap();
        // In the same entry as the load that it makes room for.
        let body = requests::load(&mut self.rng, airport, self.state.now, 3);
        let loaded = operator_order(&body).unwrap().unwrap().decide(&self.state, self.state.now).unwrap();
        self.state = loaded.state;
        self.write([effect].into_iter().chain(loaded.effects).collect());
    }

    fn write(&mut self, effects: Vec<Effect>) {
        let entry = Contents::new(self.state.sequence, self.state.now, "someone", effects).seal(self.ledger.tip().head);
        self.ledger.stage(vec![entry], Vec::new()).unwrap().write().unwrap();
    }

    fn history(&self, directory: &Path) -> History {
        History::new(directory, self.ledger.reader.clone(), KEYFRAME_WORK)
    }

    /// Does something to the file while no server has it. If it leaves it alone, it returns it, open.
    fn meddle(&mut self, directory: &Path) -> Option<File> {
        let file = directory.join("history");
        let mut bytes = std::fs::read(&file).unwrap();
        match self.rng.u8(..6) {
            0 => std::fs::remove_file(file).unwrap(),
            1 => std::fs::write(file, &bytes[..self.rng.usize(..bytes.len())]).unwrap(),
            2 => {
                let start = self.rng.usize(..bytes.len());
                let used = (start..bytes.len()).chain(0..start).find(|&at| bytes[at] != 0).unwrap();
                bytes[used] ^= 1 << self.rng.u8(..8);
                std::fs::write(file, bytes).unwrap();
            }
            3 => {
                let mut other = Day::new(self.rng.fork());
                other.go_on(30);
                other.history(directory).feed(other.ledger.tip()).unwrap();
            }
            _ => return File::open(file).ok(),
        }
        None
    }
}

/// Returns how many forgotten flights it asked about.
fn compare(history: &History, view: &View, scan: &Scan, rng: &mut Rng) -> usize {
    let mut forgotten = 0;
    for (flight, steps) in &scan.steps {
        forgotten += usize::from(view.state.find(flight.name()).is_err());
        assert_eq!(history.steps(view, flight.name()).ok().map(|history| history.steps).as_ref(), Some(steps));
    }
    for airport in AIRPORTS.map(|code| code.parse::<Airport>().unwrap()) {
        for _ in 0..12 {
            let at = rng.u64(..=view.tip.head.sequence);
            let state = &scan.states[at as usize];
            let board = history.board(view, airport, at).ok();
            assert_eq!(board.as_ref().map(Board::retell), state.board(airport).ok().map(Board::retell), "at {at}");

            let controlled = state.boards().filter(|board| board.program().is_some() || board.stop().is_some());
            assert!(
                history
                    .controlled_boards(view, at)
                    .ok()
                    .unwrap()
                    .iter()
                    .map(Board::retell)
                    .eq(controlled.map(Board::retell))
            );
            let mut exchanges = scan.exchanges(airport, at);
            exchanges.truncate(5);
            assert_eq!(history.exchanges(view, airport, at, 5).unwrap(), exchanges);
        }
        let moment = history.before_forgetting(view, airport).unwrap();
        assert_eq!(moment.map(|moment| moment.sequence), scan.before_forgetting(airport));

        let Ok(board) = view.state.board(airport) else { continue };
        check_measures(history, view, board, scan);
        let all: Vec<_> = scan.advisories.iter().filter(|issued| issued.airport == airport).cloned().collect();
        for (wanted, scanned) in [(false, standing(&all, board)), (true, all.clone())] {
            let stored = history.advisories(view, airport, wanted).ok().unwrap();
            assert_eq!(stored.issued as usize, all.len());
            let texts: Vec<_> = stored.advisories.into_iter().map(|advisory| advisory.text).collect();
            assert_eq!(texts, Vec::from_iter(scanned.iter().map(ToString::to_string)));
        }
    }
    forgotten
}

/// Those in force are the board's, and each past program is the one on the board that is to report on it.
fn check_measures(history: &History, view: &View, board: &Board, scan: &Scan) {
    let measures = history.measures(view, Some(board.airport())).unwrap().measures;
    let in_force = measures.iter().filter(|measure| measure.ended.is_none());
    let numbers: BTreeSet<_> = in_force.map(|measure| measure.stop.as_ref().map(|stop| stop.number)).collect();
    assert_eq!(numbers, board.stops().iter().map(|stop| Some(stop.number)).chain(board.live().map(|_| None)).collect());

    let program_after = |entry: u64| scan.states[entry as usize].board(board.airport()).ok()?.program().cloned();
    let is_live_after = |entry| program_after(entry).is_some_and(|program| program.phase == Phase::Live);
    let issued = (1..=view.tip.head.sequence).filter(|&entry| is_live_after(entry) && !is_live_after(entry - 1));
    let programs: Vec<_> = measures.iter().filter(|measure| measure.stop.is_none()).collect();
    assert!(programs.iter().map(|measure| measure.entry).eq(issued));
    for measure in programs {
        let last = measure.last_entry.unwrap_or(view.tip.head.sequence);
        assert_eq!(program_after(last).unwrap().start.get(), measure.start);
        assert_eq!(is_live_after(last), measure.ended.is_none());
    }
}

#[test]
fn the_store_answers_as_the_full_scan_does() {
    let mut forgotten = 0;
    let covered = each_seed(8, |mut rng| {
        let (mut day, directory) = (Day::new(rng.fork()), tempfile::tempdir().unwrap());
        let mut left_alone: Option<File> = None;
        for _ in 0..5 {
            let history = day.history(directory.path());
            day.go_on(50);
            let earlier = day.view();
            history.feed(earlier.tip).unwrap();
            day.go_on(50);
            // The second is behind the store, as a query's view may be.
            for view in [day.view(), earlier] {
                forgotten += compare(&history, &view, &Scan::of(&day.ledger.reader, view.tip.head.sequence), &mut rng);
            }
            drop(history);
            if let Some(file) = left_alone {
                assert_eq!(file.metadata().unwrap().nlink(), 1, "a sound store was built again");
            }
            left_alone = day.meddle(directory.path());
        }
    });
    assert!(!covered || forgotten > 100, "only {forgotten} flights were forgotten");
}
