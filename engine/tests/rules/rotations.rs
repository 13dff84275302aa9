//! Turns from tail numbers, as files have them.

use crate::script::play;

#[test]
fn a_turn_is_the_usual_time_or_the_scheduled_one_if_that_is_less() {
    let rows = "A3 16:00 from ORD to DFW tail N1, A1 12:00 tail N1, A2 13:20 from SFO to ORD tail N1";
    play(&format!(
        "rotations {rows}
         expect rotation A1: A1, 20 min, A2, 35 min, A3
         expect notes: none
         rotations {rows} turn 50
         expect rotation A1: A1, 20 min, A2, 50 min, A3"
    ));
}

#[test]
fn each_flaw_gives_no_turn_and_a_counted_note() {
    play(
        "rotations A1 12:00 tail N1, A2 12:50 from SFO to ORD tail N1, A3 15:00 from ORD tail N1, \
            A4 12:00 tail N2, A5 15:00 from LAX tail N2, A6 12:00, A7 15:00 from SFO, \
            A8 12:00 tail N3, B8 15:00 from SFO tail N3
         expect notes: no turn for 2 flights with no tail number: A6, A7, \
            no turn for 1 flight with a tail that is in two places at once: A2, \
            no turn for 1 flight with a tail that last landed somewhere else: A5, \
            no turn for 1 flight with a tail that last flew for another owner: B8
         expect rotation A1: A1
         expect rotation A2: A2, 35 min, A3
         expect rotation A4: A4
         expect rotation A8: A8",
    );
}

#[test]
fn cancelled_legs_are_passed_over() {
    play(
        "rotations A1 12:00 tail N1, A2 14:00 from SFO to ORD tail N1 cancelled, A3 18:00 from SFO to DFW tail N1
         expect rotation A1: A1, 35 min, A3
         expect tail A2: N1",
    );
}

#[test]
fn a_later_load_goes_on_from_an_earlier_one_and_fills_its_gaps() {
    play(
        "rotations A1 12:00 tail N1, A4 20:00 from SFO to ORD tail N1
         expect rotation A1: A1, 35 min, A4
         rotations A2 14:00 from SFO to LAX tail N1, A3 16:00 from LAX tail N1, A5 36:00 from ORD tail N1
         expect rotation A1: A1, 35 min, A2, 35 min, A3, 35 min, A4, 35 min, A5",
    );
}

#[test]
fn loading_again_undoes_nothing_that_an_airline_did() {
    let load = "rotations A1 12:00 tail N1, A2 15:00 from SFO to ORD tail N1, A3 12:10 tail N2, A4 15:10 from SFO to ORD tail N2";
    play(&format!(
        "{load}
         A: follows A4 none
         A: follows A2 A3
         {load}
         expect events: 0
         expect rotation A2: A3, 35 min, A2
         expect rotation A4: A4
         expect tail A2: N2"
    ));
}

#[test]
fn new_tails_in_a_schedule_swap_the_aircraft() {
    play(
        "rotations A1 12:00 tail N1, A2 15:00 from SFO to ORD tail N1, A3 12:10 tail N2, A4 15:10 from SFO to ORD tail N2
         A: earliest A1 14:00
         expect leg A2: on the ground 14:35-15:35
         rotations A2 15:00 from SFO to ORD tail N2, A4 15:10 from SFO to ORD tail N1
         expect rotation A1: A1, 35 min, A4
         expect rotation A3: A3, 35 min, A2
         expect leg A2: on the ground 14:00-15:00
         expect leg A4: on the ground 14:35-15:35
         rotations A1 12:00 tail N7
         expect notes: untied, since a tail number has changed: A4
         expect leg A4: on the ground 14:10-15:10",
    );
}

#[test]
fn flights_that_are_known_get_their_turns_and_their_delay() {
    play(
        "schedule A1 12:00, A2 13:45 from SFO to ORD
         A: earliest A1 13:00
         rotations A1 12:00 tail N1, A2 13:50 from SFO to ORD tail N1
         expect leg A2: on the ground 13:35-14:35",
    );
}
