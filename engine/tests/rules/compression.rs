//! Compression, by hand, on a timer and adaptive; holds, pins and late flights.

use slotbook_engine::report::Report;
use slotbook_engine::{Control, What};

use crate::script::{Script, play};

pub(crate) fn seven_flights() -> Script {
    play(
        "schedule A1 1:00, A2 1:01, B1 1:02, C1 1:03, B2 1:04, C2 1:05, A3 1:06
          issue 1:00-1:06 rate 30
          --- 1:00 A1  1:02 A2  1:04 B1  1:06 C1  1:08 B2  1:10 C2  1:12 A3",
    )
}

#[test]
fn the_airline_that_cancels_gets_the_first_slot_that_it_can_use() {
    let before = seven_flights().then("A: cancel A2");
    let after = before.then("compress \n --- 1:00 A1  1:02 B1  1:04 C1  1:06 A3  1:08 B2  1:10 C2  1:12 open(A)");
    let (before, report) = (Report::of(before.outlook()), Report::of(after.outlook()));
    assert_eq!((before.all.total, before.wasted), (20, 1));
    assert_eq!((report.all.total, report.wasted, report.all.saved), (10, 0, 10));
    assert!(after.board().savings().iter().any(|saving| saving == (Control::Compression, 10)));
    after.then("compress \n expect events: 0");
}

#[test]
fn each_open_slot_is_followed_to_its_end_before_the_next() {
    play(
        "base
          A: cancel A1
          B: cancel B1
          compress
          --- 12:00 C1  12:10 open(B)  12:20 open(A)",
    );
}

#[test]
fn nobody_moves_within_a_minute() {
    play(
        "schedule A1 12:00, B1 12:00, C1 12:00
          issue 12:00-12:59 rate 120
          A: cancel A1
          compress
          --- 12:00 C1  12:00 B1  12:01 open(A)",
    );
}

#[test]
fn pinned_and_exempt_flights_stay_but_bridging_off_is_no_pin() {
    let open = play("base \n A: cancel A1");
    for stay in ["B: set B1 pinned on", "B: set all pinned on", "exempt B1"] {
        open.then(stay).then("compress \n --- 12:00 C1  12:10 B1  12:20 open(A)");
    }
    open.then("B: set B1 bridging off adaptive off \n compress \n --- 12:00 B1  12:10 C1  12:20 open(A)");
}

#[test]
fn a_flight_moves_up_only_with_notice() {
    let open = play("base \n A: cancel A1");
    open.then("clock 10:30 \n compress \n --- 12:00 B1  12:10 C1  12:20 open(A)");
    open.then("clock 10:31 \n compress \n --- 12:00 open(A)  12:10 B1  12:20 C1");
    open.then("clock 10:31 \n set notice 29 \n compress \n --- 12:00 B1  12:10 C1  12:20 open(A)");
}

#[test]
fn a_held_slot_is_skipped_until_it_is_released_or_the_hold_lapses() {
    let held = play("base \n A: hold A1 \n compress \n --- 12:00 held(A)  12:10 B1  12:20 C1");
    held.then("A: hold A1 => NotNow \n A: release A1 \n compress \n --- 12:00 B1  12:10 C1  12:20 open(A)");
    held.then("clock 9:59 \n expect status A1: Held \n clock 10:00 \n expect status A1: Cancelled");
    held.then("clock 10:00 \n A: hold A1 => NotNow too late \n A: release A1 => NotNow");
}

#[test]
fn a_hold_lapses_at_once_when_a_change_brings_it_near() {
    let held = play("schedule A1 12:00, A2 12:00 \n issue 12:00-13:59 rate 1 \n clock 10:30 \n A: hold A2");
    for change in ["A: swap A1 A2", "revise rate 6", "set hold-lapse 150"] {
        held.then("expect status A2: Held").then(change).then("expect status A2: Cancelled");
    }
}

#[test]
fn late_begins_after_the_grace() {
    play("base \n B: earliest B1 12:15 \n compress \n --- 12:00 A1  12:10 B1  12:20 C1");
    play("base \n B: earliest B1 12:16 \n compress \n --- 12:00 A1  12:10 C1  12:20 B1 \n expect control B1: LATE");
}

#[test]
fn a_late_flight_sinks_to_a_slot_that_it_can_make_with_no_grace() {
    play("base \n A: earliest A1 12:12 \n compress \n --- 12:00 B1  12:10 C1  12:20 A1");
    play("base \n A: earliest A1 12:10 \n compress \n --- 12:00 B1  12:10 A1  12:20 C1");
}

#[test]
fn a_late_flight_whose_chain_ends_takes_its_owners_open_slot_or_an_unassigned_one() {
    let late = play("schedule A1 12:00, B1 12:00, A2 12:50 \n issue 12:00-12:59 rate 6 \n A: earliest A1 12:30");
    late.then("compress \n --- 12:00 B1  12:30 A1  12:50 A2");
    late.then("A: cancel A2 \n compress \n --- 12:00 B1  12:10 open(A)  12:50 A1");
    late.then("A: hold A2 \n compress \n --- 12:00 B1  12:30 A1  12:50 held(A)");
    late.then("A: earliest A1 14:01 \n compress \n --- 12:00 B1  12:50 A2  14:10 A1");
}

#[test]
fn a_flight_that_missed_its_departure_keeps_a_slot() {
    let end = play(
        "base
                    clock 11:25
                    B: earliest B1 12:40
                    --- 12:00 A1  12:10 B1  12:20 C1
                    compress
                    --- 12:00 A1  12:20 C1  12:40 B1",
    );
    let changes: Vec<_> = end.exchange.events.iter().flat_map(|event| end.exchange.state.changes(event)).collect();
    let (from, to, slot) = (end.words.time("12:10"), end.words.time("12:40"), "SFO.021240A".parse().ok());
    let told: Vec<_> = changes.iter().map(|change| (change.id, change.what)).collect();
    assert_eq!(told, [(end.id("B1"), What::Moved { from, to, slot, control: Control::Late, open: false })]);
}

#[test]
fn the_timer_rings_on_the_multiples_of_its_period() {
    play(
        "base
          clock 8:05
          set compress-every 30
          A: cancel A1
          tick 8:29
          --- 12:00 open(A)  12:10 B1  12:20 C1
          tick 8:31
          --- 12:00 B1  12:10 C1  12:20 open(A)",
    );
}

#[test]
fn adaptive_compression_runs_in_the_entry_that_opens_a_slot() {
    let adaptive = play("base \n set adaptive on");
    adaptive.then("A: cancel A1 \n --- 12:00 B1  12:10 C1  12:20 open(A) \n expect control B1: ADPT");
    adaptive.then("A: earliest A1 12:10 \n --- 12:00 B1  12:10 A1  12:20 C1");
    adaptive.then("A: hold A1 \n tick 9:59 \n expect lands B1: 12:10 \n tick 10:00 \n expect lands B1: 12:00");
    for opt_out in ["B: set B1 adaptive off", "B: set all adaptive off"] {
        adaptive.then(opt_out).then("A: cancel A1 \n --- 12:00 C1  12:10 B1  12:20 open(A)");
    }
}

#[test]
fn opting_out_as_a_whole_covers_flights_loaded_later() {
    play("B: set all adaptive off \n base \n set adaptive on \n A: cancel A1 \n --- 12:00 C1  12:10 B1  12:20 open(A)");
}

#[test]
fn scheduled_flights_move_up_ahead_of_general_aviation() {
    play(
        "schedule A1 12:00, N1 12:00, B1 12:20, A2 12:00 block 50
          issue 12:00-13:59 rate 6
          A: cancel A2
          compress
          --- 12:00 A1  12:10 N1  12:20 B1  12:30 open(A)",
    );
    play(
        "schedule A1 12:00, B1 12:00, N1 12:00
          issue 12:00-13:59 rate 6 adaptive on
          B: earliest B1 12:30
          --- 12:00 A1  12:10 N1  12:30 B1
          B: earliest B1 12:00
          A: cancel A1
          --- 12:00 B1  12:10 N1  12:30 open(A)",
    );
}
