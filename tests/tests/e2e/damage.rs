//! A data directory opens whole, or is refused with what to do.

use std::path::Path;

use fastrand::Rng;
use slotbook_client::request;
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

/// `SLOTBOOK_DAMAGE=1000` asks for more.
#[tokio::test(flavor = "multi_thread")]
async fn a_truncated_or_flipped_store_never_opens_short_and_never_panics() {
    let world = World::new(&busy_day(*SFO, 100, 2, 1), 30).await;
    let mut a = world.client("A").await;
    let mut traffic = Traffic::new(a.state().outlook(*SFO).unwrap(), "A".parse().unwrap()).unwrap();
    for _ in 0..60 {
        a.exchange((0..20).map(|_| request(traffic.next_command::<Body>())), |_, _| ()).await.unwrap();
    }
    let (truth, desk) = (world.server.state(), (*world).clone());
    let (config, _folder) = world.stop().await;
    let (whole, mut rng, mut refused) = (files(&config.data), Rng::with_seed(1), 0);
    let names: Vec<_> = whole.keys().filter(|name| !name.ends_with("operator.token")).collect();
    let trials = std::env::var("SLOTBOOK_DAMAGE").map_or(60, |trials| trials.parse().unwrap());
    for trial in 0..trials {
        let (mut damaged, name) = (whole.clone(), names.get(trial / 3).map_or(Path::new("ledger/db"), |name| name));
        let bytes = damaged.get_mut(name).unwrap();
        let at = rng.usize(..bytes.len().max(1));
        match trial % 3 {
            0 if trial / 3 < names.len() => drop(damaged.remove(name)),
            1 => bytes.truncate(at),
            _ => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
        }
        let (folder, what) = (lay_out(&damaged), format!("trial {trial}: {} at {at}", name.display()));
        match ServerProcess::start_by(&mut ServerProcess::command(&[], folder.path()), folder.path()) {
            Ok(server) => {
                assert_eq!(*desk.through(&server.url).client("operator").await.state(), truth, "{what}");
                desk.through(&server.url).run("operator", "ledger verify").ok();
            }
            Err(ended) => {
                assert!(
                    ended.status == Some(2)
                        && ended.err.contains("Start on a backup")
                        && !ended.err.contains("panicked"),
                    "{what}: {ended:?}"
                );
                assert!(files(folder.path()) == damaged, "{what}: the evidence was touched");
                refused += 1;
            }
        }
    }
    assert!(refused > 0 && refused < trials, "{refused} were refused");
}

#[test]
fn a_directory_that_has_lost_its_store_does_not_start_afresh() {
    let mut left = files(&repository().join("tests/fixtures/format-1"));
    left.retain(|name, _| name.ends_with("head"));
    run(&mut ServerProcess::command(&[], lay_out(&left).path())).fails(2, "is damaged");
}

/// As when another thread of the last server's process was starting a program, or sled's threads were slow to end.
#[tokio::test(flavor = "multi_thread")]
async fn a_lock_that_outlives_the_last_server_for_a_moment_is_waited_for() {
    let mut world = World::new(&busy_day(*SFO, 10, 2, 1), 30).await;
    let truth = world.server.state();
    for name in ["format", "ledger/db"] {
        let (config, folder) = world.stop().await;
        let lingering = std::fs::File::open(config.data.join(name)).unwrap();
        lingering.lock().unwrap();
        tokio::spawn(async move {
            tokio::time::sleep(std::time::Duration::from_millis(300)).await;
            lingering.unlock().unwrap();
        });
        world = World::start(config, folder).await;
        assert_eq!(world.server.state(), truth);
    }
}
