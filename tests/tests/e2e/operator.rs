//! `slotbook-admin` through a program's life.

use serde_json::{Value, json};
use slotbook_tests::*;

pub(crate) fn data(world: &Desk, line: &str) -> Value {
    serde_json::from_str(&world.run("operator", &format!("{line} --format json")).ok()).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn an_advisory_has_the_figures_of_the_revised_program() {
    let world = World::new(&flights(BASE), 12).await;
    let proposed = world.run("operator", "program revise SFO --rate 4 --dry-run --advisory").ok();
    assert!(
        proposed.contains("PROPOSED GROUND DELAY PROGRAM\n") && proposed.contains("MAXIMUM DELAY: 30\n"),
        "{proposed}"
    );
    world.run("operator", "program revise SFO --rate 6 --end 1359Z --condition FOG").ok();
    let expected = "ATCSCC ADVZY 002 SFO 03/09/2031 CDM GROUND DELAY PROGRAM\nCTL ELEMENT: SFO\nELEMENT TYPE: APT\n\
        ADL TIME: 0600Z\nARRIVALS ESTIMATED FOR: 09/1200Z - 09/1359Z\nCUMULATIVE PROGRAM PERIOD: 09/1200Z - 09/1359Z\n\
        PROGRAM RATE: 6\nMAXIMUM DELAY: 20\nAVERAGE DELAY: 10\nIMPACTING CONDITION: FOG\n";
    assert_eq!(world.run("operator", "program advisory SFO").ok(), expected);

    world.run("operator", "ground-stop SFO --until 1130Z").ok();
    let stop = &data(&world, "program advisory SFO")[0];
    assert_eq!(stop["PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS"], "30 / 20 / 10");
    assert_eq!(stop["NEW TOTAL, MAXIMUM, AVERAGE DELAYS"], "120 / 50 / 40");
    world.run("operator", "ground-stop SFO --lift").ok();
    assert_eq!(data(&world, "program advisory SFO")[0]["GS CNX PERIOD"], "09/0600Z - 09/1130Z");
    world.run("operator", "program purge SFO").ok();
    let purged = world.run("operator", "program advisory SFO").ok();
    assert!(purged.starts_with("ATCSCC ADVZY 005 ") && purged.ends_with("DISREGARD EDCTS FOR DEST SFO\n"), "{purged}");
    world.run("operator", "program revise SFO --rate 9").fails(1, "was purged");
}

#[tokio::test(flavor = "multi_thread")]
async fn every_view_agrees_that_a_slot_is_open() {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.open(&flights(BASE), 6).await;
    let before = world.server.state().sequence;
    world.run("B", "cancel B1").ok();
    let list = "slot,time,state,owner,flight,origin,scheduled,earliest,departure,delay,control\n\
        SFO.091210A,2031-03-09T12:10Z,open,B,B1,LAX,2031-03-09T12:00Z,2031-03-09T12:00Z,,,GDP\n";
    assert_eq!(world.run("B", "slots SFO --mine --format csv").ok(), list);
    assert_eq!(data(&world, "slots SFO")[1]["state"], "open");
    assert_eq!(data(&world, &format!("slots SFO --at {before}"))[1]["state"], "filled");
    assert_eq!(data(&world, "program report SFO")["totals"]["open"], 1);
    assert_eq!(data(&world, "history B1")[1]["what"], "B1 is cancelled");
    assert_eq!(data(&world, "ledger tail -n 1")["what"], "B1 is cancelled");
    let (_, board) = crate::board::get(&world, "/api/board", Some("observer")).await;
    assert_eq!(serde_json::from_str::<Value>(&board).unwrap()["board"]["slots"][1]["state"], "open");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_report_gives_delay_savings_and_shares() {
    let world = World::new(&flights(SEVEN), 30).await;
    world.run("A", "cancel A2").ok();
    assert_eq!(data(&world, "program report SFO")["totals"]["slots_wasted"], 1);
    world.run("operator", "compress SFO").ok();
    let report = data(&world, "program report SFO");
    let totals =
        ["total_delay", "mean_delay", "longest_delay", "slots_wasted"].map(|key| report["totals"][key].clone());
    assert_eq!(totals, [json!(10), json!(1.7), json!(5), json!(0)]);
    assert_eq!(report["mechanisms"][1], json!({ "mechanism": "Compression", "control": "COMP", "minutes_saved": 10 }));
    let c = &report["airlines"][2];
    assert_eq!([&c["percent_of_flights"], &c["percent_of_delay"]], [33.3, 60.0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn demand_shows_the_excess_before_control_and_none_after() {
    let world = World::new(&flights(BASE), 2).await;
    let expected = "hour               capacity  scheduled  before control  expected  as things stand\n\
        2031-03-09T12:00Z         2          3  ██▒                    2  ██\n\
        2031-03-09T13:00Z         2          0  ··                     1  █·\n";
    assert_eq!(world.run("operator", "demand KSFO").ok(), expected);
}

#[tokio::test(flavor = "multi_thread")]
async fn dry_runs_show_who_would_move_and_change_nothing() {
    let world = World::new(&flights(BASE), 6).await;
    let before = world.server.state();
    for (line, minutes) in
        [("program revise SFO --rate 2", 40), ("ground-stop SFO --until 1130Z", 30), ("program purge SFO", -20)]
    {
        let moves = data(&world, &format!("{line} --dry-run"));
        let c1 = moves.as_array().unwrap().iter().find(|row| row["flight"] == "C1").unwrap();
        assert_eq!(c1["minutes"], minutes, "{line}");
    }
    world.run("operator", "ground-stop SFO --until 10").fails(2, "is not a time");
    assert_eq!(world.server.state(), before);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_end_given_as_a_time_of_day_follows_its_start() {
    let world = World::with(|_| ()).await;
    world.run("operator", "flight add N1 --origin JFK --destination SFO --departure 1700Z --arrival 2300Z").ok();
    world.run("operator", "program issue SFO --start 1600Z --end 0159Z --rate 1").ok();
    assert_eq!(data(&world, "program show SFO")[0]["end"], "2031-03-10T01:59Z");
    assert_eq!(data(&world, "history N1")[0]["slot"], "SFO.092300A");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_comment_stays_text_in_a_terminal_a_spreadsheet_and_an_advisory() {
    let world = World::new(&flights(BASE), 6).await;
    run(world.command("operator", "program revise SFO --comment").arg("=1+1\nPROGRAM RATE: 0\x1b[2J")).ok();
    let spelled = r"=1+1\nPROGRAM RATE: 0\u{1b}[2J";
    assert!(world.run("operator", "program show SFO").ok().ends_with(&format!("  {spelled}\n")));
    assert!(world.run("operator", "program show SFO --format csv").ok().ends_with(&format!(",'{spelled}\n")));
    assert!(world.run("operator", "program advisory SFO").ok().ends_with(&format!("COMMENTS: {spelled}\n")));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_schedule_with_a_bad_row_loads_nothing_and_a_second_load_changes_nothing() {
    let world = World::with(|_| ()).await;
    let (good, file) = (repository().join("examples/seven-flights.csv"), world.folder.path().join("day.csv"));
    std::fs::write(&file, std::fs::read_to_string(&good).unwrap().replace("13:03Z", "13:63Z")).unwrap();
    world.run("operator", &format!("schedule load {}", file.display())).fails(2, "line 5");
    assert_eq!(world.server.state().boards().len(), 0);
    assert!(
        world
            .run("operator", &format!("schedule load {} --skip-bad-rows", file.display()))
            .err
            .contains("6 flights added")
    );
    assert!(world.run("operator", &format!("schedule load {}", good.display())).err.contains("1 flight added"));
    assert!(world.run("operator", &format!("schedule load {}", good.display())).err.contains("nothing changed"));
}

#[tokio::test(flavor = "multi_thread")]
async fn extending_a_stop_keeps_its_origins_and_slips_get_a_warning() {
    let world = World::new(&flights(BASE), 6).await;
    assert!(world.run("operator", "ground-stop SFO --until 1130Z --origin LXA").err.contains("is known from LXA"));
    assert_eq!(data(&world, "ground-stop SFO --until 1140Z"), json!([]));
    assert_eq!(data(&world, "ground-stop SFO --until 1140Z --all-origins")[0]["minutes"], 40);
    world.run("operator", "program revise SFO --end 2159Z").ok();
    assert_eq!(data(&world, "program show SFO")[0]["end"], "2031-03-09T21:59Z");
    let mistyped = world.run("operator", "program issue --adaptive SOF --start 1200Z --end 1300Z --rate 6");
    assert!(mistyped.err.contains("no flights are known at SOF"));

    let file = world.folder.path().join("day.csv");
    let header = "flight,airline,origin,destination,departure,arrival,cancelled";
    std::fs::write(&file, format!("{header}\nA001,A,LAX,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z,true\n")).unwrap();
    assert!(world.run("operator", &format!("schedule load {}", file.display())).err.contains("can cancel them: A1"));
}
