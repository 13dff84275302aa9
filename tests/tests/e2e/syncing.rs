//! The system calls show that no reply leaves before its data is synced. `kill -9` cannot: the page cache outlives it.

use std::collections::{BTreeSet, HashMap};

use slotbook_client::{Client, Follow, done, request};
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

/// As strace prints bytes under `-xx`.
fn traced(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs strace"]
async fn no_reply_leaves_before_its_data_is_synced() {
    let folder = tempfile::tempdir().unwrap();
    let (data, log) = (folder.path().join("data"), folder.path().join("trace"));
    let calls = "trace=write,writev,pwrite64,pwritev,sendto,sendmsg,fsync,fdatasync";
    let strace = ["strace", "-f", "-y", "-xx", "-s", "1000000", "-e", calls, "-o", log.to_str().unwrap()];
    let server = ServerProcess::start_by(&mut ServerProcess::command(&strace, &data), &data).unwrap();

    // Entries of a few bytes, and of far more than sled keeps in its own file.
    let day = busy_day(*SFO, 8_000, 1, 1);
    server.admit(&day).await;
    let (mut operator, mut ids) =
        (Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap(), Vec::new());
    let ticks = (1..40).map(|minutes| Body::SetClock((at("06:00") + minutes).get()));
    for body in [Body::from_iter(day.iter().copied()), issue(&day, 60)]
        .into_iter()
        .chain(ticks)
        .chain([Body::Purge("SFO".into())])
    {
        let request = request(body);
        ids.push(uuid::Uuid::parse_str(&request.id).unwrap());
        assert!(done(operator.ask(request).await.unwrap()).unwrap().changed);
    }
    server.process.terminate_child().ok();
    assert_eq!(std::fs::read_dir(data.join("ledger/blobs")).unwrap().count(), 0);

    // A write counts from its start. A sync counts when it ends, and only for the writes that ended before it began.
    let (store, socket) = (traced(b"/ledger/"), traced(b"socket:"));
    let (mut under_way, mut written, mut synced) =
        (HashMap::<&str, (&str, Vec<usize>)>::new(), Vec::<(&str, bool)>::new(), BTreeSet::new());
    let (trace, mut answered) = (std::fs::read_to_string(log).unwrap(), 0);
    for (thread, call) in
        trace.lines().filter_map(|line| line.split_once(' ')).map(|(thread, call)| (thread, call.trim_start()))
    {
        let file = |call: &str| call.split(['<', '>']).nth(1).unwrap_or_default().to_owned();
        if file(call).contains(&store) && call.contains("sync(") {
            let covered = (0..written.len()).filter(|&at| written[at].1 && file(written[at].0) == file(call));
            under_way.insert(thread, ("sync", covered.collect()));
        } else if file(call).contains(&store) {
            under_way.insert(thread, ("write", vec![written.len()]));
            written.push((call, false));
        } else if file(call).contains(&socket)
            && ids.get(answered).is_some_and(|id| call.contains(&traced(id.to_string().as_bytes())))
        {
            let receipt = traced(&ids[answered].as_bytes()[6..]);
            assert!(written.iter().any(|(call, _)| call.contains(&receipt)), "reply {answered} left before its write");
            assert_eq!(synced.len(), written.len(), "reply {answered} left before a sync");
            answered += 1;
        }
        match under_way.remove(thread) {
            Some(unfinished) if call.ends_with("<unfinished ...>") => drop(under_way.insert(thread, unfinished)),
            Some(("sync", covered)) if call.ends_with("= 0") => synced.extend(covered),
            Some(("write", at)) => written[at[0]].1 = true,
            _ => {}
        }
    }
    assert_eq!(answered, ids.len());
}
