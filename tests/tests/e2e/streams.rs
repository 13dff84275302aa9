//! Streams, retries, feeds and mirrors.

use std::time::Duration;

use slotbook_client::{Client, Error, Follow, News, done, request};
use slotbook_engine::Action;
use slotbook_proto::chain::Viewer;
use slotbook_proto::pb::{self, refusal::Code, request::Body};
use slotbook_tests::*;
use tokio::task::JoinSet;
use tokio_stream::StreamExt;
use tonic::transport::Channel;

#[tokio::test]
async fn the_seven_flights_end_alike_by_compression_and_by_scs() {
    let world = World::new(&flights(SEVEN), 30).await;
    world.client("A").await.command(Action::Cancel(name("A2"))).await.unwrap();
    world.client("operator").await.command(Body::Compress("SFO".into())).await.unwrap();
    assert_eq!(picture(&world.server.state()), "A1 B1 C1 A3 B2 C2 (A2)");

    let world = World::new(&flights(SEVEN), 30).await;
    world.client("A").await.command(offer("A2=cancel A3=13:06..13:08", None)).await.unwrap();
    assert_eq!(picture(&world.server.state()), "A1 B1 C1 A3 B2 C2 (A2)");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_airlines_that_race_for_one_bridge_exactly_one_gets_it() {
    // Slots every 10 minutes. Neither A2 nor B2 can make the slots that are yielded, so each needs C1 to move up.
    for _ in 0..8 {
        let world = World::new(&flights("A1 12:00, B1 12:00, C1 12:00, A2 12:20, B2 12:20"), 6).await;
        let (mut a, mut b) = (world.client("A").await, world.client("B").await);
        let (by_a, by_b) = (offer("A1=cancel A2=12:20..12:20", None), offer("B1=cancel B2=12:20..12:20", None));
        let (by_a, by_b) = tokio::join!(a.command(by_a), b.command(by_b));
        let (lost, expected) = match (by_a, by_b) {
            (Ok(_), Err(lost)) => (lost, "C1 B1 A2 (A1) B2"),
            (Err(lost), Ok(_)) => (lost, "A1 C1 B2 A2 (B1)"),
            both => panic!("{both:?}"),
        };
        assert_eq!((lost.code(), picture(&world.server.state()).as_str()), (Some(Code::NoMatch), expected));
    }
}

#[tokio::test]
async fn a_dropped_client_resumes_with_no_gap_and_no_repeat() {
    let world = World::new(&flights(SEVEN), 30).await;
    let proxy = Proxy::to(&world.url).await;
    let (mut follower, mut a) = (world.through(&proxy.url).client("B").await, world.client("A").await);
    let (first, mut seen, mut losses) = (follower.seen() + 1, Vec::new(), 0);
    for _ in 0..5 {
        proxy.set(Weather::Deaf);
        for _ in 0..3 {
            a.command(Action::Cancel(name("A1"))).await.unwrap();
            a.command(Action::Reinstate(name("A1"))).await.unwrap();
        }
        proxy.cut();
        proxy.set(Weather::Clear);
        while follower.seen() < a.seen() {
            match soon(follower.next()).await.unwrap() {
                News::Entry(entry, _) => seen.push(entry.sequence),
                News::Lost(_) => losses += 1,
                _ => {}
            }
        }
    }
    assert_eq!((seen, losses), ((first..first + 30).collect(), 5));
}

#[tokio::test]
async fn a_retry_gets_the_first_answer_even_after_a_restart() {
    let world = World::new(&flights(BASE.replace("B1", "A2").as_str()), 6).await;
    let (swap, refused) = (request(Action::Swap(name("A1"), name("A2"))), request(Action::Reinstate(name("A1"))));
    let mut a = world.client("A").await;
    let first = [a.ask(swap.clone()).await.unwrap(), a.ask(refused.clone()).await.unwrap()];
    a.command(Action::Cancel(name("A1"))).await.unwrap();
    assert_eq!(a.ask(swap.clone()).await.unwrap(), first[0]);

    let world = world.restart().await;
    let mut a = world.client("A").await;
    assert_eq!([a.ask(swap.clone()).await.unwrap(), a.ask(refused).await.unwrap()], first);
    assert_eq!(picture(&world.server.state()), "A2 (A1) C1");

    let other_content = pb::Request { id: swap.id.clone(), ..request(Action::Cancel(name("A2"))) };
    assert_eq!(done(a.ask(other_content).await.unwrap()).unwrap_err().code(), Some(Code::IdReused));
    let other_airline = pb::Request { id: swap.id, ..request(Action::Cancel(name("C1"))) };
    assert!(done(world.client("C").await.ask(other_airline).await.unwrap()).unwrap().changed);
}

#[tokio::test]
async fn a_command_whose_reply_is_lost_acts_once() {
    let world = World::new(&flights("A1 12:00, A2 12:00"), 6).await;
    let proxy = Proxy::to(&world.url).await;
    let (mut a, mut witness) = (world.through(&proxy.url).client("A").await, world.client("observer").await);
    proxy.set(Weather::Deaf);
    let cut_once_it_has_acted = async {
        witness.entry_until(witness.seen() + 1).await.unwrap();
        proxy.cut();
        proxy.set(Weather::Clear);
    };
    let (swapped, ()) =
        soon(async { tokio::join!(a.command(Action::Swap(name("A1"), name("A2"))), cut_once_it_has_acted) }).await;
    assert_eq!((swapped.unwrap().changes.len(), picture(&world.server.state()).as_str()), (2, "A2 A1"));
}

#[tokio::test(flavor = "multi_thread")]
async fn every_mirror_equals_the_server_and_so_does_a_restarted_one() {
    let world = World::new(&busy_day(*SFO, 200, 6, 1), 30).await;
    let mut trading = JoinSet::new();
    for code in ["A", "B", "C", "D", "E", "F"] {
        let mut client = world.client(code).await;
        trading.spawn(async move {
            let mut traffic = Traffic::new(client.state().outlook(*SFO).unwrap(), code.parse().unwrap()).unwrap();
            let replies =
                client.exchange((0..200).map(|_| request(traffic.next_command::<Body>())), |_, _| ()).await.unwrap();
            assert!(replies.into_iter().all(|reply| done(reply).unwrap().changed));
            client
        });
    }
    let clients = trading.join_all().await;
    let truth = world.server.state();
    for mut client in clients.into_iter().chain([world.client("observer").await]) {
        client.catch_up().await.unwrap();
        assert_eq!(*client.state(), client.airline().map_or(Viewer::Observer, Viewer::Airline).narrow(&truth));
    }
    let (config, folder) = world.restart().await.stop().await;
    std::fs::remove_file(config.data.join("checkpoint")).unwrap();
    let replayed = World::start(config, folder).await;
    assert_eq!(replayed.server.state(), truth);
    assert_eq!(replayed.restart().await.server.state(), truth);
}

#[tokio::test]
async fn keepalives_find_a_dead_peer_from_both_ends() {
    let keepalive = Duration::from_millis(300);
    let world = World::with(|config| (config.keepalive, config.board) = (keepalive, Some(config.listen))).await;
    let proxy = Proxy::to(&world.url).await;
    let mut options = world.through(&proxy.url).options("operator");
    options.keepalive = keepalive;
    let mut client = Client::connect(&options).await.unwrap();
    proxy.set(Weather::Stalled);
    while !matches!(soon(client.next()).await.unwrap(), News::Lost(_)) {}
    soon(async { while !crate::board::get(&world, "/metrics", None).await.1.contains("slotbook_streams 0") {} }).await;
}

#[tokio::test]
async fn a_client_gives_up_when_its_patience_ends_and_says_that_the_outcome_is_unknown() {
    let world = World::new(&flights(BASE), 6).await;
    let mut a =
        Client::connect(&world.options("A").following(Follow::Nothing).with_patience(Some(Duration::from_secs(2))))
            .await
            .unwrap();
    world.stop().await;
    let error = a.command(Action::Cancel(name("A1"))).await.unwrap_err();
    assert!(
        matches!(error, Error::Unreachable { unanswered: 1, .. })
            && error.to_string().ends_with("the outcome is unknown")
    );
}

#[tokio::test]
async fn health_and_reflection_need_no_token() {
    use tonic_reflection::pb::v1::{self as reflection, server_reflection_client::ServerReflectionClient};
    let world = World::with(|_| ()).await;
    let channel = Channel::from_shared(world.url.clone()).unwrap().connect().await.unwrap();
    let question = tonic_health::pb::HealthCheckRequest { service: "slotbook.v1.Exchange".into() };
    let health = tonic_health::pb::health_client::HealthClient::new(channel.clone()).check(question).await.unwrap();
    assert_eq!(health.into_inner().status().as_str_name(), "SERVING");

    let list = reflection::server_reflection_request::MessageRequest::ListServices(String::new());
    let question =
        tokio_stream::once(reflection::ServerReflectionRequest { host: String::new(), message_request: Some(list) });
    let mut answers = ServerReflectionClient::new(channel).server_reflection_info(question).await.unwrap().into_inner();
    assert!(format!("{:?}", answers.next().await).contains("slotbook.v1.Exchange"));
}

#[tokio::test]
async fn a_health_watcher_hears_of_a_stop_first() {
    let world = World::with(|_| ()).await;
    let channel = Channel::from_shared(world.url.clone()).unwrap().connect().await.unwrap();
    let (mut health, mut watchers) = (tonic_health::pb::health_client::HealthClient::new(channel), Vec::new());
    for service in ["", "slotbook.v1.Exchange"] {
        let question = tonic_health::pb::HealthCheckRequest { service: service.into() };
        let mut watcher = health.watch(question).await.unwrap().into_inner();
        assert_eq!(watcher.message().await.unwrap().unwrap().status().as_str_name(), "SERVING");
        watchers.push(watcher);
    }
    world.stop().await;
    for mut watcher in watchers {
        assert_eq!(watcher.message().await.unwrap().unwrap().status().as_str_name(), "NOT_SERVING");
    }
}

#[test]
fn an_extension_that_is_not_known_is_skipped_and_one_that_is_forged_is_not() {
    use prost::Message;
    use slotbook_proto::wire;

    // After no events, and then a case of number 99.
    let unknown = wire::Extension::decode(&[0x9a, 0x06, 0x00][..]).unwrap();
    let drill = wire::Extension { after: 0, what: Some(wire::extension::What::Drill(true)) };
    let entry = |extensions: Vec<wire::Extension>, private: bool| {
        let part = prost::bytes::Bytes::from(wire::Part { extensions, ..Default::default() }.encode_to_vec());
        match private {
            true => wire::Entry {
                private_parts: vec![wire::PrivatePart { party: "A".into(), part, ..Default::default() }],
                ..Default::default()
            },
            false => wire::Entry { public_part: part, ..Default::default() },
        }
    };
    assert_eq!(entry(vec![unknown, drill.clone()], false).contents().unwrap().effects.len(), 1);
    assert!(entry(vec![drill.clone()], true).contents().unwrap_err().fault.contains("wrong part"));
    assert!(
        entry(vec![wire::Extension { after: 1, ..drill }], false)
            .contents()
            .unwrap_err()
            .fault
            .contains("out of its place")
    );
}
