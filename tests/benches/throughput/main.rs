//! Durable trades a second, beside etcd's plain puts where `etcd` is on the path. docs/performance.md has the method.
//!
//! `cargo bench --bench throughput -- 64x1` runs only that load.

mod real_day;

use std::time::{Duration, Instant};

use serde_json::json;
use slotbook_formats::{Cell, Table};
use slotbook_tests::*;

use crate::real_day::RealDay;

/// The load shares the machine with the servers, so it should take as little of it as it can.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Each with its clients, and the commands that each of them keeps in flight.
const LOADS: [(&str, (usize, usize)); 4] =
    [("1x1", (1, 1)), ("64x1", (64, 1)), ("64x32", (64, 32)), (REAL_DAY, (64, 1))];
const REAL_DAY: &str = "real day";
/// The two servers take turns, so that a change in the machine's mood hits both.
const TURNS: u32 = 3;
const TURN: Duration = Duration::from_secs(2);
const FLIGHTS: usize = 1_000;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    // Not the system's temporary folder, which may be in memory, where a sync costs nothing.
    let scratch = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = tempfile::tempdir_in(scratch).unwrap();
    let servers = ["plain", "real"].map(|name| ServerProcess::start(&folder.path().join(name)));
    for server in &servers {
        server.open(&busy_day(*SFO, FLIGHTS, 64, 1), 60).await;
    }
    let mut traders = traders(&servers[0], *SFO).await;
    let mut real_day = RealDay::open(&servers[1], traders.len()).await;
    let (mut node, mut etcd) = (None, None);
    if Etcd::is_installed() {
        let node = node.insert(Etcd::start(folder.path(), 1, Wiring::Direct, "").await);
        etcd = Some(Puts::connect(&node.urls(), traders.len()).await);
    }

    let (mut rows, mut rates) = (Vec::new(), serde_json::Map::new());
    let chosen = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, load) in LOADS.into_iter().filter(|(name, _)| chosen.as_ref().is_none_or(|chosen| chosen == name)) {
        let (mut ours, mut theirs, end) = (Tally::default(), Tally::default(), || Instant::now() + TURN);
        for _ in 0..TURNS {
            match name {
                REAL_DAY => ours.add(real_day.trade(end())).await,
                _ => ours.add(trade(&mut traders, load, end())).await,
            }
            if let Some(etcd) = &etcd {
                theirs.add(etcd.load(load, end())).await;
            }
        }
        rates.insert(name.to_owned(), json!({ "slotbook": ours.rate(), "etcd": theirs.rate() }));
        let peer = theirs.rate();
        for (server, mut tally) in [("slotbook", ours), ("etcd", theirs)] {
            let Some(rate) = tally.rate() else { continue };
            let ratio = peer.map_or(Cell::Empty, |peer| Cell::real(rate as f64 / peer as f64, 2));
            let [p50, p99, p999] = tally.latencies.percentiles();
            rows.push([Cell::text(name), Cell::text(server), Cell::whole(rate), ratio, p50, p99, p999]);
        }
    }
    let title =
        if etcd.is_some() { "Durable writes" } else { "Durable writes (etcd is not on the path, so there is no peer)" };
    show(title, &Table::new(["load", "server", "a_second", "times_etcd", "p50_ms", "p99_ms", "p99.9_ms"], rows));
    std::fs::write(scratch.with_file_name("throughput.json"), format!("{:#}\n", serde_json::Value::from(rates)))
        .unwrap();
}
