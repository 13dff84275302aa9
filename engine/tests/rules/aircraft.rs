//! Turns: delay that passes down an aircraft's day, and the moves that must not strand it.

use crate::script::{Script, play};

/// One aircraft flies A1 to SFO, A2 on to ORD, and A5 on to DFW, which has no program. Each turn has 10 minutes to spare.
pub(crate) fn one_aircraft() -> Script {
    play(
        "rotations A1 12:00 tail N1, A2 13:45 from SFO to ORD tail N1, A5 15:30 from ORD to DFW tail N1
         schedule A3 12:00, B1 12:00
         issue 12:00-13:59 rate 3
         --- 12:00 A1  12:20 A3  12:40 B1
         airport ORD
         schedule A4 13:45, B2 13:45
         issue 13:45-15:44 rate 2
         --- 13:45 A2  14:15 A4  14:45 B2
         expect rotation A2: A1, 35 min, A2, 35 min, A5",
    )
}

#[test]
fn delay_passes_down_the_day_through_flights_with_no_slot_and_is_taken_back() {
    one_aircraft().then(
        "A: earliest A1 13:00
         expect told: A1 can land no earlier than 13:00Z, \
            A2 is late because A1 brings its aircraft at 13:00Z; it can land no earlier than 14:35Z, \
            A5 is late because A2 brings its aircraft at 14:35Z; it can land no earlier than 16:10Z
         expect leg A2: late 13:35-14:35
         expect leg A5: on the ground 15:10-16:10
         A: earliest A1 12:00
         expect leg A2: on the ground 12:45-13:45
         expect leg A5: on the ground 14:30-15:30",
    );
}

#[test]
fn a_flight_whose_aircraft_is_late_sinks_and_does_not_get_its_slot_back() {
    one_aircraft().then(
        "A: earliest A1 13:00
         compress
         --- 13:45 A4  14:15 B2  14:45 A2
         expect leg A5: on the ground 15:20-16:20
         A: earliest A1 12:00
         --- 13:45 A4  14:15 B2  14:45 A2
         A: carefully swap A2 A4
         expect leg A5: on the ground 14:30-15:30",
    );
}

#[test]
fn the_end_of_a_program_calls_back_no_flight_whose_aircraft_came_by_the_grace() {
    play(
        "rotations A1 12:00 tail N1, A2 13:35 from SFO to ORD tail N1
         issue 12:00-12:59 rate 6
         A: earliest A1 12:04
         tick 12:45
         expect leg A2: presumed gone 12:35-13:35
         tick 13:10
         expect leg A2: presumed gone 12:35-13:35",
    );
}

#[test]
fn less_delay_is_told_as_good_news() {
    one_aircraft().then(
        "A: follows A5 none
         A: earliest A1 14:00
         A: earliest A1 13:00
         expect told: A1 can land no earlier than 13:00Z, \
            A2 can land no earlier than 14:35Z, now that A1 brings its aircraft at 13:00Z",
    );
}

#[test]
fn what_the_airline_reported_is_kept_apart() {
    one_aircraft().then(
        "A: earliest A2 14:00
         A: earliest A1 13:00
         A: earliest A2 14:10
         expect notes: A2 still cannot land before 14:35Z: A1 brings its aircraft
         A: earliest A1 12:00
         expect leg A2: late 13:10-14:10",
    );
}

#[test]
fn a_ground_stop_passes_its_delay_on_and_adaptive_compression_follows() {
    one_aircraft().then(
        "set adaptive on
         airport SFO
         stop 12:00
         --- 13:00 A1  13:20 A3  13:40 B1
         airport ORD
         --- 13:45 A4  14:15 B2  14:45 A2",
    );
}

#[test]
fn a_reported_departure_overrides_a_turn() {
    one_aircraft().then(
        "clock 10:30
         A: earliest A1 13:00
         clock 12:46
         A: departed A2 12:45
         expect leg A2: departed 12:45-13:45
         expect leg A5: on the ground 14:30-15:30
         A: earliest A1 15:00
         expect leg A2: departed 12:45-13:45
         not-departed A2
         expect leg A2: late 15:35-16:35",
    );
}

#[test]
fn an_inferred_departure_is_undone_unless_the_landing_has_passed_too() {
    let start = one_aircraft();
    start.then(
        "clock 13:00
         expect leg A2: presumed gone 12:45-13:45
         A: earliest A1 12:12
         expect leg A2: presumed gone 12:45-13:45
         A: earliest A1 13:10
         expect leg A2: late 13:45-14:45",
    );
    start.then(
        "clock 13:00
         A: landed A1 12:20
         expect leg A2: late 13:00-14:00",
    );
    start.then(
        "clock 13:50
         A: earliest A1 13:55
         expect leg A2: presumed gone 12:45-13:45
         expect leg A5: on the ground 14:30-15:30",
    );
}

#[test]
fn a_flight_that_left_by_the_grace_stays_gone_when_its_program_is_purged() {
    one_aircraft().then(
        "A: earliest A1 12:14
         clock 12:47
         expect leg A2: presumed gone 12:45-13:45
         purge
         expect leg A2: presumed gone 12:45-13:45",
    );
}

#[test]
fn taking_delay_back_puts_no_departure_in_the_past_or_in_a_stop() {
    let late = one_aircraft().then("A: earliest A1 16:00");
    late.then(
        "clock 14:40
         A: follows A2 none
         expect leg A2: late 14:40-15:40
         A: follows A5 none
         expect leg A5: on the ground 14:40-15:40",
    );
    late.then(
        "airport DFW
         stop 15:00
         A: earliest A1 12:00
         expect leg A5: on the ground 15:00-16:00",
    );
}

#[test]
fn an_airlines_own_move_is_refused_unless_it_accepts_the_knock_on() {
    let start = one_aircraft();
    start.then(
        "A: carefully swap A1 A3 => CannotMake A2 would miss its slot at 13:45Z: after A1, their aircraft could not land it before 13:55Z
         A: swap A1 A3
         expect leg A2: late 12:55-13:55",
    );
    start.then(
        "A: carefully swap A1 A3; swap A2 A4
         --- 13:45 A4  14:15 A2  14:45 B2
         A: carefully swap A2 A4 => CannotMake A2 cannot make 13:45Z: A1 brings its aircraft
         A: swap A2 A4 => CannotMake
         A: carefully swap A2 A4; swap A1 A3
         --- 13:45 A2  14:15 A4  14:45 B2",
    );
    start.then("A: carefully earliest A1 15:00; cancel A4");
}

#[test]
fn a_turn_that_is_broken_may_stay_so_but_not_get_worse() {
    one_aircraft().then(
        "A: earliest A1 12:20
         expect leg A2: late 12:55-13:55
         A: carefully swap A1 A3
         A: offer A1 12:21-13:00 => CannotMake A1 must land by 12:20Z, or its aircraft would miss the slot of A2",
    );
}

#[test]
fn no_flight_moves_up_ahead_of_its_aircraft() {
    one_aircraft().then(
        "A: swap A1 A3; swap A2 A4
         A: cancel A4
         compress
         --- 13:45 B2  14:15 A2  14:45 open(A)",
    );
}

#[test]
fn a_flight_waits_to_move_up_until_its_aircrafts_earlier_leg_has_sunk() {
    play(
        "rotations A1 12:00 tail N1, A2 12:20 block 10 from SFO to OAK tail N1, A3 12:40 block 10 from OAK tail N1
         schedule A7 11:40, A8 11:40, A9 12:01
         issue 11:40-13:59 rate 2
         A: move A1 12:10; move A9 12:40; move A8 13:10
         --- 11:40 A7  12:10 A1  12:40 A9  13:10 A8  13:40 A3
         A: set A9 pinned on
         A: cancel A7; earliest A1 12:16
         compress
         --- 11:40 A8  12:10 open(A)  12:40 A9  13:10 A1  14:10 A3",
    );
}

#[test]
fn a_cancellation_unties_the_next_flight_and_its_airline_is_told() {
    let late = one_aircraft().then("A: earliest A1 13:00");
    late.then(
        "cancel A1
         expect told: A1 is cancelled, A2 no longer follows A1, A2 waits for no aircraft, and can land no earlier than 13:45Z, \
            A5 can land no earlier than 15:30Z, now that A2 brings its aircraft at 13:45Z
         expect notes: A1 was to bring the aircraft of A2, which now follows no flight
         expect rotation A2: A2, 35 min, A5",
    );
    late.then(
        "A: cancel A2
         expect told: A2 is cancelled, A2 no longer follows A1, A5 no longer follows A2, \
            A5 waits for no aircraft, and can land no earlier than 15:30Z
         A: reinstate A2
         expect rotation A2: A2
         expect leg A5: on the ground 14:30-15:30",
    );
}

#[test]
fn a_new_owner_unties_a_flight_unless_it_gets_the_other_too() {
    let start = one_aircraft();
    start.then("airline B operates A:1-2 \n expect rotation A1: A1, 35 min, A2 \n expect rotation A5: A5");
    start.then("airline B operates A \n expect rotation A1: A1, 35 min, A2, 35 min, A5");
}

#[test]
fn an_airline_swaps_aircraft() {
    one_aircraft().then(
        "A: follows A2 A3
         expect told: A2 follows A3, which brings its aircraft at 12:20Z, \
            A2 is late because A3 brings its aircraft at 12:20Z; it can land no earlier than 13:55Z
         expect rotation A1: A1
         A: follows A2 A3 turn 25
         expect leg A2: on the ground 12:45-13:45
         A: follows A2 A3 turn 25
         expect events: 0
         A: follows A2 none
         expect rotation A2: A2, 35 min, A5",
    );
}

#[test]
fn a_tie_must_make_sense() {
    one_aircraft().then(
        "schedule A6 15:00 from SFO, A7 11:30 from SFO, A8 16:00 from SFO cancelled, A9 12:30 block 40 from SFO
         A: follows A6 B1 => NotYours B1 belongs to B
         B: follows A6 B1 => NotYours A6 belongs to A
         A: follows A6 A4 => Invalid A4 lands at ORD, and A6 leaves from SFO
         A: follows A6 A1 => NotNow A1 already brings the aircraft of A2
         A: follows A7 A3 => Invalid must be scheduled to leave first
         A: follows A8 A3 => NotNow A8 is cancelled
         A: follows A6 A77 => NotFound
         A: follows A6 A3 turn 1441 => Limit
         A: follows A9 A3 turn 1440 => Limit over a day after its schedule
         A: follows A9 A3
         expect rotation A9: A3, 35 min, A9",
    );
}

#[test]
fn a_higher_rate_brings_forward_the_flights_of_aircraft_that_come_back() {
    play(
        "schedule B1 12:00, B2 12:00
         rotations A1 12:01 tail N1, A2 13:40 from SFO to PHL tail N1, A3 15:20 tail N1
         issue 12:00-15:59 rate 1
         compress
         expect lands A3: 18:00
         revise rate 6
         --- 12:00 B1  12:10 B2  12:20 A1  15:30 A3",
    );
}
