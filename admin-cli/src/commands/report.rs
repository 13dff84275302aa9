//! `program show` and `program report`.

use serde_json::json;
use slotbook_client::cli::{Common, Failure};
use slotbook_engine::report::{Delays, Report};
use slotbook_engine::{Airport, Board, Outlook, Program, State};
use slotbook_formats::{Cell, Format, Table};
use slotbook_terminal::out;

use crate::admin::texts;

fn no_program(airport: Airport) -> Failure {
    Failure::refused(format!("{airport} has no program"))
}

pub(super) fn show(common: &Common, state: &State, airport: Option<Airport>) -> Result<(), Failure> {
    let controlled = |board: &&Board| board.has_program_or_stop();
    let boards: Vec<_> = match airport {
        Some(airport) => vec![Some(state.board(airport)?).filter(controlled).ok_or_else(|| no_program(airport))?],
        None => state.boards().filter(controlled).collect(),
    };
    let row = |board: &Board| {
        let report = Report::of(Outlook::new(board, state.now));
        let term = |cell: fn(&Program) -> Cell| board.program().map_or(Cell::Empty, cell);
        [
            Cell::text(board.airport()),
            term(|program| Cell::text(program.phase.word())),
            term(|program| Cell::text(program.start)),
            term(|program| Cell::text(program.end)),
            term(|program| Cell::text(&program.rates)),
            Cell::whole(report.all.flights),
            Cell::whole(report.open),
            Cell::real(report.all.mean(), 1),
            board.stop().map_or(Cell::Empty, |stop| Cell::text(stop.until)),
            Cell::text(board.stop().map(|stop| texts(&stop.origins).join(",")).unwrap_or_default()),
            Cell::whole(board.slots().len()),
            term(|program| Cell::whole(program.reserve)),
            term(|program| Cell::Flag(program.settings.trading)),
            term(|program| Cell::Flag(program.settings.adaptive)),
            term(|program| Cell::whole(program.settings.compress_every)),
            term(|program| Cell::whole(program.settings.clear_every)),
            term(|program| Cell::whole(program.settings.notice)),
            term(|program| Cell::whole(program.settings.grace)),
            term(|program| Cell::whole(program.settings.hold_lapse)),
            term(|program| Cell::whole(program.settings.popup_limit)),
            term(|program| Cell::text(texts(&program.exempt_origins).join(","))),
            term(|program| program.exempt_block.map_or(Cell::Empty, Cell::whole)),
            term(|program| Cell::text(&program.remarks.condition)),
            term(|program| Cell::text(&program.remarks.comment)),
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "airport", "phase", "start", "end", "rate", "flights", "open", "mean_delay", "stop_until",
        "stop_origins", "slots", "reserve", "trading", "adaptive", "compress_every", "clear_every", "notice", "grace",
        "hold_lapse", "popup_limit", "exempt_origins", "exempt_block", "condition", "comment",
    ];
    /// The columns that fit a list in a terminal.
    const BRIEF: usize = 9;
    let table = Table::new(columns, boards.into_iter().map(row));
    match (common.format, airport) {
        (Format::Table, Some(_)) => Ok(out(&table.upright())?),
        (Format::Table, None) => common.print_or(&table.without(&columns[BRIEF..]), "there are no programs"),
        _ => common.print(&table),
    }
}

pub(super) fn report(common: &Common, outlook: Outlook) -> Result<(), Failure> {
    let airport = outlook.board.airport();
    outlook.board.program().ok_or_else(|| no_program(airport))?;
    let report = Report::of(outlook);
    let Report { all, open, unassigned, over_capacity, late, wasted, .. } = report;
    let totals = Table::new(
        [
            "airport",
            "flights",
            "total_delay",
            "mean_delay",
            "longest_delay",
            "slots_wasted",
            "open",
            "unassigned",
            "over_capacity",
            "late",
        ],
        [[
            Cell::text(airport),
            Cell::whole(all.flights),
            Cell::whole(all.total),
            Cell::real(all.mean(), 1),
            Cell::whole(all.longest),
            Cell::whole(wasted),
            Cell::whole(open),
            Cell::whole(unassigned),
            Cell::whole(over_capacity),
            Cell::whole(late),
        ]],
    );
    let savings = outlook.board.savings();
    let saved = savings
        .iter()
        .map(|(control, minutes)| [Cell::text(control.words()), Cell::text(control.code()), Cell::whole(minutes)]);
    let mechanisms = Table::new(["mechanism", "control", "minutes_saved"], saved);
    let percent = |part: f64, whole: f64| if whole > 0.0 { Cell::real(100.0 * part / whole, 1) } else { Cell::Empty };
    let row = |(airline, its): (_, &Delays)| {
        [
            Cell::text(airline),
            Cell::whole(its.flights),
            percent(its.flights.into(), all.flights.into()),
            Cell::whole(its.total),
            percent(its.total as f64, all.total as f64),
            Cell::real(its.mean(), 1),
            Cell::whole(its.longest),
            Cell::whole(its.saved),
        ]
    };
    let columns = [
        "airline",
        "flights",
        "percent_of_flights",
        "delay",
        "percent_of_delay",
        "mean_delay",
        "longest_delay",
        "minutes_saved",
    ];
    let airlines = Table::new(columns, report.airlines.iter().map(row));
    Ok(out(&match common.format {
        Format::Json => {
            format!(
                "{:#}\n",
                json!({ "totals": totals.json()[0], "mechanisms": mechanisms.json(), "airlines": airlines.json() })
            )
        }
        Format::Table => {
            [totals.upright(), mechanisms.render(Format::Table), airlines.render(Format::Table)].join("\n")
        }
        Format::Csv => [totals, mechanisms, airlines].map(|table| table.render(Format::Csv)).join("\n"),
    })?)
}
