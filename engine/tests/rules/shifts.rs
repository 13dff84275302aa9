//! Shifts, and rates that change between hours.

use slotbook_engine::report::demand;

use crate::script::{Script, play};
use crate::seeds::each_seed;

fn four() -> Script {
    play("schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00 \n issue 12:00-13:59 rate 6")
}

#[test]
fn a_shift_moves_controlled_flights_on_the_ground_and_counts_the_others() {
    four().then(
        "clock 11:05
         exempt C1
         shift 25
         --- 12:00 A1  12:20 C1  12:35 B1  12:55 D1
         expect notes: flights that move: 2 by 25 min; that stay: 1 departed, 1 exempt, 0 unable to make the later time",
    );
}

#[test]
fn a_late_flight_moves_only_to_a_time_that_it_can_make() {
    let late = four().then("B: earliest B1 12:45");
    late.then("shift 30 \n --- 12:10 B1  12:30 A1  12:50 C1  13:00 D1");
    late.then("shift 35 \n --- 12:35 A1  12:45 B1  12:55 C1  13:05 D1");
}

#[test]
fn a_flight_moves_earlier_only_as_far_as_it_can_use() {
    four().then(
        "C: set C1 pinned on
         shift -15
         --- 12:00 A1  12:00 B1  12:15 D1  12:20 C1
         expect notes: flights that move: 1 by 15 min, 1 by less; that stay: 0 departed, 0 exempt, 2 unable to use an earlier time",
    );
    four().then("clock 10:55 \n shift -15 \n --- 12:00 A1  12:10 B1  12:20 C1  12:25 D1");
    four().then("clock 11:45 \n shift -15 \n expect events: 0 \n shift 0 => Invalid \n shift 1441 => Limit");
}

#[test]
fn open_slots_and_pop_ups_follow_a_shift_and_a_stop_does_not_undo_it() {
    four().then(
        "B: cancel B1
         shift 25
         schedule N1 12:00
         --- 12:25 A1  12:35 open(B)  12:45 C1  12:55 D1  13:05 N1
         stop 9:00 \n lift
         --- 12:25 A1  12:35 open(B)  12:45 C1  12:55 D1  13:05 N1
         revise rate 6/6/12
         --- 12:25 A1  12:35 open(B)  12:45 C1  12:55 D1  13:05 N1
         revise rate 12
         expect notes: the new rates lay the slots afresh from 12:00Z, which ends a shift there
         --- 12:00 A1  12:05 open(B)  12:10 C1  12:15 D1  12:20 N1",
    );
}

#[test]
fn an_airport_closes_at_any_minute() {
    let closed = four().then(
        "schedule E1 12:00
         revise rate 0/6 from 12:30
         --- 12:00 A1  12:10 B1  12:20 C1  13:30 D1  13:40 E1
         expect rates: 6, 0 from 12:30Z, 6 from 13:30Z
         revise rate 0/6 from 12:30
         expect events: 0",
    );
    // A client of the first release is told how many slots each hour has.
    assert_eq!(closed.board().program().unwrap().rates.to_string(), "3/3/6");
    let (from, to) = (closed.words.time("12:00"), closed.words.time("13:59"));
    let capacity = demand(closed.outlook(), from, to, 30).into_iter().map(|period| period.capacity.unwrap());
    assert_eq!(Vec::from_iter(capacity), [3, 0, 0, 3]);

    closed.then(
        "revise rate 4 from 12:45
         --- 12:00 A1  12:10 B1  12:20 C1  12:45 D1  13:00 E1
         expect rates: 6, 0 from 12:30Z, 4 from 12:45Z
         revise rate 6
         --- 12:00 A1  12:10 B1  12:20 C1  12:30 D1  12:40 E1
         expect rates: 6",
    );
}

#[test]
fn slots_that_run_past_the_end_among_other_arrivals_get_a_warning() {
    let day = play("schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00, E1 12:00, F1 13:10, G1 14:10, H1 14:20, J1 14:40");
    day.then(
        "issue 12:00-12:59 rate 2
         expect notes: the slots run past the end, to 2015-01-02T14:00Z, among arrivals that have none, so capacity is exceeded: \
            1 over in the hour from 13:00Z (3 for 2), 2 over in the hour from 14:00Z (4 for 2); a later end would control them
         revise end 14:59
         expect notes: none",
    );
}

#[test]
fn an_hour_that_is_well_over_its_rate_gets_a_warning() {
    four().then(
        "revise rate 2 end 14:59
         shift -90
         expect notes: flights that move: 1 by 90 min, 2 by less; that stay: 0 departed, 0 exempt, 1 unable to use an earlier time, \
            exempt, late or shifted flights put the program over its rate: 2 over in the hour from 12:00Z (4 for 2)",
    );
}

#[test]
fn a_flight_that_was_about_to_leave_when_it_got_its_slot_is_exempt_from_a_shift_too() {
    play(
        "schedule A1 12:00, B1 12:00 block 20 \n clock 10:45 \n issue 12:00-13:59 rate 6 \n shift 20 \n --- 12:00 A1  12:30 B1",
    );
}

#[test]
fn after_any_shift_a_stop_that_catches_nobody_leaves_it_as_it_is() {
    each_seed(100, |mut rng| {
        let row = |number| {
            let origin = rng.choice(["LAX", "LAX", "JFK"]).unwrap();
            format!("A{number} {}:{:02} block {} from {origin}", rng.u8(12..14), rng.u8(..60), rng.u8(30..200))
        };
        let rows = Vec::from_iter((1..30).map(row)).join(", ");
        let (rate, minutes) = (rng.u8(5..50), rng.choice([-60, -10, 7, 45]).unwrap());
        let shifted = play(&format!(
            "schedule {rows} \n clock 10:30 \n issue 12:00-13:59 rate {rate} within 500 \n shift {minutes}"
        ));
        let lifted = shifted.then("stop 10:40 from SEA \n lift");
        // A slot that was too early for a flight's schedule may no longer be, so it can gain a little.
        for (id, flight) in shifted.board().flights() {
            let (before, after) = (shifted.board().landing(id), lifted.board().landing(id));
            assert!((before.min(flight.arrival + minutes)..=before).contains(&after), "{}", flight.call_sign);
        }
    });
}

#[test]
fn a_lift_takes_flights_back_to_their_shifted_times_though_earlier_slots_are_free() {
    play(
        "schedule A1 12:00, B1 12:40
         issue 12:00-13:59 rate 6
         shift 30
         stop 12:30
         lift
         --- 12:30 A1  13:10 B1
         clock 11:00 \n revise rate 12
         --- 12:30 A1  12:40 B1",
    );
}

#[test]
fn new_rates_for_an_hour_that_has_passed_leave_a_shift_alone() {
    play("schedule A1 14:30 \n issue 12:00-15:59 rate 6 \n clock 13:00 \n shift 30 \n revise rate 5/6 \n --- 15:00 A1");
}

#[test]
fn a_last_short_hour_gets_its_warning_too() {
    play(
        "schedule A1 13:00, B1 13:00, C1 13:00
         issue 12:00-13:29 rate 2 exempt-origin PHL
         expect notes: exempt, late or shifted flights put the program over its rate: 2 over in the hour from 13:00Z (3 for 1)",
    );
}

#[test]
fn new_rates_are_compared_with_the_rate_in_force_and_not_with_the_count_of_its_hour() {
    // The first hour then has three slots at rate 6, and one at rate 2.
    play(
        "schedule A1 13:50
         issue 12:00-13:59 rate 6
         clock 12:25
         revise rate 1 from 12:10
         revise rate 2
         revise rate 4
         schedule N1 12:40 block 5
         expect lands N1: 12:45",
    );
}
