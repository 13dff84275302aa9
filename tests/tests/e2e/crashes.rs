//! Nothing lost: agents trade while the server is killed and the network misbehaves.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use slotbook_client::{Client, Follow, done, request};
use slotbook_proto::chain::{Auditor, Viewer};
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;
use tokio::sync::watch;
use tokio::task::JoinSet;

const AIRLINES: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];

/// Agents that trade without pause, and remember the entry that each acknowledged command wrote.
struct Agents {
    tasks: JoinSet<(Client, Vec<u64>)>,
    stop: watch::Sender<bool>,
    /// Rises with every acknowledgement.
    progress: watch::Receiver<u64>,
}

impl Agents {
    async fn start(desk: &Desk) -> Agents {
        let (mut tasks, stop, (progress, watched)) = (JoinSet::new(), watch::Sender::new(false), watch::channel(0));
        for (code, at_once) in AIRLINES.into_iter().zip(1..) {
            let mut options = desk.options(code);
            options.keepalive = Duration::from_millis(500);
            let (mut client, stop, progress) =
                (Client::connect(&options).await.unwrap(), stop.subscribe(), progress.clone());
            tasks.spawn(async move {
                let mut traffic = Traffic::new(client.state().outlook(*SFO).unwrap(), code.parse().unwrap()).unwrap();
                let mut written = Vec::new();
                while !*stop.borrow() {
                    let replies = client
                        .exchange((0..at_once).map(|_| request(traffic.next_command::<Body>())), |_, _| ())
                        .await
                        .unwrap();
                    written.extend(
                        replies.into_iter().filter_map(|reply| Some(reply.sequence).filter(|_| done(reply).is_ok())),
                    );
                    progress.send_modify(|count| *count += 1);
                }
                (client, written)
            });
        }
        Agents { tasks, stop, progress: watched }
    }

    /// Returns at a random moment after some more work has been acknowledged.
    async fn work_a_little(&mut self, rng: &mut Rng) {
        let goal = *self.progress.borrow() + rng.u64(1..30);
        soon(self.progress.wait_for(|&count| count >= goal)).await.unwrap();
        std::thread::sleep(Duration::from_micros(rng.u64(..3_000)));
    }

    /// Checks that the ledger has exactly the acknowledged commands, and that every mirror equals it.
    async fn settle(self, desk: &Desk) {
        self.stop.send_replace(true);
        let agents = soon(self.tasks.join_all()).await;
        let mut reader = Client::connect(&desk.options("operator").following(Follow::After(0))).await.unwrap();
        let (mut auditor, mut by_actor) = (Auditor::default(), BTreeMap::<String, Vec<u64>>::new());
        while let Some((entry, _)) = reader.entry_until(reader.head_at_start().sequence).await.unwrap() {
            by_actor.entry(auditor.follow(&entry).unwrap().actor).or_default().push(entry.sequence);
        }
        assert_eq!(auditor.state, *desk.client("operator").await.state());
        for (mut client, mut written) in agents {
            let airline = client.airline().unwrap();
            written.sort_unstable();
            assert_eq!(written, by_actor[airline.as_str()], "{airline}");
            client.catch_up().await.unwrap();
            assert_eq!(*client.state(), Viewer::Airline(airline).narrow(&auditor.state));
        }
    }
}

/// `SLOTBOOK_KILLS=1000` asks for more.
#[tokio::test(flavor = "multi_thread")]
async fn every_acknowledged_command_is_there_once_however_often_the_server_is_killed() {
    let kills = std::env::var("SLOTBOOK_KILLS").map_or(20, |kills| kills.parse().unwrap());
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(kills));
    let mut server = ServerProcess::start(folder.path());
    server.open(&busy_day(*SFO, 240, AIRLINES.len(), 1), 30).await;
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
    let (world, mut rng) = (World::new(&busy_day(*SFO, 240, AIRLINES.len(), 1), 30).await, Rng::with_seed(1));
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
    server.open(&busy_day(*SFO, 240, AIRLINES.len(), 1), 30).await;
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
    let world = World::new(&busy_day(*SFO, 240, AIRLINES.len(), 1), 30).await;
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
