//! Durable trades a second, beside etcd's plain puts where `etcd` is on the path. docs/performance.md has the method.

use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;
use slotbook_formats::{Cell, Table};
use slotbook_tests::*;
use tokio::task::JoinSet;
use tonic::transport::Channel;

/// The load shares the machine with the servers, so it should take as little of it as it can.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Clients, and commands that each keeps in flight.
const LOADS: [(usize, usize); 3] = [(1, 1), (64, 1), (64, 32)];
/// The two servers take turns, so that a change in the machine's mood hits both.
const TURNS: u32 = 3;
const TURN: Duration = Duration::from_secs(2);
const FLIGHTS: usize = 1_000;
const VALUE_BYTES: usize = 200;

#[derive(Default)]
struct Tally {
    latencies: Latencies,
    time: Duration,
}

impl Tally {
    async fn add(&mut self, turn: impl Future<Output = Latencies>) {
        let began = Instant::now();
        self.latencies.0.extend(turn.await.0);
        self.time += began.elapsed();
    }

    fn rate(&self) -> Option<u64> {
        (!self.time.is_zero()).then(|| (self.latencies.0.len() as f64 / self.time.as_secs_f64()) as u64)
    }
}

async fn trade(traders: &mut Vec<Trade>, (clients, in_flight): (usize, usize)) -> Latencies {
    let end = Instant::now() + TURN;
    let work = |mut trader: Trade| async move { (trader.flat_out(in_flight, |_| Instant::now() > end).await, trader) };
    let (latencies, rested): (Vec<_>, Vec<_>) =
        JoinSet::from_iter(traders.drain(..clients).map(work)).join_all().await.into_iter().unzip();
    traders.extend(rested);
    latencies.into_iter().collect()
}

/// `etcdserverpb.PutRequest`.
#[derive(prost::Message)]
struct Put {
    #[prost(string, tag = "1")]
    key: String,
    #[prost(bytes = "vec", tag = "2")]
    value: Vec<u8>,
}

struct Etcd {
    process: std::process::Child,
    channels: Vec<Channel>,
}

impl Etcd {
    /// One node with its default settings, and a connection for each client.
    async fn start(data: &std::path::Path, clients: usize) -> Option<Etcd> {
        let ports = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [url, peer] = ports.map(|port| format!("http://{}", port.local_addr().unwrap()));
        let mut command = Command::new("etcd");
        command.arg("--data-dir").arg(data).args(["--listen-client-urls", &url, "--advertise-client-urls", &url]);
        command.args(["--listen-peer-urls", &peer, "--initial-advertise-peer-urls", &peer]);
        command.arg(format!("--initial-cluster=default={peer}")).stdout(Stdio::null()).stderr(Stdio::null());
        let channels = (0..clients).map(|_| Channel::from_shared(url.clone()).unwrap().connect_lazy()).collect();
        let etcd = Etcd { process: command.spawn().ok()?, channels };
        for channel in &etcd.channels {
            soon(async {
                while !put(channel.clone()).await {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            })
            .await;
        }
        Some(etcd)
    }

    async fn load(&self, (clients, in_flight): (usize, usize)) -> Latencies {
        let end = Instant::now() + TURN;
        let work = |channel: Channel| async move {
            let mut latencies = Latencies::default();
            while let began = Instant::now()
                && began < end
            {
                latencies.0.extend(put(channel.clone()).await.then(|| began.elapsed()));
            }
            latencies
        };
        let lanes = self.channels[..clients].iter().flat_map(|channel| vec![channel.clone(); in_flight]);
        JoinSet::from_iter(lanes.map(work)).join_all().await.into_iter().collect()
    }
}

impl Drop for Etcd {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// Overwrites one of as many keys as the board has flights.
async fn put(channel: Channel) -> bool {
    let put = Put { key: format!("slot/{}", fastrand::usize(..FLIGHTS)), value: vec![b'x'; VALUE_BYTES] };
    let (mut grpc, codec) = (tonic::client::Grpc::new(channel), tonic_prost::ProstCodec::<Put, ()>::default());
    let path = tonic::codegen::http::uri::PathAndQuery::from_static("/etcdserverpb.KV/Put");
    grpc.ready().await.is_ok() && grpc.unary(tonic::Request::new(put), path, codec).await.is_ok()
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    // Not the system's temporary folder, which may be in memory, where a sync costs nothing.
    let scratch = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let folder = tempfile::tempdir_in(scratch).unwrap();
    let server = ServerProcess::start(&folder.path().join("slotbook"));
    server.open(&busy_day(*SFO, FLIGHTS, 64, 1), 60).await;
    let mut traders = traders(&server, *SFO).await;
    let etcd = Etcd::start(&folder.path().join("etcd"), traders.len()).await;

    let (mut rows, mut rates) = (Vec::new(), serde_json::Map::new());
    for load in LOADS {
        let (mut ours, mut theirs, name) = (Tally::default(), Tally::default(), format!("{}x{}", load.0, load.1));
        for _ in 0..TURNS {
            ours.add(trade(&mut traders, load)).await;
            if let Some(etcd) = &etcd {
                theirs.add(etcd.load(load)).await;
            }
        }
        rates.insert(name.clone(), json!({ "slotbook": ours.rate(), "etcd": theirs.rate() }));
        let peer = theirs.rate();
        for (server, mut tally) in [("slotbook", ours), ("etcd", theirs)] {
            let Some(rate) = tally.rate() else { continue };
            let ratio = peer.map_or(Cell::Empty, |peer| Cell::real(rate as f64 / peer as f64, 2));
            let [p50, p99, p999] = tally.latencies.percentiles();
            rows.push([Cell::text(&name), Cell::text(server), Cell::whole(rate), ratio, p50, p99, p999]);
        }
    }
    let title =
        if etcd.is_some() { "Durable writes" } else { "Durable writes (etcd is not on the path, so there is no peer)" };
    show(title, &Table::new(["load", "server", "a_second", "times_etcd", "p50_ms", "p99_ms", "p99.9_ms"], rows));
    std::fs::write(scratch.with_file_name("throughput.json"), format!("{:#}\n", serde_json::Value::from(rates)))
        .unwrap();
}
