//! `program report`.

use clap::{Args, ValueEnum};
use slotbook_client::cli::programs::{no_program, with_last_program};
use slotbook_client::cli::{Failure, airport, show};
use slotbook_client::{Follow, Side};
use slotbook_engine::report::{self, Counted, Delivery, Figures, Report, Saving};
use slotbook_engine::{Airport, Control, Minute};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::{features, wire};
use slotbook_terminal::{out, say};

use super::facts::Review;
use super::tables::{self, COMPLIANCE};
use crate::admin::Admin;

#[derive(Args)]
pub(crate) struct ReportWanted {
    #[arg(value_parser = airport)]
    airport: Airport,
    /// The program or stop that began with this entry, as `report AIRPORT` lists them [default: the latest program]
    #[arg(long, value_name = "SEQUENCE")]
    entry: Option<u64>,
    /// The latest ground stop
    #[arg(long, conflicts_with = "entry")]
    stop: bool,
    /// Print only this table, with all its columns
    #[arg(long, value_name = "NAME")]
    table: Option<Part>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Totals,
    Mechanisms,
    Airlines,
    Hours,
    Flights,
}

impl ReportWanted {
    fn choose<'a>(&self, measures: &'a [wire::Measure]) -> Result<&'a wire::Measure, Failure> {
        let airport = self.airport;
        let latest = |is_stop: bool| measures.iter().rfind(|measure| measure.stop.is_some() == is_stop);
        if let Some(entry) = self.entry {
            let missing =
                format!("no program or stop at {airport} began with entry {entry}; `report {airport}` lists them");
            return measures.iter().find(|measure| measure.entry == entry).ok_or_else(|| Failure::refused(missing));
        }
        if self.stop {
            return latest(true).ok_or_else(|| Failure::refused(format!("{airport} has had no ground stop")));
        }
        if measures.len() > 1 {
            say(format!(
                "note: {airport} has had {} programs and stops; `report {airport}` lists them for --entry",
                measures.len()
            ));
        }
        latest(false).or(latest(true)).ok_or_else(|| no_program(airport))
    }
}

impl Admin {
    pub(crate) async fn report(&self, wanted: ReportWanted) -> Result<(), Failure> {
        let review = self.review(&wanted).await?;
        review.warn_of_unreported_landings();
        let (totals, mechanisms, airlines) = (totals(&review), mechanisms(&review), tables::airlines(&review.flights));
        match wanted.table {
            Some(Part::Totals) => self.globals.print(&totals),
            Some(Part::Mechanisms) => self.globals.print_or(&mechanisms, "nobody trades in a ground stop"),
            Some(Part::Airlines) => self.globals.print_or(&airlines, "it has no flights"),
            Some(Part::Hours) => self.globals.print_or(&hours(&review), "no landing under a program has been reported"),
            Some(Part::Flights) => self.globals.print_or(&flights(&review, self.globals.format), "it has no flights"),
            // Scripts read these three tables, with these columns.
            None if self.globals.format == Format::Csv => {
                let three = [totals.without(&TOTALS[RELEASED_TOTALS..]), mechanisms, airlines.without(&COMPLIANCE)];
                Ok(out(&three.map(|table| table.render(Format::Csv)).join("\n"))?)
            }
            None => {
                let others = vec![("mechanisms", mechanisms), ("airlines", airlines), ("hours", hours(&review))];
                tables::print_together(&self.globals, totals, others)
            }
        }
    }

    async fn review(&self, wanted: &ReportWanted) -> Result<Review, Failure> {
        let (airport, mut connection) = (wanted.airport, self.connect(Follow::Board).await?);
        if connection.server_has(features::DESK) || wanted.entry.is_some() || wanted.stop {
            let measures = connection.measures(Some(airport)).await?;
            connection.state().board(airport)?;
            return Review::fetch(&mut connection, wanted.choose(&measures)?).await;
        }
        // An older server lists none, but has the airport's last program.
        let state = with_last_program(&self.globals, Side::Operator, airport).await?;
        let board = state.board(airport)?;
        let start = board.program().ok_or_else(|| no_program(airport))?.start.get();
        Review::of_program(&wire::Measure { start, ..Default::default() }, board.clone(), &state)
    }
}

#[rustfmt::skip]
const TOTALS: [&str; 27] = [
    "airport", "flights", "total_delay", "mean_delay", "longest_delay", "slots_wasted", "open", "unassigned",
    "over_capacity", "late", "delayed", "exempt", "average_delay", "minutes_saved", "kind", "entry", "phase", "start",
    "end", "rate", "scope", "departures_reported", "complied", "left_early", "left_late", "planned_rate", "delivered_rate",
];
const RELEASED_TOTALS: usize = 10;

fn totals(review: &Review) -> Table {
    let (figures, slots) = (Figures::of(&review.flights), review.program().map(Report::of));
    let of_slots = |count: fn(&Report) -> u32| slots.as_ref().map_or(Cell::Empty, |slots| Cell::whole(count(slots)));
    let [reported, complied, early, late] = tables::compliance(&review.flights);
    let [planned, delivered] = tables::rates(&review.hours);
    let row = [
        Cell::text(review.board.airport()),
        Cell::whole(figures.all.flights),
        Cell::whole(figures.all.total),
        Cell::real(figures.all.mean(), 1),
        Cell::whole(figures.all.longest),
        of_slots(|slots| slots.wasted),
        of_slots(|slots| slots.open),
        of_slots(|slots| slots.unassigned),
        of_slots(|slots| slots.over_capacity),
        of_slots(|slots| slots.late),
        Cell::whole(figures.delayed),
        Cell::whole(figures.exempt()),
        Cell::real(figures.controlled.mean(), 1),
        Cell::whole(figures.all.saved),
        Cell::text(review.kind()),
        if review.entry > 0 { Cell::whole(review.entry) } else { Cell::Empty },
        Cell::text(review.phase()),
        Cell::text(review.start),
        Cell::text(review.end()),
        review.program().and_then(|outlook| outlook.board.timetable()).map_or(Cell::Empty, Cell::text),
        Cell::text(review.scope()),
        reported,
        complied,
        early,
        late,
        planned,
        delivered,
    ];
    Table::new(TOTALS, [row])
}

fn mechanisms(review: &Review) -> Table {
    let row = |Saving { by, minutes, .. }: Saving| {
        let name = by.map_or("since cancelled, released or rationed again", Control::words);
        [Cell::text(name), Cell::text(by.map_or("", Control::code)), Cell::whole(minutes)]
    };
    let savings = review.program().map(report::savings).unwrap_or_default();
    Table::new(["mechanism", "control", "minutes_saved"], savings.into_iter().map(row))
}

fn hours(review: &Review) -> Table {
    let row = |hour: &Delivery| {
        let [minutes, planned, delivered, unreported] =
            [hour.minutes, hour.planned, hour.delivered, hour.unreported].map(Cell::whole);
        [Cell::text(hour.from), minutes, planned, delivered, unreported]
    };
    Table::new(["hour", "minutes", "planned", "delivered", "unreported"], review.hours.iter().map(row))
}

fn flights(review: &Review, format: Format) -> Table {
    let time = |time: Option<Minute>| time.map_or(Cell::Empty, |time| show::time(time.get(), format));
    let row = |flight: &Counted| {
        [
            Cell::text(flight.key.call_sign),
            Cell::text(flight.key.origin),
            Cell::text(flight.owner),
            time(Some(flight.scheduled)),
            Cell::whole(flight.delay),
            Cell::whole(flight.saved),
            Cell::Flag(flight.exempt),
            time(flight.controlled),
            time(flight.left),
            flight.off_by().map_or(Cell::Empty, Cell::whole),
        ]
    };
    let mut flights: Vec<_> = review.flights.iter().collect();
    flights.sort_by_key(|flight| (flight.scheduled, flight.key));
    #[rustfmt::skip]
    let columns = [
        "flight", "origin", "owner", "scheduled", "delay", "minutes_saved", "exempt", "controlled_departure", "departed",
        "off_by",
    ];
    Table::new(columns, flights.into_iter().map(row))
}
