//! What etcd holds, and how a server gets what it no longer does.

use std::time::Duration;

use slotbook_client::{Connection, Error, Follow};
use slotbook_proto::wire::{self, request::Body};
use slotbook_tests::*;

use crate::{add_commits, floor, small};

async fn parts_in_etcd(cluster: &Cluster) -> Vec<String> {
    cluster
        .etcd
        .insist("get --prefix --keys-only /slotbook/east/log/")
        .await
        .split_whitespace()
        .map(String::from)
        .collect()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_commit_leaves_etcd_only_when_two_servers_have_it() {
    let mut cluster = Cluster::prepare(small()).await;
    let first = floor(&cluster).await;
    cluster.machines[0].server.revive();
    add_commits(&cluster, 100).await;
    // It has told etcd how far it has got, and so has had its turn to trim.
    let told = format!("get /slotbook/east/have/{}", cluster.machines[0].url);
    until(async || cluster.etcd.insist(&told).await.contains(&format!(":{},", first + 100)).then_some(())).await;
    assert_eq!((floor(&cluster).await, parts_in_etcd(&cluster).await.len()), (first, 100));

    cluster.machines[1].server.revive();
    until(async || (floor(&cluster).await == first + 100 - 32).then_some(())).await;
    assert_eq!(parts_in_etcd(&cluster).await.len(), 32);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_server_that_was_long_absent_cannot_lead_until_it_has_caught_up_from_a_peer() {
    let mut cluster = Cluster::start(small()).await;
    cluster.machines[2].server.stop();
    let (command, first) =
        (slotbook_client::request(slotbook_engine::Action::Cancel(name("A2"))), floor(&cluster).await);
    let answer = cluster.client("A").await.ask(command.clone()).await.unwrap();
    add_commits(&cluster, 100).await;
    until(async || (floor(&cluster).await > first + 10).then_some(())).await;
    cluster.stop_servers();

    cluster.machines[2].server.revive();
    until(async || cluster.machines[2].server.log().contains("(commit 7), nor has any live server").then_some(()))
        .await;
    assert_eq!(is_serving(&cluster.machines[2].url).await, Some(false));
    assert_eq!(metric(cluster.machines[2].board, "cluster_lag_entries").await, Some(101));
    assert_eq!(metric(cluster.machines[2].board, "cluster_copies").await, Some(0));

    cluster.heal();
    cluster.caught_up().await;
    cluster.machines[..2].iter_mut().for_each(|machine| machine.server.stop());
    assert_eq!(cluster.client("A").await.ask(command).await.unwrap(), answer);
    assert!(cluster.run("A", "history A2").ok().contains("A2 is cancelled"));
}

/// A flex offer of 3 kB a flight, which does not compress. Each is unlike the last.
fn large_offer(client: &Connection, flights: usize) -> Body {
    let Body::Flex(mut offer) = largest_flex(client.state(), 1.0) else { unreachable!() };
    offer.flights.truncate(flights);
    for curve in offer.flights.iter_mut().flat_map(|flight| &mut flight.curve) {
        let mut points = 0.0;
        curve.points.fill_with(|| {
            points += fastrand::f64();
            points
        });
    }
    Body::Flex(wire::FlexRequest { airport: SFO.to_string(), ..offer })
}

fn large_day() -> Plan {
    let mut flights = busy_day(*SFO, 600, 1, 1);
    flights.iter_mut().for_each(|flight| flight.carrier = HOSTILE.parse().unwrap());
    Plan { flights, rate: 100, ..small() }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn a_commit_of_megabytes_goes_in_parts_and_those_of_an_unfinished_one_are_dropped() {
    let mut cluster = Cluster::start(large_day()).await;
    let mut client = cluster.connection(HOSTILE).await;
    client.command(large_offer(&client, 600)).await.unwrap();
    let parts = parts_in_etcd(&cluster).await;
    assert!(parts.len() > 1 && parts[0].ends_with(&format!("/0001-of-{}", parts.len())), "{parts:?}");

    let (leader, next) = (cluster.leader().await, floor(&cluster).await + 2);
    cluster.etcd.insist(&format!("put /slotbook/east/log/{next:020}/0001-of-2 half")).await;
    cluster.machines[leader].wipe();
    cluster.leader().await;
    assert_eq!(parts_in_etcd(&cluster).await, parts);
    client.command(large_offer(&client, 600)).await.unwrap();
    cluster.heal();
    cluster.assert_ledgers_agree().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs etcd"]
async fn with_no_standby_commands_wait_before_etcd_is_full_and_go_on_when_one_comes() {
    const QUOTA: u64 = 24 << 20;
    let (etcd_flags, server_flags) = (format!("--quota-backend-bytes {QUOTA}"), format!("--etcd-quota {QUOTA}"));
    let mut cluster = Cluster::prepare(Plan { etcd_flags, server_flags, ..large_day() }).await;
    cluster.machines[0].server.revive();
    cluster.leader().await;
    let (mirror, options) = (cluster.connection(HOSTILE).await, cluster.options(HOSTILE).following(Follow::Nothing));
    let mut client = Connection::connect(&options.with_patience(Some(Duration::from_secs(5)))).await.unwrap();
    let is_full =
        |error: &Error| matches!(error, Error::Unreachable { why, .. } if why.contains("etcd is nearly full"));
    until(async || client.command(large_offer(&mirror, 100)).await.err().filter(is_full)).await;
    assert!((QUOTA / 10 * 7..QUOTA).contains(&metric(cluster.machines[0].board, "etcd_size_bytes").await.unwrap()));
    cluster.run(HOSTILE, "slots SFO").ok();

    cluster.heal();
    cluster.run("operator", "compress SFO").ok();
    until(async || (metric(cluster.machines[0].board, "etcd_used_bytes").await? < QUOTA / 2).then_some(())).await;
    assert_eq!(cluster.etcd.insist("alarm list").await, "");
}
