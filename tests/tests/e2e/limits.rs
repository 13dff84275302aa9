//! Past a limit comes a typed refusal, and one client cannot take the server from the others.

use slotbook_client::{done, request};
use slotbook_engine::limits::{MAX_LEGS, MAX_STANDING};
use slotbook_engine::{Action, OfferRequest};
use slotbook_proto::pb::{self, refusal::Code, request::Body};
use slotbook_server::limits::{MAX_IN_FLIGHT, MAX_REQUEST, MAX_STREAMS};
use slotbook_tests::*;

use crate::market::{BY_A, BY_B, FIVE, flex};

#[tokio::test]
async fn sizes_and_counts_have_limits() {
    let world = World::new(&flights(FIVE), 6).await;
    let mut a = world.client("A").await;
    let long = OfferRequest { legs: vec![offer(BY_A, None).legs[0]; MAX_LEGS + 1], ..Default::default() };
    assert_eq!(a.command(long).await.unwrap_err().code(), Some(Code::Limit));

    let standing = (0..=MAX_STANDING).map(|_| request(offer(BY_A, Some("09:00"))));
    let codes: Vec<_> =
        a.exchange(standing, |_, _| ()).await.unwrap().into_iter().map(|reply| done(reply).err()?.code()).collect();
    assert_eq!((codes.iter().flatten().count(), codes[MAX_STANDING]), (1, Some(Code::Limit)));
    assert!(world.client("B").await.command(offer(BY_B, Some("09:00"))).await.unwrap().changed);

    let huge = request(Body::History("A".repeat(MAX_REQUEST)));
    assert_eq!(a.ask(huge.clone()).await.unwrap_err().code(), Some(Code::Limit));
    let mut raw = Raw::open(&world.options("A")).await.unwrap();
    raw.requests.send(huge).await.unwrap();
    assert_eq!(raw.reply().await.unwrap_err().code(), tonic::Code::OutOfRange);
}

#[tokio::test]
async fn a_token_holds_only_so_many_streams() {
    let world = World::new(&flights(BASE), 6).await;
    let mut open = Vec::new();
    for _ in 0..MAX_STREAMS {
        open.push(Raw::open(&world.options("A")).await.unwrap());
    }
    assert_eq!(Raw::open(&world.options("A")).await.err().unwrap().code(), tonic::Code::ResourceExhausted);
    assert!(Raw::open(&world.options("B")).await.is_ok());
}

#[tokio::test]
async fn too_many_requests_in_flight_are_told_to_slow_down() {
    // They pile up behind a clearing round.
    let world = World::new(&busy_day(*SFO, 400, 1, 1), 30).await;
    let names: Vec<_> = (1..=400).map(|n| (format!("A{n}"), f64::from(n))).collect();
    world
        .client("A")
        .await
        .command(flex(&names.iter().map(|(name, n)| (name.as_str(), *n)).collect::<Vec<_>>()))
        .await
        .unwrap();
    let mut raw = Raw::open(&world.options("operator")).await.unwrap();
    raw.requests.send(request(Body::Clear("SFO".into()))).await.unwrap();
    for _ in 0..MAX_IN_FLIGHT {
        raw.requests.send(request(Body::Compress("SFO".into()))).await.unwrap();
    }
    assert_eq!(done(raw.reply().await.unwrap()).unwrap_err().code(), Some(Code::SlowDown));
}

#[tokio::test]
async fn no_request_of_random_bytes_brings_the_server_down() {
    let (world, mut rng) = (World::new(&flights(FIVE), 6).await, fastrand::Rng::with_seed(1));
    let day = flights(FIVE);
    let samples = [
        offer(BY_A, Some("09:00")).into(),
        flex(&[("A1", 1.0)]),
        Action::Earliest(name("A1"), at("13:00")).into(),
        issue(&day, 9),
        Body::from_iter(day),
    ];
    let mut mutated = |_| {
        let mut bytes = prost::Message::encode_to_vec(&pb::Request {
            body: Some(samples[rng.usize(..samples.len())].clone()),
            ..Default::default()
        });
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            bytes[at] = rng.u8(..);
        }
        Some(request(<pb::Request as prost::Message>::decode(&bytes[..]).ok()?.body?))
    };
    for party in ["A", "operator"] {
        let replies = world.client(party).await.exchange((0..5_000).filter_map(&mut mutated), |_, _| ()).await.unwrap();
        assert!(replies.len() > 500);
        assert!(replies.into_iter().all(|reply| done(reply).err().and_then(|why| why.code()) != Some(Code::Internal)));
    }
}

#[tokio::test(flavor = "multi_thread")]
#[cfg_attr(not(target_os = "linux"), ignore = "reads the server's memory from /proc")]
async fn a_client_that_floods_and_never_reads_neither_starves_others_nor_grows_the_server() {
    let folder = tempfile::tempdir().unwrap();
    let server = ServerProcess::start(folder.path());
    server.open(&busy_day(*SFO, 1_000, 2, 1), 30).await;
    let flooder = Raw::open(&server.options("A")).await.unwrap();
    let hello = Body::Hello(pb::Hello { start: Some(pb::hello::Start::Snapshot(pb::Empty {})) });
    flooder.requests.send(request(hello)).await.unwrap();
    // Each answer has 80 kB, so holding even a tenth of them would show.
    let flood = async {
        for _ in 0..100_000 {
            flooder
                .requests
                .send(request(Body::Slots(pb::SlotsQuery { airport: "SFO".into(), at: None })))
                .await
                .unwrap();
        }
    };
    let mut b = server.client("B").await;
    let mut traffic = Traffic::new(b.state().outlook(*SFO).unwrap(), "B".parse().unwrap()).unwrap();
    let before = server.process.memory("VmRSS").unwrap();
    tokio::select! {
        () = flood => panic!("the server read everything from a client that reads nothing"),
        replies = soon(b.exchange((0..5_000).map(|_| request(traffic.next_command::<Body>())), |_, _| ())) => {
            let executed = replies.unwrap().into_iter().filter_map(|reply| done(reply).ok());
            assert_eq!(executed.filter(|done| !done.changes.is_empty()).count(), 5_000);
        }
    }
    let grown = server.process.memory("VmRSS").unwrap() - before;
    assert!(grown < 80.0, "the server grew by {grown} MB");
}
