//! `report`: a day's programs and ground stops.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use clap::{Args, ValueEnum};
use slotbook_client::Follow;
use slotbook_client::cli::{Failure, airport};
use slotbook_engine::limits::DAY;
use slotbook_engine::report::{Counted, Figures};
use slotbook_engine::{Airport, BadName, Minute};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::wire;
use slotbook_terminal::say;

use super::facts::Review;
use super::tables;
use crate::admin::Admin;

#[derive(Args)]
#[command(after_help = "Examples:
  slotbook-admin report --date 2015-01-02
  slotbook-admin report SFO                         then, for one of them: program report SFO --entry 17")]
pub(crate) struct DayWanted {
    /// Only this airport's. Without --date, all that it has had
    #[arg(value_parser = airport)]
    airport: Option<Airport>,
    /// Those in force on this day, UTC [default: those of the last 24 hours in which any was, and any to come]
    #[arg(long, value_name = "2015-01-02", value_parser = midnight)]
    date: Option<Minute>,
    /// Print only this table, with all its columns [default for CSV: measures]
    #[arg(long, value_name = "NAME")]
    table: Option<Part>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Totals,
    Measures,
    Airlines,
}

fn midnight(date: &str) -> Result<Minute, BadName> {
    format!("{date}T00:00Z").parse().map_err(|_| BadName::new(date, "a date like 2015-01-02"))
}

impl DayWanted {
    fn period(&self, measures: &[wire::Measure], now: Minute) -> RangeInclusive<i32> {
        let last = measures.iter().map(|measure| measure.ended.unwrap_or(now.get())).max().unwrap_or(now.get());
        match (self.date, self.airport) {
            (Some(midnight), _) => midnight.get()..=(midnight + DAY - 1).get(),
            (None, Some(_)) => i32::MIN..=i32::MAX,
            (None, None) => last - DAY..=i32::MAX,
        }
    }
}

impl Admin {
    pub(crate) async fn report_day(&self, wanted: DayWanted) -> Result<(), Failure> {
        let mut connection = self.connect(Follow::Board).await?;
        let measures = connection.measures(wanted.airport).await?;
        let (period, mut reviews) = (wanted.period(&measures, connection.now()), Vec::new());
        for measure in measures.iter().filter(|measure| measure.ended.is_none_or(|ended| ended >= *period.start())) {
            let review = Review::fetch(&mut connection, measure).await?;
            let last = review.ended.unwrap_or(review.end().max(review.now));
            if review.start.min(last).get() <= *period.end() && last.get() >= *period.start() {
                reviews.push(review);
            }
        }
        if reviews.is_empty() && self.globals.format == Format::Table {
            say("there has been no such program or ground stop");
            return Ok(());
        }
        reviews.iter().for_each(Review::warn_of_unreported_landings);
        let flights = each_once(&reviews);
        match (wanted.table, self.globals.format) {
            (Some(Part::Totals), _) => self.globals.print(&totals(&reviews, &flights)),
            (Some(Part::Airlines), _) => self.globals.print(&tables::airlines(&flights)),
            (Some(Part::Measures), _) | (None, Format::Csv) => self.globals.print(&list(&reviews)),
            (None, format) => {
                let details: &[&str] = if format == Format::Table { &DETAILS } else { &[] };
                let others =
                    vec![("measures", list(&reviews).without(details)), ("airlines", tables::airlines(&flights))];
                tables::print_together(&self.globals, totals(&reviews, &flights), others)
            }
        }
    }
}

/// A flight that was under several counts once, as the latest board has it, and there as its program does.
fn each_once(reviews: &[Review]) -> Vec<Counted> {
    let mut in_order: Vec<_> = reviews.iter().collect();
    in_order.sort_by_key(|review| (review.last_entry.unwrap_or(u64::MAX), review.stop.is_none()));
    let flights = in_order.into_iter().flat_map(|review| &review.flights);
    BTreeMap::from_iter(flights.map(|flight| (flight.key, *flight))).into_values().collect()
}

fn totals(reviews: &[Review], flights: &[Counted]) -> Table {
    let (figures, stops) = (Figures::of(flights), reviews.iter().filter(|review| review.stop.is_some()).count());
    let [reported, complied, early, late] = tables::compliance(flights);
    let row = [
        Cell::whole(reviews.len() - stops),
        Cell::whole(stops),
        Cell::whole(figures.all.flights),
        Cell::whole(figures.delayed),
        Cell::whole(figures.all.total),
        Cell::real(figures.all.mean(), 1),
        Cell::whole(figures.all.longest),
        Cell::whole(figures.all.saved),
        reported,
        complied,
        early,
        late,
    ];
    #[rustfmt::skip]
    let columns = [
        "programs", "stops", "flights", "delayed", "total_delay", "mean_delay", "longest_delay", "minutes_saved",
        "departures_reported", "complied", "left_early", "left_late",
    ];
    Table::new(columns, [row])
}

/// The columns of the list that would not fit a terminal.
const DETAILS: [&str; 4] = ["exempt", "minutes_saved", "left_early", "left_late"];

fn list(reviews: &[Review]) -> Table {
    let row = |review: &Review| {
        let figures = Figures::of(&review.flights);
        let [reported, complied, early, late] = tables::compliance(&review.flights);
        let [planned, delivered] = tables::rates(&review.hours);
        [
            Cell::whole(review.entry),
            Cell::text(review.board.airport()),
            Cell::text(review.kind()),
            Cell::text(review.phase()),
            Cell::text(review.start),
            Cell::text(review.end()),
            Cell::whole(figures.all.flights),
            Cell::whole(figures.exempt()),
            Cell::whole(figures.all.total),
            Cell::real(figures.controlled.mean(), 1),
            Cell::whole(figures.all.longest),
            Cell::whole(figures.all.saved),
            reported,
            complied,
            early,
            late,
            planned,
            delivered,
            Cell::text(review.scope()),
        ]
    };
    #[rustfmt::skip]
    let columns = [
        "entry", "airport", "kind", "phase", "start", "end", "flights", "exempt", "total_delay", "average_delay",
        "longest_delay", "minutes_saved", "departures_reported", "complied", "left_early", "left_late", "planned_rate",
        "delivered_rate", "scope",
    ];
    Table::new(columns, reviews.iter().map(row))
}
