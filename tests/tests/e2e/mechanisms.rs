//! A mechanism of one's own: the offers in full, `clear --plan`, and `simulate --mechanism`.

use serde_json::{Value, json};
use slotbook_tests::*;

use crate::market::flex;
use crate::simulate::{SHORT, command};

const FAIR: &str = "flight,slot\nB1,SFO.091200A\nA1,SFO.091210A\nA2,SFO.091220A\nB2,SFO.091230A\n";

async fn posted() -> World {
    let world = World::new(&flights("A1 12:00, B1 12:00, B2 12:19, A2 12:20"), 6).await;
    world.client("A").await.command(flex(&[("A1", 1.0), ("A2", 5.0)])).await.unwrap();
    world.client("B").await.command(flex(&[("B1", 5.0), ("B2", 1.0)])).await.unwrap();
    world
}

#[tokio::test(flavor = "multi_thread")]
async fn the_operator_reads_every_term_of_the_offers() {
    let world = posted().await;
    world.client("A").await.command(offer("A1=12:30..12:30 A2=12:20..12:20", Some("09:00"))).await.unwrap();
    let offers: Value = serde_json::from_str(&world.run("operator", "offers --full").ok()).unwrap();
    let (noon, last) = (at("12:00").get(), &offers["flights"][3]);
    let terms = ["flight", "airline", "slot", "time", "from"].map(|key| last[key].clone());
    assert_eq!(json!(terms), json!(["A2/LAX/091120", "A", "SFO.091230A", noon + 30, noon + 20]));
    assert_eq!((&last["offer"], last["points"].as_array().unwrap().len()), (&offers["flex_offers"][0]["offer"], 2));
    let leg = json!({ "flight": "A2/LAX/091120", "from": noon + 20, "to": noon + 20 });
    assert_eq!(offers["standing_offers"][0]["legs"][1], leg);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fair_plan_is_carried_out_and_any_other_changes_nothing() {
    let world = posted().await;
    let before = world.server.state();
    let clear = |flags: &str, plan: &str| world.run_with("operator", &format!("clear SFO --plan FILE {flags}"), plan);
    clear("", "flight,slot\nB1,SFO.091200A\nA1,SFO.091210A\n").fails(1, "would have left A with more points");
    clear("", &FAIR.replace("SFO.091230A", "OAK.091230A")).fails(1, "does not cover");
    clear("", &FAIR.replace("SFO.091230A", "later")).fails(2, "line 5");
    clear("--dry-run", FAIR).says("dry run");
    assert!(world.server.state() == before);

    clear("", FAIR).says("2 flights earlier");
    assert_eq!(picture(&world.server.state()), "B1 A1 A2 B2");
    assert!(world.run("operator", "log").ok().contains("clearing round, by the operator's plan"));
    world.run("A", "audit").ok();
    let plan = slotbook_proto::wire::request::Body::ClearByPlan(Default::default());
    let refusal = world.connection("A").await.command(plan).await.unwrap_err();
    assert!(refusal.to_string().contains("only the operator"), "{refusal}");
}

fn with_mechanism(program: &str, more: &str) -> Ran {
    run(command(&format!("{SHORT} --format csv {more}")).args(["--mechanism", program]))
}

#[test]
fn a_mechanism_that_crashes_hangs_or_prints_nonsense_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (program, reason) in [
        ("echo flight,slot; exit 3", "the mechanism failed, with exit status: 3"),
        ("kill -9 $$", "the mechanism failed, with signal: 9"),
        ("no-such-program", "exit status: 127"),
        ("true", "printed no plan: its output: is empty"),
        ("cat", "printed no plan: its output: is a web page, XML or JSON"),
        ("yes", "it printed over 8 MiB"),
        ("printf 'flight,slot\\nZZ1,SFO.091600A'", "no flight ZZ1"),
    ] {
        let ran = with_mechanism(program, &format!("--stages mechanism --out {}", folder.path().display()));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        assert!(ran.status == Some(1) && ran.out.is_empty() && ran.err.contains(reason), "{program}: {ran:?}");
    }
    with_mechanism("echo flight,slot; echo thinking >&2", "--stages mechanism").says("mechanism: thinking").ok();
}

#[cfg(target_os = "linux")]
#[test]
fn a_mechanism_that_hangs_is_ended_with_all_that_it_started() {
    let ran = with_mechanism("sleep 600 & echo $! >&2; wait", "--stages mechanism --mechanism-timeout 2");
    assert!(ran.status == Some(1) && ran.err.contains("was stopped after 2 s"), "{ran:?}");
    let child = ran.err.lines().find_map(|line| line.strip_prefix("mechanism: ")).unwrap();
    let is_asleep = || std::fs::read_to_string(format!("/proc/{child}/stat")).is_ok_and(|stat| stat.contains(") S "));
    assert!(!is_asleep());
}

#[test]
#[ignore = "needs Python"]
fn the_python_top_trading_cycles_fill_open_slots_and_nobody_loses() {
    let program = format!("python3 {}", repository().join("examples/python/ttc.py").display());
    let last = |line: &str| {
        let ran = run(command(&format!("{line} --format json")).args(["--mechanism", &program])).ok();
        serde_json::from_str::<Value>(&ran).unwrap()["stages"].as_array().unwrap().last().unwrap().clone()
    };
    for line in ["--stages cancel,mechanism", "--network --stages cancel,mechanism"] {
        let stage = last(line);
        assert!(stage["worse_off"] == 0 && stage["better_off"].as_u64() > Some(3), "{stage:#}");
    }
    let replay = format!("{SHORT} --stages replay --agents flex --clear-every 60");
    let idle = crate::simulate::report(&format!("{SHORT} --stages replay"));
    assert!(last(&replay)["delay"].as_u64() < idle["stages"][1]["delay"].as_u64());
}
