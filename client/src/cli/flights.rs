//! The commands about flights that the operator and the airlines share: listing them, and reporting their movements.

use std::collections::BTreeSet;

use slotbook_engine::limits::DAY;
use slotbook_engine::report::{self, held_by};
use slotbook_engine::{Airline, Airport, Board, FlightId, FlightName, FlightRef, Minute, Outlook, State, When};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::wire::{self, movement::Moment, movement::What, request::Body};

use super::{DryRun, Failure};
use crate::Follow;

/// The arguments of `departed` and `landed`.
#[derive(clap::Args)]
pub struct Reported {
    pub flight: FlightName,
    /// When it happened [default: now]
    pub time: Option<When>,
    #[command(flatten)]
    pub dry: DryRun,
}

#[derive(Clone, Copy)]
pub enum Happened {
    Departure,
    Landing,
}

/// What a command must follow to place its times. A time of day needs the board.
pub fn follow_for(times: impl IntoIterator<Item = When>) -> Follow {
    if times.into_iter().any(|time| matches!(time, When::Daily(_))) { Follow::Board } else { Follow::Nothing }
}

impl Reported {
    pub fn request(&self, happened: Happened, state: &State) -> Body {
        let moment = |time: Option<Minute>| Moment { time: time.map(Minute::get) };
        self.movement(match happened {
            Happened::Departure => What::Departed(moment(self.time.map(|time| state.departed_at(self.flight, time)))),
            Happened::Landing => What::Landed(moment(self.time.map(|time| state.landed_at(self.flight, time)))),
        })
    }

    pub fn taking_back(&self, happened: Happened) -> Body {
        self.movement(match happened {
            Happened::Departure => What::NotDeparted(wire::Empty {}),
            Happened::Landing => What::NotLanded(wire::Empty {}),
        })
    }

    fn movement(&self, what: What) -> Body {
        Body::Movement(wire::Movement { flight: self.flight.to_string(), what: Some(what) })
    }
}

/// The arguments of `flights`.
#[derive(clap::Args)]
pub struct Listed {
    /// Only arrivals at this airport
    #[arg(value_parser = super::airport)]
    airport: Option<Airport>,
    /// Only those that a ground stop holds
    #[arg(long)]
    stopped: bool,
}

/// Flights with a slot or without, by airport and then by expected landing. With an owner, only its own.
pub fn table(state: &State, listed: &Listed, owner: Option<Airline>, format: Format) -> Result<Table, Failure> {
    let boards: Vec<&Board> = match listed.airport {
        Some(airport) => vec![state.board(airport)?],
        None => state.boards().collect(),
    };
    let mut rows = Vec::new();
    for board in boards {
        let outlook = Outlook::new(board, state.now);
        let theirs = board.flights().filter(|(_, flight)| owner.is_none_or(|owner| owner == flight.owner));
        let mut ids: Vec<_> = theirs.map(|(id, _)| id).collect();
        if listed.stopped {
            let held: BTreeSet<_> = board.stops().iter().flat_map(|stop| held_by(stop, outlook)).collect();
            ids.retain(|id| held.contains(id));
        }
        ids.sort_by_key(|&id| (outlook.expected_landing(id), board.seat(id)));
        rows.extend(ids.into_iter().map(|id| row(state, FlightRef::new(board.airport(), id), format)));
    }
    #[rustfmt::skip]
    let columns = [
        "flight", "origin", "destination", "owner", "status", "scheduled", "earliest", "departure", "landing", "slot", "tail",
    ];
    Ok(Table::new(columns, rows))
}

/// For people, only the scheduled arrival has its date. A time on another day says how many days later it is.
fn time_cell(time: Minute, scheduled: Minute, format: Format) -> Cell {
    match (time.floor(DAY) - scheduled.floor(DAY)) / DAY {
        _ if format != Format::Table => Cell::text(time),
        0 => Cell::text(time.clock()),
        days => Cell::text(format!("{}{days:+}", time.clock())),
    }
}

fn slot_cell(board: &Board, id: FlightId) -> Cell {
    board.slot_of(id).map_or(Cell::Empty, |seat| Cell::text(board.slots()[seat].name(board.airport())))
}

fn row(state: &State, place: FlightRef, format: Format) -> [Cell; 11] {
    let (outlook, id) = (state.outlook_of(place), place.id);
    let (board, flight) = (outlook.board, outlook.board.flight(id));
    let time = |time| time_cell(time, flight.arrival, format);
    let if_flying = |cell| if flight.active() { cell } else { Cell::Empty };
    [
        Cell::text(flight.call_sign),
        Cell::text(flight.origin),
        Cell::text(board.airport()),
        Cell::text(flight.owner),
        Cell::text(report::status(outlook, id)),
        Cell::text(flight.arrival),
        time(flight.earliest),
        if_flying(time(outlook.expected_departure(id))),
        if_flying(time(outlook.expected_landing(id))),
        slot_cell(board, id),
        state.tail(place).map_or(Cell::Empty, Cell::text),
    ]
}

/// The legs of a flight's aircraft.
pub fn rotation(state: &State, name: FlightName, format: Format) -> Result<Table, Failure> {
    let (airport, id) = state.find(name)?;
    let row = |leg: FlightRef| {
        let (outlook, flight) = (state.outlook_of(leg), state.flight(leg));
        let time = |time| time_cell(time, flight.arrival, format);
        let if_flying = |cell| if flight.active() { cell } else { Cell::Empty };
        let ready = state.ready(leg).filter(|_| !outlook.departed(leg.id));
        [
            Cell::text(flight.call_sign),
            Cell::text(flight.origin),
            Cell::text(leg.airport),
            Cell::text(report::status(outlook, leg.id)),
            Cell::text(flight.arrival),
            if_flying(time(outlook.expected_departure(leg.id))),
            if_flying(time(outlook.expected_landing(leg.id))),
            slot_cell(outlook.board, leg.id),
            outlook.board.aircraft(leg.id).turn.map_or(Cell::Empty, |turn| Cell::whole(turn.minutes)),
            ready.map_or(Cell::Empty, time),
            report::slack(state, leg).map_or(Cell::Empty, Cell::whole),
            state.tail(leg).map_or(Cell::Empty, Cell::text),
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "flight", "origin", "destination", "status", "scheduled", "departure", "landing", "slot", "turn", "ready", "slack",
        "tail",
    ];
    Ok(Table::new(columns, state.rotation(FlightRef::new(airport, id)).into_iter().map(row)))
}
