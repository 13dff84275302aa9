//! Flex offers and clearing rounds.

use slotbook_engine::limits::MAX_CORNERS;
use slotbook_engine::{Code, Command, OperatorCommand, Plan, decide};

use crate::script::play;
use crate::standing::{TRADED, rivals};

const A_POINTS: &str = "A: flex A1 12:00=0 13:00=60, A2 12:00=0 13:00=300";
const B_POINTS: &str = "B: flex B1 12:00=0 13:00=300, B2 12:00=0 13:00=60";

#[test]
fn a_round_finds_the_trade_that_nobody_had_to_guess() {
    let posted = rivals().then(A_POINTS).then(B_POINTS);
    posted.then("clear \n expect control A1: FLEX").then(TRADED).then("clear \n expect events: 0");
}

#[test]
fn the_smallest_board_is_cleared_too() {
    play("schedule A1 12:00, A2 12:00 \n issue 12:00-12:10 rate 6")
        .then(A_POINTS)
        .then("clear \n --- 12:00 A2  12:10 A1");
}

#[test]
fn no_airline_loses_for_anothers_gain() {
    rivals().then("A: flex A1 12:00=0 13:00=1").then(B_POINTS).then("clear \n expect events: 0");
}

#[test]
fn a_fair_trade_is_found_inside_a_better_one_that_is_unfair() {
    play(
        "schedule A1 12:00, B1 12:00, B2 12:00
          issue 12:00-12:29 rate 6
          A: flex A1 12:00=0 12:20=1 13:00=900
          B: flex B1 12:00=0 13:00=60, B2 12:00=0 13:00=300
          clear
          --- 12:00 A1  12:10 B2  12:20 B1",
    );
}

#[test]
fn an_airline_with_no_offer_is_a_bridge_if_it_is_willing() {
    let eager = play("schedule A1 12:00, B1 12:00, A2 12:10 \n issue 12:00-13:59 rate 6").then(A_POINTS);
    eager.then("clear \n --- 12:00 B1  12:10 A2  12:20 A1 \n expect control B1: SBRG");
    eager.then("B: set all bridging off \n clear \n expect events: 0");
    eager.then("clock 11:01 \n clear \n expect events: 0");
}

#[test]
fn an_open_slot_is_in_play_only_if_the_offer_names_it() {
    let day = play("schedule A1 12:00, B1 12:00, A2 12:10 \n issue 12:00-13:59 rate 6");
    day.then("A: cancel A1").then(A_POINTS).then("clear \n --- 12:00 B1  12:10 A2  12:20 open(A)");
    day.then("A: cancel A1 \n A: flex A2 12:00=0 13:00=300 \n clear \n expect events: 0");
    day.then("A: hold A1").then(A_POINTS).then("clear \n expect events: 0");
}

#[test]
fn a_flex_offer_lasts_until_it_is_replaced_or_withdrawn() {
    let posted = rivals().then(A_POINTS).then(B_POINTS);
    posted.then("A: flex A1 12:00=0 13:00=60 \n expect closed: 1 Replaced \n clear \n expect events: 0");
    posted.then("A: withdraw 1 \n expect closed: 1 Withdrawn \n clear \n expect events: 0");
    posted.then("revise end 14:59 \n clear").then(TRADED);
    posted.then("purge \n expect closed: 1 ProgramEnded, 2 ProgramEnded");
}

#[test]
fn the_timer_calls_for_a_round_when_there_are_offers() {
    let timed = rivals().then("clock 8:05 \n set clear-every 15");
    let due = |script: &str| timed.then(script).exchange.rounds_due.len();
    assert_eq!(due("tick 8:15"), 0);
    assert_eq!(due(&format!("{A_POINTS} \n tick 8:14")), 0);
    assert_eq!(due(&format!("{A_POINTS} \n tick 8:15")), 1);
    assert_eq!(due(&format!("{A_POINTS} \n set trading off \n tick 8:15")), 0);
}

#[test]
fn points_that_make_no_sense_are_refused() {
    let corners = |count| (0..count).map(|minute| format!("12:{minute}=1")).collect::<Vec<_>>().join(" ");
    rivals().then(&format!(
        "A: flex A1 12:00=NaN => Invalid finite
         A: flex A1 12:00=0 13:00=inf => Invalid finite
         A: flex A1 12:00=1e300 => Limit
         A: flex A1 13:00=0 12:00=1 => Invalid order
         A: flex A1 12:00=0 12:00=1 => Invalid order
         A: flex A1 => Invalid corner
         A: flex => Invalid no flight
         A: flex A1 12:00=0, A1 12:00=1 => Invalid two curves
         A: flex B1 12:00=0 => NotYours
         A: flex A1 {} => Limit corners
         A: flex A1 {}",
        corners(MAX_CORNERS + 1),
        corners(MAX_CORNERS),
    ));
}

#[test]
fn the_writer_trusts_no_plan() {
    let posted = rivals().then(A_POINTS).then(B_POINTS).then("A: offer A3 13:00 until 11:00");
    let code = |plan| {
        let (state, command) = (&posted.exchange.state, OperatorCommand::Clear(posted.words.airport, plan));
        decide(state, &Command::Operator(command), state.now).unwrap_err().code
    };
    let a_loses = vec![(0, 1), (1, 0)];
    for moves in [a_loses, vec![(3, 2)], vec![(4, 5), (5, 4)], vec![(0, 99)], vec![(1, 5)]] {
        assert_eq!(code(Plan { rings: Vec::new(), moves }), Code::BrokenPromise);
    }
    assert_eq!(code(Plan { rings: vec![vec![posted.words.offers[2]]], moves: Vec::new() }), Code::Stale);
}
