//! The rest of a program's life: revisions, ground stops, purges and its end.

use slotbook_engine::report::Report;

use crate::script::{Script, play};

fn three_at_rate(rates: &str) -> Script {
    play(&format!("schedule A1 12:00, B1 12:00, C1 12:00 \n issue 12:00-13:59 rate {rates}"))
}

#[test]
fn a_rate_cut_applies_at_once() {
    three_at_rate("30").then("revise rate 5 \n --- 12:00 A1  12:12 B1  12:24 C1");
}

#[test]
fn the_figures_follow_a_revision() {
    let delays = Report::of(three_at_rate("12").then("revise rate 6").outlook()).all;
    assert_eq!((delays.longest, delays.mean()), (20, 10.0));
}

#[test]
fn a_rate_rise_moves_a_flight_only_to_a_slot_that_it_can_use() {
    let slow = three_at_rate("1");
    slow.then("clock 12:00 \n revise rate 60 \n --- 12:00 A1  13:00 B1  13:30 C1");
    slow.then("B: set B1 pinned on \n revise rate 60 \n --- 12:00 A1  12:01 C1  13:00 B1");
}

#[test]
fn an_exempt_flight_keeps_its_time_but_a_pinned_one_does_not() {
    three_at_rate("12").then("exempt C1 \n revise rate 6 \n --- 12:00 A1  12:10 C1  12:20 B1");
    three_at_rate("12").then("C: set C1 pinned on \n revise rate 6 \n --- 12:00 A1  12:10 B1  12:20 C1");
    three_at_rate("12").then("exempt C1 \n unexempt C1 \n revise rate 6 \n --- 12:00 A1  12:10 B1  12:20 C1");
}

#[test]
fn trades_survive_a_revision() {
    play(
        "schedule A1 12:00, B1 12:00, A2 12:00 block 50
          issue 12:00-13:59 rate 6
          A: swap A1 A2
          revise rate 3
          --- 12:00 A2  12:20 B1  12:40 A1",
    );
}

#[test]
fn hours_before_the_first_change_are_left_alone() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:00
          issue 12:00-13:59 rate 2
          A: cancel A1
          revise rate 6 from 13:00
          --- 12:00 open(A)  12:30 B1  13:00 C1  13:10 D1",
    );
}

#[test]
fn a_revision_that_changes_nothing_moves_nothing() {
    play("base \n A: cancel A1 \n revise rate 6/6/6 end 13:59 \n expect events: 0");
}

#[test]
fn a_cancelled_long_haul_flight_shelters_no_slot() {
    play(
        "schedule B1 12:00, A1 12:10 block 300, C1 12:20
          issue 12:00-13:59 rate 6
          clock 8:00
          A: cancel A1
          revise rate 3
          --- 12:00 B1  12:20 open(A)  12:40 C1",
    );
}

#[test]
fn an_extension_puts_new_flights_behind_controlled_ones() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:15, E1 12:55
          issue 12:00-12:09 rate 6
          revise end 12:59
          --- 12:00 A1  12:10 B1  12:20 C1  12:30 D1  13:00 E1",
    );
}

#[test]
fn an_extension_leaves_no_gap_behind_a_slot_over_capacity() {
    play(
        "schedule A1 12:00, N1 12:00, B1 12:10
          issue 12:00-12:09 rate 2 popup-limit 20
          GENAV: earliest N1 13:30
          compress
          --- 12:00 A1  13:30x N1
          revise rate 6 from 13:00 end 13:59
          --- 12:00 A1  12:30 B1  13:30x N1",
    );
}

#[test]
fn a_shorter_program_releases_the_flights_past_its_end() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00, D1 12:15
          issue 12:00-13:59 rate 6
          revise end 12:09
          --- 12:00 A1  12:10 B1  12:20 C1
          expect lands D1: 12:15 uncontrolled
          clock 12:05
          revise end 12:04 => NotNow purge",
    );
}

#[test]
fn a_stop_can_be_extended_shortened_and_lifted() {
    play(
        "base
          stop 11:30
          --- 12:30 A1  12:40 B1  12:50 C1
          stop 11:50
          --- 12:50 A1  13:00 B1  13:10 C1
          expect control A1: GS
          stop 11:10
          --- 12:10 A1  12:20 B1  12:30 C1
          lift
          --- 12:00 A1  12:10 B1  12:20 C1
          lift => NotNow",
    );
}

#[test]
fn new_remarks_on_a_stop_move_nobody() {
    play(
        "base
         stop 11:30
         A: offer A1 13:30 until 11:00
         stop 11:30 comment fog
         expect events: 1
         expect standing: 1",
    );
}

#[test]
fn a_lifted_stop_gives_notice() {
    play("base \n stop 12:30 \n clock 11:00 \n lift \n --- 12:30 A1  12:40 B1  12:50 C1");
}

#[test]
fn a_stop_spares_only_the_flights_in_the_air() {
    play(
        "schedule A1 12:00, B1 12:05, C1 12:10
          issue 12:00-13:59 rate 6
          exempt C1
          clock 11:01
          stop 11:01 => NotNow over already
          stop 11:40
          --- 12:00 A1  12:40 B1  12:50 C1",
    );
}

#[test]
fn a_stop_can_be_for_some_origins() {
    play(
        "schedule A1 12:00, B1 12:10 from JFK, C1 12:20, D1 11:50 from JFK
          issue 12:00-13:59 rate 6
          stop 11:30 from JFK
          --- 12:00 A1  12:20 C1  12:30 B1
          expect lands D1: 12:30 uncontrolled",
    );
}

#[test]
fn nothing_moves_a_departure_into_a_stop() {
    play(
        "schedule A1 12:00 block 30, A2 12:00, B1 12:00, C1 12:00 block 20
          issue 12:00-13:59 rate 6
          stop 11:30
          --- 12:00 A1  12:10 C1  12:30 A2  12:40 B1
          A: swap A1 A2 => CannotMake ground stop
          A: cancel A1
          compress
          --- 12:00 C1  12:10 open(A)  12:30 A2  12:40 B1",
    );
    play("base \n stop 11:30 \n A: cancel A1 \n compress \n --- 12:30 B1  12:40 C1  12:50 open(A)");
}

#[test]
fn a_stop_needs_no_program_and_a_later_program_respects_it() {
    let stopped = play("schedule A1 12:00, B1 12:00, C1 12:00 \n stop 11:30 \n expect lands C1: 12:30 uncontrolled");
    stopped.then("issue 12:00-13:59 rate 6 \n --- 12:30 A1  12:40 B1  12:50 C1");
    stopped.then("clock 11:20 \n issue 12:00-13:59 rate 6 \n --- 12:30 A1  12:40 B1  12:50 C1");
    stopped.then("schedule D1 12:10 \n expect lands D1: 12:30 uncontrolled");
    stopped.then("clock 11:10 \n lift \n expect lands A1: 12:30 uncontrolled");
    stopped.then("clock 10:40 \n lift \n expect lands A1: 12:10 uncontrolled");
    stopped.then("clock 11:31 \n lift => NotNow \n expect lands A1: 12:30 uncontrolled");
}

#[test]
fn a_purge_releases_the_flights_on_the_ground() {
    play(
        "base
          clock 11:15
          purge
          --- 12:00 A1  12:10 B1
          expect program: purged
          expect lands B1: 12:10 uncontrolled
          expect lands C1: 12:20 uncontrolled
          issue 12:00-13:59 rate 2
          expect lands B1: 12:10",
    );
    play("base \n stop 11:30 \n purge \n expect lands C1: 12:00 uncontrolled");
}

#[test]
fn a_program_ends_when_its_last_slot_has_passed() {
    play(
        "schedule A1 12:00, B1 12:00, C1 14:00
          issue 12:00-12:59 rate 6
          expect lands C1: 14:00 uncontrolled
          clock 12:59
          expect program: live
          clock 13:01
          expect program: ended
          expect lands C1: 14:00 uncontrolled",
    );
    three_at_rate("1").then("tick 14:00 \n expect program: live \n tick 14:01 \n expect program: ended");
}

#[test]
fn a_late_flight_that_outlasts_its_program_still_waits_for_a_stop() {
    play(
        "base
         B: earliest B1 15:30
         clock 13:00
         stop 15:00
         clock 14:00
         expect program: ended
         expect lands B1: 16:00 uncontrolled",
    );
}

#[test]
fn only_a_live_program_takes_commands() {
    let day = play("schedule A1 12:00, A2 12:00");
    let issued = day.then("issue 12:00-12:59 rate 6");
    let commands = ["revise rate 3", "set adaptive on", "compress", "clear", "purge", "A: swap A1 A2", "A: hold A1"];
    let offers = ["A: scs cancel A1 move A2 12:00", "A: flex A1 12:00=0"];
    for (script, why) in [(day, "no program"), (issued.then("purge"), "purged"), (issued.then("clock 13:00"), "ended")]
    {
        for command in commands.iter().chain(&offers) {
            script.then(&format!("{command} => NotNow {why}"));
        }
    }
}

#[test]
fn the_clock_never_runs_back() {
    let end = play("base \n clock 11:00 \n clock 10:59 => NotNow \n tick 10:00");
    assert_eq!(end.exchange.state.now, end.words.time("11:00"));
}

#[test]
fn airports_are_run_apart() {
    play(
        "base
          airport ORD
          stop 11:30 => NotFound
          schedule A7 12:00, B7 12:00
          issue 12:00-13:59 rate 2 adaptive on
          A: swap A1 A7 => Invalid
          A: offer A1 cancel, A7 13:00 => NoMatch nothing moved
          A: cancel A1; cancel A7
          stop 11:30
          --- 12:30 B7  13:00 open(A)
          purge
          airport SFO
          expect program: live
          --- 12:00 open(A)  12:10 B1  12:20 C1",
    );
}
