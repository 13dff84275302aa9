//! `program report`.

use serde_json::json;
use slotbook_client::cli::programs::no_program;
use slotbook_client::cli::{Common, Failure};
use slotbook_engine::Outlook;
use slotbook_engine::report::{Delays, Report};
use slotbook_formats::{Cell, Format, Table};
use slotbook_terminal::out;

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
