//! A flight's life: late reports, departures, landings, notice, and short names and times.

use slotbook_engine::When;

use crate::script::{Script, play};
use crate::words::parse;

fn program(schedule: &str) -> Script {
    play(&format!("schedule {schedule} \n issue 12:00-13:59 rate 6"))
}

#[test]
fn taking_back_a_late_report_does_not_slip_through_a_stop() {
    play("schedule A1 12:00 \n A: earliest A1 18:00 \n clock 11:30 \n stop 15:00 \n clock 11:40").then(
        "A: earliest A1 12:39
         expect flight A1: on the ground 15:00-16:00
         expect notes: A1 is on the ground and cannot leave in time: the first time that it can make is 16:00Z, not 12:39Z
         lift
         expect flight A1: on the ground 12:10-13:10
         A: earliest A1 12:50
         expect flight A1: on the ground 11:50-12:50",
    );
}

#[test]
fn a_flight_with_no_slot_that_takes_back_a_late_report_leaves_now_at_the_soonest() {
    play(
        "schedule A1 12:00 \n A: earliest A1 18:00 \n clock 11:40
         A: earliest A1 12:00
         expect flight A1: on the ground 11:40-12:40
         stop 13:00
         expect flight A1: on the ground 13:00-14:00",
    );
}

#[test]
fn a_flight_at_the_gate_past_its_slot_stays_on_the_ground() {
    let at_the_gate = program("A1 12:00, B1 12:10").then(
        "A: earliest A1 13:00 \n clock 11:03
         A: earliest A1 12:03
         expect flight A1: late 11:06-12:06
         expect notes: A1 is on the ground and has missed its slot: the first time that it can make is 12:06Z, not 12:03Z",
    );
    at_the_gate.then("stop 13:00 \n expect flight A1: on the ground 13:00-14:00");
    // B1 cannot be given its notice, so A1 takes the first slot that is free.
    at_the_gate.then("compress \n --- 12:10 B1  12:20 A1");
    at_the_gate.then("clock 11:20 \n A: earliest A1 12:00 \n expect flight A1: late 11:20-12:20");
}

#[test]
fn a_late_flight_whose_slot_has_passed_waits_for_a_stop_too() {
    program("A1 12:00").then(
        "A: earliest A1 13:30 \n clock 12:05 \n stop 14:00
         expect flight A1: late 14:00-15:00
         A: earliest A1 13:10
         expect flight A1: late 14:00-15:00
         lift
         expect flight A1: late 12:35-13:35",
    );
}

#[test]
fn a_late_report_in_time_for_the_slot_is_simply_taken_back() {
    program("A1 12:00").then(
        "A: earliest A1 13:00 \n clock 11:00 \n A: earliest A1 12:03
         expect flight A1: on the ground 11:00-12:00
         expect notes: none
         A: earliest A1 11:40
         expect notes: A1 cannot land before its schedule says, so 2015-01-02T11:40Z counts as 2015-01-02T12:00Z",
    );
}

#[test]
fn a_late_report_is_read_by_what_is_possible() {
    let left = play("schedule A1 12:00 block 360, B1 12:10 \n issue 12:00-13:59 rate 6 adaptive on \n clock 11:30");
    let in_the_air = left.then(
        "A: earliest A1 12:10
         --- 12:00 A1  12:10 B1
         expect flight A1: presumed gone 6:00-12:10
         expect told: A1 is in the air, and is expected at SFO at 12:10Z
         compress \n stop 14:00 \n revise rate 3
         expect lands A1: 12:00",
    );
    in_the_air.then("A: earliest A1 11:50 \n expect flight A1: presumed gone 6:00-12:00");
    left.then("A: earliest A1 17:29 \n expect flight A1: presumed gone 6:00-17:29");
    left.then("A: earliest A1 17:30 \n expect flight A1: on the ground 11:30-17:30")
        .then("expect notes: A1 was presumed to have left at 2015-01-02T06:00Z, and now counts as at the gate");
    left.then("A: earliest A1 12:10 \n A: earliest A1 17:40 \n expect flight A1: on the ground 11:40-17:40");
}

#[test]
fn a_late_report_within_the_grace_from_the_gate_is_late() {
    program("A1 12:00").then("clock 11:02 \n A: earliest A1 12:02 \n expect flight A1: late 11:06-12:06");
}

#[test]
fn a_flight_with_no_slot_that_is_late_in_the_air_is_not_caught_by_a_stop() {
    play(
        "schedule A1 12:00 \n clock 11:30 \n A: earliest A1 12:20 \n stop 14:00
         expect flight A1: presumed gone 11:00-12:20
         issue 12:00-13:59 rate 6
         --- 12:20 A1",
    );
}

#[test]
fn a_new_grace_neither_sends_a_flight_off_nor_brings_one_back() {
    let day = program("A1 12:00, B1 12:10").then("A: earliest A1 12:04 \n B: earliest B1 12:30 \n clock 11:15");
    day.then("set grace 0 \n compress \n expect flight A1: presumed gone 11:00-12:00");
    day.then("set grace 25 \n expect flight B1: late 11:36-12:36");
}

#[test]
fn a_flight_reported_departed_never_moves_or_sinks() {
    let gone = program("A1 12:00, A2 12:00, B1 12:00").then(
        "clock 11:06
         A: offer A2 12:20-12:40 until 11:30
         A: departed A2
         expect told: A2 departed at 11:06Z, and is expected at SFO at 12:06Z
         expect closed: 1 FlightDeparted
         A: earliest A2 15:00
         expect flight A2: departed 11:06-15:00",
    );
    gone.then("compress \n --- 12:00 A1  12:10 A2  12:20 B1");
    gone.then("stop 13:00 \n --- 12:00 A1  12:10 A2  14:00 B1");
    gone.then("purge \n expect flight A2: departed 11:06-15:00 \n expect exempt A2: true");
    gone.then(
        "A: swap A2 A1 => NotNow
         A: cancel A2 => NotNow reported to have departed at 11:06Z
         cancel A2 => NotNow reported to have departed
         A: offer A2 cancel, A1 11:00-11:30 => NotNow reported to have departed
         unexempt A2
         expect exempt A2: true",
    );
}

#[test]
fn an_airline_reports_only_a_departure_that_keeps_the_rules() {
    let day = program("A1 12:00, A2 13:00").then("clock 11:55");
    day.then(
        "A: departed A2 11:56 => NotNow in the future
         A: departed A2 11:54 => NotNow over 5 minutes before it was expected
         B: departed A2 => NotYours
         A: departed A2 11:55
         A: departed A2 11:55
         expect events: 0
         clock 12:05
         A: departed A2 12:01 => NotNow only the operator
         A: not-departed A2 => NotYours only the operator
         departed A2 12:01
         expect flight A2: departed 12:01-13:01",
    );
    day.then(
        "departed A2 11:30
         expect notes: a departure of A2 at 11:30Z is over 5 minutes before it was expected, at 2015-01-02T12:00Z
         departed A1 40:00 => Limit",
    );
    day.then("A: cancel A2 \n departed A2 => NotNow is cancelled");
}

#[test]
fn an_airline_cannot_report_a_departure_inside_a_stop_even_afterwards() {
    let stopped = play("schedule A1 12:00, A2 12:00 from JFK \n clock 11:10 \n stop 12:00 from PHL \n clock 11:30");
    stopped.then(
        "A: departed A1 11:10 => NotNow inside a ground stop
         A: departed A1 11:09
         A: departed A2 11:20",
    );
    stopped.then("clock 12:30 \n A: departed A1 11:59 => NotNow inside a ground stop \n A: departed A1 12:00");
    stopped.then("lift \n clock 11:40 \n A: departed A1 11:29 => NotNow inside a ground stop \n A: departed A1 11:30");
    stopped.then(
        "stop 12:00 \n clock 11:40 \n A: departed A2 11:30 => NotNow inside a ground stop \n A: departed A2 11:29",
    );
    stopped.then("departed A1 11:20 \n expect notes: a departure of A1 at 11:20Z is inside a ground stop");
}

#[test]
fn a_flight_reported_landed_takes_no_more_reports() {
    let landed = play(
        "schedule A1 12:00 \n issue 12:00-13:59 rate 6 adaptive on \n clock 12:05
         A: landed A1 12:06 => NotNow cannot have landed
         A: landed A1 11:52
         expect flight A1: landed 11:00-11:52
         A: earliest A1 36:00 => NotNow takes no more reports
         A: departed A1 11:00 => NotNow takes no more reports
         landed A1 11:55 => NotNow takes no more reports
         reload A1 13:30
         expect notes: a new arrival is ignored for flights that have left: A1
         --- 12:00 A1",
    );
    assert_eq!(landed.board().slots().len(), 12);
    landed.then(
        "not-departed A1 => NotNow take that back first
         not-landed A1
         expect flight A1: departed 11:00-12:00
         A: landed A1 10:59 => Invalid it left at
         A: landed A1",
    );
}

#[test]
fn a_landing_is_no_way_round_the_rules_for_departures() {
    play(
        "schedule A1 12:00 \n clock 10:30 \n stop 15:00 \n clock 12:00
         A: landed A1 => NotNow inside a ground stop
         landed A1
         expect flight A1: landed 11:00-12:00",
    );
}

#[test]
fn a_departure_that_is_taken_back_leaves_the_flight_on_the_ground() {
    let day = program("A1 12:00, B1 12:10").then("exempt B1 \n clock 10:58 \n A: departed A1 \n departed B1");
    day.then(
        "not-departed A1
         expect told: the departure of A1 is taken back: it is on the ground
         expect flight A1: on the ground 11:00-12:00
         expect exempt A1: false
         not-departed A1 => NotNow no departure
         not-departed B1
         expect exempt B1: true",
    );
    day.then("clock 11:20 \n not-departed A1 \n expect flight A1: late 11:20-12:20");
    day.then(
        "stop 13:00 \n not-departed A1 \n expect flight A1: late 13:00-14:00 \n compress \n expect lands A1: 14:00",
    );
}

#[test]
fn the_operator_cancels_as_an_airline_would() {
    program("A1 12:00, B1 12:00")
        .then("cancel A1 \n --- 12:00 open(A)  12:10 B1 \n cancel A1 => NotNow already cancelled");
}

#[test]
fn a_flight_that_was_cancelled_in_the_air_is_reinstated_on_the_ground() {
    play(
        "schedule A1 12:00 \n clock 11:30 \n A: earliest A1 12:20 \n A: cancel A1 \n A: reinstate A1
         expect flight A1: on the ground 11:30-12:30",
    );
}

#[test]
fn nobody_who_is_released_gets_less_than_the_notice() {
    // At rate 1 they have 15:55, 16:55 and 17:55, and leave an hour before.
    let day = play("schedule A1 15:55, B1 15:56, C1 15:57 \n issue 15:55-15:59 rate 1 \n clock 15:50");
    let purged = day.then(
        "purge
         expect flight B1: on the ground 15:55-16:55
         expect flight C1: on the ground 16:20-17:20",
    );
    purged.then("issue 15:55-15:59 rate 60 \n expect lands B1: 16:55 \n expect lands C1: 17:20");
    purged.then("C: earliest C1 16:55 \n expect flight C1: on the ground 15:55-16:55");
    day.then("set notice 10 \n purge \n expect flight C1: on the ground 16:00-17:00");
    play(
        "schedule A1 12:00, B1 12:01, C1 12:02 \n issue 12:00-12:09 rate 1 \n clock 11:50 \n revise end 12:00
         expect flight B1: on the ground 12:00-13:00
         expect flight C1: on the ground 12:20-13:20",
    );
    play(
        "schedule A1 12:00 \n clock 10:00 \n stop 15:00 \n clock 12:00 \n lift \n expect flight A1: on the ground 12:30-13:30",
    );
}

#[test]
fn a_short_name_means_the_flight_that_holds_a_live_slot() {
    let two_days = play("schedule A1 12:00, A1 36:00 \n A: cancel A1 => Ambiguous \n issue 12:00-13:59 rate 6");
    two_days.then("A: cancel A1 \n --- 12:00 open(A)");
    two_days.then("A: cancel A1/PHL \n --- 12:00 open(A)");
    two_days.then("A: cancel A1/PHL/031100 \n --- 12:00 A1");
    two_days.then("revise end 36:00 \n A: cancel A1 => Ambiguous");
    two_days.then("purge \n A: cancel A1 => Ambiguous");
}

#[test]
fn a_slot_that_has_been_used_does_not_mark_out_its_flight_from_the_next_leg() {
    let landed = program("A1 12:00, A1 36:00").then("clock 12:05");
    landed.then("A: landed A1 \n expect flight A1: landed 11:00-12:05");
    let two_legs = landed.then("airport DFW \n schedule A1 16:00 block 180 from SFO \n A: cancel A1 => Ambiguous");
    two_legs.then("issue 16:00-16:59 rate 6 \n A: cancel A1 \n --- 16:00 open(A)");
}

#[test]
fn an_airline_cannot_report_a_landing_that_is_far_too_soon() {
    play(
        "schedule A1 12:00 block 360 \n clock 6:01
         A: landed A1 => NotNow after only 1 of its 360 minutes
         landed A1
         expect notes: a landing of A1 at 06:01Z is after only 1 of its 360 minutes
         cancel A1 => NotNow reported to have landed at 06:01Z",
    );
}

#[test]
fn a_call_sign_may_be_typed_in_either_spelling() {
    program("UA12 12:00").then("UA: cancel UAL12 \n --- 12:00 open(UA)");
}

#[test]
fn a_short_time_that_cannot_be_meant_is_on_the_day_of_the_landing() {
    let day = play("schedule A1 36:00 block 780, B1 23:50");
    let means = |flight, time: &str, now| {
        let day = day.then(&format!("clock {now}"));
        day.words.clock(day.exchange.state.landing_time(parse(flight), parse::<When>(time)))
    };
    assert_eq!(means("A1", "1240Z", "22:30"), "36:40", "it has passed");
    assert_eq!(means("A1", "1240Z", "12:00"), "36:40", "it is before the departure");
    assert_eq!(means("A1", "0900Z", "22:30"), "33:00");
    assert_eq!(means("B1", "0020Z", "22:30"), "24:20");
    assert_eq!(means("B1", "2355Z", "24:30"), "23:55", "it has passed, and so has the landing");
    assert_eq!(means("Z9", "1240Z", "22:30"), "12:40", "no such flight");
}
