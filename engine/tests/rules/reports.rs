//! The figures that every view of a board shares.

use slotbook_engine::report::{Report, delays_ahead, demand, period_of_interest};

use crate::script::play;
use crate::words::parse;

#[test]
fn a_cancelled_flight_has_no_delay_and_a_late_one_runs_to_its_earliest_time() {
    let end = play("base \n A: cancel A1 \n B: earliest B1 12:45");
    let report = Report::of(end.outlook());
    assert_eq!((report.all.flights, report.all.total, report.all.longest), (2, 65, 45));
    assert_eq!((report.open, report.late, report.unassigned, report.wasted), (1, 1, 9, 2));
    assert_eq!(report.airlines[&parse("C")].total, 20);
}

#[test]
fn demand_is_counted_against_capacity() {
    let end = play("schedule A1 12:00, B1 12:00, C1 12:00, D1 13:00 cancelled, E1 14:30 \n issue 12:00-13:59 rate 2/4");
    let (from, to) = period_of_interest(end.outlook());
    assert_eq!((from, to), (end.words.time("12:00"), end.words.time("13:59")));
    let hours = demand(end.outlook(), from - 60, to + 60, 60);
    let figures: Vec<_> = hours.iter().map(|hour| (hour.scheduled, hour.expected, hour.capacity)).collect();
    assert_eq!(figures, [(0, 0, None), (3, 2, Some(2)), (0, 1, Some(4)), (1, 1, None)]);
}

#[test]
fn a_stop_alone_delays_only_the_flights_that_it_catches() {
    let end = play("schedule A1 12:00, B1 12:20, C1 13:00 \n stop 11:30");
    let delays = delays_ahead(end.outlook());
    assert_eq!((delays.flights, delays.total, delays.longest), (2, 40, 30));
}
