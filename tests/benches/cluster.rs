//! Three servers on three members of etcd, which must be on the path. docs/performance.md has the method.
//!
//! `cargo bench --bench cluster -- pauses` runs only that part. The others are `rates` and `million`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use slotbook_formats::{Cell, Table};
use slotbook_proto::wire::request::Body;
use slotbook_tests::*;
use tokio::task::JoinSet;
use tokio::time::sleep;

/// The load shares the machine with six servers, so it should take as little of it as it can.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Clients, and the commands that each of them keeps in flight.
const LOADS: [(usize, usize); 3] = [(1, 1), (64, 1), (64, 32)];
/// Trades and puts take turns, so that a change in the machine's mood hits both.
const TURNS: u32 = 3;
const TURN: Duration = Duration::from_secs(2);
const FAILOVERS: usize = 9;
const MILLION: u64 = 1_000_000;

#[derive(Clone, Copy)]
enum Loss {
    Stopped,
    Killed,
    Machine,
    EtcdsLeader,
}

async fn start() -> Cluster {
    // Not the system's temporary folder, which may be in memory, where a sync costs nothing.
    let scratch = env!("CARGO_TARGET_TMPDIR").into();
    Cluster::start(Plan { scratch, flights: busy_day(*SFO, 1_000, 64, 1), rate: 60, ..Plan::default() }).await
}

async fn pauses() {
    let (mut cluster, mut rows) = (start().await, Vec::new());
    let mut trader = traders(&cluster, *SFO).await.remove(0);
    for (name, loss, goal) in [
        ("the leader is stopped cleanly", Loss::Stopped, Some(1u64)),
        ("the leader is killed", Loss::Killed, Some(3)),
        ("the machine of both leaders falls silent", Loss::Machine, Some(6)),
        ("etcd's leader alone falls silent", Loss::EtcdsLeader, None),
    ] {
        let mut seconds = Vec::new();
        for _ in 0..FAILOVERS {
            seconds.push(pause(&mut cluster, &mut trader, loss).await.as_secs_f64());
            cluster.heal();
            cluster.etcd.insist("endpoint health").await;
            cluster.caught_up().await;
        }
        seconds.sort_by(f64::total_cmp);
        let [least, median, most] = [0, FAILOVERS / 2, FAILOVERS - 1].map(|n| Cell::real(seconds[n], 2));
        rows.push([Cell::text(name), least, median, most, goal.map_or(Cell::Empty, Cell::whole)]);
    }
    show("Seconds without a trade", &Table::new(["when", "least", "median", "most", "goal"], rows));
}

/// The longest that a client with a list waits, who sends one command after another.
async fn pause(cluster: &mut Cluster, trader: &mut Trade, loss: Loss) -> Duration {
    let (leader, etcds_leader) = (cluster.leader().await, cluster.etcd.leader().await);
    let warm_until = Instant::now() + Duration::from_millis(fastrand::u64(500..1_000));
    trader.flat_out(1, |_| Instant::now() > warm_until).await;
    let (server, member) = (&mut cluster.machines[leader].server, &cluster.etcd.members[etcds_leader].process);
    let mut began = Instant::now();
    match loss {
        Loss::Stopped => server.ask_to_stop(),
        Loss::Killed => server.kill(),
        Loss::Machine => [&*server, member].into_iter().for_each(Daemon::freeze),
        Loss::EtcdsLeader => member.freeze(),
    }
    // A leader that is stopping may answer a few more.
    let (mut longest, end) = (Duration::ZERO, began + Duration::from_secs(1));
    while began < end {
        trader.client.command(trader.traffic.next_command::<Body>()).await.unwrap();
        longest = longest.max(began.elapsed());
        began = Instant::now();
    }
    if let Loss::Stopped = loss {
        server.stop();
    }
    longest
}

async fn rates() {
    let (cluster, mut rows) = (start().await, Vec::new());
    let mut traders = traders(&cluster, *SFO).await;
    // Straight to etcd's leader, which is the quickest way.
    let puts = Puts::connect(&cluster.etcd.members[cluster.etcd.leader().await].url, traders.len()).await;
    for load in LOADS {
        let (mut trades, mut plain) = (Tally::default(), Tally::default());
        for _ in 0..TURNS {
            trades.add(trade(&mut traders, load, Instant::now() + TURN)).await;
            // What the standbys and the history stores have put off must not be charged to the puts.
            until_idle(&cluster).await;
            plain.add(puts.load(load, Instant::now() + TURN)).await;
            until_idle(&cluster).await;
        }
        let peer = plain.rate().unwrap();
        for (what, mut tally) in [("trades", trades), ("plain puts", plain)] {
            let ([p50, p99, p999], rate) = (tally.latencies.percentiles(), tally.rate().unwrap());
            let (name, ratio) = (format!("{}x{}", load.0, load.1), Cell::real(rate as f64 / peer as f64, 2));
            rows.push([Cell::text(name), Cell::text(what), Cell::whole(rate), ratio, p50, p99, p999]);
        }
    }
    let columns = ["load", "what", "a_second", "times_puts", "p50_ms", "p99_ms", "p99.9_ms"];
    show("Replicated writes", &Table::new(columns, rows));
}

/// Until the servers use under a tenth of a core between them.
async fn until_idle(cluster: &Cluster) {
    let hundredths = |machine: &Machine| {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", machine.server.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>()
    };
    let used = || cluster.machines.iter().map(hundredths).sum::<u64>();
    until(async || {
        let before = used();
        // Longer than the history store rests after a rush.
        sleep(Duration::from_secs(4)).await;
        (used() - before < 40).then_some(())
    })
    .await;
}

async fn million() {
    let mut cluster = start().await;
    let (began, mut filling) = (Instant::now(), JoinSet::new());
    for mut trader in traders(&cluster, *SFO).await {
        filling.spawn(async move { trader.flat_out(32, |entry| entry >= MILLION).await });
    }
    filling.join_all().await;
    let mut rows = vec![("seconds to make them, at 64x32", began.elapsed().as_secs_f64())];
    let megabytes = |member: &Member| member.data.join("member/snap/db").metadata().unwrap().len() as f64 / 1e6;
    rows.push(("etcd's largest database file, MB", cluster.etcd.members.iter().map(megabytes).fold(0.0, f64::max)));

    let (is_done, mut trading) = (Arc::new(AtomicBool::new(false)), JoinSet::new());
    for mut trader in traders(&cluster, *SFO).await {
        let is_done = is_done.clone();
        trading.spawn(async move { trader.flat_out(1, |_| is_done.load(Ordering::Relaxed)).await });
    }
    let empty = (cluster.leader().await + 1) % 3;
    cluster.machines[empty].wipe();
    let began = Instant::now();
    cluster.heal();
    let board = cluster.machines[empty].board;
    while metric(board, "ledger_entries").await < Some(MILLION)
        || metric(board, "cluster_lag_entries").await > Some(1_000)
    {
        sleep(Duration::from_millis(100)).await;
    }
    let seconds = began.elapsed().as_secs_f64();
    is_done.store(true, Ordering::Relaxed);
    let mut waits: Latencies = trading.join_all().await.into_iter().collect();
    waits.0.sort_unstable();
    rows.extend([
        ("seconds for an empty server to come within 1,000 entries", seconds),
        ("trades a second meanwhile, at 64x1", waits.0.len() as f64 / seconds),
        ("their p99, ms", waits.0[waits.0.len() * 99 / 100].as_secs_f64() * 1e3),
        ("the slowest, ms", waits.0[waits.0.len() - 1].as_secs_f64() * 1e3),
        ("etcd's largest database file after that, MB", cluster.etcd.members.iter().map(megabytes).fold(0.0, f64::max)),
    ]);
    let rows = rows.into_iter().map(|(what, figure)| [Cell::text(what), Cell::real(figure, 1)]);
    show("A million entries", &Table::new(["what", "figure"], rows));
    cluster.assert_ledgers_agree().await;
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    if !Etcd::is_installed() {
        return slotbook_terminal::say("skipped: etcd is not on the path");
    }
    let chosen = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |name| chosen.as_ref().is_none_or(|chosen| chosen == name);
    if is_wanted("pauses") {
        pauses().await;
    }
    if is_wanted("rates") {
        rates().await;
    }
    if is_wanted("million") {
        million().await;
    }
}
