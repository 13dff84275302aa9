//! Issuing a program: Ration-By-Schedule, exemptions and pop-ups.

use slotbook_engine::report::Report;

use crate::script::play;

#[test]
fn flights_go_by_arrival_then_departure_then_call_sign() {
    play(
        "schedule A1 12:01, C1 12:00, B1 12:00, D1 12:00 block 90, E1 12:45
          issue 12:00-13:59 rate 6
          --- 12:00 D1  12:10 B1  12:20 C1  12:30 A1  12:50 E1",
    );
}

#[test]
fn a_program_covers_its_start_and_its_end_and_no_more() {
    play(
        "schedule A1 11:59, B1 12:00, C1 12:30, D1 12:31
          issue 12:00-12:30 rate 6
          --- 12:00 B1  12:30 C1
          expect lands A1: 11:59 uncontrolled
          expect lands D1: 12:31 uncontrolled",
    );
}

#[test]
fn slots_go_on_past_the_end_until_every_flight_has_one() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00, E1 12:00
          issue 12:00-12:29 rate 6
          --- 12:00 A1  12:10 B1  12:20 C1  12:30 D1  12:40 E1",
    );
}

#[test]
fn hours_count_from_the_start_and_minutes_round_down() {
    play(
        "schedule A1 12:15, A2 12:15, A3 12:15, A4 12:15, A5 12:15
          issue 12:15-13:00 rate 2/7
          --- 12:15 A1  12:45 A2  13:15 A3  13:23 A4  13:32 A5",
    );
}

#[test]
fn an_hour_may_have_no_slots_but_the_last_may_not() {
    play(
        "schedule A1 12:00, B1 12:30
          issue 12:00-12:59 rate 6/0 => Invalid last rate
          issue 12:00-12:59 rate 601 => Limit
          issue 12:00-12:59 rate 0/0/4
          --- 14:00 A1  14:15 B1",
    );
}

#[test]
fn slots_share_minutes_at_rates_over_sixty() {
    let end = play(
        "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00
                    issue 12:00-12:01 rate 90
                    --- 12:00 A1  12:00 B1  12:01 C1  12:02 D1",
    );
    let names: Vec<_> = end.board().slots().iter().map(|slot| slot.name(end.words.airport).to_string()).collect();
    assert_eq!(names, ["SFO.021200A", "SFO.021200B", "SFO.021201A", "SFO.021202A"]);
}

#[test]
fn programs_run_across_midnight_and_the_ends_of_months_and_years() {
    let days = [("2015-01-02", 3), ("2015-02-28", 1), ("2016-02-28", 29), ("2016-02-29", 1), ("2015-12-31", 1)];
    for (date, next_day) in days {
        let end = play(&format!(
            "date {date}
             schedule A1 23:50, A2 23:50, B1 24:00
             issue 23:50-24:30 rate 6
             A: move A1 24:00; move A2 23:50
             --- 23:50 A2  24:00 A1  24:10 B1"
        ));
        assert_eq!(end.board().slots()[1].name(end.words.airport).to_string(), format!("SFO.{next_day:02}0000A"));
    }
}

#[test]
fn an_empty_program_runs_its_course() {
    let empty = play("issue 12:00-12:59 rate 6 \n compress \n clear \n revise rate 3 \n ---");
    let report = Report::of(empty.outlook());
    assert_eq!((report.unassigned, report.all.flights, report.all.mean()), (3, 0, 0.0));
    empty.then("schedule A1 12:05 \n --- 12:20 A1");
    empty.then("clock 13:00 \n expect program: ended");
}

#[test]
fn reporting_early_costs_no_place() {
    play(
        "schedule A1 12:00 cancelled, B1 12:00, C1 12:00
          B: earliest B1 13:00
          issue 12:00-13:59 rate 6
          --- 12:00 open(A)  12:10 B1  12:20 C1",
    );
}

#[test]
fn a_program_that_makes_no_sense_is_refused() {
    play(
        "schedule A1 12:00
          issue 13:00-12:00 rate 6 => Invalid before the start
          issue 12:00-84:00 rate 6 => Limit
          issue 12:00-13:00 rate 6 reserve 6 => Invalid reserve
          issue 12:00-13:00 rate 6 exempt Z9 => NotFound
          clock 13:01
          issue 12:00-13:00 rate 6 => NotNow has passed
          expect program: none",
    );
    play("base \n issue 15:00-16:00 rate 6 => NotNow already has a live program");
}

#[test]
fn an_exempt_flight_keeps_its_time_and_uses_up_the_next_slot() {
    let day = play("schedule A1 12:00, B1 12:00, C1 12:03 from JFK block 200");
    day.then("issue 12:00-13:59 rate 6 exempt-block 201 \n --- 12:00 A1  12:10 B1  12:20 C1");
    for exemption in ["exempt C1", "exempt-origin JFK", "exempt-block 200"] {
        day.then(&format!("issue 12:00-13:59 rate 6 {exemption} \n --- 12:00 A1  12:03 C1  12:20 B1"));
    }
}

#[test]
fn flights_in_the_air_or_within_the_notice_are_exempt() {
    play(
        "schedule A1 12:00, B1 12:01 block 62, C1 12:02 block 200
          clock 10:30
          issue 12:00-13:59 rate 6
          --- 12:00 A1  12:01 B1  12:02 C1",
    );
    play(
        "schedule A1 12:00, B1 12:01 block 61, C1 12:02 block 200
          clock 10:30
          issue 12:00-13:59 rate 6
          --- 12:00 A1  12:02 C1  12:20 B1",
    );
}

#[test]
fn a_cancelled_or_late_flight_is_never_exempt() {
    play(
        "schedule A1 12:01 cancelled, B1 12:02
          B: earliest B1 13:00
          issue 12:00-13:59 rate 6 exempt A1,B1
          --- 12:10 open(A)  12:20 B1",
    );
}

#[test]
fn a_flight_that_its_airline_moves_loses_its_exemption() {
    play(
        "schedule A1 12:00, A2 12:00
          issue 12:00-13:59 rate 6 exempt-origin PHL
          revise rate 3
          --- 12:00 A1  12:00 A2
          A: swap A1 A2
          revise rate 2
          --- 12:00 A2  12:30 A1",
    );
}

#[test]
fn a_pop_up_displaces_nobody() {
    play(
        "base
          A: cancel A1
          schedule D1 12:00
          --- 12:00 open(A)  12:10 B1  12:20 C1  12:30 D1
          expect control D1: DAS",
    );
}

#[test]
fn general_aviation_comes_after_the_schedule() {
    play(
        "schedule N1 12:00, A1 12:00, B1 12:05
          issue 12:00-13:59 rate 6
          --- 12:00 A1  12:10 B1  12:20 N1",
    );
}

#[test]
fn loading_again_changes_nothing() {
    play(
        "base
          schedule A1 12:00, B1 12:00
          expect events: 0
          schedule D1 12:00, A1 12:30 block 90 => Invalid already scheduled
          schedule D1 12:00 block 0 => Invalid",
    );
}

#[test]
fn reserved_slots_are_for_pop_ups_alone() {
    play(
        "schedule A1 12:00, A2 12:00, B1 12:00
          issue 12:00-13:59 rate 3 reserve 1
          --- 12:00 A1  12:20 A2  13:00 B1
          schedule A3 12:00
          --- 12:00 A1  12:20 A2  12:40r A3  13:00 B1
          A: swap A1 A3 => CannotMake reserved
          A: scs cancel A2 move A3 12:00-12:30 => NoMatch
          A: cancel A3
          compress
          --- 12:00 A1  12:20 A2  12:40r open(A)  13:00 B1",
    );
}

#[test]
fn a_late_report_never_wins_a_reserved_slot() {
    play(
        "schedule A1 12:00
          issue 12:00-13:59 rate 6 reserve 1
          A: earliest A1 12:45
          compress
          --- 13:00 A1",
    );
}

#[test]
fn a_pop_up_that_would_wait_too_long_goes_over_capacity() {
    let full = play(
        "schedule A1 12:00, A2 12:00, A3 12:00
                     issue 12:00-12:59 rate 1
                     schedule N1 12:00, N2 12:30
                     --- 12:00 A1  13:00 A2  14:00 A3  15:00 N1  15:30x N2",
    );
    assert_eq!(Report::of(full.outlook()).over_capacity, 1);
    full.then("revise rate 2 \n --- 12:00 A1  12:30 A2  13:00 A3  13:30 N1  15:30x N2");
    full.then("GENAV: earliest N2 16:10 \n compress \n expect lands N2: 16:10");
    full.then("stop 14:45 \n expect lands N2: 15:45");
}

#[test]
fn a_pop_up_in_the_air_keeps_its_time() {
    play(
        "base
          clock 11:30
          schedule D1 12:05
          --- 12:00 A1  12:05 D1  12:10 B1  12:20 C1
          schedule E1 12:30 block 30
          expect lands E1: 12:40",
    );
}

#[test]
fn an_exempt_pop_up_keeps_its_time_unless_it_is_late_or_stopped() {
    let day = play("schedule A1 12:00, B1 12:00, N1 12:01");
    let issue = "issue 12:00-13:59 rate 6 exempt N1";
    day.then(issue).then("--- 12:00 A1  12:01 N1  12:10 B1");
    day.then("GENAV: earliest N1 12:07").then(issue).then("--- 12:00 A1  12:10 B1  12:20 N1");
    day.then("stop 11:10").then(issue).then("--- 12:10 A1  12:20 B1  12:30 N1");
}

#[test]
fn a_pop_up_gets_a_slot_even_where_the_program_cannot_grow() {
    let rows: Vec<_> = (1..=481).map(|number| format!("A{number} 12:00")).collect();
    let full = play(&format!("schedule {} \n issue 12:00-12:59 rate 1", rows.join(",")));
    full.then("schedule N1 12:00 \n expect lands N1: 15:00");
    full.then("purge \n schedule B1 12:00 \n issue 12:00-12:59 rate 1 => Limit raise the last rate");
}
