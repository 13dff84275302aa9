//! The results as tables: three for people, and three with a row for every stage, for a data frame.

use slotbook_engine::{Airline, FlightRef};
use slotbook_formats::{Cell, Table};

use super::{PENNY, Results, Step, Sum};

/// A stage's name, the figures of what it did, and the measures that judge it. `--format csv` has only the figures.
#[rustfmt::skip]
const STAGE_COLUMNS: [&str; 14] = [
    "stage",
    "delay", "cost", "percent_saved", "flights_moved", "better_off", "worse_off", "cancelled", "slots_wasted", "broken_turns",
    "lower_bound", "percent_above_bound", "percent_won", "gini",
];
const FIRST_MEASURE: usize = 10;

fn real(number: Option<f64>, decimals: usize) -> Cell {
    number.map_or(Cell::Empty, |number| Cell::real(number, decimals))
}

fn percent_saved(then: Sum, now: Sum) -> Cell {
    real((then.cost > 0.0).then(|| 100.0 * (1.0 - now.cost / then.cost)), 1)
}

impl Results<'_> {
    /// Every column that there is of a stage.
    pub(crate) fn stages(&self) -> Table {
        let row = |(at, step): (usize, &Step)| {
            let before = &self.steps[at.saturating_sub(1)];
            let changes =
                || step.airlines.values().zip(before.airlines.values()).map(|(now, then)| now.cost - then.cost);
            [
                Cell::text(step.name()),
                Cell::whole(step.all.delay),
                Cell::real(step.all.cost, 0),
                percent_saved(self.first().all, step.all),
                Cell::whole(step.moved),
                Cell::whole(changes().filter(|change| *change < -PENNY).count()),
                Cell::whole(changes().filter(|change| *change > PENNY).count()),
                Cell::whole(step.cancelled),
                Cell::whole(step.wasted),
                Cell::whole(step.broken_turns),
                real(self.bound_on(at), 0),
                real(self.percent_above_bound(at), 1),
                real(self.share(at), 1),
                Cell::real(step.gini(), 3),
            ]
        };
        Table::new(STAGE_COLUMNS, self.steps.iter().enumerate().map(row))
    }

    /// The same without a column of broken turns, on a day that has no turns.
    pub(super) fn stages_of_the_day(&self) -> Table {
        self.stages().without(if self.day.rotations { &[] } else { &["broken_turns"] })
    }

    pub(crate) fn figures(&self) -> Table {
        self.stages_of_the_day().without(&STAGE_COLUMNS[FIRST_MEASURE..])
    }

    pub(crate) fn measures(&self) -> Table {
        self.stages().without(&STAGE_COLUMNS[1..FIRST_MEASURE]).without(&["lower_bound"]).without_empty_columns()
    }

    /// From the first step to the last.
    pub(crate) fn airlines(&self) -> Table {
        let row = |((airline, then), now): ((&Airline, &Sum), &Sum)| {
            [
                Cell::text(airline),
                Cell::whole(now.flights),
                Cell::whole(then.delay),
                Cell::whole(now.delay),
                Cell::real(then.cost, 0),
                Cell::real(now.cost, 0),
                percent_saved(*then, *now),
            ]
        };
        let columns =
            ["airline", "flights", "rationed_delay", "final_delay", "rationed_cost", "final_cost", "percent_saved"];
        Table::new(columns, self.first().airlines.iter().zip(self.last().airlines.values()).map(row))
    }

    pub(crate) fn airlines_by_stage(&self) -> Table {
        let row = |step: &Step, airline: &Airline, sum: &Sum| {
            let [flights, delay] = [sum.flights.into(), sum.delay].map(Cell::Whole);
            [Cell::text(step.name()), Cell::text(airline), flights, delay, Cell::real(sum.cost, 2)]
        };
        let rows =
            self.steps.iter().flat_map(|step| step.airlines.iter().map(move |(airline, sum)| row(step, airline, sum)));
        Table::new(["stage", "airline", "flights", "delay", "cost"], rows)
    }

    /// A flight that is cancelled by the end has no figures at any stage, so the sums are those of the other tables.
    pub(crate) fn flights_by_stage(&self) -> Table {
        let row = |step: &Step, leg: FlightRef| {
            let (state, flies) = (step.state, self.last().state.flight(leg).active());
            let (flight, board, own) = (state.flight(leg), state.outlook_of(leg).board, Sum::of(self.day, state, leg));
            let if_it_flies = |cell| if flies { cell } else { Cell::Empty };
            [
                Cell::text(step.name()),
                Cell::text(flight.name()),
                Cell::text(flight.owner),
                Cell::text(flight.origin),
                Cell::text(leg.airport),
                Cell::text(flight.arrival),
                Cell::Flag(!flies),
                board.seat(leg.id).map_or(Cell::Empty, |seat| Cell::text(board.slots()[seat].name(leg.airport))),
                if_it_flies(Cell::text(state.expected_landing(leg))),
                if_it_flies(Cell::Whole(own.delay)),
                if_it_flies(Cell::real(own.cost, 2)),
            ]
        };
        let columns = [
            "stage",
            "flight",
            "airline",
            "origin",
            "destination",
            "scheduled",
            "cancelled",
            "slot",
            "landing",
            "delay",
            "cost",
        ];
        Table::new(columns, self.steps.iter().flat_map(|step| self.flights.iter().map(move |&leg| row(step, leg))))
    }
}
