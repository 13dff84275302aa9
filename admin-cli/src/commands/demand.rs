//! Arrivals against capacity: at one airport by the hour, or at all of them, worst first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use slotbook_client::Follow;
use slotbook_client::cli::{Failure, airport, noticed, show};
use slotbook_engine::limits::{DAY, MAX_RATE, MAX_SPAN};
use slotbook_engine::report::{self, Demand, Pressure};
use slotbook_engine::{Airport, BadName, Board, Minute, Outlook, State, When};
use slotbook_formats::{Cell, Format, Reading, Table};
use slotbook_terminal::say;

use crate::admin::Admin;

/// Characters in the longest bar.
const WIDTH: u32 = 30;
/// Airports that a table for people lists, unless more are over capacity.
const LISTED: usize = 15;

#[derive(Args)]
#[command(after_help = "Examples:
  slotbook-admin demand --all --capacities capacities.csv --capacity SFO=30
  slotbook-admin demand SFO --capacity SFO=30")]
pub(crate) struct DemandWanted {
    #[arg(value_parser = airport, required_unless_present = "all")]
    airport: Option<Airport>,
    /// Every airport, with its worst hour in the day ahead
    #[arg(long, conflicts_with = "airport")]
    all: bool,
    /// The first hour [default: the program's, or the next arrival's]
    #[arg(long, value_name = "TIME")]
    from: Option<When>,
    /// The last hour
    #[arg(long, value_name = "TIME")]
    to: Option<When>,
    /// Arrivals an hour, wherever no program sets them. It overrules --capacities
    #[arg(long, value_name = "SFO=30,LGA=36", value_delimiter = ',', value_parser = capacity)]
    capacity: Vec<(Airport, u32)>,
    /// The same as a table: airport,capacity
    #[arg(long, env = "SLOTBOOK_CAPACITIES", value_name = "FILE")]
    capacities: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

fn capacity(text: &str) -> Result<(Airport, u32), BadName> {
    let wrong = || BadName::new(text, "an airport and its arrivals an hour, like SFO=30");
    let (code, rate) = text.split_once('=').ok_or_else(wrong)?;
    Ok((airport(code)?, rate.parse().ok().filter(|&rate| rate <= MAX_RATE.into()).ok_or_else(wrong)?))
}

type Capacities = BTreeMap<Airport, u32>;

impl DemandWanted {
    fn capacities(&self, state: &State) -> Result<Capacities, Failure> {
        let read = self.capacities.as_ref().map(|path| self.reading.capacities(path)).transpose()?;
        let unknown: Vec<_> = self.capacity.iter().map(|&(at, _)| at).filter(|&at| state.board(at).is_err()).collect();
        if !unknown.is_empty() {
            say(format!("warning: no flights are known at {}", show::some_of(&unknown)));
        }
        Ok(read.map(noticed).into_iter().flatten().chain(self.capacity.iter().copied()).collect())
    }

    /// `first` and `last` stand in for the flags.
    fn period(&self, (first, last): (Minute, Minute), now: Minute) -> Result<(Minute, Minute), Failure> {
        let from = self.from.map_or(first, |from| from.near(now));
        let to = self.to.map_or(last.max(from), |to| to.ending(from, now));
        if !(0..=MAX_SPAN).contains(&(to - from)) {
            return Err(Failure::usage(format!("{from} to {to} is not a period of up to {} days", MAX_SPAN / DAY)));
        }
        Ok((from, to))
    }
}

impl Admin {
    pub(crate) async fn demand(&self, wanted: DemandWanted) -> Result<(), Failure> {
        let client = self.connect(Follow::Board).await?;
        let (state, capacities) = (client.state(), wanted.capacities(client.state())?);
        let Some(airport) = wanted.airport else {
            let first = wanted.from.map_or_else(|| next_arrival(state).floor(60), |from| from.near(state.now));
            return self.print_country(state, wanted.period((first, first + DAY - 1), state.now)?, &capacities);
        };
        let outlook = state.outlook(airport)?;
        let (from, to) = wanted.period(report::period_of_interest(outlook), state.now)?;
        self.print_hours(&report::demand_against(outlook, from, to, capacities.get(&airport).copied()))
    }

    fn print_country(
        &self,
        state: &State,
        (from, to): (Minute, Minute),
        capacities: &Capacities,
    ) -> Result<(), Failure> {
        let pressure = |board: &Board| {
            let usual = capacities.get(&board.airport()).copied();
            Pressure::of(&report::demand_against(Outlook::new(board, state.now), from, to, usual))
        };
        let mut airports: Vec<_> = state.boards().filter_map(|board| Some((board, pressure(board)?))).collect();
        airports.sort_by_key(|(_, pressure)| Reverse(pressure.severity()));
        if self.globals.format != Format::Table {
            return self.globals.print(&country(&airports).without(&["as_things_stand"]));
        }
        let over = airports.iter().filter(|(_, pressure)| pressure.excess > 0).count();
        let listed = airports.len().min(over.max(LISTED));
        self.globals.print_or(&country(&airports[..listed]), "no flights land then")?;
        let all = show::count(airports.len(), "airport");
        let rest = if listed < airports.len() { "; --format csv lists them all" } else { "" };
        say(format!("the worst hour of each from {from} to {to}; {over} of {all} over capacity{rest}"));
        if capacities.is_empty() {
            say("only programs have set capacities; give the others with --capacities FILE or --capacity SFO=30");
        }
        Ok(())
    }

    fn print_hours(&self, hours: &[Demand]) -> Result<(), Failure> {
        let most = hours.iter().map(tallest).max().unwrap_or(0);
        let row = |hour: &Demand| {
            [
                Cell::text(hour.from),
                hour.capacity.map_or(Cell::Empty, Cell::whole),
                Cell::whole(hour.scheduled),
                Cell::text(bar(hour.scheduled, hour.capacity, most)),
                Cell::whole(hour.expected),
                Cell::text(bar(hour.expected, hour.capacity, most)),
            ]
        };
        let columns = ["hour", "capacity", "scheduled", "before_control", "expected", "as_things_stand"];
        let table = Table::new(columns, hours.iter().map(row));
        if self.globals.format != Format::Table {
            return self.globals.print(&table.without(&[columns[3], columns[5]]));
        }
        self.globals.print(&table)?;
        if hours.iter().any(|hour| hour.capacity.is_some()) {
            say("█ arrivals within capacity   ▒ over capacity   · capacity to spare");
        }
        Ok(())
    }
}

fn next_arrival(state: &State) -> Minute {
    let landings = state.boards().flat_map(|board| {
        let flying = board.flights().filter(|(_, flight)| flight.active());
        flying.map(|(id, _)| Outlook::new(board, state.now).expected_landing(id))
    });
    landings.filter(|&lands| lands >= state.now).min().unwrap_or(state.now)
}

fn country(airports: &[(&Board, Pressure)]) -> Table {
    let most = airports.iter().map(|(_, pressure)| tallest(&pressure.worst)).max().unwrap_or(0);
    let row = |(board, Pressure { worst, hours_over, excess, .. }): &(&Board, Pressure)| {
        let if_known = |count: &u32| worst.capacity.map_or(Cell::Empty, |_| Cell::whole(*count));
        let control = [(board.live().is_some(), "program"), (!board.stops().is_empty(), "stop")];
        let control = control.iter().filter(|(is_in_force, _)| *is_in_force).map(|(_, word)| *word);
        [
            Cell::text(board.airport()),
            Cell::text(worst.from),
            worst.capacity.map_or(Cell::Empty, Cell::whole),
            Cell::whole(worst.scheduled),
            Cell::whole(worst.expected),
            Cell::text(bar(worst.expected, worst.capacity, most)),
            if_known(hours_over),
            if_known(excess),
            Cell::text(Vec::from_iter(control).join(", ")),
        ]
    };
    let columns =
        ["airport", "hour", "capacity", "scheduled", "expected", "as_things_stand", "hours_over", "excess", "control"];
    Table::new(columns, airports.iter().map(row))
}

fn tallest(hour: &Demand) -> u32 {
    hour.scheduled.max(hour.expected).max(hour.capacity.unwrap_or(0))
}

fn bar(arrivals: u32, capacity: Option<u32>, most: u32) -> String {
    let width = |count: u32| (count * WIDTH).div_ceil(most.max(WIDTH)) as usize;
    let (length, room) = (width(arrivals), width(capacity.unwrap_or(arrivals)));
    "█".repeat(length.min(room)) + &"▒".repeat(length.saturating_sub(room)) + &"·".repeat(room.saturating_sub(length))
}
