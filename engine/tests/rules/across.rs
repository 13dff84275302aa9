//! Offers and rounds across airports.

use slotbook_engine::{BoardEvent, Cause, Effect, Event, Order, Round, promises};

use crate::aircraft::one_aircraft;
use crate::script::{Script, play};
use crate::words::parse;

/// A is first at SFO and B is first at ORD. No aircraft joins them.
fn two_airports() -> Script {
    play(
        "schedule A1 12:00, B1 12:00
         issue 12:00-13:59 rate 2
         airport ORD
         schedule B2 12:00 block 70, A2 12:00
         issue 12:00-13:59 rate 2
         --- 12:00 B2  12:30 A2
         A: set all bridging off
         B: set all bridging off",
    )
}

#[test]
fn an_airline_gives_at_one_airport_and_gains_at_another() {
    two_airports().then(
        "A: offer A1 12:30, A2 12:00 => NoMatch
         A: offer A1 12:30, A2 12:00 until 10:00
         B: offer B1 12:00, B2 12:30
         expect closed: 1 Executed, 1 Executed
         --- 12:00 A2  12:30 B2
         airport SFO
         --- 12:00 B1  12:30 A1",
    );
}

#[test]
fn nothing_happens_at_one_airport_unless_it_can_at_the_other() {
    two_airports().then(
        "A: offer A1 cancel, A2 12:00 => NoMatch
         A: offer A1 cancel, A2 12:00 until 10:00
         expect status A2: Active
         airport SFO
         expect status A1: Active
         B: offer B2 12:30
         expect status A1: Cancelled
         airport ORD
         --- 12:00 A2  12:30 B2",
    );
}

#[test]
fn an_offer_closes_at_all_its_airports_or_none() {
    let posted = two_airports().then("A: offer A1 12:30, A2 12:00 until 10:00");
    for (act, why) in [
        ("A: withdraw 1", "Withdrawn"),
        ("A: withdraw all", "Withdrawn"),
        ("A: cancel A1", "FlightCancelled"),
        ("purge", "ProgramEnded"),
    ] {
        posted.then(&format!("{act} \n expect closed: 1 {why}, 1 {why} \n expect standing: none"));
    }
    posted.then("set trading off \n A: offer A1 12:30, A2 12:00 => NotNow trading off at ORD");
}

#[test]
fn a_change_at_either_airport_has_a_standing_offer_tried_again() {
    two_airports().then(
        "B: offer B2 12:30 until 10:00
         A: offer A1 12:30, A2 12:00 until 10:00
         expect standing: 1, 2
         B: set B1 bridging on
         expect standing: none
         --- 12:00 A2  12:30 B2",
    );
}

#[test]
fn an_offer_waits_while_any_of_its_airports_has_trading_off() {
    two_airports().then(
        "A: offer A1 cancel, A2 12:00 until 10:00
         airport SFO
         set trading off
         B: offer B2 12:30 => NoMatch
         B: offer B2 12:30 until 10:00
         B: set B2 pinned on
         expect status A1: Active
         set trading on
         expect status A1: Cancelled",
    );
}

#[test]
fn an_offer_that_one_board_has_overtaken_does_not_execute_from_another() {
    // ORD follows the clock first. Its Compression leaves A's open slot at 15:00, for A4 to take. But A1 has left for SFO.
    let posted = play(
        "schedule A1 12:00, A3 12:00 block 30
         issue 12:00-13:59 rate 2
         airport ORD
         schedule A2 14:00, A4 14:00, B2 14:00
         clock 10:50
         issue 14:00-15:59 rate 2 compress-every 5
         A: cancel A2
         A: set A4 pinned on
         B: set B2 bridging off
         --- 14:00 open(A)  14:30 A4  15:00 B2
         A: offer A1 12:30, A3 12:00, A2 cancel, A4 15:00 until 13:00",
    );
    posted.then("tick 10:55 \n --- 14:00 B2  14:30 open(A)  15:00 A4");
    posted.then(
        "tick 11:05 \n --- 14:00 B2  14:30 A4  15:00 open(A) \n expect closed: 1 FlightDeparted, 1 FlightDeparted",
    );
}

#[test]
fn a_ring_across_airports_needs_a_round_that_covers_them() {
    play(
        "schedule A1 12:00, B1 12:00
         issue 12:00-13:59 rate 2
         airport ORD
         schedule B2 12:00, C2 12:00
         issue 12:00-13:59 rate 2
         airport DFW
         schedule C3 12:00 block 70, A3 12:00
         issue 12:00-13:59 rate 2
         A: set all bridging off
         B: set all bridging off
         C: set all bridging off
         A: offer A1 12:30, A3 12:00 until 10:00
         B: offer B2 12:30, B1 12:00 until 10:00
         C: offer C3 12:30, C2 12:00 until 10:00
         clear SFO ORD
         expect events: 0
         clear SFO ORD DFW
         --- 12:00 A3  12:30 C3
         expect leg B1: on the ground 11:00-12:00
         expect leg C2: on the ground 11:00-12:00",
    );
}

#[test]
fn a_flight_is_traded_later_only_if_its_aircrafts_next_slot_moves_too() {
    one_aircraft().then(
        "A: offer A1 12:20-13:00 => CannotMake A1 must land by 12:10Z
         A: offer A1 12:01-13:00 => NoMatch after 12:10Z, its aircraft would miss the present slot of A2
         A: offer A1 12:40, A2 13:46-14:14 => NoMatch
         A: offer A1 12:40, A2 13:46-15:00
         --- 13:45 A4  14:15 A2  14:45 B2
         expect leg A1: on the ground 11:40-12:40",
    );
}

#[test]
fn two_legs_of_one_aircraft_move_up_together() {
    one_aircraft().then(
        "A: swap A1 A3; swap A2 A4
         A: offer A4 cancel, A2 13:45 => CannotMake A1 brings its aircraft
         A: offer A4 cancel, A2 13:45, A1 12:00, A3 12:20
         --- 13:45 A2  14:15 open(A)  14:45 B2",
    );
}

#[test]
fn a_bridge_does_not_move_up_while_its_aircraft_is_traded_later() {
    one_aircraft().then(
        "A: swap A2 A4
         A: offer A1 12:20, A4 14:15-14:45
         --- 13:45 B2  14:15 A2  14:45 A4",
    );
}

/// Each airline's flight that is first loses 1 a minute, and the one that is second 5.
const GIVE_AND_GAIN: [&str; 4] =
    ["A1 12:00=0 13:00=60", "A2 12:00=0 13:00=300", "B1 12:00=0 13:00=300", "B2 12:00=0 13:00=60"];

#[test]
fn one_total_lets_an_airline_give_here_and_gain_there() {
    let [a1, a2, b1, b2] = GIVE_AND_GAIN;
    let posted = two_airports().then(&format!("A: flex-all {a1}, {a2} \n B: flex-all {b1}, {b2}"));
    posted.then("clear \n expect events: 0");
    posted.then("clear SFO ORD \n --- 12:00 A2  12:30 B2 \n expect leg B1: on the ground 11:00-12:00");
}

#[test]
fn an_offer_for_one_airport_keeps_its_promise_there() {
    let [a1, a2, b1, b2] = GIVE_AND_GAIN;
    two_airports().then(&format!(
        "B: flex-all {b1}, {b2}
         A: flex {a2}
         airport SFO
         A: flex {a1}
         clear SFO ORD
         expect events: 0"
    ));
}

#[test]
fn replacing_any_part_of_a_flex_offer_closes_all_of_it() {
    let [a1, a2, ..] = GIVE_AND_GAIN;
    two_airports().then(&format!(
        "A: flex-all {a1}, {a2}, connect A1 A2 30 5
         A: flex {a2}
         expect closed: 1 Replaced, 1 Replaced
         A: flex-all {a1}, connect A1 B1 30 5 => NotYours
         A: flex-all {a1}, connect A1 A1 30 5 => Invalid itself
         A: flex-all {a1}, connect A1 A2 30 -5 => Invalid
         A: flex-all {a1}, connect A1 A2 30 NaN => Invalid"
    ));
}

#[test]
fn a_round_keeps_turns_or_moves_both_ends() {
    let eager = "A1 12:00=0 13:00=1, A3 12:00=0 13:00=900";
    let start = one_aircraft();
    start.then(&format!("A: flex-all {eager} \n clear SFO ORD \n expect leg A1: on the ground 11:00-12:00"));
    let posted = start.then(&format!("A: flex-all {eager}, A2 13:45=0 14:45=1"));
    posted.then("airport SFO \n clear \n expect events: 0");
    posted.then("clear SFO ORD \n --- 13:45 A4  14:15 A2  14:45 B2 \n expect leg A3: on the ground 11:00-12:00");
}

#[test]
fn a_connection_is_charged_if_it_is_missed() {
    let start = play(
        "schedule A1 12:00, A3 12:00, A6 13:50 from SFO to LAX
         issue 12:00-13:59 rate 2",
    );
    // Changing places saves 120 points, and leaves 20 minutes from A1's landing to A6's departure.
    let curves = "A1 12:00=0 13:00=60, A3 12:00=0 13:00=300";
    for (connection, board) in
        [("20 500", "12:00 A3 12:30 A1"), ("21 119", "12:00 A3 12:30 A1"), ("21 121", "12:00 A1 12:30 A3")]
    {
        start.then(&format!("A: flex-all {curves}, connect A1 A6 {connection} \n clear \n --- {board}"));
    }
    start.then(&format!(
        "A: swap A1 A3 \n A: flex-all {curves}, connect A1 A6 21 121 \n clear \n --- 12:00 A1 12:30 A3"
    ));
}

#[test]
fn connections_are_private() {
    let script = two_airports().then("A: flex-all A1 12:00=0 13:00=60, connect A1 A2 30 5");
    let private = |viewer: Option<&str>| {
        script.exchange.state.seen_by(viewer.map(parse)).retell().filter(|effect| effect.private_to().is_some()).count()
    };
    assert_eq!([private(Some("A")), private(Some("B")), private(None)], [2, 0, 0]);
}

#[test]
fn timers_that_ring_together_clear_the_airports_that_are_joined() {
    let groups = |script: &Script| {
        let mut due = ["SFO", "ORD"].map(parse).into();
        std::iter::from_fn(|| Round::take_due(&script.exchange.state, &mut due))
            .map(|group| group.len())
            .collect::<Vec<_>>()
    };
    assert_eq!(groups(&two_airports()), [1, 1]);
    assert_eq!(groups(&two_airports().then("A: flex-all A1 12:00=0, A2 12:00=0")), [2]);
    assert_eq!(groups(&one_aircraft()), [2]);
}

#[test]
fn only_a_command_that_reaches_a_round_waits_for_it() {
    let script = one_aircraft();
    let waits = |line: &str, airport: &str| {
        let state = &script.exchange.state;
        let decision = script.words.order(line).unwrap().decide(state, state.now).unwrap();
        decision.disturbs_round(state, &[parse(airport)].into())
    };
    assert!(waits("A: earliest A1 13:00", "ORD") && !waits("A: earliest A1 12:08", "ORD"));
    assert!(waits("A: swap A2 A4", "SFO") && waits("A: follows A2 none", "SFO"));
    assert!(!waits("B: cancel B2", "SFO") && !waits("A: earliest A5 18:00", "SFO"));
    assert!(!waits("set adaptive on", "SFO") && !waits("schedule C1 15:00", "SFO") && waits("stop 14:00", "SFO"));
    assert!(!waits("A: earliest A5 18:00", "ORD"), "no slot comes after A5");
}

/// The audit's verdict on the effects of a line, once `forge` has changed them.
fn verdict(script: &Script, line: &str, forge: impl Fn(Effect) -> Option<Effect>) -> String {
    let order: Order = script.words.order(line).unwrap();
    let mut state = script.exchange.state.clone();
    let effects: Vec<_> = order.decide(&state, state.now).unwrap().effects.into_iter().filter_map(forge).collect();
    promises::record_checked(&mut state, &effects).map_or_else(|why| why.message, |()| "kept".to_owned())
}

#[test]
fn an_audit_finds_a_trade_that_strands_an_aircraft() {
    let script = one_aircraft();
    let as_a = |new| {
        move |mut effect| {
            if let Effect::Event(Event::Board(_, BoardEvent::Placed { cause, .. })) = &mut effect {
                *cause = new;
            }
            Some(effect)
        }
    };
    assert_eq!(verdict(&script, "A: swap A1 A3", Some), "kept");
    for cause in [Cause::Trade, Cause::Clearing] {
        assert!(verdict(&script, "A: swap A1 A3", as_a(cause)).starts_with("A2 would miss its slot at 13:45Z"));
        assert_eq!(verdict(&script, "A: swap A1 A3; swap A2 A4", as_a(cause)), "kept");
    }
}

#[test]
fn an_audit_finds_a_wait_for_an_aircraft_that_is_not_late() {
    let only_the_knock_on = |effect: Effect| Some(effect).filter(|effect| effect.airport() != Some(parse("SFO")));
    let found = verdict(&one_aircraft(), "A: earliest A1 13:00", only_the_knock_on);
    assert_eq!(found, "A2 waits longer for its aircraft than its turn says");
}
