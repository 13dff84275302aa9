//! The console's routes, without a browser: roles, request ids, waiting for news, and bad input.

use std::time::Duration;

use serde_json::{Value, json};
use slotbook_client::new_request;
use slotbook_engine::Action;
use slotbook_proto::request_as_json;
use slotbook_server::Tls;
use slotbook_tests::*;

use crate::market::{BY_A, FIVE, flex};

async fn console() -> World {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.open(&flights(FIVE), 6).await;
    world
}

async fn page(world: &World, party: &str) -> Page {
    Page::open(world.server.board_url().unwrap(), Some(&world.options(party).token)).await
}

async fn frame(page: &mut Page, query: &str) -> Value {
    let (status, text) = page.get(&format!("/api/screen?{query}")).await;
    assert_eq!(status, 200, "{text}");
    serde_json::from_str(&text).unwrap()
}

fn form(role: &str, action: Value) -> Value {
    json!({ "action": { role: action }, "reason": "" })
}

#[tokio::test]
async fn every_route_needs_a_token() {
    let world = console().await;
    let mut stranger = page(&world, "nobody").await;
    for path in ["session", "screen?view=country", "choices", "quote?flight=A1"] {
        assert_eq!(stranger.get(&format!("/api/{path}")).await.0, 401, "{path}");
    }
    for path in ["endings", "model", "propose", "send"] {
        assert_eq!(page(&world, "nobody").await.post(&format!("/api/{path}"), &json!({})).await.0, 401, "{path}");
    }
}

#[tokio::test]
async fn the_gateway_keeps_each_role_to_its_own_commands() {
    let world = console().await;
    let cancel = form("airline", json!({ "kind": "cancel", "flight": "A1", "hold": false }));
    let purge = form("operator", json!({ "kind": "purge", "airport": "SFO", "comment": "" }));
    let before = world.server.state().sequence;
    for (party, form, code) in [
        ("B", &cancel, "CODE_NOT_YOURS"),
        ("observer", &cancel, "CODE_FORBIDDEN"),
        ("A", &purge, "CODE_FORBIDDEN"),
        ("observer", &purge, "CODE_FORBIDDEN"),
    ] {
        let mut page = page(&world, party).await;
        let (_, mut proposal) = page.post("/api/propose", form).await;
        proposal["request"]["id"] = uuid::Uuid::now_v7().to_string().into();
        let (_, sent) = page.post("/api/send", &proposal["request"]).await;
        assert_eq!([&proposal["outcome"]["refusal"]["code"], &sent["refusal"]["code"]], [code; 2], "{party} {form}");
    }
    assert_eq!(world.server.state().sequence, before);
    for party in ["A", "observer"] {
        assert_eq!(frame(&mut page(&world, party).await, "view=log").await["screen"]["view"], "missing");
        assert_eq!(page(&world, party).await.post("/api/model", &json!({})).await.0, 403);
    }
    assert_eq!(page(&world, "B").await.get("/api/quote?flight=A1").await.0, 422);
}

#[tokio::test]
async fn a_request_acts_once_whether_it_comes_by_grpc_or_from_a_page() {
    let world = console().await;
    let request = new_request(Action::Cancel(name("A1")));
    let reply = world.connection("A").await.ask(request.clone()).await.unwrap();
    let (_, again) = page(&world, "A").await.post("/api/send", &request_as_json(&request).unwrap()).await;
    assert_eq!((&again["sequence"], &again["refusal"]), (&json!(reply.sequence), &Value::Null));
    assert_eq!(world.server.state().sequence, reply.sequence);
}

#[tokio::test]
async fn an_offer_changes_no_screen_but_its_own_airlines() {
    let world = console().await;
    let views = ["country", "airport&airport=SFO", "flight&flight=A1", "search&q=A", "advisories&airport=SFO", "desk"];
    let digests = async |party| {
        let (mut page, mut digests) = (page(&world, party).await, Vec::new());
        for view in views {
            digests.push(frame(&mut page, &format!("view={view}")).await["digest"].take());
        }
        digests
    };
    let (of_a, of_b, mut a) = (digests("A").await, digests("B").await, world.client("A").await);
    let before = world.server.state();
    let is_as_before =
        || world.server.state().board(*SFO).unwrap().shares_what_is_public_with(before.board(*SFO).unwrap());
    a.command(offer(BY_A, Some("09:00"))).await.unwrap();
    a.command(flex(&[("A1", 1.0)])).await.unwrap();
    assert!(is_as_before(), "a waiting request would be woken, which tells the airport");
    assert_eq!(digests("B").await, of_b);
    assert_ne!(digests("A").await.last(), of_a.last());
    a.command(Action::Cancel(name("A1"))).await.unwrap();
    assert!(!is_as_before());
}

#[tokio::test]
async fn a_request_that_names_its_frame_gets_a_screen_only_when_that_has_changed() {
    let world = console().await;
    let (mut page, mut a) = (page(&world, "B").await, world.client("A").await);
    let shown = frame(&mut page, "view=airport&airport=SFO").await;
    let again = format!("view=airport&airport=SFO&digest={}&head={}", shown["digest"].as_str().unwrap(), shown["head"]);
    a.command(offer(BY_A, Some("09:00"))).await.unwrap();
    let same = frame(&mut page, &again).await;
    assert_eq!((&same["screen"], same["head"].as_u64()), (&Value::Null, shown["head"].as_u64().map(|head| head + 1)));
    a.command(Action::Cancel(name("A1"))).await.unwrap();
    assert_eq!(frame(&mut page, &again).await["screen"]["data"]["board"]["open"], 1);
}

#[tokio::test]
async fn bad_input_is_answered_with_its_cause() {
    let world = console().await;
    for (query, cause) in [
        ("view=airport&airport=ZZZ", "ZZZ"),
        ("view=advisories&airport=ZZZ", "ZZZ"),
        ("view=flight&flight=A99", "A99"),
        ("view=country&at=999", "999"),
        ("view=desk&at=1", "as they were"),
    ] {
        let screen = frame(&mut page(&world, "A").await, query).await["screen"].take();
        assert!(screen["view"] == "missing" && screen["data"].as_str().unwrap().contains(cause), "{query}: {screen}");
    }
    assert_eq!(page(&world, "A").await.get("/api/screen?view=nothing").await.0, 400);
    let late = form("airline", json!({ "kind": "earliest", "flight": "A1", "time": "25:00" }));
    for (path, body, status, cause) in [
        ("/api/propose", late, 422, "Time: "),
        ("/api/propose", json!({ "reason": "" }), 422, "missing field `action`"),
        ("/api/send", json!({ "nonsense": 1 }), 400, "not a Request"),
        ("/api/send", json!({ "quote": "A1" }), 400, "no command"),
    ] {
        let (given, problem) = page(&world, "A").await.post(path, &body).await;
        assert!(given == status && problem["error"].as_str().unwrap().contains(cause), "{body}: {given} {problem}");
    }
}

#[tokio::test]
async fn with_tls_plain_http_takes_tokens_only_where_the_first_release_did() {
    for (address, allow_plaintext, statuses) in [
        ("127.0.0.1:0", false, [200, 200, 200, 200]),
        ("0.0.0.0:0", true, [200, 200, 200, 200]),
        ("0.0.0.0:0", false, [307, 403, 200, 200]),
    ] {
        let world = World::with(|config| {
            (config.board, config.tls) = (address.parse().ok(), Tls::SelfSigned(Vec::new()));
            config.allow_plaintext = allow_plaintext;
        });
        let world = world.await;
        let mut page = page(&world, "operator").await;
        for (path, status) in ["/", "/api/board", "/metrics", "/health"].into_iter().zip(statuses) {
            assert_eq!(page.get(path).await.0, status, "{address} {allow_plaintext} {path}");
        }
    }
}

#[tokio::test]
async fn a_request_may_wait_for_longer_than_a_stranger_may_be_silent() {
    let world = World::with(|config| {
        (config.board, config.keepalive) = (Some(config.listen), Duration::from_millis(250));
    });
    let world = world.await;
    let mut page = page(&world, "operator").await;
    let shown = frame(&mut page, "view=country").await;
    let again = format!("view=country&digest={}", shown["digest"].as_str().unwrap());
    assert_eq!(frame(&mut page, &again).await["screen"], Value::Null);
}

#[tokio::test(flavor = "multi_thread")]
async fn only_its_own_airline_is_told_why_an_offer_ended() {
    let world = console().await;
    let id = world.client("A").await.command(offer(BY_A, Some("09:00"))).await.unwrap().offer;
    world.run("operator", "clock set 0930Z").ok();
    let asked = json!({ "offers": [id], "after": 0 });
    assert_eq!(page(&world, "A").await.post("/api/endings", &asked).await.1[0]["words"], "lapsed: it expired");
    assert_eq!(page(&world, "B").await.post("/api/endings", &asked).await, (200, json!([])));
    let beyond = json!({ "offers": [id], "after": u64::MAX });
    assert_eq!(page(&world, "A").await.post("/api/endings", &beyond).await, (200, json!([])));
}
