//! Nothing lost: agents trade while the server is killed and the network misbehaves.

use std::time::Duration;

use fastrand::Rng;
use slotbook_client::request;
use slotbook_tests::*;

/// `SLOTBOOK_KILLS=1000` asks for more.
#[tokio::test(flavor = "multi_thread")]
async fn every_acknowledged_command_is_there_once_however_often_the_server_is_killed() {
    let kills = std::env::var("SLOTBOOK_KILLS").map_or(20, |kills| kills.parse().unwrap());
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(kills));
    let mut server = ServerProcess::start(folder.path());
    server.open(&Agents::day(), 30).await;
    let proxy = Proxy::to(&server.url).await;
    let mut agents = Agents::start(&server.through(&proxy.url)).await;
    for _ in 0..kills {
        agents.work_a_little(&mut rng).await;
        proxy.point_at("");
        drop(server);
        if rng.u8(..4) == 0 {
            let _killed_while_starting = Running::start(&mut ServerProcess::command(&[], folder.path()));
            std::thread::sleep(Duration::from_millis(rng.u64(..40)));
        }
        server = ServerProcess::start(folder.path());
        proxy.point_at(&server.url);
    }
    agents.settle(&server).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn agents_act_once_through_cuts_stalls_and_delays() {
    let (world, mut rng) = (World::new(&Agents::day(), 30).await, Rng::with_seed(1));
    let proxy = Proxy::to(&world.url).await;
    let mut agents = Agents::start(&world.through(&proxy.url)).await;
    for round in 0..24 {
        proxy.set(Weather::Slow(Duration::from_millis(rng.u64(..5))));
        agents.work_a_little(&mut rng).await;
        proxy.set(if rng.bool() { Weather::Deaf } else { Weather::Stalled });
        // Once it lasts until the agents give the connection up, so that old requests arrive beside their retries.
        tokio::time::sleep(Duration::from_millis(if round == 12 { 1_500 } else { rng.u64(..30) })).await;
        if round % 3 != 0 {
            proxy.cut();
        }
    }
    proxy.set(Weather::Clear);
    agents.settle(&world).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_failed_write_stops_the_server_and_it_starts_again_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut limited = ServerProcess::command(&["sh", "-c", r#"ulimit -f 3000 && exec "$0" "$@""#], folder.path());
    let server = ServerProcess::start_by(&mut limited, folder.path()).unwrap();
    server.open(&Agents::day(), 30).await;
    let proxy = Proxy::to(&server.url).await;
    let mut agents = Agents::start(&server.through(&proxy.url)).await;
    server.process.says("Free some space or mend the disk");
    proxy.point_at("");
    assert_eq!(server.process.finish().status, Some(1));

    let server = ServerProcess::start(folder.path());
    proxy.point_at(&server.url);
    agents.work_a_little(&mut Rng::with_seed(1)).await;
    agents.settle(&server).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_of_a_busy_server_restores_and_an_agent_that_is_ahead_of_it_is_told() {
    let world = World::new(&Agents::day(), 30).await;
    let (mut agents, mut rng, copy) =
        (Agents::start(&world).await, Rng::with_seed(1), world.folder.path().join("copy"));
    let pin = request(slotbook_proto::pb::request::Body::SetClock(at("06:01").get()));
    let answer = world.client("operator").await.ask(pin.clone()).await.unwrap();
    agents.work_a_little(&mut rng).await;
    world.run("operator", &format!("ledger backup {}", copy.display())).ok();
    world.run("operator", &format!("ledger backup {}", copy.display())).fails(2, "exists");
    agents.work_a_little(&mut rng).await;
    agents.settle(&world).await;
    world.run("operator", &format!("ledger verify --data {}", copy.display())).ok();

    let restored = ServerProcess::start(&copy);
    let mut operator = world.through(&restored.url).client("operator").await;
    let as_it_was = world.client("operator").await.slots(*SFO, Some(operator.seen())).await.unwrap();
    assert_eq!(operator.slots(*SFO, None).await.unwrap(), as_it_was);
    assert_eq!(operator.ask(pin).await.unwrap(), answer);

    let proxy = Proxy::to(&world.url).await;
    let watch = Running::start(&mut world.through(&proxy.url).command("A", "watch"));
    watch.says("watching");
    proxy.point_at(&restored.url);
    proxy.cut();
    watch.says("ahead of this ledger");
    assert_eq!(watch.finish().status, Some(1));
}
