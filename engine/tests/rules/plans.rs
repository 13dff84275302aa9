//! Rounds whose moves the operator brings.

use slotbook_engine::{Code, Covering, FlightName, Order, Refusal, SlotName};

use crate::boards::{board, seats};
use crate::script::{Script, play};
use crate::seeds::each_seed;

fn submit(script: &Script, places: Vec<(FlightName, SlotName)>) -> Result<Script, Refusal> {
    let mut script = script.clone();
    script.exchange.submit(Order::ClearByPlan(Covering::All, places)).map(|()| script)
}

/// `A1=12:10 B1=12:00`.
fn plan(script: &Script, text: &str) -> Result<Script, Refusal> {
    let place = |word: &str| {
        let (flight, time) = word.split_once('=').unwrap();
        let slot = format!("{}.{:06}A", script.words.airport, script.words.time(time).stamp());
        (flight.parse().unwrap(), slot.parse().unwrap())
    };
    submit(script, text.split_whitespace().map(place).collect())
}

/// A cares most for A2, and B for B1. C sends no points.
fn posted() -> Script {
    play("schedule A1 12:00, B1 12:00, B2 12:19, A2 12:20, C1 12:21 \n issue 12:00-12:59 rate 6")
        .then("A: flex A1 12:00=0 13:00=60, A2 12:00=0 13:00=300")
        .then("B: flex B1 12:00=0 13:00=300, B2 12:00=0 13:00=60")
}

const FAIR: &str = "B1=12:00 A1=12:10 A2=12:20 B2=12:30";

#[track_caller]
fn assert_refused(script: &Script, text: &str, code: Code, words: &str) {
    let Err(refusal) = plan(script, text) else { panic!("`{text}` was accepted") };
    assert!(refusal.code == code && refusal.message.contains(words), "`{text}`: {refusal:?}");
}

#[test]
fn a_fair_plan_is_a_round_like_the_solvers() {
    let (by_plan, by_solver) = (plan(&posted(), &format!("{FAIR} C1=12:40")).unwrap(), posted().then("clear"));
    assert_eq!(by_plan.board(), by_solver.board());
    by_plan.then("expect control A1: FLEX");
    plan(&posted(), "").unwrap().then("expect events: 0");
}

#[test]
fn a_plan_that_is_no_reordering_of_slots_is_refused() {
    for (text, code, words) in [
        ("B1=12:00", Code::Invalid, "no other slot to A1, which has it"),
        ("A1=12:10 B1=12:10", Code::Invalid, "to both A1 and B1"),
        ("A1=12:10 A1=12:20", Code::Invalid, "names A1 twice"),
        ("C1=12:50", Code::Invalid, "takes no unassigned slot"),
        ("A1=12:05", Code::NotFound, "there is no slot"),
        ("Z9=12:00", Code::NotFound, "no flight Z9"),
    ] {
        assert_refused(&posted(), text, code, words);
    }
}

#[test]
fn a_plan_that_breaks_a_promise_is_refused_with_its_reason() {
    for (before, text, words) in [
        ("", "B1=12:00 A1=12:10", "would have left A with more points"),
        ("", "A2=12:00 A1=12:30", "A2 cannot make its new slot"),
        ("tick 11:01", FAIR, "A1 has departed"),
        ("tick 10:45", FAIR, "without notice"),
        ("C: cancel C1", "C1=12:30 A2=12:40", "the open slot of C1 is in no offer"),
        ("B: withdraw 2", FAIR, "B2 is in no offer, so it may only move up"),
    ] {
        assert_refused(&posted().then(before), text, Code::Invalid, words);
    }
}

#[test]
fn no_plan_that_is_taken_makes_a_loser_or_delays_a_bystander() {
    let mut taken = 0;
    let full = each_seed(300, |mut rng| {
        let script = board(&mut rng, 5);
        let seats = seats(&script);
        let slopes: Vec<_> = seats.iter().map(|_| rng.i32(0..9)).collect();
        let own = seats.iter().zip(&slopes).filter(|(seat, _)| seat.owner().as_str() == "A");
        let curves =
            Vec::from_iter(own.map(|(seat, slope)| format!("{} 12:00=0 13:00={}", seat.flight.call_sign, 60 * slope)));
        let script = if curves.is_empty() { script } else { script.then(&format!("A: flex {}", curves.join(", "))) };
        let board = script.board();
        let mut slots = Vec::from_iter(board.slots().iter().filter(|slot| slot.occupant.is_some()));
        for _ in 0..20 {
            rng.shuffle(&mut slots);
            let places = seats.iter().zip(&slots).map(|(seat, slot)| (seat.flight.name(), slot.name(board.airport())));
            if let Err(refusal) = submit(&script, places.collect()) {
                assert_ne!(refusal.code, Code::BrokenPromise);
                continue;
            }
            let mut rise = 0;
            for ((seat, slot), slope) in
                seats.iter().zip(&slots).zip(&slopes).filter(|((seat, slot), _)| seat.time != slot.time)
            {
                taken += 1;
                let now = script.exchange.state.now;
                if seat.owner().as_str() != "A" {
                    assert!(seat.can_bridge(slot.time, now));
                } else if seat.flight.active() {
                    assert!(seat.can_make_with_notice(slot.time, now));
                    rise += slope * (slot.time - seat.time);
                }
            }
            assert!(rise <= 0);
        }
    });
    assert!(!full || taken > 20, "only {taken} flights moved");
}
