//! Nothing leaked: roles, tokens, TLS, and what one airline can learn of another.

use std::collections::BTreeSet;

use prost::Message;
use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair};
use rustls_pki_types::{CertificateDer, pem::PemObject};
use slotbook_client::{Client, Error, Follow, Side, request};
use slotbook_engine::Action;
use slotbook_proto::pb::{self, refusal::Code, reply::Result as Answer, request::Body};
use slotbook_server::Tls;
use slotbook_tests::*;

use crate::market::{BY_A, BY_B, FIVE, flex};

pub(crate) fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

/// Who may send it. The match is exhaustive, so a new kind of request must be given its roles here.
fn allowed(body: &Body) -> &'static [&'static str] {
    use Body::*;
    match body {
        Hello(_) | Ping(_) | Slots(_) | History(_) => &["operator", "A", "observer"],
        Update(_) | Prefer(_) | Offer(_) | Flex(_) | Withdraw(_) | Quote(_) => &["A"],
        SetAirline(_) | Load(_) | Exempt(_) | Issue(_) | Revise(_) | Configure(_) | GroundStop(_) | Lift(_)
        | Purge(_) | Compress(_) | Clear(_) | SetClock(_) | AddToken(_) | RotateToken(_) | RevokeToken(_)
        | Tokens(_) | Backup(_) => &["operator"],
    }
}

#[tokio::test]
async fn every_request_is_tried_with_every_role() {
    // Each kind, empty: its field's key, and a length or a value of zero.
    let empty = |tag: u32, wire: u32| {
        let mut bytes = Vec::new();
        prost::encoding::encode_varint((tag << 3 | wire).into(), &mut bytes);
        bytes.push(0);
        pb::Request::decode(&bytes[..]).ok()?.body
    };
    let bodies: Vec<_> = (1..200).filter_map(|tag| empty(tag, 2).or(empty(tag, 0))).collect();
    assert_eq!(bodies.len(), 27);

    let world = World::new(&flights(BASE), 6).await;
    let before = world.server.state();
    for party in ["operator", "A", "observer"] {
        let mut client = world.client(party).await;
        for (body, dry_run) in bodies.iter().flat_map(|body| [(body, false), (body, true)]) {
            let reply = client.ask(pb::Request { dry_run, ..request(body.clone()) }).await.unwrap();
            let forbidden = matches!(reply.result, Some(Answer::Refusal(refusal)) if refusal.code() == Code::Forbidden);
            assert_eq!(forbidden, !allowed(body).contains(&party), "{party}: {body:?}");
        }
    }
    assert_eq!(world.server.state().boards().collect::<Vec<_>>(), before.boards().collect::<Vec<_>>());
    for (party, side) in [("operator", Side::Airline), ("A", Side::Operator)] {
        let mut options = world.options(party);
        options.side = side;
        assert_eq!(Raw::open(&options).await.err().unwrap().code(), tonic::Code::PermissionDenied);
    }
}

#[tokio::test]
async fn an_airline_acts_only_for_itself() {
    let world = World::new(&flights(FIVE), 6).await;
    let (mut a, b1) = (world.client("A").await, name("B1"));
    let pin = Body::Prefer(pb::Prefer { flight: "B1".into(), pinned: Some(true), ..Default::default() });
    let actions = [
        Action::Cancel(b1),
        Action::Earliest(b1, at("13:00")),
        Action::Swap(name("A1"), b1),
        Action::Move(name("A1"), "SFO.091220A".parse().unwrap()),
    ];
    for body in actions.map(Body::from).into_iter().chain([
        pin,
        offer(BY_B, None).into(),
        flex(&[("B1", 1.0)]),
        Body::Quote("B1".into()),
    ]) {
        assert_eq!(a.command(body.clone()).await.unwrap_err().code(), Some(Code::NotYours), "{body:?}");
    }
}

/// Everything that B can ask without changing the board, as it is answered.
async fn probes(b: &mut Client, offer_ids: &[u64]) -> Vec<Option<Answer>> {
    let withdraw = |&id| Body::Withdraw(pb::Withdraw { which: Some(pb::withdraw::Which::Offer(id)) });
    let slots = Body::Slots(pb::SlotsQuery { airport: "SFO".into(), at: None });
    let asked =
        [slots, Body::History("A1".into()), Body::Quote("B1".into()), offer("B1=12:02..12:05 B2=cancel", None).into()];
    let mut requests: Vec<_> = asked.into_iter().chain(offer_ids.iter().map(withdraw)).map(request).collect();
    requests.push(pb::Request { dry_run: true, ..request(offer(BY_B, None)) });
    b.exchange(requests, |_, _| ()).await.unwrap().into_iter().map(|reply| reply.result).collect()
}

#[tokio::test]
async fn no_byte_sent_to_b_has_anything_of_as_offers_or_points() {
    const GROUP: &str = "the-secret-group";
    const POINTS: f64 = 123_456.789;
    let world = World::new(&flights(FIVE), 6).await;
    let (to_b, to_a) = (Proxy::to(&world.url).await, Proxy::to(&world.url).await);
    to_a.record();
    to_b.record();
    let (mut a, mut b) = (world.through(&to_a.url).client("A").await, world.through(&to_b.url).client("B").await);
    let ids = [b.seen() + 1, b.seen() + 2];
    let unaware = probes(&mut b, &ids).await;

    let standing = slotbook_engine::OfferRequest { group: GROUP.into(), ..offer(BY_A, Some("09:17")) };
    assert_eq!(
        [a.command(standing).await.unwrap().offer, a.command(flex(&[("A1", POINTS)])).await.unwrap().offer],
        ids
    );
    assert_eq!(probes(&mut b, &ids).await, unaware);
    let _snapshot = world.through(&to_b.url).client("B").await;
    assert!(b.command(offer(BY_B, None)).await.unwrap().changed);
    world.client("operator").await.command(Body::Clear("SFO".into())).await.unwrap();

    let world = world.restart().await;
    to_b.point_at(&world.url);
    let mut from_disk =
        Client::connect(&world.through(&to_b.url).options("B").following(Follow::After(0))).await.unwrap();
    let mut parties = BTreeSet::new();
    while let Some((entry, _)) = from_disk.entry_until(world.server.state().sequence).await.unwrap() {
        parties.extend(entry.private_parts.into_iter().map(|part| (part.party, part.part.len(), part.hash.len())));
    }
    parties.retain(|(party, ..)| party != "B");
    assert_eq!(parties, [(String::new(), 0, 32)].into());

    let window = pb::Window { first: at("12:30").get(), last: at("12:30").get() }.encode_to_vec();
    let mut until = Vec::new();
    prost::encoding::encode_varint(at("09:17").get() as u64, &mut until);
    let (sent_to_a, sent_to_b) = (to_a.record(), to_b.record());
    for secret in [GROUP.as_bytes(), &POINTS.to_le_bytes(), &window, &until] {
        assert_eq!([holds(&sent_to_a, secret), holds(&sent_to_b, secret)], [true, false], "{secret:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn rotating_or_revoking_a_token_ends_its_streams() {
    let world = World::new(&flights(BASE), 6).await;
    let (mut a, mut observer) = (world.client("A").await, world.client("observer").await);
    let file = world.folder.path().join("a.token");
    std::fs::write(&file, world.run("operator", "token rotate A").ok()).unwrap();
    world.run("operator", "token revoke observer").ok();
    for client in [&mut a, &mut observer] {
        let ended = soon(async {
            loop {
                if let Err(why) = client.next().await {
                    break why;
                }
            }
        })
        .await;
        assert!(
            matches!(&ended, Error::TurnedAway(status) if status.code() == tonic::Code::Unauthenticated),
            "{ended}"
        );
    }
    let world = world.restart().await;
    world.run("A", "cancel A1").fails(1, "does not know this token");
    world.run("A", &format!("cancel A1 --token-file {}", file.display())).ok();
    let listed = "name,role,airline\nA,airline,A\nB,airline,B\nC,airline,C\noperator,operator,\n";
    assert_eq!(world.run("operator", "token list --format csv").ok(), listed);
    world.run("operator", "token revoke operator").fails(1, "the last operator's token");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_lost_operator_token_is_replaced_on_the_servers_machine() {
    let world = World::new(&flights(BASE), 6).await;
    let old = world.operator_token.clone();
    let (config, folder) = world.stop().await;
    std::fs::remove_file(config.data.join("operator.token")).unwrap();
    let reset = |data: &std::path::Path| run(ServerProcess::command(&[], data).arg("--reset-operator-token"));
    reset(&folder.path().join("mistyped")).fails(2, "is not a Slotbook data directory");
    reset(&config.data).ok();
    let world = World::start(config, folder).await;
    assert_eq!(picture(world.client("operator").await.state()), "A1 B1 C1");
    world.run("operator", &format!("slots SFO --token {old}")).fails(1, "does not know this token");
}

#[tokio::test(flavor = "multi_thread")]
async fn tls_starts_with_one_flag_and_clients_check_the_certificate() {
    let (world, other) = (
        World::with(|c| c.tls = Tls::SelfSigned(Vec::new())).await,
        World::with(|c| c.tls = Tls::SelfSigned(Vec::new())).await,
    );
    let with_ca = |of: &World| {
        world.run("operator", &format!("token list --ca {}", of.config.data.join("tls-cert.pem").display()))
    };
    assert!(world.url.starts_with("https://") && with_ca(&world).ok().contains("operator"));
    with_ca(&other).fails(3, "it has changed, so get the present one");

    // Some clients try only the first certificate of a bundle that has the right subject.
    let subjects = [&world, &other].map(|world| {
        let der = CertificateDer::from_pem_file(world.config.data.join("tls-cert.pem")).unwrap();
        String::from_utf8_lossy(&der).split_once("slotbook ").unwrap().1[..36].to_owned()
    });
    assert_ne!(subjects[0], subjects[1]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_certificate_that_will_not_do_comes_with_advice() {
    let folder = tempfile::tempdir().unwrap();
    let sign = |name: &str, is_ca| {
        let [certificate, key] = ["pem", "key"].map(|kind| folder.path().join(name).with_extension(kind));
        let (mut terms, secret) = (CertificateParams::new(["127.0.0.1".into()]).unwrap(), KeyPair::generate().unwrap());
        terms.is_ca = is_ca;
        std::fs::write(&certificate, terms.self_signed(&secret).unwrap().pem()).unwrap();
        std::fs::write(&key, secret.serialize_pem()).unwrap();
        (format!("token list --ca {}", certificate.display()), Tls::Files { certificate, key })
    };
    // As plain `openssl req -x509` makes it.
    let (with_its_own, tls) = sign("authority", IsCa::Ca(BasicConstraints::Unconstrained));
    World::with(|c| c.tls = tls).await.run("operator", &with_its_own).fails(3, "CA:FALSE");
    let ((with_the_old, _), (_, tls)) = (sign("old", IsCa::NoCa), sign("new", IsCa::NoCa));
    World::with(|c| c.tls = tls).await.run("operator", &with_the_old).fails(3, "--ca is not the certificate");
}

#[test]
fn plain_text_beyond_loopback_needs_a_flag_at_both_ends() {
    let folder = tempfile::tempdir().unwrap();
    for flag in ["--listen", "--board"] {
        run(ServerProcess::command(&[], folder.path()).args([flag, "0.0.0.0:0"])).fails(2, "--allow-plaintext");
    }
    Desk::new("http://0.0.0.0:0", folder.path()).run("A", "slots SFO").fails(2, "--allow-plaintext");
}
