//! The traffic manager's desk: the country's demand, models, revisions and the log.

use serde_json::json;
use slotbook_client::{Connection, Follow};
use slotbook_engine::Scheduled;
use slotbook_proto::wire;
use slotbook_tests::*;

use crate::advisories::{column, three_origins};
use crate::operator::data;

#[tokio::test(flavor = "multi_thread")]
async fn the_country_is_listed_worst_first_against_given_capacities_and_programs() {
    let world = three_origins().await;
    let worst = |flags: &str| {
        let rows = data(&world, &format!("demand --all {flags}"));
        json!(["airport", "capacity", "excess"].map(|name| column(&rows, name)))
    };
    assert_eq!(worst(""), json!([["SFO", "OAK"], [null, null], [null, null]]));
    assert_eq!(worst("--capacity OAK=0,SFO=3"), json!([["OAK", "SFO"], [0, 3], [1, 0]]));
    world.run("operator", "program issue SFO --start 1200Z --end 1259Z --rate 1 --exempt-origin ATL,DCA,ORD").ok();
    assert_eq!(worst("--capacity OAK=0,SFO=3"), json!([["SFO", "OAK"], [1, 0], [2, 1]]));
    let from_file =
        world.run_with("operator", "demand OAK --capacities FILE --format csv", "airport,capacity\nKOAK,7\n");
    assert_eq!(from_file.ok(), "hour,capacity,scheduled,expected\n2031-03-09T12:00Z,7,1,1\n");
}

/// A busy morning from near and far, some of it cancelled.
fn mixed_day() -> Vec<Scheduled> {
    let vary = |(n, flight): (usize, Scheduled)| Scheduled {
        origin: ["LAX", "DEN", "JFK"][n % 3].parse().unwrap(),
        cancelled: n % 17 == 0,
        ..flight
    };
    busy_day(*SFO, 200, 5, 1).into_iter().enumerate().map(vary).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn each_modelled_row_is_what_issuing_it_gives() {
    let opening = "--start 1200Z --end 1259Z --adaptive";
    let scopes = ["--scope-distance 500", "--scope-distance 1000", "--all-origins"];
    for is_revision in [false, true] {
        let (verb, terms) = if is_revision { ("revise", "--from 1220Z --end 1329Z") } else { ("issue", opening) };
        let options = ["50", "0/70"].into_iter().flat_map(|rate| scopes.map(|scope| format!("--rate {rate} {scope}")));
        for (at, option) in options.enumerate() {
            let world = World::with(|_| ()).await;
            world.connection("operator").await.command(wire::request::Body::from_iter(mixed_day())).await.unwrap();
            if is_revision {
                world.run("operator", &format!("program issue SFO {opening} --rate 60 --scope-distance 1000")).ok();
                world.run("operator", "clock set 1050Z").ok();
            }
            let before = world.server.state();
            let rows =
                data(&world, &format!("program model SFO {terms} --rate 50 --rate 0/70 --scope-distance 500,1000,all"));
            assert_eq!((rows.as_array().unwrap().len(), world.server.state()), (6, before));

            world.run("operator", &format!("program {verb} SFO {terms} {option}")).ok();
            let (row, report) = (&rows[at], data(&world, "program report SFO"));
            for name in
                ["rate", "scope", "flights", "exempt", "delayed", "total_delay", "longest_delay", "average_delay"]
            {
                assert_eq!(row[name], report["totals"][name], "{name} of {verb} {option}");
            }
            let expected = column(&data(&world, "demand SFO"), "expected").to_string();
            assert_eq!(row["demand"], expected.trim_matches(['[', ']']).replace(',', "/"));
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_model_counts_the_flights_past_the_end_and_the_spread_among_airlines() {
    let world = three_origins().await;
    let row = &data(&world, "program model SFO --start 1200Z --end 1239Z --rate 2")[0];
    assert_eq!(json!([row["delayed"], row["past_end"], row["spread"], row["demand"]]), json!([2, 1, 60.0, "2/1"]));
    world.run("operator", "program model SFO --rate 2").fails(2, "give --start, --end and --rate");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_preview_says_how_far_over_capacity_the_hours_past_the_end_are() {
    let world = World::with(|_| ()).await;
    let day = flights("A1 12:00, A2 12:00, A3 12:00, A4 12:00, A5 12:00, A6 12:00, B1 13:10, B2 14:10, B3 14:20");
    world.run_with("operator", "schedule load FILE", &schedule_file(&day)).ok();
    for preview in ["--dry-run", "--dry-run --advisory"] {
        let line = format!("program issue SFO --start 1200Z --end 1259Z --rate 2 {preview}");
        world
            .run("operator", &line)
            .says("1 over in the hour from 13:00Z (3 for 2), 2 over in the hour from 14:00Z (4 for 2)");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_airport_is_closed_from_half_past_and_then_shifted() {
    let world = World::new(&flights("A1 12:00, B1 12:00, C1 12:00, D1 12:00"), 6).await;
    let moves = data(&world, "program revise SFO --rate 0/6 --from 1230Z --end 1359Z");
    assert_eq!((column(&moves, "flight"), column(&moves, "to")), (json!(["D1"]), json!(["2031-03-09T13:30Z"])));
    let advisory = &data(&world, "program advisory SFO")[0];
    assert_eq!([&advisory["ARRIVALS ESTIMATED FOR"], &advisory["PROGRAM RATE"]], ["09/1230Z - 09/1359Z", "0/6"]);
    assert_eq!(data(&world, "program show SFO")[0]["rate_changes"], "6, 0 from 12:30Z, 6 from 13:30Z");
    assert_eq!(column(&data(&world, "program shift SFO -15"), "minutes"), json!([-10, -15, -15]));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_log_has_a_line_for_each_decision_with_its_token_reason_and_effect() {
    let world = World::new(&flights(BASE), 6).await;
    let token = world.run("operator", "token add night-shift --role operator").ok();
    let at_night = |line: &str, reason: &str| {
        run(world.command("operator", line).env("SLOTBOOK_TOKEN", token.trim()).args(["--reason", reason])).ok()
    };
    at_night("program revise SFO --rate 2", "=fog\n\x1b[2J");
    assert!(world.run("operator", "ledger tail -n 1").ok().contains("(by night-shift: =fog"));
    for (party, line) in [
        ("B", "cancel B1"),
        ("operator", "compress SFO"),
        ("operator", "program set SFO --notice 20 --clearing priced"),
        ("operator", "flight exempt C1"),
        ("operator", "clock set 1100Z"),
        ("operator", "flight departed A1"),
        ("operator", "flight cancel C1"),
        ("operator", "program purge SFO"),
    ] {
        world.run(party, line).ok();
    }
    let log = data(&world, "log SFO");
    let decisions = [
        "flights loaded: 3 added",
        "program issued: 12:00Z to 12:00Z, rate 6, flights from all origins",
        "program revised: rate 2",
        "Compression",
        "program set: clearing priced, notice 20",
        "exempted: C1",
        "C1 is cancelled",
        "program purged",
    ];
    assert_eq!(column(&log, "what"), json!(decisions));
    let revision = ["token", "reason", "advisories", "flights_later", "minutes_later"].map(|name| &log[2][name]);
    assert_eq!(json!(revision), json!(["night-shift", "=fog\n\x1b[2J", "002", 2, 20 + 40]));
    assert_eq!(column(&data(&world, "log --all -n 4"), "what")[0], "clock set");
    assert!(world.run("operator", "log --format csv").ok().contains(r",'=fog\n\u{1b}[2J,"));
    assert!(!world.run("operator", "log").ok().contains('\x1b'));
    world.run("operator", &format!("ground-stop SFO --until 1200Z --reason {}", "x".repeat(501))).fails(1, "500 bytes");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_round_is_signed_and_only_operators_see_who_signed_or_why() {
    let world = World::new(&flights(BASE), 6).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(&flights("A2 12:00"))).ok();
    let costs = "flight,delay_minutes,cost\nA1,0,0\nA1,60,1\nA2,0,0\nA2,60,900\n";
    world.run_with("A", "flex SFO --costs FILE", costs).ok();
    world.run("operator", "clear SFO --reason secret").says("done");
    let line = &data(&world, "log -n 1")[0];
    assert_eq!([&line["what"], &line["token"], &line["reason"]], ["clearing round", "operator", "secret"]);

    for party in ["A", "observer"] {
        let mut reader = Connection::connect(&world.options(party).following(Follow::After(0))).await.unwrap();
        while let Some((entry, contents)) = reader.entry_until(reader.head_at_start().sequence).await.unwrap() {
            assert!(contents.signature.is_none() && !format!("{entry:?}").contains("secret"));
        }
        let refused = reader.log(wire::LogQuery::default()).await.unwrap_err();
        assert_eq!(refused.code(), Some(wire::refusal::Code::Forbidden));
    }
}
