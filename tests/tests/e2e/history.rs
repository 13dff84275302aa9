//! The past stays true when the exchange forgets flights, and when its history store is lost.

use slotbook_engine::limits::{DAY, MAX_FLIGHTS};
use slotbook_engine::{Action, Scheduled};
use slotbook_proto::wire::request::Body;
use slotbook_tests::*;

#[tokio::test(flavor = "multi_thread")]
async fn the_past_stays_true_when_old_flights_are_forgotten() {
    let world = World::with(|_| ()).await;
    let (old, today) = (flights("B1 12:00, B2 12:00"), later(&flights("A1 12:00, A2 12:00"), 3 * DAY));
    world.open(&old, 6).await;
    world.run("B", "swap B1 B2").ok();
    let mut operator = world.connection("operator").await;
    for part in 0..3 {
        let filler = busy_day("OAK".parse().unwrap(), (MAX_FLIGHTS - 4) / 3, 1, 1 + part * 100_000);
        let at_noon = filler.into_iter().map(|row| Scheduled { departure: at("11:00"), arrival: at("12:00"), ..row });
        operator.command(Body::from_iter(at_noon)).await.unwrap();
    }
    operator.command(Body::from_iter(today.iter().copied())).await.unwrap();
    for line in [
        "clock set 2031-03-12T06:00Z",
        "program issue SFO --start 1200Z --end 1259Z --rate 6",
        "flight cancel A1",
        "compress SFO",
        "clock set 1400Z",
    ] {
        world.run("operator", line).ok();
    }
    let at_swap = format!("slots SFO --at {}", operator.history(name("B1")).await.unwrap().last().unwrap().sequence);
    let questions =
        ["history A2", "history B1", "program report SFO", "program show SFO", "program advisory SFO --all", &at_swap];
    let answers = |world: &World| questions.map(|line| world.run("operator", line).ok());
    let (before, tail) = (answers(&world), world.run("operator", "ledger tail -n 4").ok());
    assert!(before[0].contains("A2 moves up 10 min") && before[1].contains("substitution"), "{before:?}");
    assert!(tail.contains("A1 is cancelled"), "{tail}");

    operator.command(Body::from_iter(later(&today, DAY))).await.unwrap();
    assert!(world.server.state().find(name("B1")).is_err(), "nothing was forgotten");
    let refusal = world.connection("B").await.command(Action::Cancel(name("B1"))).await.unwrap_err();
    assert!(refusal.to_string().contains("no flight B1"));
    let questions = questions.map(|line| line.replace("history A2", "history A2/LAX/121100"));
    let answers = |world: &World| questions.each_ref().map(|line| world.run("operator", line).ok());
    assert_eq!(answers(&world), before);
    assert!(world.run("operator", "ledger tail -n 5").ok().starts_with(&tail));
    assert!(world.run("operator", "flights SFO").ok().contains("presumed landed"));

    let (config, folder) = world.stop().await;
    std::fs::remove_file(config.data.join("history")).unwrap();
    assert_eq!(answers(&World::start(config, folder).await), before);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_checkpoint_follows_large_entries_however_few_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let server = ServerProcess::start(folder.path());
    let day = busy_day(*SFO, 8_000, 1, 1);
    server.open(&day, 60).await;
    let mut operator = server.client("operator").await;
    server.run("operator", "flight departed A1 0600Z").ok();
    for _ in 0..5 {
        operator.command(slotbook_proto::pb::request::Body::Purge("SFO".into())).await.unwrap();
        operator.command(issue(&day, 60)).await.unwrap();
    }
    soon(async {
        while !folder.path().join("checkpoint").exists() {
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
    })
    .await;
    drop(server);

    let server = ServerProcess::start(folder.path());
    let opened = server.process.says("ledger opened");
    let replayed: u64 = opened.rsplit("replayed=").next().unwrap().parse().unwrap();
    assert!(replayed < 12, "{opened}");
    assert!(server.client("operator").await.state().retell().eq(operator.state().retell()));
}

#[tokio::test(flavor = "multi_thread")]
async fn with_no_history_store_trading_and_the_live_board_go_on() {
    let world = World::with(|config| {
        std::fs::create_dir_all(config.data.join("history")).unwrap();
        config.board = Some(config.listen);
    })
    .await;
    world.open(&flights(BASE), 6).await;
    world.run("A", "cancel A1").ok();
    world.run("A", "history A1").fails(1, "failed inside the server");
    let (status, body) = crate::board::get(&world, "/api/board", Some("observer")).await;
    assert!(status == 200 && body.contains("B1"), "{status} {body}");
}
