//! One airport's terms, figures, demand and slots.

use std::collections::BTreeMap;

use serde::Serialize;
use slotbook_engine::limits::DAY;
use slotbook_engine::report::{self, Counted, Figures, Report};
use slotbook_engine::{Board, Kind, Minute, Outlook};

use super::trades::Trade;

/// Minutes in a bar of the demand chart.
const PERIOD: i32 = 15;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Summary {
    airport: String,
    program: Option<Program>,
    /// The one that ends last.
    stop: Option<Stop>,
    stops: Vec<Stop>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Program {
    phase: &'static str,
    start: i32,
    end: i32,
    rates: String,
    scope: String,
    condition: String,
    comment: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Stop {
    number: u32,
    since: i32,
    until: i32,
    scope: String,
    condition: String,
    comment: String,
}

impl Summary {
    pub(crate) fn of(board: &Board) -> Summary {
        let program = board.program().zip(board.timetable()).map(|(program, timetable)| Program {
            phase: program.phase.word(),
            start: program.start.get(),
            end: program.end.get(),
            rates: timetable.to_string(),
            scope: board.scope().to_string(),
            condition: program.remarks.condition.clone(),
            comment: program.remarks.comment.clone(),
        });
        Summary {
            airport: board.airport().to_string(),
            program,
            stop: board.stops().iter().max_by_key(|stop| stop.terms.until).map(Stop::of),
            stops: board.stops().iter().map(Stop::of).collect(),
        }
    }
}

impl Stop {
    fn of(stop: &slotbook_engine::Stop) -> Stop {
        Stop {
            number: stop.number,
            since: stop.terms.since.get(),
            until: stop.terms.until.get(),
            scope: stop.scope.to_string(),
            condition: stop.terms.remarks.condition.clone(),
            comment: stop.terms.remarks.comment.clone(),
        }
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct BoardPicture {
    summary: Summary,
    totals: Delays,
    /// The mean delay without exempt flights.
    average: f64,
    open: u32,
    wasted: u32,
    airlines: Vec<Delays>,
    demand: Vec<Period>,
    slots: Vec<Slot>,
    trades: Vec<Trade>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Delays {
    /// Empty for all of them.
    airline: String,
    flights: u32,
    pub delay: i64,
    mean: f64,
    longest: i32,
    saved: i64,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Period {
    from: i32,
    before: u32,
    after: u32,
    capacity: Option<u32>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Slot {
    name: String,
    time: i32,
    state: &'static str,
    kind: &'static str,
    flight: Option<Occupant>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Occupant {
    name: String,
    owner: String,
    scheduled: i32,
    departure: i32,
    control: &'static str,
    late: bool,
}

impl BoardPicture {
    pub(crate) fn of(outlook: Outlook, trades: Vec<Trade>) -> BoardPicture {
        let (report, figures, (from, to)) = (Report::of(outlook), figures(outlook), hours_shown(outlook));
        let period = |period: report::Demand| Period {
            from: period.from.get(),
            before: period.scheduled,
            after: period.expected,
            capacity: period.capacity,
        };
        BoardPicture {
            summary: Summary::of(outlook.board),
            totals: Delays::of("", &figures.all),
            average: figures.controlled.mean(),
            open: report.open,
            wasted: report.wasted,
            airlines: figures.airlines.iter().map(|(airline, its)| Delays::of(airline.as_str(), its)).collect(),
            demand: report::demand(outlook, from, to, PERIOD).into_iter().map(period).collect(),
            slots: outlook.board.slots().iter().map(|slot| Slot::of(outlook, slot)).collect(),
            trades,
        }
    }
}

/// Those of the program; or while it has none that is live, those of the flights that the stops hold.
pub(super) fn figures(outlook: Outlook) -> Figures {
    let board = outlook.board;
    if board.live().is_some() || board.stops().is_empty() {
        return Figures::of_program(outlook);
    }
    let held = board.stops().iter().flat_map(|stop| Counted::of_stop(stop, outlook, outlook));
    Figures::of(BTreeMap::from_iter(held.map(|flight| (flight.key, flight))).values())
}

/// What is of interest now, and with it a program that ended within the last day.
fn hours_shown(outlook: Outlook) -> (Minute, Minute) {
    let (from, to) = report::period_of_interest(outlook);
    match report::span(outlook.board) {
        Some((start, last)) if last + DAY >= from && start <= to + DAY => (from.min(start), to.max(last)),
        _ => (from, to),
    }
}

impl Delays {
    pub(super) fn of(airline: &str, delays: &report::Delays) -> Delays {
        let report::Delays { flights, total, longest, saved } = *delays;
        Delays { airline: airline.to_owned(), flights, delay: total, mean: delays.mean(), longest, saved }
    }
}

impl Slot {
    fn of(outlook: Outlook, slot: &slotbook_engine::Slot) -> Slot {
        let board = outlook.board;
        let flight = slot.occupant.zip(board.carried(slot)).map(|(occupant, flight)| Occupant {
            name: flight.name().to_string(),
            owner: flight.owner.to_string(),
            scheduled: flight.arrival.get(),
            departure: (slot.time - flight.block()).get(),
            control: occupant.control.words(),
            late: outlook.late(occupant.flight),
        });
        let kind = match slot.kind {
            Kind::Ordinary => "",
            Kind::Reserved => "kept for pop-ups",
            Kind::Extra => "over capacity",
        };
        let name = slot.name(board.airport()).to_string();
        Slot { name, time: slot.time.get(), state: board.state_of(slot).word(), kind, flight }
    }
}
