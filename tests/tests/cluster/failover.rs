//! Who leads, and what the others say and do not say.

use std::process::Command;
use std::time::Duration;

use slotbook_client::{done, request};
use slotbook_engine::Action;
use slotbook_proto::pb::{self, request::Body};
use slotbook_tests::*;
use tonic::Code;

use crate::{small, small_in_real_time};

fn cancel(flight: &str) -> pb::Request {
    request(Action::Cancel(name(flight)))
}

/// A stream of airline A's to one server, past its welcome.
async fn stream_to(cluster: &Cluster, server: usize) -> Raw {
    let mut raw = Raw::open(&cluster.through(&cluster.machines[server].url).options("A")).await.unwrap();
    raw.requests.send(request(Body::Ping(pb::Empty {}))).await.unwrap();
    raw.reply().await.unwrap();
    raw
}

async fn board(cluster: &Cluster) -> String {
    picture(cluster.client("operator").await.state())
}

/// Waits until another server than this one leads.
async fn successor(cluster: &Cluster, old: usize) {
    let others = [1, 2].map(|n| &cluster.machines[(old + n) % 3].url);
    until(async || (is_serving(others[0]).await? || is_serving(others[1]).await?).then_some(())).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_frozen_leader_that_wakes_answers_neither_a_command_nor_a_query_and_then_stands_by() {
    let mut cluster = Cluster::start(small()).await;
    let old = cluster.leader().await;
    let mut streams = [stream_to(&cluster, old).await, stream_to(&cluster, old).await];
    cluster.machines[old].server.freeze();
    cluster.run("B", "cancel B1").ok();

    streams[0].requests.send(cancel("A2")).await.unwrap();
    streams[1].requests.send(request(Body::Slots(pb::SlotsQuery { airport: "SFO".into(), at: None }))).await.unwrap();
    cluster.heal();
    for stream in &mut streams {
        assert_eq!(stream.reply().await.unwrap_err().code(), Code::Unavailable);
    }
    assert_eq!(board(&cluster).await, "A1 A2 (B1) C1 B2 C2 A3");
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_commit_that_reaches_etcd_after_another_was_elected_is_not_made() {
    let mut cluster = Cluster::start(Plan { wiring: Wiring::Proxied, ..small() }).await;
    let old = cluster.leader().await;
    let mut stream = stream_to(&cluster, old).await;
    cluster.machines[old].set_links(Weather::Mute);
    stream.requests.send(cancel("A2")).await.unwrap();
    // The new leader has not yet moved the tip, so only the epoch is against the old one.
    successor(&cluster, old).await;
    cluster.heal();
    assert_eq!(stream.reply().await.unwrap_err().code(), Code::Unavailable);
    cluster.run("B", "cancel B1").ok();
    assert_eq!(board(&cluster).await, "A1 A2 (B1) C1 B2 C2 A3");
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_commit_that_etcd_took_unheard_is_in_the_ledger_and_its_retry_gets_the_first_answer() {
    let mut cluster = Cluster::start(Plan { wiring: Wiring::Proxied, ..small() }).await;
    let old = cluster.leader().await;
    let (mut stream, command, before) =
        (stream_to(&cluster, old).await, cancel("A2"), cluster.client("A").await.seen());
    cluster.machines[old].set_links(Weather::Deaf);
    stream.requests.send(command.clone()).await.unwrap();
    assert_eq!(stream.reply().await.unwrap_err().code(), Code::Unavailable);
    assert_eq!(board(&cluster).await, "A1 (A2) B1 C1 B2 C2 A3");

    let reply = cluster.client("A").await.ask(command).await.unwrap();
    assert_eq!(reply.sequence, before + 1);
    assert_eq!(done(reply).unwrap().changes[0].to_string(), "A2 is cancelled");
    cluster.heal();
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn with_no_quorum_nothing_is_acknowledged_and_trading_resumes_when_it_returns() {
    let mut cluster = Cluster::start(Plan { etcd_members: 3, ..small() }).await;
    let (leader, mut client) = (cluster.leader().await, cluster.client("A").await);
    cluster.etcd.members[1..].iter_mut().for_each(|member| member.process.kill());
    let asking = tokio::spawn(async move { client.ask(cancel("A2")).await });
    until(async || (!is_serving(&cluster.machines[leader].url).await?).then_some(())).await;

    let impatient = cluster.options("B").with_patience(Some(Duration::from_secs(4)));
    let why = slotbook_client::Connection::connect(&impatient).await.err().unwrap().to_string();
    assert!(why.contains("knows of no leader; one is being elected, or etcd does not answer"), "{why}");
    assert!(!asking.is_finished());
    // A server of the cluster does not need etcd in order to start.
    cluster.machines[leader].server.kill();
    cluster.machines[leader].server.revive();
    until(async || (metric(cluster.machines[leader].board, "etcd_up").await? == 0).then_some(())).await;

    cluster.heal();
    assert!(done(soon(asking).await.unwrap().unwrap()).unwrap().changed);
    assert_eq!(board(&cluster).await, "A1 (A2) B1 C1 B2 C2 A3");
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_leader_whose_disk_hangs_makes_way() {
    let mut cluster = Cluster::start(small()).await;
    let old = cluster.leader().await;
    let process = cluster.machines[old].server.id().to_string();
    let slow_syncs = ["-f", "-o", "/dev/null", "-e", "trace=fdatasync", "-e", "inject=fdatasync:delay_enter=600s"];
    let strace = Running::start(Command::new("strace").args(slow_syncs).args(["-p", &process]));
    strace.says("attached");
    cluster.run("A", "cancel A2").says("done");
    assert!(cluster.machines[old].server.log().contains("a commit is taking too long"));
    drop(strace);
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_leader_whose_disk_is_full_ends_and_trading_goes_on() {
    let mut cluster = Cluster::start(Plan { etcd_members: 1, ..Plan::default() }).await;
    let (old, mut agents) = (cluster.leader().await, Agents::start(&cluster).await);
    let process = rustix::process::Pid::from_raw(cluster.machines[old].server.id() as i32);
    let limit = rustix::process::Rlimit { current: Some(3 << 20), maximum: Some(3 << 20) };
    rustix::process::prlimit(process, rustix::process::Resource::Fsize, limit).unwrap();
    assert_eq!(until(async || cluster.machines[old].server.ended()).await, 1);
    agents.work_afresh().await;
    cluster.heal();
    agents.settle(&cluster).await;
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_standby_names_the_leader_and_serves_only_its_health_and_metrics() {
    let mut cluster = Cluster::start(small()).await;
    let n = cluster.leader().await;
    let (leader, standby) = (&cluster.machines[n], &cluster.machines[(n + 1) % 3]);
    assert_eq!(is_serving(&standby.url).await, Some(false));
    assert!(standby.server.log().contains(&format!("listening on {}", standby.url)));
    assert!(leader.get("/health").await.starts_with("HTTP/1.0 200"));
    assert!(standby.get("/health").await.starts_with("HTTP/1.0 503"));
    until(async || standby.get("/api/board").await.contains(&format!("the leader is {}", leader.url)).then_some(()))
        .await;

    // It may not yet know a new token, so it must not say that it is unknown.
    let direct = cluster.through(&standby.url);
    let status = Raw::open(&direct.options("nobody")).await.err().unwrap();
    assert_eq!(status.code(), Code::Unavailable);
    assert_eq!(status.metadata().get("slotbook-leader").unwrap(), &leader.url);
    // The leader is not on this client's list, so its token does not go there.
    direct.run("A", "cancel A2").fails(3, &format!("this server is a standby; the leader is {}", leader.url));
    cluster.run("nobody", "slots SFO").fails(1, "does not know this token");

    for (machine, leads) in [(leader, 1), (standby, 0)] {
        for (name, value) in
            [("cluster_leader", leads), ("cluster_lag_entries", 0), ("cluster_copies", 3), ("etcd_up", 1)]
        {
            until(async || (metric(machine.board, name).await? == value).then_some(())).await;
        }
        assert!(metric(machine.board, "etcd_used_bytes").await.unwrap() > 0);
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn the_status_lists_the_live_servers_whether_the_leader_or_etcd_is_asked() {
    let mut cluster = Cluster::start(small()).await;
    let leader = cluster.leader().await;
    cluster.run("A", "cancel A2").says("as entry 8");
    cluster.machines[(leader + 1) % 3].server.stop();
    let row = |n: usize| format!("{},{},8\n", cluster.machines[n].url, if n == leader { "leader" } else { "standby" });
    let expected =
        "server,role,sequence\n".to_owned() + &String::from_iter((0..3).filter(|&n| n != (leader + 1) % 3).map(row));
    until(async || (cluster.run("operator", "cluster status --format csv").ok() == expected).then_some(())).await;
    assert_eq!(cluster.admin("status --format csv").ok(), expected);
    cluster.stop_servers();
    cluster.admin("status").says("no server is running");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_lost_operators_token_is_replaced_for_the_whole_cluster() {
    let mut cluster = Cluster::start(small_in_real_time()).await;
    cluster.machines[1..].iter_mut().for_each(|machine| machine.server.stop());
    cluster.leader().await;
    let resetting = Running::start(cluster.machines[1].server.command().arg("--reset-operator-token"));
    resetting.says("standing by");
    cluster.machines[0].server.stop();
    let file = resetting.finish().ok();
    assert_eq!(file.trim(), cluster.machines[1].data.join("operator.token").to_str().unwrap());
    cluster.heal();
    cluster.run("operator", "token list").fails(1, "does not know this token");
    cluster.run("operator", &format!("token list --token-file {file}")).ok();
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_server_on_the_list_that_was_started_alone_does_not_turn_clients_away() {
    let mut cluster = Cluster::start(small_in_real_time()).await;
    let lone = ServerProcess::start(&cluster.folder.path().join("lone"));
    let desk = cluster.through(&format!("{},{}", lone.url, cluster.url));
    let watch = Running::start(&mut desk.command("A", "watch"));
    watch.says("watching");
    let leader = cluster.leader().await;
    cluster.machines[leader].server.kill();
    desk.run("A", "cancel A2").says("as entry 8");
    watch.prints("A2 is cancelled");

    cluster.stop_servers();
    let impatient = desk.options("A").with_patience(Some(Duration::from_secs(4)));
    let why = slotbook_client::Connection::connect(&impatient).await.err().unwrap().to_string();
    assert_eq!(why, format!("{}: the server does not know this token", lone.url));
}
