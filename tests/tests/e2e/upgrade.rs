//! Data directories that earlier versions wrote. Each was made by the script beside it, and neither may ever change.

use std::collections::BTreeSet;

use slotbook_client::done;
use slotbook_proto::pb::{self, refusal::Code, request::Body};
use slotbook_tests::*;

/// Each fixture, and the commands whose output its `.txt` file holds.
const FIXTURES: [(&str, [&str; 7]); 2] = [
    ("format-1", ["ledger verify", "slots SFO", "slots OAK", "offers", "token list", "airline list", "program show"]),
    (
        "format-1-aged",
        ["ledger verify", "slots SFO", "slots SFO --at 6", "history UA2", "history UA4", "program show", "clock show"],
    ),
];

fn fixture(name: &str) -> std::path::PathBuf {
    repository().join("tests/fixtures").join(name)
}

#[track_caller]
fn assert_whole(server: &Desk, name: &str, commands: [&str; 7]) {
    let shown = commands.map(|line| server.run("operator", &format!("{line} --format csv")).ok());
    assert_eq!(shown.concat(), std::fs::read_to_string(fixture(&format!("{name}.txt"))).unwrap());
}

#[test]
fn a_directory_of_format_1_opens_whole() {
    for (name, commands) in FIXTURES {
        for with_checkpoint in [true, false] {
            let mut kept = files(&fixture(name));
            kept.retain(|file, _| with_checkpoint || !file.ends_with("checkpoint"));
            let folder = lay_out(&kept);
            Desk::new("", folder.path())
                .run("operator", &format!("ledger verify --data {}", folder.path().display()))
                .ok();
            assert!(files(folder.path()) == kept, "verifying changed the directory");

            let server = ServerProcess::start(folder.path());
            assert_whole(&server, name, commands);
            assert_eq!(std::fs::read_to_string(folder.path().join("format")).unwrap(), "slotbook ledger format 2\n");
            server.run("operator", "program purge SFO").ok();
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_that_a_released_server_answered_gets_its_first_answer() {
    let folder = lay_out(&files(&fixture("format-1-aged")));
    let server = ServerProcess::start(folder.path());
    let mut operator = server.client("operator").await;
    let mut retry = async |number: u32, time: i32| {
        let id = format!("00000000-0000-7000-8000-{number:012}");
        operator.ask(pb::Request { id, dry_run: false, body: Some(Body::SetClock(time)) }).await.unwrap()
    };

    let first = retry(0, at("08:30").get()).await;
    assert_eq!((first.sequence, done(first).unwrap().changed), (7, true));
    // One that is in the stored index, and one that came after the index was written.
    for number in [1, 2_100] {
        let refused = retry(number, 0).await;
        assert_eq!(refused.sequence, 7);
        assert_eq!(done(refused).unwrap_err().to_string(), "the clock never runs back: it is 2031-03-09T08:30Z");
    }
    assert_eq!(done(retry(1, 1).await).unwrap_err().code(), Some(Code::IdReused));
}

#[test]
fn a_newer_format_is_refused_untouched() {
    let mut newer = files(&fixture("format-1"));
    newer.insert("format".into(), b"slotbook ledger format 3\n".to_vec());
    let folder = lay_out(&newer);
    run(&mut ServerProcess::command(&[], folder.path())).fails(2, "has ledger format 3");
    assert_eq!(files(folder.path()), newer);
}

#[test]
#[ignore = "needs strace"]
fn a_kill_at_any_point_of_the_upgrade_leaves_a_directory_that_opens_whole() {
    // Returns the format that the directory was left in.
    let reopen = |data: &std::path::Path, (name, commands)| {
        let format = std::fs::read_to_string(data.join("format")).unwrap();
        assert_whole(&ServerProcess::start(data), name, commands);
        format
    };
    let (mut formats, both) = (BTreeSet::new(), ["slotbook ledger format 1\n", "slotbook ledger format 2\n"]);
    interrupt_everywhere(&files(&fixture(FIXTURES[0].0)), Fault::Kill, |data, _, _| {
        formats.insert(reopen(data, FIXTURES[0]));
    });
    assert_eq!(Vec::from_iter(formats), both);

    // The aged one is slow to start, so it is killed only on each side of the change of its format.
    let formats = ["write", "fsync"].map(|call| {
        let folder = lay_out(&files(&fixture(FIXTURES[1].0)));
        interrupt(folder.path(), Fault::Kill, call, "format", 1).unwrap();
        reopen(folder.path(), FIXTURES[1])
    });
    assert_eq!(formats, both);
}
