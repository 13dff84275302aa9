//! Making a cluster, leaving it, and every wrong start that could fork the ledger.

use std::path::Path;
use std::process::Command;

use slotbook_tests::*;

use crate::{add_commits, floor, small, small_in_real_time};

#[track_caller]
fn assert_refused(server: &mut Command, words: &str) {
    let ran = run(server);
    assert!(ran.status == Some(2) && ran.out.is_empty() && ran.err.contains(words), "expected {words:?}: {ran:#?}");
}

fn alone(data: &Path) -> Command {
    ServerProcess::command(&[], data)
}

fn joining(cluster: &Cluster, name: &str, data: &Path) -> Command {
    let mut server = alone(data);
    server.args(["--etcd", &cluster.etcd.urls(), "--cluster", name]);
    server
}

fn with_data(cluster: &Cluster, command: &str, machine: usize) -> Ran {
    cluster.admin(&format!("{command} --data {}", cluster.machines[machine].data.display()))
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_directory_runs_only_in_its_own_cluster() {
    let cluster = Cluster::prepare(small()).await;
    let [east, other, empty] = [0, 1, 2].map(|n| cluster.machines[n].data.as_path());
    ServerProcess::start(other).process.terminate().ok();
    assert_refused(&mut alone(east), "belongs to the cluster east, and alone it would fork the ledger");
    assert_refused(alone(east).arg("--reset-operator-token"), "belongs to the cluster east");
    assert_refused(&mut joining(&cluster, "west", east), "belongs to the cluster east, not west");
    assert_refused(&mut joining(&cluster, "east", other), "has a ledger of its own, and is in no cluster");
    assert_refused(&mut joining(&cluster, "west", empty), "this etcd has no cluster named west");

    with_data(&cluster, "init", 0).fails(1, "belongs to the cluster east already");
    with_data(&cluster, "init", 1).fails(1, "this etcd has a cluster named east already");
    with_data(&cluster, "init", 2).fails(1, "has no ledger yet");

    let elsewhere = Cluster::prepare(small()).await;
    assert_refused(&mut joining(&elsewhere, "east", east), "belongs to another cluster than the one named east");
    cluster.etcd.insist("put /slotbook/east/format 99").await;
    assert_refused(&mut joining(&cluster, "east", east), "has ledger format 99");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn an_init_that_was_cut_short_is_given_again() {
    let mut cluster = Cluster::prepare(small()).await;
    std::fs::remove_file(cluster.machines[0].data.join("cluster")).unwrap();
    with_data(&cluster, "init", 0).ok();
    cluster.heal();
    cluster.run("A", "cancel A2").ok();
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_server_on_another_clock_than_the_ledgers_is_refused_even_if_it_starts_first() {
    let real = Cluster::prepare(small_in_real_time()).await;
    let ran = run(real.machines[0].server.command().args(["--clock", "2031-03-09T08:00Z"]));
    assert!(ran.status == Some(2) && ran.err.contains("this cluster keeps real time"), "{ran:#?}");

    let mut drill = Cluster::prepare(small()).await;
    drill.machines[0].server.revive();
    drill.machines[1].server.arguments.retain(|argument| argument != "--clock" && !argument.starts_with("2031"));
    let ran = run(&mut drill.machines[1].server.command());
    assert!(ran.status == Some(2) && ran.err.contains("is a drill's directory"), "{ran:#?}");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn of_two_servers_with_one_url_the_newcomer_is_refused() {
    let mut cluster = Cluster::start(small()).await;
    let standby = (cluster.leader().await + 1) % 3;
    let mut newcomer = joining(&cluster, "east", &cluster.folder.path().join("new"));
    let ran = run(newcomer.args(["--advertise", &cluster.machines[standby].url]));
    assert!(ran.status == Some(2) && ran.err.contains("give each its own --advertise"), "{ran:#?}");
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_standby_with_a_drills_clock_ends_as_soon_as_the_ledger_keeps_real_time() {
    let mut cluster = Cluster::prepare(small()).await;
    let real = &mut cluster.machines[0].server.arguments;
    real.retain(|argument| argument != "--clock" && !argument.starts_with("2031"));
    real.push("--real-time".to_owned());
    cluster.machines[0].server.revive();
    cluster.leader().await;
    let ran = run(&mut cluster.machines[1].server.command());
    assert!(ran.status == Some(2) && ran.err.contains("this cluster keeps real time"), "{ran:#?}");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn one_member_of_another_etcd_on_the_list_is_passed_over_even_if_it_has_an_old_copy() {
    let mut cluster = Cluster::prepare(small()).await;
    let folder = tempfile::tempdir().unwrap();
    let (mut stranger, snapshot) = (Etcd::start(folder.path(), 1, Wiring::Direct, "").await, folder.path().join("old"));
    cluster.etcd.insist(&format!("snapshot save {}", snapshot.display())).await;
    stranger.insist("endpoint health").await;
    stranger.restore(&snapshot);
    // Of two that have the cluster, a start takes the one that has gone further.
    cluster.etcd.insist("put newer than-the-copy").await;
    stranger.insist("endpoint health").await;
    let (own, mixed) = (cluster.etcd.urls(), format!("{},{}", stranger.urls(), cluster.etcd.urls()));
    for machine in &mut cluster.machines {
        machine
            .server
            .arguments
            .iter_mut()
            .filter(|argument| **argument == own)
            .for_each(|list| list.clone_from(&mixed));
    }
    cluster.heal();
    cluster.run("A", "cancel A2").ok();
    // Then the stranger alone answers.
    cluster.etcd.members[0].process.freeze();
    until(async || cluster.machines[1].server.log().contains("is not of the etcd that has this cluster").then_some(()))
        .await;
    cluster.heal();
    cluster.run("B", "cancel B1").ok();
    cluster.assert_ledgers_agree().await;

    let data = folder.path().join("data");
    ServerProcess::start(&data).process.terminate().ok();
    let line = format!("cluster init --etcd {mixed} --cluster west --data {}", data.display());
    cluster.run("operator", &line).fails(1, "are not members of one etcd");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn only_one_directory_leaves_and_only_with_the_whole_ledger() {
    let mut cluster = Cluster::start(small()).await;
    cluster.machines[2].server.stop();
    cluster.run("A", "cancel A2").ok();
    with_data(&cluster, "leave", 2).fails(1, "is running; this ends the cluster, so stop every server first");
    until(async || (cluster.sequences()?[..2] == [Some(8); 2]).then_some(())).await;
    cluster.stop_servers();
    with_data(&cluster, "leave", 2).fails(1, "ends at entry 7 (commit 7), and the cluster at entry 8 (commit 8)");
    with_data(&cluster, "leave", 1).says("the cluster is closed");
    with_data(&cluster, "leave", 0).fails(2, "`cluster leave` took its ledger out at entry 8");
    assert_refused(&mut cluster.machines[0].server.command(), "the cluster east is closed");
    assert_eq!(cluster.etcd.insist("get --prefix --keys-only /").await.trim(), "/slotbook/east/closed");

    let server = ServerProcess::start(&cluster.machines[1].data);
    let desk = cluster.through(&server.url);
    desk.run("B", "cancel B1").says("as entry 9");
    desk.run("operator", "cluster status").says("this server runs alone");
    server.process.terminate().ok();
    with_data(&cluster, "init", 1).ok();
    assert_refused(&mut cluster.machines[0].server.command(), "belongs to another cluster");
}

/// The steps of disaster recovery, from the directory that has the longest ledger.
async fn start_again(cluster: &mut Cluster, longest: usize, entries: u64) {
    let data = cluster.machines[longest].data.clone();
    let server = ServerProcess::start_by(alone(&data).arg("--abandon-cluster"), &data).unwrap();
    cluster.through(&server.url).run("B", "cancel B1").says(&format!("as entry {}", entries + 1));
    server.process.terminate().ok();
    with_data(cluster, "init", longest).ok();
    [1, 2].into_iter().for_each(|n| cluster.machines[(longest + n) % 3].wipe());
    cluster.heal();
    cluster.run("C", "cancel C1").says(&format!("as entry {}", entries + 2));
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn an_emptied_etcd_stops_every_server_and_none_begins_a_second_ledger() {
    let mut cluster = Cluster::start(small()).await;
    cluster.run("A", "cancel A2").says("as entry 8");
    let leader = cluster.leader().await;
    cluster.etcd.kill();
    std::fs::remove_dir_all(&cluster.etcd.members[0].data).unwrap();
    cluster.etcd.revive();
    for machine in &mut cluster.machines {
        assert_eq!(until(async || machine.server.ended()).await, 2);
        assert!(machine.server.log().contains("If etcd has been emptied, do not restore it"));
        assert_refused(&mut machine.server.command(), "--abandon-cluster");
    }
    assert_refused(&mut joining(&cluster, "east", &cluster.folder.path().join("new")), "has no cluster named east");
    start_again(&mut cluster, leader, 8).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn an_etcd_that_is_behind_is_closed_so_that_a_server_which_is_as_far_behind_cannot_lead() {
    let mut cluster = Cluster::start(small()).await;
    cluster.stop_servers();
    let (disk, snapshot) = (cluster.etcd.members[0].data.clone(), cluster.folder.path().join("snapshot"));
    cluster.etcd.kill();
    run(Command::new("cp").arg("-r").args([&disk, &snapshot])).ok();
    cluster.etcd.revive();
    cluster.machines[0].server.revive();
    add_commits(&cluster, 3).await;
    cluster.stop_servers();

    cluster.etcd.kill();
    std::fs::remove_dir_all(&disk).unwrap();
    std::fs::rename(&snapshot, &disk).unwrap();
    cluster.etcd.revive();
    assert_eq!(floor(&cluster).await, 7);
    for machine in &cluster.machines {
        assert_refused(&mut machine.server.command(), "etcd ended at entry 7 (commit 7), behind the ledger of");
    }
    start_again(&mut cluster, 0, 10).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn after_a_restore_from_a_snapshot_even_a_server_that_has_nothing_later_is_refused() {
    let mut cluster = Cluster::start(small()).await;
    let snapshot = cluster.folder.path().join("snapshot");
    cluster.etcd.insist(&format!("snapshot save {}", snapshot.display())).await;
    cluster.machines[1..].iter_mut().for_each(|machine| machine.server.stop());
    add_commits(&cluster, 3).await;
    cluster.stop_servers();

    cluster.etcd.restore(&snapshot);
    cluster.machines[1..].iter_mut().for_each(|machine| machine.server.revive());
    for machine in &mut cluster.machines[1..] {
        assert_eq!(until(async || machine.server.ended()).await, 2);
        assert!(machine.server.log().contains("etcd was restored from a snapshot"));
    }
    with_data(&cluster, "leave", 1).fails(1, "etcd was restored from a snapshot");
    assert_refused(&mut cluster.machines[0].server.command(), "etcd ended at entry 7 (commit 7), behind");
    start_again(&mut cluster, 0, 10).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_directory_that_has_gone_its_own_way_is_refused_and_does_no_harm() {
    let mut cluster = Cluster::start(small()).await;
    cluster.machines[2].server.stop();
    let data = cluster.machines[2].data.clone();
    let membership = std::fs::read(data.join("cluster")).unwrap();
    let server = ServerProcess::start_by(alone(&data).arg("--abandon-cluster"), &data).unwrap();
    ["cancel B1", "cancel B2"].into_iter().for_each(|line| drop(cluster.through(&server.url).run("B", line).ok()));
    server.process.terminate().ok();
    std::fs::write(data.join("cluster"), membership).unwrap();

    // The cluster is one entry behind it, then level with it, then ahead.
    for _ in 0..3 {
        add_commits(&cluster, 1).await;
        let ran = run(&mut cluster.machines[2].server.command());
        assert!(
            ran.status == Some(2) && ran.err.contains("ends at entry 9 (commit 9), is not the cluster's"),
            "{ran:#?}"
        );
    }
    cluster.run("A", "cancel A2").says("as entry 11");
}

#[test]
fn flags_that_cannot_work_are_refused_before_anything_is_called() {
    let (folder, listener) = (tempfile::tempdir().unwrap(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let port = listener.local_addr().unwrap().port();
    for (flags, words) in [
        ("--etcd http://127.0.0.1:PORT", "--cluster"),
        ("--etcd http://127.0.0.1:PORT --cluster a/b", "a cluster's name is"),
        ("--etcd 127.0.0.1:PORT --cluster east", "is not a URL like"),
        ("--etcd http://127.0.0.1:PORT, --cluster east", "is not a URL like"),
        ("--etcd http://0.0.0.0:PORT --cluster east --allow-plaintext", "etcd holds private offers"),
        ("--etcd https://127.0.0.1:PORT --cluster east", "needs --etcd-ca, --etcd-cert and --etcd-key"),
        ("--etcd https://127.0.0.1:PORT --cluster east --etcd-ca ca.pem", "--etcd-cert"),
        ("--etcd http://127.0.0.1:PORT --cluster east --advertise http://0.0.0.0:PORT", "pass --advertise URL"),
        (
            "--etcd http://127.0.0.1:PORT --cluster east --tls --advertise http://127.0.0.1:PORT",
            "advertise it as https",
        ),
    ] {
        let data = folder.path().join("data");
        assert_refused(alone(&data).args(flags.replace("PORT", &port.to_string()).split(' ')), words);
        assert!(!data.exists(), "{flags}");
    }
}
