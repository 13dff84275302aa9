//! What keeps `run`, `optimize` and `flex` within a coordinator's wishes.

use slotbook_tests::*;

use crate::agent::{costs, until};

/// A1 lands at 12:00 and A2 at 12:10. The other order saves 80.
async fn two_flights() -> (World, String) {
    let world = World::new(&flights("A1 12:00, A2 12:00"), 6).await;
    let flag = costs(world.folder.path(), "a.csv", &[("A1", 1), ("A2", 9)]);
    (world, flag)
}

fn order(world: &World) -> String {
    picture(&world.server.state())
}

#[tokio::test(flavor = "multi_thread")]
async fn each_guardrail_holds_for_a_new_order_and_in_a_round() {
    let deadline = |time| format!("flight,delay_minutes,cost,deadline\n*,1,1,\nA2,0,0,\nA2,1,9,\nA1,,,{time}\n");
    for (limit, time, expected) in [
        ("--freeze 61", "1300Z", "A1 A2"),
        ("--min-gain 80.5", "1300Z", "A1 A2"),
        ("--max-delay 9", "1300Z", "A1 A2"),
        ("", "1209Z", "A1 A2"),
        ("--freeze 60 --min-gain 79.5 --max-delay 10", "1210Z", "A2 A1"),
    ] {
        for command in ["optimize", "flex"] {
            let (world, _) = two_flights().await;
            world.run("operator", "clock set 1000Z").ok();
            world.run_with("A", &format!("{command} SFO --costs FILE {limit}"), &deadline(time)).ok();
            world.run("operator", "clear SFO").ok();
            assert_eq!(order(&world), expected, "{command} {limit}, by {time}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_deadline_of_a_later_leg_holds_back_the_flight_that_brings_its_aircraft() {
    let (world, _) = two_flights().await;
    let onward =
        "flight,airline,origin,destination,departure,arrival\nA3,A,SFO,RNO,2031-03-09T12:35Z,2031-03-09T13:35Z\n";
    world.run_with("operator", "schedule load FILE", onward).ok();
    world.run("A", "follows A3 A1").ok();
    for (time, expected) in [("1344Z", "A1 A2"), ("1345Z", "A2 A1")] {
        let costs = format!("flight,delay_minutes,cost,deadline\n*,1,1,\nA2,0,0,\nA2,1,9,\nA3,,,{time}\n");
        world.run_with("A", "optimize SFO --costs FILE", &costs).ok();
        assert_eq!(order(&world), expected);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn run_freezes_half_an_hour_unless_told_otherwise_and_a_dry_run_sends_nothing() {
    let (world, flag) = two_flights().await;
    world.run("operator", "clock set 1031Z").ok();
    let before = world.server.state();
    assert!(!world.run("A", &format!("run {flag} --dry-run")).ok().contains("a new order"));
    let rehearsed = world.run("A", &format!("run {flag} --dry-run --freeze 29")).ok();
    assert!(
        rehearsed.contains("saves 80.00") && rehearsed.contains("A1 at SFO, 12:00Z to 12:10Z (+10 min)"),
        "{rehearsed}"
    );
    assert_eq!(world.server.state(), before);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_swap_by_hand_stands_until_the_flights_are_resumed() {
    let (world, flag) = two_flights().await;
    let agent = Running::start(&mut world.command("A", &format!("run {flag}")));
    agent.prints("saved 80.00");
    let mut operator = world.client("operator").await;
    until(&mut operator, |board| board.flex_offers().count() == 1).await;
    world.run("A", "swap A1 A2").ok();
    agent.says("moved by hand, and left alone");
    world.run("operator", "clear SFO").says("nothing changed");
    agent.terminate().says("stopped");

    world.run("A", &format!("optimize SFO {flag}")).says("stay put until you `resume` them: A1, A2");
    let agent = Running::start(&mut world.command("A", &format!("run {flag}")));
    agent.says("trading for");
    assert_eq!(order(&world), "A1 A2");
    world.run("A", "resume A1 A2").ok();
    agent.prints("saved 80.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn with_approve_nothing_is_sent_without_a_yes() {
    let (world, flag) = two_flights().await;
    let before = world.server.state();
    let refused = world.run("A", &format!("optimize SFO {flag} --approve"));
    assert!(refused.status == Some(1) && refused.err.contains("not approved"), "{refused:?}");

    let agent = Running::start_asking(&mut world.command("A", &format!("run {flag} --approve")));
    agent.says("proposed: a new order that saves 80.00");
    agent.answer("n");
    agent.says("proposed: a flex offer for 2 flights");
    agent.answer("no");
    assert_eq!(world.server.state(), before);

    costs(world.folder.path(), "a.csv", &[("A1", 1), ("A2", 20)]);
    agent.says("proposed: a new order that saves 190.00");
    agent.answer("y");
    agent.prints("saved 190.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_yes_to_a_proposal_that_the_board_has_overtaken_sends_nothing() {
    let (world, flag) = two_flights().await;
    let asking = Running::start_asking(&mut world.command("A", &format!("optimize SFO {flag} --approve")));
    asking.says("send it?");
    world.run("A", "set A1 --pinned on").ok();
    asking.answer("yes");
    assert!(asking.finish().err.contains("changed while it waited"));
    assert_eq!(order(&world), "A1 A2");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_approved_offer_does_not_outlive_the_costs_that_it_came_from() {
    let (world, flag) = two_flights().await;
    let agent = Running::start_asking(&mut world.command("A", &format!("run {flag} --approve --min-gain 100")));
    agent.says("proposed: a flex offer");
    agent.answer("y");
    let mut operator = world.client("operator").await;
    until(&mut operator, |board| board.flex_offers().count() == 1).await;
    costs(world.folder.path(), "a.csv", &[("A1", 1), ("A2", 2)]);
    agent.says("proposed: a flex offer");
    assert_eq!(world.server.state().board(*SFO).unwrap().flex_offers().count(), 0);
    costs(world.folder.path(), "a.csv", &[("A1", 1), ("A2", 300)]);
    agent.says("that proposal is taken back");
    agent.says("proposed: a new order that saves 2990.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn run_says_when_its_flex_offer_is_replaced_and_restores_it_at_the_next_change() {
    let (world, flag) = two_flights().await;
    let agent = Running::start(&mut world.command("A", &format!("run {flag} --freeze 45")));
    let mut operator = world.connection("operator").await;
    let mut freeze_becomes = async |minutes| {
        let freeze =
            |board: &slotbook_engine::Board| Some(board.conditions_of("A".parse().unwrap())?.guardrails?.freeze);
        while freeze(operator.state().board(*SFO).unwrap()) != Some(minutes) {
            soon(operator.next()).await.unwrap();
        }
    };
    freeze_becomes(45).await;
    world.run("A", &format!("flex SFO {flag}")).ok();
    freeze_becomes(0).await;
    agent.says("a flex offer from elsewhere has replaced the agent's");
    world.run("A", "earliest A1 1201Z").ok();
    freeze_becomes(45).await;
}
