//! Reports on programs and stops, past or live, and on the day.

use serde_json::{Value, json};
use slotbook_tests::*;

use crate::advisories::{column, page, three_origins};
use crate::operator::data;

fn totals(world: &World, line: &str, names: &[&str]) -> Value {
    let report = data(world, line);
    names.iter().map(|name| report["totals"][name].clone()).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn after_a_purge_the_delay_is_what_it_was_less_what_was_given_back() {
    let world = World::new(&busy_day(*SFO, 120, 4, 1), 40).await;
    world.run("operator", "clock set 1140Z").ok();
    let delay = || data(&world, "program report SFO")["totals"]["total_delay"].as_i64().unwrap();
    let before = delay();
    let given_back = column(&data(&world, "program purge SFO"), "minutes");
    let given_back: i64 = given_back.as_array().unwrap().iter().filter_map(Value::as_i64).sum();
    assert!(given_back < 0 && delay() > 0);
    assert_eq!(delay(), before + given_back);
}

#[tokio::test(flavor = "multi_thread")]
async fn each_program_at_an_airport_can_be_asked_for() {
    let world = World::new(&flights(BASE), 6).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(&flights("A2 16:00, B2 16:00"))).ok();
    world.run("operator", "clock set 1300Z").ok();
    world.run("operator", "program issue SFO --start 1600Z --end 1659Z --rate 1").ok();
    // It is reported only after the next program has begun.
    world.run("operator", "flight departed B1 1130Z").ok();

    let names = ["phase", "flights", "total_delay", "left_late"];
    assert_eq!(totals(&world, "program report SFO", &names), json!(["live", 2, 60, null]));
    let first = data(&world, "report SFO")["measures"][0]["entry"].clone();
    assert_eq!(totals(&world, &format!("program report SFO --entry {first}"), &names), json!(["ended", 3, 30, 1]));
    world.run("operator", "program report SFO --entry 1").fails(1, "began with entry 1");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stop_with_no_program_has_a_report_and_a_list_for_each_airline() {
    let world = three_origins().await;
    world.run("operator", "ground-stop SFO --until 1130Z --origin ATL,DCA").ok();
    let names = ["kind", "phase", "flights", "total_delay"];
    assert_eq!(totals(&world, "program report SFO", &names), json!(["stop", "live", 2, 60]));
    assert_eq!(data(&world, "program advisory SFO")[0]["NEW TOTAL, MAXIMUM, AVERAGE DELAYS"], "60 / 30 / 30");
    assert_eq!(column(&page(&world).await["airlines"], "airline"), json!(["A", "B"]));
    let listed = |party| serde_json::from_str(&world.run(party, "flights --stopped --format json").ok()).unwrap();
    assert_eq!((column(&listed("A"), "departure"), listed("C")), (json!(["2031-03-09T11:30Z"]), json!([])));

    // Those that were to leave at 11:00 get the notice.
    world.run("operator", "clock set 1040Z").ok();
    world.run("operator", "ground-stop SFO --lift").ok();
    assert_eq!(totals(&world, "program report SFO --stop", &names), json!(["stop", "lifted", 2, 20]));

    // What happens afterwards is not the stop's doing, but a departure is still held to the time that it gave.
    world.run("operator", "clock set 1130Z").ok();
    world.run("operator", "flight departed A1").ok();
    assert_eq!(totals(&world, "program report SFO", &["total_delay", "left_late"]), json!([20, 1]));
}

#[tokio::test(flavor = "multi_thread")]
async fn reported_movements_give_compliance_and_the_rate_delivered() {
    let world = World::new(&flights("A1 12:00, B1 12:00, C1 12:00, D1 12:59"), 6).await;
    world.run("operator", "clock set 1229Z").ok();
    for (flight, left, landed) in [("A1", "1105Z", "1205Z"), ("B1", "1116Z", "1216Z")] {
        world.run("operator", &format!("flight departed {flight} {left}")).ok();
        world.run("operator", &format!("flight landed {flight} {landed}")).ok();
    }
    let names = ["departures_reported", "complied", "left_late", "planned_rate", "delivered_rate"];
    assert_eq!(totals(&world, "program report SFO", &names), json!([2, 1, 1, 6.0, 4.0]));
    assert_eq!(column(&data(&world, "program report SFO --table flights"), "off_by"), json!([5, 6, null, null]));
    let hours = world.run("operator", "program report SFO --table hours --format csv").ok();
    assert_eq!(hours, "hour,minutes,planned,delivered,unreported\n2031-03-09T12:00Z,30,3,2,1\n");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_day_counts_a_flight_under_a_program_and_a_stop_once() {
    let world = three_origins().await;
    for line in [
        "program issue SFO --start 1200Z --end 1259Z --rate 6",
        "ground-stop SFO --until 1130Z --origin ATL",
        "ground-stop OAK --until 1115Z",
        "clock set 2031-03-12T12:00Z",
    ] {
        world.run("operator", line).ok();
    }
    assert_eq!(column(&data(&world, "report")["measures"], "total_delay"), json!([30 + 10, 30, 15]));
    let names = ["programs", "stops", "flights", "total_delay"];
    assert_eq!(totals(&world, "report --date 2031-03-09", &names), json!([1, 2, 4, 55]));
    assert_eq!(totals(&world, "report --date 2031-03-10", &names), json!([0, 0, 0, 0]));
}

/// The simulator's table, and the page in its report, must agree.
fn assert_one_saving(day: &str) {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("simulate {day} --out {}", folder.path().display());
    Desk::new("", folder.path()).run("operator", &line).ok();
    let html = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    let (json, _) = html.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap();
    let page: Value = serde_json::from_str(json).unwrap();
    let delays: Vec<_> =
        page["run"]["stages"].as_array().unwrap().iter().map(|stage| stage["delay"].as_i64().unwrap()).collect();
    let airport = &page["airports"][page["first"].as_str().unwrap()];
    let (totals, last) = (&airport["board"]["totals"], delays[delays.len() - 1]);
    assert_ne!(delays[0], last);
    assert_eq!([&totals["delay"], &totals["saved"]], [last, delays[0] - last]);
}

#[test]
fn a_replay_has_one_figure_for_the_minutes_saved() {
    assert_one_saving("--stages substitute,replay --compress-every 60");
}

#[test]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
fn so_has_a_real_day_on_which_late_flights_never_sink() {
    let schedule = real_data().join("data/days/DFW_2015-01-01.csv");
    let program = "--airport DFW --start 2015-01-01T13:00Z --end 2015-01-02T03:59Z --rate 40/40/46";
    assert_one_saving(&format!("--schedule {} {program} --stages substitute,replay", schedule.display()));
}
