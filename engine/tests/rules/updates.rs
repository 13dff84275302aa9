//! An airline's own changes, who owns a flight, and how flights are named.

use crate::script::{Script, play};

fn fleet() -> Script {
    play(
        "schedule A1 12:00, A2 12:00, B1 12:00, A3 12:05
          issue 12:00-13:59 rate 6
          --- 12:00 A1  12:10 A2  12:20 B1  12:30 A3",
    )
}

#[test]
fn a_cancellation_opens_a_slot_and_moves_nobody() {
    play("base \n B: cancel B1 \n --- 12:00 A1  12:10 open(B)  12:20 C1 \n B: cancel B1 => NotNow");
}

#[test]
fn reporting_ready_lifts_no_control() {
    play("base \n B: earliest B1 12:00 \n expect events: 0 \n expect lands B1: 12:10");
    play("base \n B: earliest B1 11:00 \n expect events: 0 \n B: earliest B1 36:01 => Limit");
}

#[test]
fn an_airline_reorders_its_flights_among_its_slots() {
    fleet().then("A: swap A2 A3 \n --- 12:00 A1  12:10 A3  12:20 B1  12:30 A2 \n expect control A3: SUB");
    fleet().then("A: move A2 12:00; move A3 12:10; move A1 12:30 \n --- 12:00 A2  12:10 A3  12:20 B1  12:30 A1");
    fleet().then("A: cancel A1; move A2 12:00; move A3 12:10 \n --- 12:00 A2  12:10 A3  12:20 B1  12:30 open(A)");
}

#[test]
fn an_update_happens_whole_or_not_at_all() {
    fleet().then(
        "A: cancel A2; swap A1 A3 => CannotMake its earliest time is 12:05Z
         A: cancel A2; cancel B1 => NotYours
         A: cancel A2; cancel A9 => NotFound
         A: cancel A2; move A3 12:20 => NotYours belongs to B
         A: cancel A2; move A3 12:40 => NotYours unassigned
         A: cancel A2; move A3 12:11 => NotFound
         A: move A3 12:10 => Invalid A2 would lose
         A: move A1 12:10; move A3 12:10 => Invalid two flights
         A: swap A1 A1 => Invalid
         --- 12:00 A1  12:10 A2  12:20 B1  12:30 A3",
    );
}

#[test]
fn moves_are_judged_on_the_board_that_the_update_leaves() {
    fleet().then("A: swap A1 A3; swap A3 A2 \n --- 12:00 A2  12:10 A3  12:20 B1  12:30 A1");
    fleet().then("A: swap A2 A3; earliest A3 12:11 => CannotMake");
}

#[test]
fn an_airline_needs_no_notice_but_cannot_move_a_departed_flight() {
    fleet().then("clock 11:00 \n A: swap A1 A2 \n --- 12:00 A2  12:10 A1  12:20 B1  12:30 A3");
    fleet().then(
        "clock 11:01
         A: swap A1 A2 => NotNow A1 departed
         A: cancel A1; swap A1 A2 => CannotMake leaving now",
    );
}

#[test]
fn a_flight_is_reinstated_only_in_a_slot_that_it_can_make() {
    let cancelled = fleet().then("A: reinstate A3 => NotNow \n A: cancel A3");
    cancelled.then("A: reinstate A3 \n expect status A3: Active");
    cancelled.then("clock 11:31 \n A: reinstate A3 => CannotMake");
    cancelled.then(
        "A: swap A1 A3
         A: reinstate A3 => CannotMake
         A: reinstate A3; swap A3 A2
         --- 12:00 A2  12:10 A3  12:20 B1  12:30 A1",
    );
}

#[test]
fn the_last_word_in_an_update_decides_whether_a_flight_flies() {
    fleet().then("A: cancel A1; reinstate A1 \n expect status A1: Active");
    fleet().then("A: cancel A1 \n A: reinstate A1; hold A1 \n expect status A1: Held");
    fleet().then("A: hold A1 \n A: reinstate A1; hold A1 \n expect status A1: Held");
    fleet().then("A: hold A1 \n A: reinstate A1; cancel A1 \n expect status A1: Cancelled");
}

#[test]
fn a_reinstated_pop_up_gets_a_slot() {
    play("base \n schedule D1 12:00 cancelled \n D: reinstate D1 \n expect lands D1: 12:30");
}

#[test]
fn a_flight_reinstated_after_its_departure_time_is_still_on_the_ground() {
    let missed = play("schedule D1 12:00 cancelled \n clock 11:20");
    missed.then("D: reinstate D1 \n expect lands D1: 12:20 uncontrolled");
    missed.then("stop 11:40 \n D: reinstate D1 \n expect lands D1: 12:40 uncontrolled");
    play("base \n schedule D1 12:00 cancelled \n clock 11:20 \n D: reinstate D1 \n expect lands D1: 12:30");
}

#[test]
fn a_major_owns_the_regional_flights_that_it_operates() {
    let owns = "airline UA operates OO:5000-5999,EV";
    let day = "schedule OO4999 12:00, OO5000 12:00, UA1 12:00, EV1 12:01 \n issue 12:00-13:59 rate 6";
    for opening in [[owns, day], [day, owns]] {
        play(&opening.join("\n")).then(
            "OO: cancel OO5000 => NotYours belongs to UA
             UA: cancel OO4999 => NotYours belongs to OO
             UA: cancel OO5000; swap UA1 EV1
             compress
             --- 12:00 OO4999  12:10 EV1  12:20 UA1  12:30 open(UA)
             airline DL operates OO:5999-6500 => NotNow UA already operates
             airline UA operates EV
             --- 12:00 OO4999  12:10 EV1  12:20 UA1  12:30 open(OO)",
        );
    }
}

#[test]
fn an_ambiguous_name_is_refused_with_the_full_names() {
    play(
        "schedule A1 12:00, A1 12:10 from JFK, A1 36:00
          A: cancel A1 => Ambiguous A1/PHL/021100 or A1/JFK/021110 or A1/PHL/031100
          A: cancel A1/PHL => Ambiguous
          A: cancel A1/LAX => NotFound
          A: cancel A1/JFK; cancel A1/PHL/031100
          expect status A1/JFK: Cancelled
          expect status A1/PHL/021100: Active
          clock 30:00
          expect lands A1: 36:00 uncontrolled",
    );
}

#[test]
fn a_call_sign_can_be_ambiguous_between_airports() {
    play(
        "schedule A1 12:00 \n airport ORD \n schedule A1 16:00 from SFO \n A: cancel A1 => Ambiguous A1/PHL/021100 or A1/SFO/021500",
    );
}
