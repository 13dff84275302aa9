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

/// A has nearly as many offers as may stand, and they take more than its share of a command's steps to fail.
fn heap() -> Script {
    let day: Vec<_> = (100..500).map(|number| format!("A{number} 12:30")).collect();
    let script = play(&format!(
        "schedule B1 12:00, C1 12:00, C2 12:01, B2 12:02, {}
         issue 12:00-19:59 rate 60",
        day.join(", ")
    ));
    post(script, "A: offer A100 23:00, A499 12:31 until 11:30", MAX_STANDING - 1)
}

fn post(script: Script, offer: &str, times: usize) -> Script {
    (0..times).fold(script, |script, _| script.then(offer))
}

#[test]
fn a_heap_of_offers_costs_only_their_own_airline() {
    let heap = heap();
    let posted = heap.then("B: offer B1 12:01, B2 12:02 until 11:30");
    posted.then("C: offer C1 12:00, C2 12:03 \n expect closed: 500 Executed");
    let blocked = posted.then("B: earliest B2 12:03 \n C: offer C1 12:00, C2 12:03 until 11:30");
    assert_eq!(Vec::from_iter(blocked.exchange.state.airlines_with_backlog()), [parse("A")]);
    blocked.then("B: earliest B2 12:02 \n expect lands B2: 12:02");

    // Its last offer gets a turn, though the board changes before each one.
    let mut script = heap.then("B: set B2 bridging off \n A: set all bridging off \n A: offer A101 12:32 until 11:30");
    script = script.then("A: set A102 bridging on \n expect lands A101: 12:31");
    let turns = (0..MAX_STANDING).position(|turn| {
        script = script.then(&format!("B: earliest B1 11:5{} \n retry A", turn % 2));
        script.board().offers().len() < MAX_STANDING
    });
    assert!(turns.is_some_and(|turns| turns > 0), "{turns:?}");
}

const BURIED: &str = "B: offer B1 12:00, B2 12:03 until 11:30";
const SLOW: &str = "B: offer B1 23:30, B101 23:30, B699 22:28 until 11:30";
/// [`SLOW`] looks like a partner for it, until a long search shows that it is not.
const HOPELESS: &str = "A: offer A1 23:30, A698 22:27 until 11:30";

/// A and B each have so many offers that take a long search to fail.
fn heaps(of_a: usize, of_b: usize) -> Script {
    // Each is a minute late, so that a chain of bridges must take in all of them.
    let due = |number: usize| format!("{}:{:02}", 12 + (number - 71) / 60, (number - 71) % 60);
    let day = (100..700).map(|number| format!("{}{number} {}", ["A", "B"][number % 2], due(number.max(101))));
    let day = Vec::from_iter(day).join(", ");
    let script = play(&format!(
        "schedule A1 12:00, B1 12:00, B2 12:01, A2 12:02, {day}, A3 22:40, C1 22:40, C2 22:41, A4 22:42
         issue 12:00-22:59 rate 60"
    ));
    let script = post(script, "A: offer A1 23:30, A100 23:30, A698 22:27 until 11:30", of_a);
    post(script, SLOW, of_b)
}

/// Gives the waiting airlines turns, in a circle, until none waits or so many offers stand. Returns how many each had.
fn take_turns(script: &mut Script, until_standing: usize) -> usize {
    let mut turns = 0;
    while script.exchange.state.has_backlog() && script.board().offers().len() > until_standing {
        for airline in Vec::from_iter(script.exchange.state.airlines_with_backlog()) {
            *script = script.then(&format!("retry {airline}"));
        }
        turns += 1;
    }
    turns
}

#[test]
fn two_offers_meet_though_each_is_behind_a_heap_of_its_airlines_own() {
    let mut script = heaps(200, 200).then("A: offer A1 12:01, A2 12:02 until 11:30").then(BURIED);
    script = script.then("expect lands B1: 12:01");
    take_turns(&mut script, 0);
    script.then("expect lands B1: 12:00");
}

#[test]
fn a_trade_does_not_wait_until_a_third_airlines_slow_offers_have_all_been_tried() {
    let mut script = post(heaps(0, 50), HOPELESS, 80).then(
        "A: offer A3 22:41, A4 22:42 until 11:30
         A: earliest A4 22:43
         C: offer C1 22:40, C2 22:43 until 11:30",
    );
    script.exchange.state.defer_offers(parse("A"));
    script = script.then("A: earliest A4 22:42 \n expect lands A4: 22:43");
    let for_the_trade = take_turns(&mut script, 130);
    let for_the_rest = take_turns(&mut script.then("expect lands A4: 22:42"), 0);
    assert!(3 * for_the_trade < for_the_rest, "{for_the_trade} and {for_the_rest}");
}

#[test]
fn offers_that_keep_arriving_do_not_hold_a_lap_in_one_place() {
    let mut script = heaps(20, 0).then(HOPELESS).then("A: offer A1 12:01, A2 12:02 until 11:30");
    // These put B's good offer beyond a glance, so only the thorough lap can find it.
    script = post(script, "B: offer B2 23:30, B101 23:30, B699 22:28 until 11:30", 20);
    script = post(script, HOPELESS, 400);
    script.exchange.state.defer_offers(parse("A"));
    script = script.then(BURIED).then("expect lands B1: 12:01");
    let (lasting, more_than_a_turn) = (script.board().offers().len(), 250);
    for turn in 0..12 {
        script = post(script, SLOW, more_than_a_turn).then("retry A");
        if script.board().offers().len() < lasting {
            break;
        }
        let fresh = (1..=more_than_a_turn).map(|number| lasting + more_than_a_turn * turn + number);
        script = fresh.fold(script, |script, number| script.then(&format!("B: withdraw {number}")));
    }
    script.then("expect lands B1: 12:00");
}

#[test]
fn a_decision_tells_whose_offers_took_its_steps() {
    let script = heap();
    let offer = script.words.order("B: offer B1 12:01, B2 12:02 until 11:30").unwrap();
    let steps = offer.decide(&script.exchange.state, script.exchange.state.now).unwrap().offer_steps;
    assert!(matches!(steps[..], [(airline, 998..)] if airline == parse("A")), "{steps:?}");
}

#[test]
fn an_arriving_offer_only_glances_at_a_heap_that_waits_for_turns_and_at_its_own_expense() {
    let mut script = heaps(20, 0).then("A: offer A1 12:01, A2 12:02 until 11:30");
    script.then(BURIED).then("expect lands B1: 12:00");
    script.exchange.state.defer_offers(parse("A"));
    script.then(BURIED).then("expect lands B1: 12:01");
    let offer = script.words.order(BURIED).unwrap();
    assert_eq!(offer.decide(&script.exchange.state, script.exchange.state.now).unwrap().offer_steps, []);
}

#[test]
fn deferred_offers_wait_for_a_turn_which_a_tick_gives_and_mere_time_does_not() {
    let mut script = waiting().then(&format!("A: earliest A2 12:25 \n {COUNTERPART} until 11:30"));
    script.exchange.state.defer_offers(parse("B"));
    let script = script.then("A: earliest A2 12:20 \n pass \n expect standing: 1, 2");
    script.then("tick 10:00").then(TRADED);
}

#[test]
fn where_turns_are_rare_commands_go_on_trying_deferred_offers() {
    let mut script = waiting().then(&format!("A: earliest A2 12:25 \n {COUNTERPART} until 11:30"));
    script.exchange.state.expect_rare_turns();
    script.exchange.state.defer_offers(parse("B"));
    script.then("A: earliest A2 12:20").then(TRADED);
}

#[test]
fn the_operator_withdraws_all_of_one_airlines_offers() {
    waiting()
        .then("A: flex A3 12:00=0 13:00=9 \n B: offer B2 13:00 until 11:30")
        .then("withdraw A \n expect closed: 1 Withdrawn, 2 Withdrawn \n expect notes: A had 2 offers")
        .then("expect standing: 3 \n withdraw A \n expect events: 0 \n withdraw Z => NotFound no airline Z");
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
