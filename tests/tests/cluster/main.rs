//! Three servers on real etcd. The tests need `etcd`, `etcdctl` and `strace` on the path:
//! `cargo test --workspace --test cluster -- --ignored`.

mod example;
mod failover;
mod faults;
mod set_up;
mod tls;
mod trimming;

use slotbook_tests::{Cluster, Plan, SEVEN, at, flights, later};

/// Seven flights, and one member of etcd, for what does not need more.
fn small() -> Plan {
    Plan { flights: flights(SEVEN), etcd_members: 1, ..Plan::default() }
}

/// The same in real time, with the flights as far ahead.
fn small_in_real_time() -> Plan {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 60;
    Plan { flights: later(&flights(SEVEN), now as i32 - at("06:00").get()), clock: String::new(), ..small() }
}

/// Adds so many entries, each in a commit of its own.
async fn add_commits(cluster: &Cluster, count: usize) {
    use slotbook_proto::wire::{Grant, Role, request::Body};
    let mut operator = cluster.connection("operator").await;
    for _ in 0..count {
        let name = uuid::Uuid::now_v7().to_string();
        let sha256 = slotbook_proto::token::hash(&name).to_vec().into();
        operator
            .command(Body::AddToken(Grant { name, role: Role::Observer.into(), sha256, ..Grant::default() }))
            .await
            .unwrap();
    }
}

/// The number of the last commit that is gone from etcd.
async fn floor(cluster: &Cluster) -> u64 {
    cluster.etcd.insist("get /slotbook/east/floor --print-value-only").await.trim().parse().unwrap()
}
