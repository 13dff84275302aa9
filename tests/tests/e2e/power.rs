//! Power cuts, at any point of real commits and real starts.

use std::path::Path;

use fastrand::Rng;
use slotbook_client::{Client, Follow, done, request};
use slotbook_engine::limits::MAX_LOAD;
use slotbook_proto::pb::{self, request::Body};
use slotbook_tests::*;

/// sled's.
const SEGMENT: usize = 512 << 10;

fn traced(data: &Path, log: &Path) -> ServerProcess {
    let strace = [&TRACING[..], &[log.to_str().unwrap()]].concat();
    ServerProcess::start_by(&mut ServerProcess::command(&strace, data), data).unwrap()
}

/// Small commits, with ids that scatter the index of receipts over all its pages.
async fn trade(server: &Desk, rng: &mut Rng, count: usize) {
    let mut a = server.client("A").await;
    let mut traffic = Traffic::new(a.state().outlook(*SFO).unwrap(), "A".parse().unwrap()).unwrap();
    let mut next = || pb::Request {
        id: uuid::Uuid::from_u128(rng.u128(..)).to_string(),
        ..request(traffic.next_command::<Body>())
    };
    for _ in 0..count / 50 {
        a.exchange((0..50).map(|_| next()), |_, _| ()).await.unwrap();
    }
}

async fn load(server: &Desk, airport: &str, count: usize, rng: &mut Rng) {
    let mut day = busy_day(airport.parse().unwrap(), count, 50, count);
    // So that it compresses no better than a real one.
    day.iter_mut().for_each(|flight| flight.departure = flight.departure - rng.i32(0..300));
    rng.shuffle(&mut day);
    let mut operator = Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    operator.command(Body::from_iter(day)).await.unwrap();
}

/// Three runs on one directory, of which two end in `kill -9`.
async fn record(rng: &mut Rng) -> Recording {
    let folder = tempfile::tempdir().unwrap();
    let (data, log, mut recording) = (folder.path().join("data"), folder.path().join("trace"), Recording::default());
    for (run, (airport, flights, trades)) in
        [("OAK", 3_000, 2_200), ("SJC", MAX_LOAD, 2_200), ("LAS", 12_000, 100)].into_iter().enumerate()
    {
        let server = traced(&data, &log);
        if run == 0 {
            server.open(&busy_day(*SFO, 100, 2, 1), 30).await;
        }
        trade(&server, rng, trades).await;
        load(&server, airport, flights, rng).await;
        if run < 2 {
            server.process.kill_child()
        } else {
            server.process.terminate_child()
        };
        recording.add(&data, &std::fs::read_to_string(&log).unwrap());
    }
    recording
}

/// The head is written after each commit's sync, and before its replies.
fn acknowledged(steps: &[Step], head: usize) -> pb::Cursor {
    let written = steps.iter().rev().find_map(|step| match step {
        Step::Write { file, bytes, .. } if *file == head => Some(bytes),
        _ => None,
    });
    let cursor = |bytes: &Vec<u8>| pb::Cursor {
        sequence: u64::from_be_bytes(bytes[8..16].try_into().unwrap()),
        link: bytes[16..48].to_vec().into(),
    };
    written.map(cursor).unwrap_or_default()
}

/// Each sync of the store, and the bytes that waited for it in the writes that count.
fn syncs(recording: &Recording, counts: impl Fn(&[u8]) -> bool) -> Vec<(usize, usize)> {
    let (store, mut unsynced, mut syncs) = (recording.file("ledger/db"), 0, Vec::new());
    for (at, step) in recording.steps.iter().enumerate() {
        match step {
            Step::Write { file, bytes, .. } if *file == store && counts(bytes) => unsynced += bytes.len(),
            Step::Sync { file, .. } if *file == store => syncs.push((at, std::mem::take(&mut unsynced))),
            _ => {}
        }
    }
    syncs
}

async fn assert_opens_with(folder: &Path, cursor: pb::Cursor, what: &str) {
    // The second start finds out whether the first one built on sand.
    for minute in 1..=2 {
        let server = ServerProcess::start_by(&mut ServerProcess::command(&[], folder), folder);
        let server = server.unwrap_or_else(|ended| panic!("{what}: {ended:?}"));
        let mut raw = Raw::open(&server.options("operator")).await.unwrap();
        let hello = pb::Hello { start: Some(pb::hello::Start::Resume(cursor.clone())) };
        for body in [Body::Hello(hello), Body::SetClock((at("06:00") + minute).get())] {
            raw.requests.send(request(body)).await.unwrap();
        }
        assert!(done(raw.reply().await.unwrap_or_else(|why| panic!("{what}: {why}"))).unwrap().changed);
    }
}

/// `SLOTBOOK_CUTS=1000` asks for more.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs strace"]
async fn after_any_power_cut_the_ledger_opens_with_all_that_was_acknowledged() {
    let mut rng = Rng::with_seed(1);
    let recording = record(&mut rng).await;
    let steps = &recording.steps;
    let of_names: Vec<_> = (0..steps.len()).filter(|&at| matches!(steps[at], Step::Names(_))).collect();
    let large: Vec<_> = syncs(&recording, |_| true).into_iter().filter(|(_, bytes)| *bytes > SEGMENT / 8).collect();
    for cut in 0..std::env::var("SLOTBOOK_CUTS").map_or(32, |cuts| cuts.parse().unwrap()) {
        let after = match cut % 4 {
            0 => rng.usize(..=steps.len()),
            1 => steps.len().min(rng.choice(&of_names).unwrap() + rng.usize(..4)),
            _ => rng.choice(&large).unwrap().0,
        };
        let (folder, cursor) =
            (lay_out(&recording.cut(after, &mut rng)), acknowledged(&steps[..after], recording.file("head")));
        assert_opens_with(folder.path(), cursor, &format!("cut {cut}, after step {after} of {}", steps.len())).await;
    }
    // As it opens, sled fills the segments that it has no use for with one byte.
    let is_data = |bytes: &[u8]| bytes.iter().any(|byte| *byte != bytes[0]);
    let most = syncs(&recording, is_data).into_iter().map(|(_, bytes)| bytes).max().unwrap();
    assert!(most < SEGMENT, "{most} bytes waited for one sync");
}
