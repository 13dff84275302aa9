//! Standing offers: pairs, retries, groups, lapses, rings, and who can see them.

use slotbook_engine::limits::MAX_STANDING;

use crate::compression::seven_flights;
use crate::script::{Script, play};
use crate::words::parse;

/// Each of A and B has one flight that is just behind one of the other's.
pub(crate) fn rivals() -> Script {
    play(
        "schedule A1 12:00, B1 12:00, B2 12:19, A2 12:20, A3 12:21
          issue 12:00-13:59 rate 6
          --- 12:00 A1  12:10 B1  12:20 B2  12:30 A2  12:40 A3",
    )
}

pub(crate) const TRADED: &str = "--- 12:00 B1  12:10 A1  12:20 A2  12:30 B2  12:40 A3";
const BUNDLE: &str = "A: offer A1 12:10, A2 12:20";
const COUNTERPART: &str = "B: offer B1 12:00, B2 12:30";

fn waiting() -> Script {
    rivals().then(&format!("{BUNDLE} until 11:30 \n expect standing: 1"))
}

#[test]
fn two_offers_execute_together_when_neither_can_alone() {
    rivals().then(&format!("{BUNDLE} => NoMatch \n {COUNTERPART} => NoMatch"));
    waiting().then(COUNTERPART).then(TRADED).then("expect closed: 1 Executed");
    waiting().then(&format!("{COUNTERPART} until 11:30")).then(TRADED).then("expect closed: 1 Executed, 2 Executed");
}

#[test]
fn a_two_for_two_sent_in_halves_strands_an_airline_and_a_bundle_cannot() {
    rivals().then(
        "A: offer A1 12:10
         A: offer A2 12:20 => Invalid yields nothing
         A: offer A2 12:20, A3 cancel => NoMatch
         --- 12:00 B1  12:10 A1  12:20 B2  12:30 A2  12:40 A3",
    );
    let bundled = waiting().then("--- 12:00 A1  12:10 B1  12:20 B2  12:30 A2  12:40 A3");
    bundled.then(COUNTERPART).then(TRADED);
}

#[test]
fn the_oldest_partner_goes_first() {
    waiting()
        .then("A: offer A1 12:10, A2 12:20 until 11:40")
        .then(COUNTERPART)
        .then("expect closed: 1 Executed, 2 FlightMoved");
}

#[test]
fn an_offer_is_tried_again_when_the_board_changes() {
    seven_flights().then(
        "B: set B1 bridging off
         A: scs cancel A2 move A3 1:06-1:08 until 0:00
         expect status A2: Active
         set trading off
         B: set B1 bridging on
         expect standing: 1
         set trading on
         expect closed: 1 Executed
         --- 1:00 A1  1:02 B1  1:04 C1  1:06 A3  1:08 B2  1:10 C2  1:12 open(A)",
    );
}

#[test]
fn a_pair_is_tried_again_when_the_board_changes() {
    let blocked =
        waiting().then(&format!("A: earliest A2 12:25 \n {COUNTERPART} until 11:30 \n expect standing: 1, 2"));
    blocked.then("A: earliest A2 12:20").then(TRADED);
}

#[test]
fn offers_past_a_commands_budget_wait_for_a_tick() {
    let crowd = (0..MAX_STANDING).fold(rivals(), |script, _| script.then("A: offer A3 13:00 until 11:30"));
    let end = crowd.then(
        "A: offer A3 13:00 until 11:30 => Limit
         A: set A2 pinned on
         B: offer B2 12:30 until 11:30
         A: set A2 pinned off
         expect lands B2: 12:20",
    );
    assert!(end.exchange.state.has_backlog());
    assert!(!end.then("tick -24:00 \n expect lands B2: 12:30 \n tick -24:00").exchange.state.has_backlog());
}

#[test]
fn one_offer_of_a_group_executes() {
    rivals()
        .then(&format!("{BUNDLE} until 11:30 group g"))
        .then("A: offer A3 13:00 until 11:30 group g \n A: offer A3 13:10 until 11:30 group h")
        .then(&format!("{COUNTERPART} group g \n expect closed: 1 Executed, 2 GroupExecuted \n expect standing: 3"));
}

#[test]
fn an_offer_stands_through_its_last_minute() {
    rivals()
        .then(&format!("{BUNDLE} until 10:00 \n tick 10:00 \n expect standing: 1"))
        .then(&format!("tick 10:01 \n expect closed: 1 Expired \n {COUNTERPART} => NoMatch"));
}

#[test]
fn every_lapse_has_its_reason() {
    for (cause, reason) in [
        ("A: withdraw 1", "Withdrawn"),
        ("A: withdraw all", "Withdrawn"),
        ("A: cancel A1", "FlightCancelled"),
        ("A: hold A2", "FlightCancelled"),
        ("A: scs cancel A2 move A3 12:30", "FlightCancelled"),
        ("clock 11:01", "FlightDeparted"),
        ("A: swap A2 A3", "FlightMoved"),
        ("A: offer A1 12:10", "FlightMoved"),
        ("B: cancel B2 \n compress", "WindowReached"),
        ("A: earliest A1 12:40 \n compress", "WindowReached"),
        ("airline Z operates A:1", "OwnerChanged"),
        ("revise rate 5", "ProgramRevised"),
        ("stop 11:30", "ProgramRevised"),
        ("purge", "ProgramEnded"),
        ("clock 14:00", "ProgramEnded"),
    ] {
        waiting().then(cause).then(&format!("expect closed: 1 {reason} \n expect standing: none"));
    }
    rivals().then(
        "A: cancel A3
         A: scs cancel A3 move A2 12:20 until 11:30
         A: reinstate A3
         expect closed: 1 FlightReinstated",
    );
}

#[test]
fn other_changes_leave_an_offer_standing() {
    for change in ["A: cancel A3", "B: cancel B1", "revise rate 6", "B: withdraw all", "set notice 10", "clock 11:00"] {
        waiting().then(change).then("expect standing: 1");
    }
}

#[test]
fn an_offer_is_hidden_from_other_airlines() {
    let posted = waiting().then("B: withdraw 1 => NotFound");
    assert!(posted.exchange.events.iter().all(|event| event.private_to() == Some(parse("A"))));
    let seen = |viewer| posted.exchange.state.seen_by(viewer).board(posted.words.airport).unwrap().offers().len();
    assert_eq!([Some(parse("A")), Some(parse("B")), None].map(seen), [1, 0, 0]);
    let refusal = |mut script: Script| script.attempt("B: offer B1 12:00, B2 12:50").unwrap_err();
    assert_eq!(refusal(posted.clone()), refusal(rivals()));
}

#[test]
fn a_round_finds_a_ring_of_three() {
    let two = play(
        "schedule A1 12:00, B1 12:00, B2 12:20, C1 12:20, C2 12:39, A2 12:40
                    issue 12:00-13:59 rate 6
                    A: offer A1 12:10, A2 12:40 until 11:00
                    B: offer B1 12:00, B2 12:30 until 11:00
                    clear
                    expect events: 0",
    );
    two.then(
        "C: offer C1 12:20, C2 12:50 until 11:00
         expect standing: 1, 2, 3
         clear
         expect closed: 1 Executed, 2 Executed, 3 Executed
         --- 12:00 B1  12:10 A1  12:20 C1  12:30 B2  12:40 A2  12:50 C2",
    );
}
