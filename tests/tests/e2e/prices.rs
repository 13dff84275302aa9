//! A market among rivals: priced rounds, lies, and probing.

use slotbook_engine::Clearing;
use slotbook_engine::limits::MAX_MISSES;
use slotbook_proto::pb::refusal::Code;
use slotbook_tests::*;

use crate::market::{BY_A, BY_B, FIVE, TRADED, flex};

#[tokio::test(flavor = "multi_thread")]
async fn prices_are_public_after_a_priced_round_and_survive_a_restart() {
    let world = World::new(&flights("A1 12:00, B1 12:00, B2 12:19, A2 12:20"), 6).await;
    world.run("A", "prices SFO").fails(1, "its rounds are pooled");
    world.run("operator", "program set SFO --clearing priced").says("done");
    world.run("A", "prices SFO").fails(1, "has set prices at SFO yet");
    world.client("A").await.command(flex(&[("A1", 1.0), ("A2", 5.0)])).await.unwrap();
    world.client("B").await.command(flex(&[("B1", 5.0), ("B2", 1.0)])).await.unwrap();
    world.run("operator", "program issue OAK --start 1200Z --end 1259Z --rate 6").ok();
    world.run("operator", "clear OAK SFO").fails(1, "a round has one rule");
    world.run("operator", "clear --all").ok();
    assert_eq!(picture(&world.server.state()), "B1 A1 A2 B2");

    let prices = world.run("operator", "prices SFO --format csv").ok();
    assert!(
        prices.starts_with("time,price,per_minute\n2031-03-09T12:00Z,") && prices.ends_with("12:30Z,0.0,0.00\n"),
        "{prices}"
    );
    let world = world.restart().await;
    assert_eq!(world.run("observer", "prices SFO --format csv").ok(), prices);
    assert!(world.run("B", "programs SFO --format csv").ok().ends_with(",priced,100\n"));
    let quote = world.run("B", "quote B1 --give 30 --for B2 --format csv").ok();
    assert!(quote.contains("B2/LAX/091119,SFO,2031-03-09T12:30Z,2031-03-09T12:20Z,10,prices,"), "{quote}");
}

#[tokio::test(flavor = "multi_thread")]
async fn probing_is_limited_and_the_operator_sees_it_even_after_a_restart() {
    let world = World::new(&flights(FIVE), 6).await;
    world.client("B").await.command(offer(BY_B, Some("09:00"))).await.unwrap();
    let mut prober = world.client("A").await;
    for _ in 0..MAX_MISSES {
        let refused = prober.command(offer("A1=12:20..12:20 A2=12:05..12:05", None)).await.unwrap_err();
        assert_eq!(refused.code(), Some(Code::NoMatch));
    }
    let world = world.restart().await;
    let refused = world.client("A").await.command(offer(BY_A, None)).await.unwrap_err();
    assert!(refused.to_string().contains("standing offers were not tried"), "{refused}");
    world.run("operator", "offers").says("A may be probing");
    assert!(world.run("operator", "ledger tail -n 1").ok().contains("A may be probing"));
    assert!(!world.run("B", "offers").err.contains("probing"));

    world.run("operator", "clock set 0615Z").ok();
    world.client("A").await.command(offer(BY_A, None)).await.unwrap();
    assert_eq!(picture(&world.server.state()), TRADED);
}

/// For the airlines of 20 flights or more.
fn assert_that_plain_lies_lose(rivals: &Rivals) {
    let honest = rivals.round(Clearing::Priced, None);
    let airlines = Vec::from_iter(rivals.airlines().into_iter().filter(|&(_, flights)| flights >= 20));
    for (name, lie) in PLAIN_LIES {
        let ratio = |&(airline, _): &(_, _)| {
            let lied = rivals.round(Clearing::Priced, Some((airline, lie)));
            rivals.final_cost(&lied, airline) / rivals.final_cost(&honest, airline)
        };
        let ratios: Vec<f64> = airlines.iter().map(ratio).collect();
        assert!(
            ratios.iter().sum::<f64>() > ratios.len() as f64 && ratios.iter().all(|&ratio| ratio > 0.9),
            "{name}: {ratios:?}"
        );
    }
}

#[test]
fn at_prices_plain_lies_lose() {
    assert_that_plain_lies_lose(&Rivals::made_up(60, 3, 1));
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn at_prices_plain_lies_lose_on_real_days() {
    ["sfo", "ord"].into_iter().for_each(|case| assert_that_plain_lies_lose(&Rivals::of_case(case)));
}
