//! A schedule that is loaded again.

use crate::script::play;

#[test]
fn a_flight_at_a_new_time_is_amended_and_keeps_its_place() {
    let amended = play(
        "schedule A1 12:00, B1 12:10
         reload A1 12:05, B1 12:10
         expect amended: 1
         expect told: the schedule is amended: A1 can land no earlier than 12:05Z
         expect flights: A1 of A, B1 of B",
    );
    amended.then("issue 12:00-13:59 rate 6 \n --- 12:00 A1  12:10 B1 \n A: cancel A1/PHL/021100");
    amended.then("reload A1 12:05, B1 12:10 \n expect events: 0 \n expect amended: 0");
    amended.then("reload A1 12:00 \n expect amended: 1 \n expect flight A1: on the ground 11:00-12:00");
}

#[test]
fn an_amendment_that_makes_a_flight_late_keeps_its_slot_until_it_sinks() {
    play("base \n reload A1 12:15 \n --- 12:00 A1  12:10 B1  12:20 C1 \n compress \n --- 12:00 B1  12:10 C1  12:20 A1");
}

#[test]
fn the_later_of_an_amendment_and_a_report_counts() {
    play(
        "schedule A1 12:00 \n A: earliest A1 13:00
         reload A1 12:30
         expect notes: their airlines have reported later times, which stand: A1
         expect flight A1: on the ground 12:00-13:00
         A: earliest A1 12:10
         expect flight A1: on the ground 11:30-12:30
         expect notes: A1 cannot land before its schedule says, so 2015-01-02T12:10Z counts as 2015-01-02T12:30Z
         reload A1 12:00
         expect flight A1: on the ground 11:10-12:10",
    );
}

#[test]
fn what_a_reload_ignores_it_names() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00
         reload A1 11:50, B1 12:00 block 70, C1 12:00 cancelled
         expect events: 0
         expect notes: an arrival before the one first scheduled is ignored, and that one stands: A1, \
           a new departure is ignored, since a flight keeps its block time: B1, \
           marked cancelled, but already loaded, so only their airlines or `flight cancel` can cancel them: C1",
    );
}

#[test]
fn a_row_is_a_known_flight_only_on_its_route_and_within_four_hours() {
    let day = play("schedule A1 12:00");
    day.then("reload A1 16:00 \n expect flights: A1 of A");
    day.then("reload A1 16:01 \n expect flights: A1 of A, A1 of A");
    day.then("reload A1 12:05 from JFK \n expect flights: A1 of A, A1 of A");
    day.then("reload A1 12:30 block 90 \n expect flight A1: on the ground 11:30-12:30");
    day.then(
        "reload A1 12:30 block 40 \n expect notes: a new departure is ignored, since a flight keeps its block time: A1",
    );
    day.then("reload A1 12:30 \n clock 11:35 \n reload A1 12:00 \n expect notes: a new arrival is ignored for flights that have left: A1");
    day.then(
        "airport OAK \n reload A1 12:00 => Invalid already scheduled \n reload A1 12:05 \n expect flights: A1 of A",
    );
}

#[test]
fn a_flight_that_is_itself_in_the_file_is_not_amended_and_the_nearest_row_amends() {
    let day = play("schedule A1 12:00");
    day.then("reload A1 13:00, A1 12:00 \n expect amended: 0 \n expect flights: A1 of A, A1 of A");
    day.then(
        "reload A1 14:00, A1 12:10
         expect flight A1/PHL/021100: on the ground 11:10-12:10
         expect flight A1/PHL/021300: on the ground 13:00-14:00
         reload A1 14:00, A1 12:10
         expect events: 0",
    );
}

#[test]
fn a_plain_load_never_amends() {
    play(
        "schedule A1 12:00 \n schedule A1 12:30 block 90 => Invalid \n schedule A1 12:05 \n expect flights: A1 of A, A1 of A",
    );
}

#[test]
fn the_two_spellings_of_a_call_sign_are_one_flight_with_one_owner() {
    let day = play("schedule UA12 12:00");
    day.then("reload UAL12 12:00 \n expect events: 0");
    day.then("schedule UAL12 12:00 \n expect events: 0");
    day.then("reload UAL12 12:20, UAL13 13:00, DAL1 13:00 \n expect flights: UA12 of UA, UA13 of UA, DAL1 of DAL \n expect amended: 1");
    play("reload DL1 12:00, DAL2 12:00 \n expect flights: DL1 of DL, DL2 of DL");
    play(
        "reload UAL12 12:00, UA12 12:00 \n reload UA12 12:10, UA13 13:00 \n expect flights: UAL12 of UAL, UAL13 of UAL",
    );
}

#[test]
fn an_amendment_of_a_flight_that_seems_to_have_left_is_read_by_what_is_possible() {
    let day = play("base \n clock 11:05");
    day.then("reload A1 12:04 \n expect flight A1: presumed gone 11:00-12:04 \n reload A1 12:04 \n expect events: 0");
    day.then("reload A1 12:30 \n expect flight A1: late 11:30-12:30");
    day.then("A: departed A1 11:00 \n reload A1 12:30 \n expect flight A1: departed 11:00-12:00");
}
