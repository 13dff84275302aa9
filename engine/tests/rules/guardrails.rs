//! What a round and a standing offer may not do, whatever the points say.

use slotbook_engine::limits::{MAX_MISSES, PROBING_MINUTES};
use slotbook_engine::{Code, Command, OperatorCommand, Plan, Probes, decide};

use crate::script::{Script, play};
use crate::standing::{TRADED, rivals};
use crate::words::parse;

/// In the trade A1 lands 10 minutes later and A2 10 sooner, which is 40 points less.
const A_POINTS: &str = "A: flex-all A1 12:00=0 13:00=60, A2 12:00=0 13:00=300";
const B_POINTS: &str = "B: flex B1 12:00=0 13:00=300, B2 12:00=0 13:00=60";
const UNTRADED: &str = "--- 12:00 A1  12:10 B1  12:20 B2  12:30 A2  12:40 A3";

fn cleared_with(conditions: &str) -> Script {
    rivals().then(&format!("clock 10:00 \n {B_POINTS} \n {A_POINTS}, {conditions} \n clear"))
}

#[test]
fn a_round_gives_the_notice() {
    // A2 is to leave at 11:00, and could leave at 10:40.
    let day = play(
        "schedule A1 11:40 block 5, A2 11:40 \n issue 11:40-12:59 rate 3 \n A: swap A1 A2 \n --- 11:40 A1  12:00 A2",
    );
    let posted = day.then("A: flex A1 11:40=0 12:40=1, A2 11:40=0 12:40=90");
    posted.then("clock 10:38 \n clear \n expect events: 0");
    posted.then("clock 10:10 \n clear \n --- 11:40 A2  12:00 A1");

    let late = posted.then("clock 10:38");
    let plan = Plan { rings: Vec::new(), moves: vec![(0, 1), (1, 0)] };
    let command = Command::Operator(OperatorCommand::Clear(late.words.airport, plan));
    assert_eq!(decide(&late.exchange.state, &command, late.exchange.state.now).unwrap_err().code, Code::BrokenPromise);
}

#[test]
fn a_standing_offer_gets_the_notice_and_one_that_is_sent_now_needs_none() {
    // B1 would leave at 11:00.
    let (by_a, by_b) = ("A: offer A1 12:10, A2 12:20", "B: offer B1 12:00, B2 12:30");
    rivals().then(&format!("{by_b} until 11:00 \n clock 10:31 \n {by_a} => NoMatch"));
    rivals().then(&format!("{by_b} until 11:00 \n clock 10:30 \n {by_a}")).then(TRADED);
    rivals().then(&format!("{by_a} until 11:00 \n clock 10:35 \n {by_b}")).then(TRADED);
}

#[test]
fn a_flight_that_is_cancelled_or_reinstated_leaves_its_flex_offer() {
    let day = play("schedule A1 12:00, B1 12:00, A2 12:10 \n issue 12:00-13:59 rate 6");
    day.then(A_POINTS).then("A: cancel A1 \n clear \n --- 12:00 open(A)  12:10 B1  12:20 A2");
    day.then(A_POINTS).then("cancel A1 \n clear \n expect events: 0");
    day.then("A: cancel A1 \n A: flex A1 12:00=0, A2 12:00=0 13:00=9 \n A: reinstate A1 \n clear \n expect events: 0");
}

#[test]
fn a_freeze_keeps_a_flight_that_leaves_within_it() {
    cleared_with("guarded freeze 60").then(TRADED);
    cleared_with("guarded freeze 61").then(UNTRADED);
}

#[test]
fn a_freeze_covers_the_airlines_bridges_too() {
    let day = play("schedule A1 12:00, B1 12:00, A2 12:10, B2 13:00 \n issue 12:00-13:59 rate 6 \n clock 10:00")
        .then(A_POINTS);
    day.then("B: flex-all B2 13:00=0 14:00=1, guarded freeze 60 \n clear \n expect control B1: SBRG");
    day.then("B: flex-all B2 13:00=0 14:00=1, guarded freeze 61 \n clear \n expect events: 0");
}

#[test]
fn no_flight_is_delayed_past_its_deadline_and_one_that_is_past_it_may_move_up() {
    cleared_with("deadline A1 12:10, deadline A2 12:00").then(TRADED);
    cleared_with("deadline A1 12:09").then(UNTRADED);
}

#[test]
fn an_airline_that_would_gain_less_than_its_least_is_left_out_and_the_others_go_on() {
    cleared_with("guarded least 39").then(TRADED);
    cleared_with("guarded least 41").then(UNTRADED);
    play("schedule A1 12:00, A2 12:00, B1 12:00, B2 12:00 \n issue 12:00-13:59 rate 6")
        .then(&format!("{A_POINTS}, guarded least 1000 \n B: flex B1 12:00=0 13:00=1, B2 12:00=0 13:00=9"))
        .then("clear \n --- 12:00 A1  12:10 A2  12:20 B2  12:30 B1");
}

#[test]
fn a_least_gain_holds_back_an_airlines_bridges_even_when_none_of_its_offer_is_in_play() {
    play("schedule A1 12:00, B1 12:00, A2 12:10, B9 12:11 \n issue 12:00-13:59 rate 6")
        .then("A: flex-all A1 12:00=0 13:00=60, A2 12:00=0 13:00=300")
        .then("B: flex-all B9 12:00=0 13:00=60, guarded least 5 \n B: cancel B9 \n clear \n expect events: 0");
}

#[test]
fn guardrails_that_make_no_sense_are_refused() {
    rivals().then(&format!(
        "{A_POINTS}, guarded least -1 => Invalid least gain
         {A_POINTS}, guarded least NaN => Invalid least gain
         {A_POINTS}, guarded freeze 9999 => Limit freeze
         {A_POINTS}, deadline B1 12:00 => NotYours
         {A_POINTS}, deadline A1 12:00, deadline A1 13:00 => Invalid two deadlines"
    ));
}

#[test]
fn flights_that_were_moved_by_hand_stay_put_until_they_are_resumed() {
    let swapped = rivals().then("A: swap A2 A3 \n expect by hand: A2, A3");
    let points = "A: flex-all A2 12:00=0 13:00=300, A3 12:00=0 13:00=1";
    swapped.then("A: automatically swap A2 A3 => Stale moved by hand");
    swapped.then(&format!("{points}, guarded \n clear \n expect events: 0"));
    swapped.then(&format!("{points}, guarded \n A: resume \n expect by hand: none \n clear")).then(UNTRADED);
    swapped.then("A: resume A2 \n expect by hand: A3 \n B: resume A3 => NotYours");
    // An offer with no guardrails is as the first release made it.
    swapped.then(&format!("{points} \n clear")).then(UNTRADED);

    rivals().then("A: automatically swap A2 A3 \n expect by hand: none");
    rivals().then("A: offer A1 12:10 \n expect by hand: A1");
    rivals().then("A: offer A1 12:10 group auto-1 \n expect by hand: none");
    assert!(!swapped.exchange.state.seen_by(Some(parse("B"))).retell().any(|effect| effect.private_to().is_some()));
}

#[test]
fn an_airline_whose_immediate_offers_keep_missing_meets_no_hidden_offer_for_a_while() {
    let mut script = rivals().then("clock 8:00 \n B: offer B1 12:00, B2 12:30 until 11:00");
    let mut probes = Probes::default();
    for miss in 1..=MAX_MISSES {
        let refusal = script.attempt("A: offer A1 12:10, A2 12:00-12:20, A3 12:21-12:30").unwrap_err();
        let limit = probes.count(&script.exchange.state, parse("A"), &refusal);
        assert_eq!(limit.is_some(), miss == MAX_MISSES);
        limit.into_iter().for_each(|order| script.exchange.submit(order).unwrap());
    }
    script.then("A: offer A1 12:10, A2 12:20 => NoMatch wait until 08:15Z \n A: offer A1 12:10");
    script.then("A: offer A1 12:10, A2 12:20 until 9:00").then(TRADED);
    script.then(&format!("clock 8:{PROBING_MINUTES} \n A: offer A1 12:10, A2 12:20")).then(TRADED);
    assert_eq!(script.exchange.state.seen_by(Some(parse("B"))).probing().count(), 0);
}
