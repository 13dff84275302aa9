//! Real time, and a drill's.

use std::path::Path;
use std::process::Command;

use slotbook_client::Heard;
use slotbook_engine::{BoardEvent, Effect, Event, Scheduled};
use slotbook_proto::wire::{self, request::Body};
use slotbook_server::Clock;
use slotbook_tests::*;

fn server(data: &Path, flags: &str) -> Command {
    let mut command = Command::new(programs().join("slotbook-server"));
    command.arg("--data").arg(data).args(flags.split_whitespace());
    command
}

/// It waits for the next minute, so it takes up to one.
#[tokio::test(flavor = "multi_thread")]
async fn on_the_real_clock_a_stop_runs_out_with_nobody_asking() {
    let world = World::with(|config| config.clock = Clock::Real).await;
    let mut operator = world.connection("operator").await;
    let row = Scheduled { departure: operator.now() + 10, arrival: operator.now() + 70, ..flights("A1 12:00")[0] };
    operator.command(Body::from_iter([row])).await.unwrap();
    let until = loop {
        // Refused if the minute turns just now.
        let until = operator.now() + 1;
        let stop = wire::Stop { airport: "SFO".into(), until: until.get(), ..Default::default() };
        if operator.command(Body::GroundStop(stop)).await.is_ok() {
            break until;
        }
    };
    let mut watcher =
        slotbook_client::Connection::connect(&world.options("operator").following(slotbook_client::Follow::After(0)))
            .await
            .unwrap();
    let over = Effect::Event(Event::Board(*SFO, BoardEvent::Stop(None)));
    let entry = loop {
        match soon(watcher.next()).await.unwrap() {
            Heard::Entry(_, entry) if entry.effects.contains(&over) => break entry,
            _ => {}
        }
    };
    assert_eq!((entry.actor.as_str(), entry.time), ("clock", until));
    world.run("operator", "clock set 2199-01-01T00:00Z").fails(1, "keeps real time");
    world.restart().await.run("operator", "ledger verify").ok();
}

#[test]
fn a_drill_does_not_go_on_in_real_time_unless_that_is_meant() {
    for clock in ["2015-01-02T06:00Z", "2131-03-09T06:00Z"] {
        let folder = tempfile::tempdir().unwrap();
        let (data, drill) = (folder.path(), format!("--clock {clock}"));
        let start = |flags: &str| ServerProcess::start_by(&mut server(data, flags), data);
        let refused = || {
            let ran = start("").err().expect("it started");
            assert!(ran.status == Some(2) && ran.err.contains(&drill) && ran.err.contains("--real-time"), "{ran:?}");
        };
        start(&drill).unwrap().run("operator", "program issue SFO --start 1200Z --end 1359Z --rate 6").ok();
        refused();
        run(&mut server(data, "--reset-operator-token")).ok();
        refused();
        assert!(start(&drill).unwrap().run("operator", "program show").ok().contains("live"));

        drop(start("--real-time").unwrap());
        run(&mut server(data, "--reset-operator-token")).ok();
        drop(start("").unwrap());
        start(&drill).unwrap().process.says("becomes a drill's");
    }
}

#[test]
fn a_directory_of_format_1_whose_clock_is_far_off_is_refused_as_it_is() {
    let folder = lay_out(&files(&repository().join("tests/fixtures/format-1-aged")));
    let ran = run(&mut server(folder.path(), ""));
    assert!(ran.status == Some(2) && ran.err.contains("--clock 2031-03-12T09:10Z"), "{ran:?}");
    assert_eq!(std::fs::read_to_string(folder.path().join("format")).unwrap(), "slotbook ledger format 1\n");
}
