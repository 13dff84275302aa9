//! An airline's audit against its own record. The operator can give itself a token in any airline's name.

use slotbook_engine::Action;
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

use crate::agent::costs;
use crate::market::{BY_A, BY_B, FIVE, TRADED, flex};

async fn with_a_record() -> World {
    let world = World::new(&flights(FIVE), 6).await;
    world.run("A", "set A1 --adaptive off").ok();
    world
}

#[tokio::test(flavor = "multi_thread")]
async fn a_cancellation_in_an_airlines_name_fails_its_audit_until_it_is_accepted() {
    let world = with_a_record().await;
    world.run("A", "cancel A1").ok();
    world.run("A", "reinstate A1").ok();
    world
        .run("A", "audit")
        .says("your record begins at entry 7, and covers the delays and cancellations in your name since (1)");
    world.client("A").await.command(Action::Cancel(name("A1"))).await.unwrap();
    world.run("A", "audit").fails(1, "no request for what was done in its name: entry 11 cancelled A1");
    world.run("B", "audit").ok();
    world.run("A", "audit --accept").says("the past is as the last audit saw it");
    world.run("A", "audit").says("1 more were not compared");
    world.client("A").await.command(Action::Reinstate(name("A1"))).await.unwrap();
    world.run("A", "audit").says("#12 by A: a command in your name that your record does not have");
    world.client("A").await.command(Action::Cancel(name("A2"))).await.unwrap();
    world.run("A", "audit").fails(1, "in its name: entry 13 cancelled A2.");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_trade_or_a_round_on_a_forged_offer_fails_the_audit() {
    let traded = with_a_record().await;
    traded.client("A").await.command(offer(BY_A, Some("09:00"))).await.unwrap();
    traded.client("B").await.command(offer(BY_B, None)).await.unwrap();
    assert_eq!(picture(&traded.server.state()), TRADED);
    traded.run("A", "audit").fails(1, "entry 10 delayed A1");

    let cleared = with_a_record().await;
    cleared.client("A").await.command(flex(&[("A1", 1.0), ("A2", 9.0)])).await.unwrap();
    cleared.run("operator", "clear SFO").ok();
    cleared.run("A", "audit").fails(1, "entry 10 delayed A1");
}

#[tokio::test(flavor = "multi_thread")]
async fn what_the_tool_sent_is_covered_and_what_the_operator_did_is_listed() {
    let world = with_a_record().await;
    world.run("A", "offer A1=1220Z..1220Z A2=1230Z..1230Z --until 0900Z").ok();
    world.client("B").await.command(offer(BY_B, None)).await.unwrap();
    world.run("A", "resume --all").ok();
    world
        .run("A", &format!("flex SFO --max-delay 45 {}", costs(world.folder.path(), "a.csv", &[("A1", 1), ("A2", 7)])))
        .ok();
    for line in ["clear SFO", "flight cancel A1", "program revise SFO --rate 3"] {
        world.run("operator", line).says("done");
    }
    let audit = world.run("A", "audit").says("in your name since (2)");
    assert!(audit.err.contains("#14 by operator: cancelled: A1\n"), "{audit:#?}");
    assert!(
        audit.err.contains("#15 by operator: moved by rationing: A2\n") && !audit.err.contains("#13"),
        "{audit:#?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn an_audit_with_no_record_says_so_and_a_program_can_keep_one() {
    let world = World::new(&flights(FIVE), 6).await;
    world.client("A").await.command(Action::Cancel(name("A1"))).await.unwrap();
    world.run("A", "audit").says("there is no record of what A sent").says("with no record to compare, cancelled A1");

    let mut program = world.connection("A").await;
    program.keep_record_in(world.agents.path()).unwrap();
    program.command(Action::Cancel(name("A2"))).await.unwrap();
    world.run("A", "audit").says("in your name since (1); 1 more were not compared");

    // The same folder says nothing of another exchange.
    let other = World::new(&flights(FIVE), 6).await;
    other.client("A").await.command(Action::Cancel(name("A2"))).await.unwrap();
    other.run("A", &format!("audit --state {}", world.agents.path().display())).says("there is no record");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_is_in_its_airlines_part_of_the_entry_alone() {
    let world = World::new(&flights(FIVE), 6).await;
    world.client("A").await.command(Body::from(Action::Swap(name("A1"), name("A2")))).await.unwrap();
    let last = |party| {
        let text = world.run("operator", &format!("ledger export --token {}", world.options(party).token)).ok();
        text.lines().last().unwrap().to_owned()
    };
    assert!(
        last("operator").contains(r#""actions":[{"flight":"A1","swap":"A2"}]"#) && !last("observer").contains("swap")
    );
}
