//! Advisories as they are published, and as they are taken in.

use serde_json::{Value, json};
use slotbook_tests::*;

use crate::board::get;
use crate::operator::data;

/// To SFO and to OAK, at noon.
pub(crate) const THREE_ORIGINS: &str = "\
flight,airline,origin,destination,departure,arrival
A1,A,ATL,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z
B1,B,DCA,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z
C1,C,ORD,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z
A2,A,ATL,OAK,2031-03-09T11:00Z,2031-03-09T12:00Z
";

pub(crate) async fn three_origins() -> World {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    world.admit(&flights(BASE)).await;
    world.run_with("operator", "schedule load FILE", THREE_ORIGINS).ok();
    world
}

pub(crate) fn column(rows: &Value, name: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

pub(crate) async fn page(world: &World) -> Value {
    serde_json::from_str::<Value>(&get(world, "/api/board?airport=SFO", Some("observer")).await.1).unwrap()["board"]
        .take()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stop_gives_its_scope_and_a_second_one_says_what_it_frees() {
    let world = three_origins().await;
    let facilities = |line| column(&data(&world, line), "DEP FACILITIES INCLUDED");
    world.run("operator", "ground-stop SFO --until 1130Z --origin ATL,DCA").ok();
    assert_eq!(facilities("program advisory SFO"), json!(["(Manual) ATL DCA"]));
    assert_eq!(column(&page(&world).await["summary"]["stops"], "scope"), json!(["ATL, DCA"]));

    world.run("operator", "ground-stop SFO --until 1145Z --origin ORD --dry-run").says("frees ATL, DCA");
    world.run("operator", "ground-stop SFO --until 1145Z --origin ORD --add").ok();
    assert_eq!(facilities("program advisory SFO"), json!(["(Manual) ATL DCA", "(Manual) ORD"]));
    let both = "1: 2 flights from ATL, DCA until 11:30Z; 2: 1 flight from ORD until 11:45Z";
    assert_eq!(data(&world, "program show SFO")[0]["stops"], both);
    world.run("operator", "ground-stop SFO --until 1200Z").fails(1, "name one with --stop");
    assert_eq!(column(&data(&world, "ground-stop SFO --until 1200Z --stop 2"), "flight"), json!(["C1"]));

    world.run("operator", "ground-stop SFO --lift --origin DCA,ATL --comment clearing").ok();
    let standing = data(&world, "program advisory SFO");
    assert_eq!(column(&standing, "COMMENTS"), json!(["clearing", null]));
    assert_eq!(facilities("program advisory SFO"), json!(["(Manual) ATL DCA", "(Manual) ORD"]));
    assert!(standing[0]["TITLE"].as_str().unwrap().ends_with("GS CNX"));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_issued_text_never_changes_and_the_country_has_one_series_a_day() {
    let world = three_origins().await;
    let titles = |world: &World, airport| column(&data(world, &format!("program advisory {airport} --all")), "TITLE");
    world.run("operator", "program issue SFO --start 1200Z --end 1259Z --rate 6").ok();
    world.run("operator", "program issue OAK --start 1200Z --end 1259Z --rate 6").ok();
    let issued = world.run("operator", "program advisory SFO").ok();
    for (party, line) in [("A", "cancel A1"), ("operator", "compress SFO"), ("operator", "clock set 0700Z")] {
        world.run(party, line).ok();
    }
    assert_eq!(world.run("B", "advisory SFO").ok(), issued);
    assert!(world.run("operator", "program revise SFO --rate 2 --dry-run --advisory").ok().contains("ADVZY 003 SFO"));

    world.run("operator", "clock set 2031-03-10T00:00Z").ok();
    world.run_with("operator", "ground-stop OAK --until 0100Z --centres FILE", "airport,centre\nOAK,ZOA\n").ok();
    let at_oakland = [
        "ATCSCC ADVZY 002 OAK 03/09/2031 CDM GROUND DELAY PROGRAM",
        "ATCSCC ADVZY 001 OAK/ZOA 03/10/2031 CDM GROUND STOP",
    ];
    assert_eq!(titles(&world, "OAK"), json!(at_oakland));

    let (config, folder) = world.stop().await;
    std::fs::remove_file(config.data.join("history")).unwrap();
    let world = World::start(config, folder).await;
    assert_eq!(
        (titles(&world, "OAK"), world.run("operator", "program advisory SFO --all").ok()),
        (json!(at_oakland), issued)
    );
}

/// A server writes the texts again when it builds its history, so this fails if a later version would write others.
#[test]
fn the_advisories_of_an_old_ledger_stay_as_they_are() {
    let folder = lay_out(&files(&repository().join("tests/fixtures/format-1")));
    let server = ServerProcess::start(folder.path());
    let texts = ["SFO", "OAK"].map(|airport| server.run("operator", &format!("program advisory {airport} --all")).ok());
    let kept = std::fs::read_to_string(repository().join("tests/fixtures/format-1-advisories.txt")).unwrap();
    assert_eq!(texts.join("\n"), kept);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_average_leaves_out_exempt_and_cancelled_flights_wherever_it_is_shown() {
    let world = World::with(|config| config.board = Some(config.listen)).await;
    let day = flights("A1 12:00, B1 12:00, C1 12:00, D1 12:00");
    world.admit(&day).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(&day)).ok();
    world.run("B", "cancel B1").ok();
    let terms = "SFO --start 1200Z --end 1259Z --rate 6 --exempt-flight A1";
    assert_eq!(data(&world, &format!("program model {terms}"))[0]["average_delay"], 25.0);
    world.run("operator", &format!("program issue {terms}")).ok();
    assert_eq!(data(&world, "program advisory SFO")[0]["AVERAGE DELAY"], "25");
    assert_eq!(data(&world, "program report SFO")["totals"]["average_delay"], 25.0);
    assert_eq!(page(&world).await["average"], 25.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn another_exchange_reaches_the_same_slots_from_the_advisories_alone() {
    let (first, second) = (three_origins().await, three_origins().await);
    let table = first.folder.path().join("centres.csv");
    std::fs::write(&table, "airport,centre\nATL,ZTL\nDCA,ZDC\nORD,ZAU\n").unwrap();
    for (line, taken_by) in [
        ("program issue SFO --start 1200Z --end 1259Z --rate 6 --scope-centre ZDC,ZAU", "program issue"),
        ("program revise SFO --rate 0/4 --from 1215Z --scope-distance 2000", "program issue"),
        ("ground-stop SFO --until 1230Z --scope-centre ZTL --origin DCA", "ground-stop"),
        ("ground-stop SFO --lift", "ground-stop"),
    ] {
        first.run("operator", &format!("{line} --centres {}", table.display())).ok();
        let all = first.run("operator", "program advisory SFO --all").ok();
        let line = format!("{taken_by} --from-advisory FILE --centres {}", table.display());
        second.run_with("operator", &line, all.rsplit("\n\n").next().unwrap()).says("done");
        assert_eq!(data(&second, "flights SFO"), data(&first, "flights SFO"));
        assert_eq!(second.run("operator", "program advisory SFO --all").ok(), all);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_unknown_centre_or_origin_is_refused_by_name() {
    let world = three_origins().await;
    let table = world.folder.path().join("centres.csv");
    std::fs::write(&table, "airport,centre\nATL,ZTL\n").unwrap();
    let stop = |facilities: &str, flags: &str| {
        let text = "ATCSCC ADVZY 001 SFO 03/09/2031 CDM GROUND STOP\nGROUND STOP PERIOD: 09/0600Z - 09/1130Z\n";
        let line = format!("ground-stop --from-advisory FILE {flags}");
        world.run_with("operator", &line, &format!("{text}DEP FACILITIES INCLUDED: (Manual) {facilities}\n"))
    };
    let (before, centres) = (world.server.state(), format!("--centres {}", table.display()));
    stop("ZTL ZXX", &centres).fails(2, "not in the table: ZXX");
    stop("ZTL CQQQ", &centres).fails(2, "not known: CQQQ");
    world.run("operator", "ground-stop SFO --until 1130Z --origin CQQQ --add").fails(2, "not known: CQQQ");
    stop("ZTL", "").fails(2, "--centres FILE");
    stop("ATL", "OAK").fails(2, "is for SFO, not OAK");
    world
        .run("operator", &format!("program model SFO --start 1200Z --end 1259Z --rate 6 --scope-centre ZXX {centres}"))
        .fails(2, "ZXX");
    assert_eq!(world.server.state(), before);
    stop("ZTL", &centres).says("in no centre are outside the scope: DCA, ORD").says("1 flight later");
}

/// Each is taken at the time in its text.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs real advisories: set SLOTBOOK_DATA"]
async fn every_real_advisory_is_taken_and_published_with_its_terms() {
    let folder = real_data().join("data");
    let mut paths: Vec<_> =
        std::fs::read_dir(folder.join("advisories")).unwrap().map(|file| file.unwrap().path()).collect();
    paths.sort();
    assert_eq!(paths.len(), 15);
    let world =
        World::with(|config| config.clock = slotbook_server::Clock::Manual("2026-04-01T00:00Z".parse().unwrap())).await;
    for path in paths {
        let theirs = slotbook_formats::read_advisory(&path).unwrap().value;
        let (airport, text) = (theirs.airport, std::fs::read_to_string(&path).unwrap());
        let times = format!("--departure {} --arrival {}", theirs.time + 200, theirs.time + 300);
        world.run("operator", &format!("clock set {}", theirs.time)).ok();
        world
            .run("operator", &format!("flight add N{} --origin RDU --destination {airport} {times}", theirs.number))
            .ok();
        let command = if text.contains("CDM GROUND STOP") { "ground-stop" } else { "program issue" };
        let line =
            format!("{command} --from-advisory {} --centres {}", path.display(), folder.join("centres.csv").display());
        world.run("operator", &line).says("lines ignored").says("done");

        let ours =
            data(&world, &format!("program advisory {airport} --all")).as_array().unwrap().last().unwrap().clone();
        let flat = Vec::from_iter(text.split_whitespace()).join(" ");
        for label in ["FLT INCL", "DEP SCOPE", "CANADIAN DEP ARPTS INCLUDED", "DEP FACILITIES INCLUDED", "COMMENTS"] {
            let ours = ours[label].as_str().map(|value| format!("{label}: {value}"));
            assert!(
                ours.map_or(label == "COMMENTS" || !flat.contains(label), |line| flat.contains(&line)),
                "{path:?} {label}"
            );
        }
        if let slotbook_formats::Subject::Program(terms) | slotbook_formats::Subject::Proposal(terms) = theirs.subject {
            let state = world.server.state();
            let board = state.board(airport).unwrap();
            let rate = |hour: usize| board.timetable().unwrap().rate_at(terms.rates_from + 60 * hour as i32);
            assert!((0..15).all(|hour| rate(hour) == terms.rates.at(hour)), "{path:?}");
            assert_eq!(board.live().unwrap().end, terms.end);
        }
    }
    // LaGuardia's proposal was issued, and its two later advisories revised that program.
    assert_eq!(column(&data(&world, "report LGA")["measures"], "kind"), json!(["stop", "program"]));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_advisory_of_another_day_is_moved_to_its_period_under_way_and_cannot_bring_a_start_forward() {
    let world = three_origins().await;
    let issue = |title: &str, start: &str, flags: &str| {
        let text = format!(
            "ATCSCC ADVZY 001 {title} 05/20/2026 CDM GROUND DELAY PROGRAM\nARRIVALS ESTIMATED FOR: 20/{start} - 21/0659Z\nPROGRAM RATE: 6"
        );
        world.run_with("operator", &format!("program issue --from-advisory FILE --as-today {flags}"), &text)
    };
    let centres = format!("--centres {}", repository().join("examples/national/centres.csv").display());
    assert!(issue("SFO/ZXX", "2200Z", &centres).err.ends_with("not in the table: ZXX\n"));
    issue("SFO", "2200Z", "").ok();
    assert_eq!(data(&world, "program show SFO")[0]["start"], "2031-03-08T22:00Z");
    assert!(issue("SFO", "2100Z", "").err.ends_with("purge that first\n"));
}
