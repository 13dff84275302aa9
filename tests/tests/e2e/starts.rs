//! No bad start loses the ledger.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use slotbook_client::request;
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

const HEAD: &str = "ledger verify --format csv";

/// What `kill -9` leaves of a server that has been trading, and how its ledger ends.
async fn killed() -> (BTreeMap<PathBuf, Vec<u8>>, String) {
    let folder = tempfile::tempdir().unwrap();
    let server = ServerProcess::start(folder.path());
    server.open(&busy_day(*SFO, 100, 2, 1), 30).await;
    let mut a = server.client("A").await;
    let mut traffic = Traffic::new(a.state().outlook(*SFO).unwrap(), "A".parse().unwrap()).unwrap();
    a.exchange((0..100).map(|_| request(traffic.next_command::<Body>())), |_, _| ()).await.unwrap();
    let head = server.run("operator", HEAD).ok();
    drop(server);
    (files(folder.path()), head)
}

#[track_caller]
fn start(data: &Path, what: &str) -> ServerProcess {
    ServerProcess::start_by(&mut ServerProcess::command(&[], data), data)
        .unwrap_or_else(|ended| panic!("{what}: {ended:?}"))
}

fn assert_blames_the_disk(ending: &Ran, what: &str) {
    let is_clear = ending.status == Some(0) || ending.err.contains("No space left");
    assert!(is_clear && !ending.err.contains("is damaged") && !ending.err.contains("panicked"), "{what}: {ending:?}");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs strace"]
async fn after_a_kill_or_a_full_disk_at_any_step_of_a_start_the_ledger_opens_whole() {
    let (left, head) = killed().await;
    for fault in [Fault::Kill, Fault::FullDisk] {
        interrupt_everywhere(&left, fault, |data, ending, what| {
            if fault == Fault::FullDisk {
                assert_blames_the_disk(&ending, what);
            }
            assert_eq!(start(data, what).run("operator", HEAD).ok(), head, "{what}");
        });
    }
}

#[test]
#[ignore = "needs strace"]
fn the_very_first_start_can_be_tried_again_after_a_fault_at_any_step() {
    for fault in [Fault::Kill, Fault::FullDisk] {
        interrupt_everywhere(&BTreeMap::new(), fault, |data, _, what| {
            assert!(start(data, what).run("operator", "token list").ok().contains("operator"), "{what}");
        });
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_copy_that_a_crashed_start_made_is_used_if_the_store_is_spoilt() {
    let (mut left, head) = killed().await;
    for (name, bytes) in left.clone() {
        if let Ok(name) = name.strip_prefix("ledger") {
            left.insert(Path::new("ledger.before-start").join(name), bytes);
        }
    }
    left.get_mut(Path::new("ledger/db")).unwrap().truncate(1_000);
    let folder = lay_out(&left);
    assert_eq!(start(folder.path(), "the start").run("operator", HEAD).ok(), head);
    assert!(!folder.path().join("ledger.before-start").exists());
}
