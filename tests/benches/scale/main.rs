//! The server at full size: a country's day with many followers, a round beside other airports, long ledgers.
//!
//! `cargo bench --bench scale -- NAME` runs one of `country`, `round`, `start`, `month`, `aircraft`, `market`, `model` and
//! `console`.

mod aircraft;
mod console;
mod market;
mod model;
mod month;
mod nation;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::time::{Duration, Instant};

use slotbook_client::{Client, Follow, new_request, outcome};
use slotbook_formats::{Cell, Table};
use slotbook_proto::pb::{self, request::Body};
use slotbook_proto::wire;
use slotbook_tests::*;
use tokio::task::JoinSet;

use self::nation::{PROGRAMS, national_day, open_programs};

const FOLLOWERS: usize = 200;
/// Trades a second, and how many are timed.
const PACE: u32 = 100;
const TRADES: u32 = 1_000;

/// Sends trades on a fixed plan. Returns each one's entry, when it was due, and how long after that it was answered.
async fn paced(traders: &mut [Trade], count: u32) -> Vec<(u64, Instant, Duration)> {
    let (plan, turns, mut sent) = (Instant::now(), traders.len(), Vec::new());
    for n in 0..count {
        let (due, Trade { client, traffic }) =
            (plan + n * Duration::from_secs(1) / PACE, &mut traders[n as usize % turns]);
        tokio::time::sleep_until(due.into()).await;
        let reply = client.ask(new_request(traffic.next_command::<wire::request::Body>())).await.unwrap();
        sent.push((reply.sequence, due, due.elapsed()));
        outcome(reply).unwrap();
    }
    sent
}

fn megabytes(server: &ServerProcess, field: &str) -> Cell {
    server.process.memory(field).map_or(Cell::Empty, |size| Cell::real(size, 0))
}

async fn country(data: &Path) {
    let (server, (day, source)) = (ServerProcess::start(data), national_day());
    let mut trading = open_programs(&server, &day).await;

    let mut rows = Vec::new();
    for count in [1, FOLLOWERS] {
        let mut followers = JoinSet::new();
        for n in 0..count {
            let mut follower = server.client(day[n * 97].carrier.as_str()).await;
            followers.spawn(async move {
                let (last, mut seen) = (follower.seen() + u64::from(TRADES), Vec::new());
                while let Some((entry, _)) = follower.entry_until(last).await.unwrap() {
                    seen.push((entry.sequence, Instant::now()));
                }
                // Handed back, since dropping a mirror takes time that the others would be charged.
                (seen, follower)
            });
        }
        let (sent, mut reached_all) = (paced(&mut trading, TRADES).await, HashMap::new());
        for (sequence, time) in followers.join_all().await.into_iter().flat_map(|(seen, _)| seen) {
            reached_all.entry(sequence).and_modify(|last: &mut Instant| *last = time.max(*last)).or_insert(time);
        }
        let [p50, p99, p999] =
            Latencies(sent.iter().map(|(sequence, due, _)| reached_all[sequence] - *due).collect()).percentiles();
        rows.push([Cell::whole(count), p50, p99, p999, megabytes(&server, "VmHWM")]);
    }
    let title = format!("Until a trade is in every mirror: {source}, {} flights, {PROGRAMS} programs", day.len());
    show(&title, &Table::new(["followers", "p50_ms", "p99_ms", "p99.9_ms", "server_peak_MB"], rows));
}

async fn round(data: &Path) {
    let (server, oak) = (ServerProcess::start(data), "OAK".parse().unwrap());
    let (busy, elsewhere) = (busy_day(*SFO, 1_000, 12, 1), busy_day(oak, 1_000, 12, 2_000));
    server.open(&busy, 60).await;
    let mut operator = Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    operator.command(Body::from_iter(elsewhere.iter().copied())).await.unwrap();
    operator.command(issue(&elsewhere, 60)).await.unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut offers = BTreeMap::<_, Vec<_>>::new();
    for flight in &busy {
        let curve =
            pb::Curve { times: vec![flight.arrival.get(), flight.arrival.get() + 60], points: vec![0.0, rng.f64()] };
        offers
            .entry(flight.carrier)
            .or_default()
            .push(pb::FlightCurve { flight: flight.call_sign.to_string(), curve: Some(curve) });
    }
    for (airline, flights) in offers {
        server
            .client(airline.as_str())
            .await
            .command(Body::Flex(pb::FlexRequest { airport: "SFO".into(), flights }))
            .await
            .unwrap();
    }

    let (mut trading, mut quiet, mut beside) =
        (traders(&server, oak).await, Latencies::default(), Latencies::default());
    let waits = |sent: Vec<(u64, Instant, Duration)>| sent.into_iter().map(|(.., waited)| waited);
    for _ in 0..5 {
        quiet.0.extend(waits(paced(&mut trading, TRADES / 4).await));
        let rounds = async {
            loop {
                operator.command(Body::Clear("SFO".into())).await.unwrap();
            }
        };
        tokio::select! {
            sent = paced(&mut trading, TRADES / 4) => beside.0.extend(waits(sent)),
            _ = rounds => {}
        }
        while operator.in_flight() > 0 {
            operator.next().await.unwrap();
        }
    }
    let row = |(name, mut latencies): (&str, Latencies)| {
        let [p50, p99, p999] = latencies.percentiles();
        [Cell::text(name), p50, p99, p999]
    };
    let rows = [("nothing", quiet), ("rounds of 1,000 flights, back to back", beside)].map(row);
    show("A trade at one airport", &Table::new(["at_another", "p50_ms", "p99_ms", "p99.9_ms"], rows));
}

async fn start(data: &Path) {
    let (mut server, mut rows) = (ServerProcess::start(data), Vec::new());
    server.open(&busy_day(*SFO, 1_000, 16, 1), 60).await;
    let proxy = Proxy::to(&server.url).await;
    let mut trading = traders(&server.through(&proxy.url), *SFO).await;
    for entries in [100_000, 1_000_000] {
        let work = |mut trader: Trade| async move { (trader.flat_out(32, |latest| latest >= entries).await, trader).1 };
        trading = JoinSet::from_iter(trading.into_iter().map(work)).join_all().await;
        let writing = megabytes(&server, "VmRSS");
        drop(server);
        let began = Instant::now();
        server = ServerProcess::start(data);
        let took = began.elapsed();
        proxy.point_at(&server.url);

        let began = Instant::now();
        let size =
            std::io::copy(&mut std::fs::File::open(data.join("ledger/db")).unwrap(), &mut std::io::sink()).unwrap();
        let seconds = |time: Duration| Cell::real(time.as_secs_f64(), 2);
        rows.push([
            Cell::whole(entries),
            Cell::whole(size / 1_000_000),
            seconds(took),
            seconds(began.elapsed()),
            writing,
            megabytes(&server, "VmRSS"),
        ]);
    }
    let columns = ["entries", "store_MB", "start_s", "reading_the_file_s", "MB_before_the_kill", "MB_after_the_start"];
    show("Starting after kill -9", &Table::new(columns, rows));
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let chosen = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for name in ["country", "round", "start", "month", "aircraft", "market", "model", "console"]
        .into_iter()
        .filter(|name| chosen.as_ref().is_none_or(|chosen| chosen == name))
    {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        match name {
            "country" => country(folder.path()).await,
            "round" => round(folder.path()).await,
            "start" => start(folder.path()).await,
            "month" => month::month(folder.path()).await,
            "aircraft" => aircraft::aircraft(folder.path()).await,
            "model" => model::model(folder.path()).await,
            "console" => console::console(folder.path()).await,
            _ => market::market(folder.path()).await,
        }
    }
}
