//! Every kind of command in random order, with the clock moving. [`Exchange`](crate::exchange::Exchange) audits each.

use std::collections::BTreeSet;

use fastrand::Rng;
use slotbook_engine::{BoardEvent, Cause, Event, Order, Round};

use crate::dice::{AIRPORTS, Dice, KINDS, NETWORK_KINDS, Writer};
use crate::script::play;
use crate::seeds::each_seed;
use crate::words::parse;

const STEPS: usize = 280;

/// Notes each kind of command that was accepted, and each reason for which an offer closed.
fn run(rng: Rng, seen: &mut BTreeSet<String>) {
    let mut dice = Dice { rng, script: play("clock 18:00"), flights: 0 };
    let airports = &AIRPORTS[..dice.rng.usize(1..=AIRPORTS.len())];
    for airport in airports {
        let lines = [format!("airport {airport}"), dice.schedule(30)];
        lines.iter().for_each(|line| dice.attempt(line).unwrap());
    }
    play_on(dice, airports, KINDS, seen);
}

fn run_network(rng: Rng, seen: &mut BTreeSet<String>) {
    play_on(open_network(rng), &AIRPORTS, &[KINDS, NETWORK_KINDS].concat(), seen);
}

fn open_network(rng: Rng) -> Dice {
    let mut dice = Dice { rng, script: play("clock 18:00"), flights: 0 };
    let rotations = dice.rotations(16);
    dice.attempt(&rotations).unwrap();
    let rounds = dice.pick(["rounds pooled", "rounds priced"]);
    for airport in AIRPORTS {
        let issue = format!("issue 18:30-23:00 rate {} {}", dice.pick(["3", "4", "6/3"]), dice.settings());
        [format!("airport {airport}"), dice.schedule(4), issue, rounds.to_owned()]
            .iter()
            .for_each(|line| dice.attempt(line).unwrap());
    }
    dice
}

fn play_on(mut dice: Dice, airports: &[&str], kinds: &[(&str, usize, Writer)], seen: &mut BTreeSet<String>) {
    let deck: Vec<_> = kinds.iter().flat_map(|kind| std::iter::repeat_n(kind, kind.1)).collect();
    for _ in 0..STEPS {
        if dice.rng.u8(..10) == 0 {
            let airport = dice.rng.choice(airports).unwrap();
            dice.attempt(&format!("airport {airport}")).unwrap();
        }
        let (kind, _, write) = dice.rng.choice(&deck).unwrap();
        if write(&mut dice).is_some_and(|line| dice.attempt(&line).is_ok()) {
            seen.insert(kind.to_string());
            for wanted in [Cause::Substitution, Cause::Trade, Cause::Clearing, Cause::Compression] {
                let airports = dice.script.exchange.events.iter().filter_map(|event| match event {
                    Event::Board(airport, BoardEvent::Placed { cause, .. }) if *cause == wanted => Some(airport),
                    _ => None,
                });
                seen.extend((BTreeSet::from_iter(airports).len() > 1).then(|| format!("{wanted:?} at two airports")));
            }
            seen.extend(dice.script.exchange.events.iter().filter_map(|event| match event {
                Event::Board(_, BoardEvent::OfferClosed { why, .. }) => Some(format!("{why:?}")),
                _ => None,
            }));
        }
    }
}

#[test]
fn any_order_of_commands_keeps_the_promises() {
    let mut seen = BTreeSet::new();
    if each_seed(150, |rng| run(rng, &mut seen)) {
        let closures = ["Executed", "Expired", "FlightDeparted", "FlightMoved", "GroupExecuted", "WindowReached"];
        for kind in KINDS.iter().map(|kind| kind.0).chain(closures) {
            assert!(seen.contains(kind), "the simulation never got as far as: {kind}");
        }
    }
}

/// That it ends at all shows that knock-on does.
#[test]
fn any_order_of_commands_keeps_the_promises_to_aircraft() {
    let mut seen = BTreeSet::new();
    if each_seed(30, |rng| run_network(rng, &mut seen)) {
        let across =
            ["Substitution", "Trade", "Clearing", "Compression"].map(|cause| format!("{cause} at two airports"));
        for kind in NETWORK_KINDS.iter().map(|kind| kind.0.to_owned()).chain(across) {
            assert!(seen.contains(&kind), "the simulation never got as far as: {kind}");
        }
    }
}

/// As the server does it: while a round is solved at one airport, whatever does not disturb it goes on at the others.
#[test]
fn a_round_still_executes_after_every_command_that_does_not_disturb_it() {
    let kinds = [KINDS, NETWORK_KINDS].concat();
    let may_go_on = kinds.iter().filter(|kind| !["clock", "tick", "clear", "clear together"].contains(&kind.0));
    // Swaps are what most often take up an aircraft's slack.
    let weight = |kind: &str| if kind.contains("swap") { 12 } else { 1 };
    let kinds: Vec<_> = may_go_on.flat_map(|kind| std::iter::repeat_n(kind, weight(kind.0))).collect();
    let (mut went_on, mut waited) = (0, 0);
    let ran_all = each_seed(100, |rng| {
        let mut dice = open_network(rng);
        dice.attempt("schedule C0 22:00 to PHL").unwrap();
        for _ in 0..12 {
            dice.flex_across().into_iter().for_each(|line| drop(dice.attempt(&line)));
        }
        let airports = [parse("ORD")].into();
        let Ok(round) = Round::plan(&dice.script.exchange.state, &airports) else { return };
        for _ in 0..STEPS / 2 {
            let elsewhere = dice.pick(["airport SFO", "airport SFO", "airport DFW", "airport PHL"]);
            dice.attempt(elsewhere).unwrap();
            let Some(line) = dice.rng.choice(&kinds).unwrap().2(&mut dice) else { continue };
            let state = &dice.script.exchange.state;
            let Ok(decision) = dice.script.words.order(line.trim()).and_then(|order| order.decide(state, state.now))
            else {
                continue;
            };
            if decision.disturbs_round(state, &airports) {
                waited += 1;
            } else {
                went_on += 1;
                dice.attempt(&line).unwrap();
            }
        }
        dice.script.exchange.submit(Order::Clear(round)).unwrap();
    });
    assert!(!ran_all || (went_on > 500 && waited > 50), "{went_on} went on, and {waited} waited");
}
