//! `simulate`, on made-up days and, beside an independent referee, on real ones.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use slotbook_tests::*;

pub(crate) fn command(line: &str) -> Command {
    let mut command = Command::new(programs().join("slotbook-admin"));
    command.arg("simulate").args(line.split_whitespace());
    command
}

pub(crate) fn report(line: &str) -> Value {
    serde_json::from_str(&run(&mut command(&format!("{line} --format json"))).ok()).unwrap()
}

/// Two hours of the made-up day.
pub(crate) const SHORT: &str = "--end 2031-03-09T17:59Z";

#[test]
fn the_default_stages_leave_no_airline_worse_off_and_a_run_can_be_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("{SHORT} --out {}", folder.path().display());
    let first = report(&line);
    let stages = first["stages"].as_array().unwrap();
    let names: Vec<_> = stages.iter().map(|stage| stage["stage"].as_str().unwrap()).collect();
    assert_eq!(names, ["ration", "scs", "cancel", "compress", "substitute", "bundles", "flex"]);
    assert!(stages.iter().all(|stage| stage["worse_off"] == 0));
    assert!(stages[4..6].iter().all(|stage| stage["better_off"].as_u64() > Some(0)), "{first:#}");

    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let slots = read("final.csv");
    assert_eq!(serde_json::from_str::<Value>(&read("report.json")).unwrap(), first);
    assert!(read("report.html").contains("\"stages\"") && !read("report.html").contains("src="));
    let again = report(&format!("{line} --costs {}", folder.path().join("costs.csv").display()));
    assert_eq!((&again["stages"], read("final.csv")), (&first["stages"], slots));
}

#[test]
fn a_made_up_network_ends_with_no_broken_turn_and_no_airline_loses_by_trading() {
    let folder = tempfile::tempdir().unwrap();
    let run = report(&format!("--network --out {}", folder.path().display()));
    let stages = run["stages"].as_array().unwrap();
    let names: Vec<_> = stages.iter().map(|stage| stage["stage"].as_str().unwrap()).collect();
    assert_eq!(names, ["ration", "scs", "cancel", "compress", "substitute", "flex"]);
    assert!(stages[0]["broken_turns"].as_u64() > Some(0) && stages[3..].iter().all(|stage| stage["broken_turns"] == 0));
    assert!(stages[4..].iter().all(|stage| stage["worse_off"] == 0 && stage["better_off"].as_u64() > Some(0)));

    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("after-flex.csv"), read("final.csv"));
    assert_ne!(read("after-substitute.csv"), read("final.csv"));
    for program in run["programs"].as_array().unwrap() {
        assert!(read("final.csv").contains(&format!("\n{}.", program["airport"].as_str().unwrap())));
    }
}

#[test]
fn a_priced_round_over_a_network_breaks_no_turn_and_wins_nearly_what_a_pooled_one_does() {
    let gain = |stage| {
        let run = report(&format!("--network --stages cancel,compress,substitute,{stage}"));
        let [.., before, after] = &run["stages"].as_array().unwrap()[..] else { panic!("{run:#}") };
        assert!(after["broken_turns"] == 0 && after["worse_off"] == 0, "{run:#}");
        before["cost"].as_f64().unwrap() - after["cost"].as_f64().unwrap()
    };
    assert!(gain("priced") > 0.85 * gain("flex"));
}

#[test]
fn every_stage_covers_all_the_programs_of_a_file() {
    let programs = tempfile::NamedTempFile::new().unwrap();
    let rows = "BOS,2031-03-09T16:00Z,2031-03-09T19:59Z,5\nLGA,2031-03-09T16:00Z,2031-03-09T19:59Z,5\n";
    std::fs::write(&programs, format!("airport,start,end,rate\n{rows}")).unwrap();
    let stages = "--stages scs,cancel,compress,bundles,flex,replay --adaptive --popups 1";
    let run = report(&format!("--programs {} --rotations --grace 0 {stages}", programs.path().display()));
    let stages = run["stages"].as_array().unwrap();
    assert!(stages[3..].iter().all(|stage| stage["broken_turns"] == 0), "{run:#}");
    assert!(stages[4..6].iter().all(|stage| stage["worse_off"] == 0), "{run:#}");
    assert!(stages[5]["cost"].as_f64() < stages[3]["cost"].as_f64());
}

#[test]
fn a_cancellation_is_no_saving() {
    let run = report("--stages cancel");
    assert!(run["cancelled"]["flights"].as_u64() > Some(0) && run["cancelled"]["cost"].as_f64() > Some(0.0));
    assert_eq!(
        (&run["stages"][1]["cost"], &run["stages"][1]["cancelled"]),
        (&run["stages"][0]["cost"], &run["cancelled"]["flights"])
    );
}

/// Three flights want 12:00, and a slot comes every 10 minutes. A minute costs A1 1, B1 5 and B2 2.
#[test]
fn the_bounds_and_the_gini_of_a_day_that_can_be_worked_by_hand() {
    let folder = tempfile::tempdir().unwrap();
    let costs = "flight,delay_minutes,cost\nA1,0,0\nA1,1,1\nB1,0,0\nB1,1,5\nB2,0,0\nB2,1,2\n";
    std::fs::write(folder.path().join("costs.csv"), costs).unwrap();
    std::fs::write(folder.path().join("day.csv"), schedule_file(&flights("A1 12:00, B1 12:00, B2 12:00"))).unwrap();
    let program = "--airport SFO --start 2031-03-09T12:00Z --end 2031-03-09T12:09Z --rate 6";
    let run = report(&format!(
        "--schedule {0}/day.csv --costs {0}/costs.csv {program} --stages substitute,flex",
        folder.path().display()
    ));
    let figure = |value: &Value| value.as_f64().unwrap();
    // B1, B2 and A1 would cost 0 + 20 + 20. As rationed it is 0 + 50 + 40, and A1 loses by any change.
    assert_eq!((figure(&run["lower_bound"]), figure(&run["stages"][2]["cost"])), (40.0, 90.0));
    assert!((40.0..=90.0).contains(&figure(&run["lower_bound_with_no_loser"])));
    assert_eq!(figure(&run["stages"][2]["percent_above_bound"]), 125.0);
    // Mean delays of 0, 15 and 15: four of nine pairs are 15 apart, and the mean is 10.
    assert_eq!(figure(&run["stages"][0]["gini"]), 0.333);
}

#[test]
fn no_stage_ends_below_the_bound() {
    for line in [
        "--network --grace 0 --stages cancel,compress,flex",
        "--end 2031-03-09T18:59Z --other-traffic 9 --stages cancel,substitute,flex",
    ] {
        let run = report(line);
        let above = run["stages"][3]["percent_above_bound"].as_f64().unwrap();
        assert!((0.0..15.0).contains(&above), "{line}: {above}");
    }
}

#[test]
fn costs_and_the_order_of_turns_have_their_own_seeds() {
    let run = |seeds: &str| {
        report(&format!(
            "--end 2031-03-09T16:59Z --rate 12 --stages replay --agents substitute,bundles --adaptive {seeds}"
        ))["stages"]
            .clone()
    };
    let usual = run("--seed 2");
    assert_eq!(run("--seed 2 --cost-seed 2 --order-seed 2"), usual);
    let (costs, order) = (run("--seed 2 --cost-seed 3"), run("--seed 2 --order-seed 3"));
    assert!(costs[0]["delay"] == usual[0]["delay"] && costs[0]["cost"] != usual[0]["cost"]);
    assert!(order[0] == usual[0] && order[1]["cost"] != usual[1]["cost"]);
}

#[test]
fn other_traffic_takes_slots_and_counts_in_no_row() {
    let line = format!("{SHORT} --stages compress");
    let (without, with) = (report(&line), report(&format!("{line} --other-traffic 10")));
    assert_eq!((&without["made_up_other_traffic"], &with["made_up_other_traffic"]), (&0.into(), &20.into()));
    let flights =
        |run: &Value| Vec::from_iter(run["airlines"].as_array().unwrap().iter().map(|row| row["flights"].clone()));
    assert_eq!(flights(&with), flights(&without));
    assert!(with["stages"][0]["delay"].as_u64() > without["stages"][0]["delay"].as_u64());
    let told =
        run(&mut command(&format!("{line} --other-traffic 10"))).says("20 flights of other traffic, which are made up");
    assert!(!told.err.contains("warning") && told.ok().contains("other traffic are made up"));
}

#[test]
fn a_major_owns_and_trades_its_regionals_flights() {
    let line = format!("{SHORT} --stages substitute");
    let (apart, joined) = (report(&line), report(&format!("{line} --operates UA=OO")));
    let flights = |run: &Value, airline| run["stages"][0]["airlines"][airline]["flights"].as_u64().unwrap_or(0);
    assert_eq!([flights(&joined, "UA"), flights(&joined, "OO")], [flights(&apart, "UA") + flights(&apart, "OO"), 0]);
    assert!(joined["stages"][1]["cost"].as_f64() < apart["stages"][1]["cost"].as_f64());
    run(&mut command(&format!("{line} --operates UA=EV"))).says("the day has no such flight");
    run(&mut command(&format!("{line} --operates UA=OO --operates DL=OO:5000-5100"))).fails(2, "already operates");
}

#[test]
fn compression_in_a_replay_cuts_delay_and_waste() {
    let end = |more: &str| {
        let last = report(&format!("--end 2031-03-09T20:59Z --stages replay {more}"))["stages"][1].clone();
        [last["delay"].as_u64().unwrap(), last["slots_wasted"].as_u64().unwrap()]
    };
    let none = end("");
    for with in [end("--compress-every 60"), end("--adaptive --popups 2")] {
        assert!(with[0] < none[0] && with[1] < none[1], "{with:?} against {none:?}");
    }
}

#[test]
fn an_external_airline_is_left_to_its_own_agent_and_the_server_stays() {
    let folder = tempfile::tempdir().unwrap();
    let running = Running::start(&mut command(&format!(
        "{SHORT} --stages substitute --external UA --serve --out {}",
        folder.path().display()
    )));
    let last_word = |text| running.prints(text).rsplit(' ').next().unwrap().to_owned();
    let (url, token) = (last_word("listening on"), last_word("token UA"));
    let agent = |line: &str| Desk::new(&url, folder.path()).run("UA", &format!("{line} --token {token}")).ok();
    let rationed = agent("slots SFO --mine");
    agent("set --all --adaptive off");
    running.says("the server is still running");
    assert_eq!(agent("slots SFO --mine"), rationed);
    assert!(agent(&format!("optimize SFO --costs {}", folder.path().join("costs.csv").display())).contains("SUB"));
    assert_eq!(running.terminate().status, Some(0));
}

fn python(arguments: &[&Path]) -> String {
    run(Command::new("python3").arg("-B").args(arguments).env("PYTHONPATH", real_data())).ok()
}

#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn rationing_and_compression_match_the_referee_on_real_days() {
    for (file, airport, start, end, rate) in [
        ("days/DFW_2015-01-01", "DFW", "2015-01-01T13:00Z", "2015-01-02T03:59Z", "40/40/46"),
        ("days/ORD_2015-01-03", "ORD", "2015-01-03T15:07Z", "2015-01-04T02:30Z", "30/0/36"),
        ("days/ATL_2015-01-02", "ATL", "2015-01-02T12:00Z", "2015-01-03T04:59Z", "50/70/64"),
        ("days/SFO_2015-01-02", "SFO", "2015-01-02T16:00Z", "2015-01-03T01:59Z", "20/24"),
        ("days/SFO_2020-01-16", "SFO", "2020-01-16T16:00Z", "2020-01-17T05:59Z", "24"),
        ("days/ORD_1999-12-28", "ORD", "1999-12-28T14:00Z", "1999-12-29T01:59Z", "44"),
        ("days/CLT_2024-09-01", "CLT", "2024-09-01T12:00Z", "2024-09-02T02:59Z", "32"),
        ("days/EWR_2024-09-02", "EWR", "2024-09-02T16:00Z", "2024-09-03T02:59Z", "18"),
        ("national/US_2024-09-02", "DFW", "2024-09-02T13:00Z", "2024-09-03T02:59Z", "48"),
    ] {
        let (folder, day) = (tempfile::tempdir().unwrap(), real_data().join(format!("data/{file}.csv")));
        let source = format!("{} --airport {airport}", day.display());
        let schedule =
            Desk::new("", folder.path()).run("operator", &format!("schedule check {source} --format csv")).ok();
        std::fs::write(folder.path().join("schedule.csv"), schedule).unwrap();
        report(&format!(
            "--schedule {source} --start {start} --end {end} --rate {rate} --stages cancel,compress --out {}",
            folder.path().display()
        ));
        let verdict = python(&[&repository().join("tests/compare_with_referee.py"), folder.path()]);
        assert!(verdict.ends_with("slots agree, after rationing and after Compression\n"), "{file}: {verdict}");
    }
}

/// The percentage of the possible gain that these stages win. The referee fails a run in which any airline loses.
fn share(case: &str, stages: &str) -> f64 {
    let (case, out) = (real_data().join("cases").join(case), tempfile::tempdir().unwrap());
    let facts: Value = serde_json::from_str(&std::fs::read_to_string(case.join("case.json")).unwrap()).unwrap();
    let [airport, start, end] = ["airport", "start", "end"].map(|key| facts[key].as_str().unwrap());
    let rate = facts["rates"].as_array().unwrap().iter().map(Value::to_string).collect::<Vec<_>>().join("/");
    let files =
        format!("--schedule {0}/schedule.csv --costs {0}/costs.csv --out {1}", case.display(), out.path().display());
    let run =
        report(&format!("{files} --airport {airport} --start {start} --end {end} --rate {rate} --stages {stages}"));
    let share = percentage(&python(&[&real_data().join("referee.py"), &case, out.path()]));
    let own = run["stages"][2]["percent_won"].as_f64().unwrap();
    assert!((own - share).abs() < 0.25, "the product says {own}, and the referee {share}");
    share
}

/// The figure that a referee ends with.
fn percentage(verdict: &str) -> f64 {
    verdict.trim().trim_end_matches('%').rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn flex_offers_win_nearly_all_there_is() {
    let shares = ["hotspot50", "sfo", "ord", "atl"].map(|case| share(case, "substitute,flex"));
    assert!(shares.iter().all(|&share| share >= 90.0) && shares.iter().sum::<f64>() >= 4.0 * 94.0, "{shares:?}");
}

#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn priced_rounds_win_most_of_it() {
    let shares = ["sfo", "ord", "atl"].map(|case| share(case, "substitute,priced"));
    assert!(shares.iter().sum::<f64>() >= 3.0 * 83.0, "{shares:?}");
}

#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn dropping_trifles_keeps_nearly_as_much() {
    let share = share("sfo", "substitute,flex --keep-gain 95");
    assert!(share >= 92.0, "{share}");
}

#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn bundles_win_over_half() {
    let shares = ["hotspot50", "sfo", "ord"].map(|case| share(case, "substitute,bundles"));
    assert!(shares.iter().all(|&share| share >= 55.0), "{shares:?}");
}

/// The referee also fails a run with a broken turn, or in which any airline loses.
#[test]
#[ignore = "needs real schedules and a referee: set SLOTBOOK_DATA"]
fn networks_end_near_the_least_cost_that_can_be_flown() {
    let cases = ["hub", "northeast", "west"];
    let [pooled, priced] = ["flex", "priced"].map(|stage| cases.map(|case| above_the_floor(case, stage)));
    assert!(pooled.iter().all(|&percent| percent <= 3.0), "{pooled:?}");
    assert!(priced.iter().sum::<f64>() <= pooled.iter().sum::<f64>() + 3.0 * 4.0, "{priced:?} against {pooled:?}");
}

fn above_the_floor(case: &str, stage: &str) -> f64 {
    let (case, out) = (real_data().join("network").join(case), tempfile::tempdir().unwrap());
    let files = ["schedule", "programs", "costs"].map(|file| format!("--{file} {}/{file}.csv", case.display()));
    let stages = format!("--rotations --grace 0 --stages compress,substitute,{stage}");
    let run = report(&format!("{} {stages} --out {}", files.join(" "), out.path().display()));
    let percent = percentage(&python(&[&real_data().join("network_referee.py"), &case, out.path()]));
    let own = run["stages"][3]["percent_above_bound"].as_f64().unwrap();
    assert!((percent - 0.15..percent + 4.0).contains(&own), "the product says {own}, and the referee {percent}");
    percent
}
