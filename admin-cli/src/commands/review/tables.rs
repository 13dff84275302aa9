//! What the reports of one measure and of a day have in common.

use serde_json::Value;
use slotbook_client::cli::{Failure, Globals};
use slotbook_engine::report::{Compliance, Counted, Delays, Delivery, Figures};
use slotbook_formats::{Cell, Format, Table};
use slotbook_terminal::out;

pub(super) const COMPLIANCE: [&str; 4] = ["departures_reported", "complied", "left_early", "left_late"];

/// Empty unless a departure is reported.
pub(super) fn compliance<'a>(flights: impl IntoIterator<Item = &'a Counted>) -> [Cell; 4] {
    let compliance = Compliance::of(flights);
    let counts = [compliance.reported(), compliance.complied, compliance.early, compliance.late];
    counts.map(|count| if compliance.reported() > 0 { Cell::whole(count) } else { Cell::Empty })
}

/// Landings an hour, as planned and as reported. Empty if there are no hours.
pub(super) fn rates(hours: &[Delivery]) -> [Cell; 2] {
    let sum = |count: fn(&Delivery) -> u32| f64::from(hours.iter().map(count).sum::<u32>());
    let length = sum(|hour| hour.minutes) / 60.0;
    let landings = [sum(|hour| hour.planned), sum(|hour| hour.delivered)];
    landings.map(|landings| if length > 0.0 { Cell::real(landings / length, 1) } else { Cell::Empty })
}

pub(super) fn airlines(flights: &[Counted]) -> Table {
    let Figures { all, airlines, .. } = Figures::of(flights);
    let percent = |part: f64, whole: f64| if whole > 0.0 { Cell::real(100.0 * part / whole, 1) } else { Cell::Empty };
    let row = |(&airline, its): (_, &Delays)| {
        let [reported, complied, early, late] = compliance(flights.iter().filter(|flight| flight.owner == airline));
        [
            Cell::text(airline),
            Cell::whole(its.flights),
            percent(its.flights.into(), all.flights.into()),
            Cell::whole(its.total),
            percent(its.total as f64, all.total as f64),
            Cell::real(its.mean(), 1),
            Cell::whole(its.longest),
            Cell::whole(its.saved),
            reported,
            complied,
            early,
            late,
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "airline", "flights", "percent_of_flights", "delay", "percent_of_delay", "mean_delay", "longest_delay",
        "minutes_saved", "departures_reported", "complied", "left_early", "left_late",
    ];
    Table::new(columns, airlines.iter().map(row))
}

/// A table of one row, and some others by name: as one JSON object, or one under the other for people.
pub(super) fn print_together(globals: &Globals, totals: Table, others: Vec<(&str, Table)>) -> Result<(), Failure> {
    if globals.format == Format::Json {
        let others = others.into_iter().map(|(name, table)| (name, table.json()));
        let object: Value = [("totals", totals.json()[0].clone())].into_iter().chain(others).collect();
        return Ok(out(&format!("{object:#}\n"))?);
    }
    let filled = others.into_iter().map(|(_, table)| table).filter(|table| !table.is_empty());
    let texts = filled.map(|table| table.without_empty_columns().render(Format::Table));
    Ok(out(&Vec::from_iter([totals.upright()].into_iter().chain(texts)).join("\n"))?)
}
