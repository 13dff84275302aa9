//! History provable: an airline's audit, and the export.

use slotbook_client::{Client, Follow};
use slotbook_engine::{Action, BoardEvent, Event};
use slotbook_proto::chain::{Auditor, Head};
use slotbook_tests::*;

use crate::market::{BY_A, BY_B, FIVE};

#[tokio::test(flavor = "multi_thread")]
async fn a_rewritten_past_is_caught_by_the_next_audit() {
    let world = World::new(&flights(FIVE), 6).await;
    let (copy, state) = (world.folder.path().join("copy"), world.folder.path().join("state"));
    let audit = |desk: &Desk, more: &str| desk.run("B", &format!("audit --state {} {more}", state.display()));
    world.run("operator", &format!("ledger backup {}", copy.display())).ok();
    world.client("A").await.command(offer(BY_A, Some("09:00"))).await.unwrap();
    assert!(audit(&world, "").err.contains("the next audit will check"));
    world.client("B").await.command(offer(BY_B, None)).await.unwrap();
    assert!(audit(&world, "").err.contains("the past is as the last audit saw it"));

    // The operator goes back to before the trade, at another address, and builds a chain that is sound in itself.
    let forger = ServerProcess::start(&copy);
    let forged = world.through(&forger.url);
    audit(&forged, "").fails(1, "it ends at entry 7, and the last audit reached 9");
    for flight in ["A1", "A2"] {
        forged.client("A").await.command(Action::Cancel(name(flight))).await.unwrap();
    }
    forged.run("operator", "ledger verify").ok();
    audit(&forged, "").fails(1, "entry 9 is not the one that the last audit saw");
    audit(&forged, "--forget").ok();
    audit(&forged, "").ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_wholly_new_ledger_at_the_same_address_is_caught() {
    let (first, second) = (World::new(&flights(FIVE), 6).await, World::new(&flights(FIVE), 6).await);
    let (proxy, line) = (Proxy::to(&first.url).await, format!("audit --state {}", first.folder.path().display()));
    first.through(&proxy.url).run("A", &line).ok();
    proxy.point_at(&second.url);
    first.through(&proxy.url).run("A", &line).fails(1, "rewritten");
}

#[tokio::test]
async fn an_auditor_rejects_an_altered_entry_and_a_well_linked_one_that_breaks_a_promise() {
    let world = World::new(&flights(SEVEN), 30).await;
    world.client("A").await.command(offer("A2=cancel A3=13:06..13:08", None)).await.unwrap();
    let mut reader = Client::connect(&world.options("C").following(Follow::After(0))).await.unwrap();
    let (mut auditor, last) = (Auditor::default(), reader.head_at_start().sequence);
    while let Some((entry, _)) = reader.entry_until(last - 1).await.unwrap() {
        auditor.follow(&entry).unwrap();
    }
    let (honest, mut record) = reader.entry_until(last).await.unwrap().unwrap();
    let altered = slotbook_proto::pb::Entry { time: honest.time + 1, ..honest.clone() };
    assert!(auditor.clone().follow(&altered).unwrap_err().fault.contains("link does not match"));

    let Event::Board(_, BoardEvent::Placed { slots, .. }) = &mut record.events[1] else { panic!("{record:?}") };
    slots[0].slot.occupant = slots[1].slot.occupant;
    assert!(auditor.clone().follow(&record.seal(auditor.head)).unwrap_err().fault.contains("two slots"));
    assert!(auditor.follow(&honest).is_ok() && auditor.head != Head::default());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_export_has_a_json_line_for_each_entry() {
    let world = World::new(&flights(FIVE), 6).await;
    world.client("A").await.command(offer(BY_A, Some("09:00"))).await.unwrap();
    let export = |token: &str| {
        let text = world.run("operator", &format!("ledger export --token {token}")).ok();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<serde_json::Value>>()
    };
    let (whole, public) = (export(&world.operator_token), export(&token_of("observer")));
    assert_eq!(
        whole.iter().map(|entry| entry["sequence"].as_u64().unwrap()).collect::<Vec<_>>(),
        (1..=8).collect::<Vec<_>>()
    );
    assert_eq!(whole[6]["public"]["events"][0]["program"]["rates"][0], 6);
    assert_eq!(whole[7]["private"][0]["part"]["events"][0]["offer_posted"]["airline"], "A");
    assert_eq!((public[7]["private"][0].as_object().unwrap().len(), &public[7]["link"]), (1, &whole[7]["link"]));
}
