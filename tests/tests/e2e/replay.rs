//! A simulated day with the clock running: trading, revisions, and real delays.

use serde_json::Value;
use slotbook_tests::*;

use crate::simulate::{command, report};

const DAY: &str = "--end 2031-03-09T17:29Z --rate 16 --stages replay --compress-every 60";

fn end(run: &Value) -> &Value {
    run["stages"].as_array().unwrap().last().unwrap()
}

#[test]
fn agents_that_trade_as_the_news_arrives_cut_the_cost_and_a_run_repeats() {
    let cost = |more: &str| {
        let run = report(&format!("{DAY} {more}"));
        assert!(end(&run)["percent_above_bound"].as_f64() >= Some(0.0), "{more}: {run:#}");
        end(&run)["cost"].as_f64().unwrap()
    };
    let alone = cost("--agents substitute");
    assert!(alone < cost(""));
    for more in ["--clear-every 30", "--clear-every 30 --clearing priced"] {
        assert!(cost(more) < alone, "{more}");
    }
    let everything =
        format!("{DAY} --clear-every 30 --agents substitute,scs,bundles,flex --popups 2 --other-traffic 3");
    assert_eq!(report(&everything), report(&everything));
}

#[test]
fn flags_that_would_do_nothing_are_refused() {
    for (line, reason) in [
        ("--clear-every 30", "--clear-every is for the replay stage"),
        ("--stages replay --agents flex", "flex offers need rounds"),
        ("--stages replay --agents substitute --clear-every 15", "would have no offers"),
        ("--stages mechanism", "needs --mechanism"),
        ("--stages flex --mechanism cat", "has no round to clear"),
    ] {
        run(&mut command(line)).fails(2, reason);
    }
}

/// Runs a replay on these two files, and gives each flight's final delay.
fn delays(schedule: &str, programs: &str, more: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("day.csv"), schedule).unwrap();
    std::fs::write(folder.path().join("programs.csv"), programs).unwrap();
    let line = format!("--schedule day.csv --programs programs.csv --stages replay --out out {more}");
    run(command(&line).current_dir(folder.path())).ok();
    let table = std::fs::read_to_string(folder.path().join("out/flights.csv")).unwrap();
    let rows = table.lines().filter(|row| row.starts_with("replay,")).map(|row| Vec::from_iter(row.split(',')));
    let mut delays = Vec::from_iter(rows.map(|cells| format!("{} {}", &cells[1][..2], cells[9])));
    delays.sort();
    delays
}

#[test]
fn a_revision_is_made_at_its_time_and_takes_in_later_flights() {
    let schedule = schedule_file(&flights("A1 12:00, A2 12:01, A3 12:02, A4 14:00, A5 14:01"));
    let issued = "airport,start,end,rate,revised_at\nSFO,2031-03-09T12:00Z,2031-03-09T12:59Z,2,\n";
    let revised = |at| format!("{issued}SFO,2031-03-09T12:00Z,2031-03-09T14:59Z,1,2031-03-09T{at}Z\n");
    assert_eq!(delays(&schedule, issued, ""), ["A1 0", "A2 29", "A3 58", "A4 0", "A5 0"]);
    assert_eq!(delays(&schedule, &revised("09:00"), ""), ["A1 0", "A2 59", "A3 118", "A4 60", "A5 119"]);
    // By then the first three have left.
    assert_eq!(delays(&schedule, &revised("12:15"), "")[..3], ["A1 0", "A2 29", "A3 58"]);
}

/// One aircraft, with 40 minutes between its legs. The second only waited for it, the third turned in 10 minutes, the
/// fourth left before it was due, and the fifth was late on its own account.
#[test]
fn with_no_shortage_of_slots_each_real_delay_is_counted_once() {
    let schedule = "\
flight,airline,origin,destination,departure,arrival,late,tail
A1,A,LAX,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z,90,N1
A2,A,SFO,LAX,2031-03-09T12:40Z,2031-03-09T13:40Z,85,N1
A3,A,LAX,SFO,2031-03-09T14:20Z,2031-03-09T15:20Z,55,N1
A4,A,SFO,LAX,2031-03-09T16:00Z,2031-03-09T17:00Z,0,N1
A5,A,LAX,SEA,2031-03-09T17:40Z,2031-03-09T18:40Z,25,N1
";
    let programs = "airport,start,end,rate\nSFO,2031-03-09T12:00Z,2031-03-09T15:59Z,60\n";
    assert_eq!(delays(schedule, programs, "--rotations --adaptive"), ["A1 90", "A2 85", "A3 55", "A4 0", "A5 25"]);
}
