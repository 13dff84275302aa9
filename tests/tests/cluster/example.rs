//! The script in examples/.

use std::process::Command;

use slotbook_tests::*;

#[test]
#[ignore = "needs etcd"]
fn the_example_trades_on_after_it_has_killed_the_leader() {
    let mut script = Command::new(repository().join("examples/cluster.sh"));
    script.env("PATH", format!("{}:{}", programs().display(), std::env::var("PATH").unwrap()));
    let shown = run(script.env("SLOTBOOK_HOST", lasting_host().to_string())).ok();
    let (before, after) = shown.split_once("Killing the leader").unwrap();
    assert_eq!((before.matches(" standby ").count(), before.matches(" leader ").count()), (2, 1), "{shown}");
    assert!(after.contains("A3      DEN     A      moved") && after.contains("every link holds"), "{shown}");
}
