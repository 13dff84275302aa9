//! A data directory opens whole, or is refused with what to do.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use slotbook_client::request;
use slotbook_tests::*;

/// Every file under a folder, by its path from there.
fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let listed = std::fs::read_dir(folder).unwrap().map(|item| item.unwrap().path());
    let read = |path: PathBuf| {
        let name = PathBuf::from(path.file_name().unwrap());
        match path.is_dir() {
            true => files(&path).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)).collect(),
            false => vec![(name, std::fs::read(&path).unwrap())],
        }
    };
    listed.flat_map(read).collect()
}

fn lay_out(files: &BTreeMap<PathBuf, Vec<u8>>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

/// `SLOTBOOK_DAMAGE=1000` asks for more.
#[tokio::test(flavor = "multi_thread")]
async fn a_truncated_or_flipped_store_never_opens_short_and_never_panics() {
    let world = World::new(&busy_day(*SFO, 100, 2, 1), 30).await;
    let mut a = world.client("A").await;
    let mut traffic = Traffic::new(a.state().outlook(*SFO).unwrap(), "A".parse().unwrap()).unwrap();
    for _ in 0..60 {
        a.exchange((0..20).map(|_| request(traffic.next_command())), |_, _| ()).await.unwrap();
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

#[test]
fn a_newer_format_is_refused_untouched() {
    let mut newer = files(&repository().join("tests/fixtures/format-1"));
    newer.insert("format".into(), b"slotbook ledger format 2\n".to_vec());
    let folder = lay_out(&newer);
    run(&mut ServerProcess::command(&[], folder.path())).fails(2, "has ledger format 2");
    assert_eq!(files(folder.path()), newer);
}

/// The directory was written by `tests/fixtures/format-1.sh`. Neither may ever change.
#[tokio::test(flavor = "multi_thread")]
async fn a_directory_of_format_1_opens_whole() {
    let fixture = files(&repository().join("tests/fixtures/format-1"));
    for with_checkpoint in [true, false] {
        let kept = fixture.clone().into_iter().filter(|(name, _)| with_checkpoint || !name.ends_with("checkpoint"));
        let (kept, expected) =
            (kept.collect(), std::fs::read_to_string(repository().join("tests/fixtures/format-1.txt")).unwrap());
        let folder = lay_out(&kept);
        let desk = Desk::new("", folder.path());
        desk.run("operator", &format!("ledger verify --data {}", folder.path().display())).ok();
        assert_eq!(files(folder.path()), kept);

        let server = ServerProcess::start(folder.path());
        let shown = ["ledger verify", "slots SFO", "slots OAK", "offers", "token list", "airline list", "program show"];
        assert_eq!(shown.map(|line| server.run("operator", &format!("{line} --format csv")).ok()).concat(), expected);
        server.run("operator", "program purge SFO").ok();
    }
}
