//! The figures that every view of a board shares.

use slotbook_engine::Control;
use slotbook_engine::report::{
    Compliance, Counted, Report, delays_ahead, deliveries, demand, demand_against, period_of_interest, savings,
};

use crate::script::{Script, play};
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

#[test]
fn a_purge_leaves_the_delay_that_it_could_not_give_back() {
    // A1 has left. B1 leaves in 5 minutes anyway, C1 and D1 get 30 minutes' notice, and E1 was never delayed.
    let flights = "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00, E1 13:59";
    let issued = play(flights).then("issue 12:00-13:59 rate 2 \n clock 11:25");
    let delays = |script: &Script| (Report::of(script.outlook()).all.flights, Report::of(script.outlook()).all.total);
    assert_eq!(delays(&issued), (5, 30 + 60 + 90 + 1));
    assert_eq!(delays(&issued.then("purge")), (5, 30 + 55 + 55));
}

#[test]
fn savings_are_the_delay_that_was_given_less_the_delay_that_is_left() {
    let parts = |script: &Script| {
        let some = savings(script.outlook()).into_iter().filter(|part| part.minutes != 0);
        (Report::of(script.outlook()).all.saved, Vec::from_iter(some.map(|part| (part.by, part.minutes))))
    };
    let compressed = play("base \n A: cancel A1 \n compress");
    assert_eq!(parts(&compressed), (20, vec![(Some(Control::Compression), 20)]));
    let late = compressed.then("C: earliest C1 12:45");
    assert_eq!(parts(&late), (-15, vec![(Some(Control::Compression), 20), (Some(Control::Late), -35)]));
    assert_eq!(parts(&compressed.then("B: cancel B1")), (10, vec![(Some(Control::Compression), 20), (None, -10)]));
}

#[test]
fn a_departure_complies_within_five_minutes_and_landings_are_set_against_the_rate() {
    let end = play("schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00, E1 12:00 \n issue 12:00-13:59 rate 6").then(
        "clock 12:44
         departed A1 10:54 \n departed B1 11:05 \n departed C1 11:25 \n departed D1 11:36
         landed A1 11:55 \n landed B1 12:05 \n landed C1 12:25",
    );
    let compliance = Compliance::of(&Counted::of_program(end.outlook()));
    assert_eq!((compliance.complied, compliance.early, compliance.late), (2, 1, 1));
    let [hour] = deliveries(end.board(), end.outlook())[..] else { panic!("one hour has begun") };
    assert_eq!((hour.minutes, hour.planned, hour.delivered, hour.unreported), (45, 5, 2, 2));
}

#[test]
fn a_program_sets_the_capacity_only_while_it_is_in_force() {
    let issued = play("schedule A1 11:10, B1 12:40, C1 12:40, D1 15:00 \n issue 12:30-13:59 rate 2");
    let hours = |script: &Script| {
        demand_against(script.outlook(), script.words.time("11:00"), script.words.time("14:59"), Some(10))
    };
    let capacities = |script: &Script| Vec::from_iter(hours(script).iter().map(|hour| hour.capacity.unwrap()));
    assert_eq!(capacities(&issued), [10, 5 + 1, 2, 10]);
    let unaided = demand_against(issued.outlook(), issued.words.time("12:00"), issued.words.time("13:59"), None);
    assert_eq!(Vec::from_iter(unaided.iter().map(|hour| hour.capacity)), [None, Some(2)]);
    assert_eq!(capacities(&issued.then("purge")), [10, 10, 10, 10]);
}

#[test]
fn a_landing_alone_is_no_report_of_a_departure() {
    let landed = play("base \n clock 12:30 \n A: landed A1 12:28");
    assert_eq!(Compliance::of(&Counted::of_program(landed.outlook())).reported(), 0);
}

#[test]
fn hours_that_have_passed_keep_the_rate_that_they_had() {
    let revised = play("base \n clock 13:20 \n revise rate 30 \n expect rates: 6, 30 from 13:20Z \n clock 13:39");
    assert_eq!(revised.board().program().unwrap().rates.to_string(), "30");
    let planned = deliveries(revised.board(), revised.outlook()).into_iter().map(|hour| hour.planned);
    assert_eq!(Vec::from_iter(planned), [6, 2 + 10]);
    revised.then("revise rate 30 \n expect events: 0");
}

#[test]
fn a_shift_keeps_what_was_saved() {
    assert_eq!(Report::of(play("base \n A: cancel A1 \n compress \n shift 20").outlook()).all.saved, 20);
}
