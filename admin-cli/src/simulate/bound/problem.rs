//! A day as a bound sees it: flights to be put in slots, with hindsight and with no rule of who may move when.

use std::collections::{BTreeMap, BTreeSet};

use slotbook_engine::{Airline, Board, FlightRef, Kind, Minute, Slot, State};
use slotbook_formats::CostCurve;

use crate::simulate::day::Day;
use crate::simulate::replay::real_landing;

/// Minutes past a board's last slot for which its rates are kept. After them, any number of flights may land.
const BEYOND: i32 = 120;

pub(super) struct Problem {
    pub runways: Vec<Runway>,
    pub movers: Vec<Mover>,
    pub turns: Vec<Turn>,
    /// Each airline's cost of the flights that no slot bears on.
    pub fixed: BTreeMap<Airline, f64>,
}

/// One airport's slots.
pub(super) struct Runway {
    /// In order, and no fewer than its movers. The last is none: it stands for all later times, and has room for any number.
    pub times: Vec<Minute>,
    pub movers: Vec<usize>,
}

/// A flight that needs a slot.
pub(super) struct Mover {
    pub airline: Airline,
    pub runway: usize,
    /// At each of its runway's times, with the later legs that it delays. Infinite at one that it cannot make.
    pub costs: Vec<f64>,
}

/// Two movers, of which the second lands at least `gap` minutes after the first.
pub(super) struct Turn {
    pub first: usize,
    pub second: usize,
    pub gap: i32,
}

/// When a leg can land: so many minutes after a mover, and not before some time.
#[derive(Clone, Copy)]
struct Readiness {
    after: Option<(usize, i32)>,
    from: Minute,
}

impl Readiness {
    fn later_by(self, minutes: i32) -> Readiness {
        Readiness { after: self.after.map(|(mover, gap)| (mover, gap + minutes)), from: self.from + minutes }
    }
}

impl Problem {
    /// Of the counted flights that fly in `state`. Others keep the slots that they have there.
    pub(super) fn of(day: &Day, state: &State) -> Problem {
        let rows =
            day.counted().into_iter().filter_map(|row| Some((state.locate(row.flight.key())?, real_landing(row))));
        let mut legs: Vec<_> = rows.filter(|&(leg, _)| state.flight(leg).active()).collect();
        legs.sort_by_key(|&(leg, _)| state.flight(leg).departure);
        let has_costs = |&leg: &FlightRef| day.costs.curve(state.flight(leg)).is_some();
        let seated: BTreeSet<_> =
            legs.iter().map(|&(leg, _)| leg).filter(|leg| has_costs(leg) && is_seated(state, *leg)).collect();

        let boards: Vec<_> = state.boards().filter(|board| board.program().is_some()).collect();
        let runways = boards.iter().map(|board| Runway { times: free_times(board, &seated), movers: Vec::new() });
        let mut problem =
            Problem { runways: runways.collect(), movers: Vec::new(), turns: Vec::new(), fixed: BTreeMap::new() };
        let mut landings = BTreeMap::new();
        for (leg, really) in legs {
            let (ready, flight) = (readiness(state, leg, really, &landings), state.flight(leg));
            let costs = LegCosts { airline: flight.owner, arrival: flight.arrival, curve: day.costs.curve(flight) };
            let runway = boards.iter().position(|board| board.airport() == leg.airport && seated.contains(&leg));
            let lands = match runway {
                Some(runway) => problem.add_mover(runway, ready, costs),
                None => problem.add_unseated(ready, costs),
            };
            landings.insert(leg, lands);
        }
        problem
    }

    /// Each of these two returns when the leg lands.
    fn add_mover(&mut self, runway: usize, ready: Readiness, own: LegCosts) -> Readiness {
        let (number, Runway { times, movers }) = (self.movers.len(), &mut self.runways[runway]);
        let cost = |(at, &time): (usize, &Minute)| {
            let is_possible = time >= ready.from || at + 1 == times.len();
            if is_possible { own.at(time.max(ready.from)) } else { f64::INFINITY }
        };
        self.movers.push(Mover { airline: own.airline, runway, costs: times.iter().enumerate().map(cost).collect() });
        self.turns.extend(ready.after.map(|(first, gap)| Turn { first, second: number, gap }));
        movers.push(number);
        Readiness { after: Some((number, 0)), from: ready.from }
    }

    fn add_unseated(&mut self, ready: Readiness, own: LegCosts) -> Readiness {
        match ready.after {
            Some((mover, gap)) => {
                let Mover { runway, costs, .. } = &mut self.movers[mover];
                for (cost, &time) in costs.iter_mut().zip(&self.runways[*runway].times) {
                    *cost += own.at(ready.from.max(time + gap));
                }
            }
            None => *self.fixed.entry(own.airline).or_default() += own.at(ready.from),
        }
        ready
    }
}

#[derive(Clone, Copy)]
struct LegCosts<'a> {
    airline: Airline,
    arrival: Minute,
    curve: Option<&'a CostCurve>,
}

impl LegCosts<'_> {
    fn at(self, time: Minute) -> f64 {
        self.curve.map_or(0.0, |curve| curve.at((time - self.arrival).into()))
    }
}

fn is_seated(state: &State, leg: FlightRef) -> bool {
    let board = state.outlook_of(leg).board;
    board.seat(leg.id).is_some_and(|seat| board.slots()[seat].kind != Kind::Extra)
}

/// The times of the slots that the movers could have.
fn free_times(board: &Board, movers: &BTreeSet<FlightRef>) -> Vec<Minute> {
    let is_taken = |id| board.flight(id).active() && !movers.contains(&FlightRef::new(board.airport(), id));
    let laid = board.slots().iter().filter(|slot| slot.kind != Kind::Extra);
    let next = board.laid_until().unwrap_or_default();
    let mut times: Vec<_> = laid.filter(|slot| !slot.flight().is_some_and(is_taken)).map(|slot| slot.time).collect();
    let later = board.timetable().into_iter().flat_map(|timetable| timetable.slots(next)).map(|slot: Slot| slot.time);
    times.extend(later.take_while(|&time| time < next + BEYOND).chain([next + BEYOND]));
    times
}

/// `really` is its landing with its real delay, which counts only as far as that has been reported.
fn readiness(state: &State, leg: FlightRef, really: Minute, landings: &BTreeMap<FlightRef, Readiness>) -> Readiness {
    let (outlook, flight) = (state.outlook_of(leg), state.flight(leg));
    let own = really.min(outlook.board.times(leg.id).given_an_aircraft());
    let by_aircraft = || {
        let turn = outlook.board.aircraft(leg.id).turn?;
        Some(landings.get(&state.inbound(leg)?)?.later_by(turn.minutes + flight.block()))
    };
    let ready = by_aircraft()
        .map_or(Readiness { after: None, from: own }, |ready| Readiness { from: ready.from.max(own), ..ready });
    let grace = if outlook.board.seat(leg.id).is_some() { outlook.settings.grace } else { 0 };
    let graced = ready.later_by(-grace);
    Readiness { from: graced.from.max(flight.arrival), ..graced }
}
