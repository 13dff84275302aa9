//! A flight's life from the terminal. The rules themselves are tested in the engine.

use slotbook_engine::Scheduled;
use slotbook_engine::limits::DAY;
use slotbook_tests::*;

/// SFO, with a program from 12:00 to 13:59 at rate 6.
async fn program(schedule: &[Scheduled]) -> World {
    let world = World::with(|_| ()).await;
    world.admit(schedule).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(schedule)).ok();
    world.run("operator", "program issue SFO --start 1200Z --end 1359Z --rate 6").ok();
    world
}

/// The rows of `flights`, without the test's date.
fn listed(world: &World, party: &str, arguments: &str) -> Vec<String> {
    let table = world.run(party, &format!("flights {arguments} --format csv")).ok().replace("2031-03-09T", "");
    let mut lines = table.lines().map(str::to_owned);
    let header = "flight,origin,destination,owner,status,scheduled,earliest,departure,landing,slot,tail";
    assert_eq!(lines.next().unwrap(), header);
    lines.collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn flights_lists_those_with_no_slot_too_and_what_has_become_of_each() {
    let mut day = flights("A1 12:00, A2 12:00, B1 12:00, B2 12:40, A3 13:00, A4 15:00");
    day.push(Scheduled { destination: "OAK".parse().unwrap(), ..flights("B3 07:00")[0] });
    let world = program(&day).await;
    world.run("operator", "clock set 1125Z").ok();
    world.run("A", "departed A1 1102Z").ok();
    world.run("A", "earliest A2 1218Z").says("counts as in the air since 11:10Z");
    world.run("B", "earliest B2 1330Z").ok();
    world.run("operator", "flight cancel A3").ok();
    let at_sfo = [
        "A1,LAX,SFO,A,departed,12:00Z,12:00Z,11:02Z,12:02Z,SFO.091200A,",
        "A2,LAX,SFO,A,presumed departed,12:00Z,12:00Z,11:10Z,12:18Z,SFO.091210A,",
        "B1,LAX,SFO,B,presumed departed,12:00Z,12:00Z,11:20Z,12:20Z,SFO.091220A,",
        "A3,LAX,SFO,A,cancelled,13:00Z,13:00Z,,,SFO.091300A,",
        "B2,LAX,SFO,B,late,12:40Z,13:30Z,12:30Z,13:30Z,SFO.091240A,",
        "A4,LAX,SFO,A,scheduled,15:00Z,15:00Z,14:00Z,15:00Z,,",
    ];
    assert_eq!(listed(&world, "operator", "SFO"), at_sfo);
    assert_eq!(listed(&world, "A", "KSFO --all"), at_sfo);
    assert_eq!(listed(&world, "observer", "SFO"), at_sfo);
    assert_eq!(
        listed(&world, "B", ""),
        ["B3,LAX,OAK,B,presumed landed,07:00Z,07:00Z,06:00Z,07:00Z,,", at_sfo[2], at_sfo[4]]
    );
    world.run("operator", "flights JFK").fails(1, "no flights are known at JFK");
}

#[tokio::test(flavor = "multi_thread")]
async fn movements_are_reported_taken_back_and_remembered() {
    let world = program(&flights("A1 12:00, B1 12:10")).await;
    world.run("operator", "clock set 1050Z").ok();
    world.run("A", "departed A1").fails(1, "over 5 minutes before it was expected");
    world.run("B", "departed A1").fails(1, "belongs to A");
    world.run("observer", "departed A1").fails(1, "only reads");
    world.run("operator", "flight departed A1 --dry-run").says("nothing changed");
    world.run("operator", "flight departed A1").says("note: a departure of A1 at 10:50Z is over 5 minutes before");
    world.run("operator", "flight departed A1 --undo").ok();
    world.run("operator", "clock set 1205Z").ok();
    world.run("A", "departed A1 1104Z").ok();
    world.run("A", "landed A1 1201Z").ok();

    let world = world.restart().await;
    world.run("A", "earliest A1 2031-03-10T12:00Z").fails(1, "A1 landed at 12:01Z, and takes no more reports");
    world.run("operator", "flight landed A1 --undo").ok();
    let told = [
        "A1 keeps its 12:00Z at SFO: rationing; it departs at 11:00Z",
        "A1 departed at 10:50Z, and is expected at SFO at 11:50Z",
        "the departure of A1 is taken back: it is on the ground",
        "A1 departed at 11:04Z, and is expected at SFO at 12:04Z",
        "A1 landed at SFO at 12:01Z",
        "the landing of A1 is taken back: it is expected at 12:04Z",
    ];
    let history = world.connection("A").await.history(name("A1")).await.unwrap();
    assert_eq!(Vec::from_iter(history.into_iter().map(|step| step.change.unwrap().to_string())), told);
    let tail = world.run("operator", "ledger tail").ok();
    assert!(told.iter().all(|sentence| tail.contains(sentence)) && !tail.contains("exempt"), "{tail}");
    world.run("operator", "ledger verify").ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_schedule_that_is_loaded_again_says_what_it_amended() {
    let world = World::with(|_| ()).await;
    let load = |list| world.run_with("operator", "schedule load FILE", &schedule_file(&flights(list)));
    load("A1 12:00, B1 12:10").says("2 flights added");
    let amended = load("A1 12:05, B1 12:10").says("1 flight amended");
    assert!(amended.out.contains("A1") && !amended.out.contains("B1") && !amended.err.contains("added"), "{amended:?}");
    load("A1 12:05, B1 12:00")
        .says("note: an arrival before the one first scheduled is ignored, and that one stands: B1")
        .says("nothing changed");
    world.run("operator", "program issue SFO --start 1200Z --end 1359Z --rate 6").ok();
    assert_eq!(picture(&world.server.state()), "A1 B1");

    world
        .run("operator", "flight add B1 --airline B --origin LAX --destination SFO --departure 1130Z --arrival 1230Z")
        .ok();
    assert_eq!(picture(&world.server.state()), "A1 B1 B1");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_schedule_in_icao_spelling_is_the_same_flights() {
    let world = World::with(|_| ()).await;
    for row in ["UA12,UA,LAX,SFO", "UAL12,UAL,KLAX,KSFO"] {
        let file = format!("{}{row},2031-03-09T11:00Z,2031-03-09T12:00Z\n", schedule_file(&[]));
        world.run_with("operator", "schedule load FILE", &file).ok();
    }
    assert_eq!(listed(&world, "operator", ""), ["UA12,LAX,SFO,UA,scheduled,12:00Z,12:00Z,11:00Z,12:00Z,,"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_short_name_is_todays_flight_when_tomorrows_is_loaded() {
    let today = flights("A1 12:00, B1 12:10");
    let world = program(&today).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(&later(&today, DAY))).says("2 flights added");
    world.run("A", "cancel A1").ok();
    assert_eq!(picture(&world.server.state()), "(A1) B1");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_short_time_about_a_long_flight_is_on_the_day_that_it_lands() {
    let overnight = Scheduled { departure: at("23:00"), ..later(&flights("A1 12:00"), DAY)[0] };
    let world = World::new(&[overnight, later(&flights("A2 12:00"), DAY)[0]], 1).await;
    world.run("operator", "clock set 2031-03-09T22:30Z").ok();
    let earliest = || listed(&world, "A", "")[0].split(',').nth(6).unwrap().to_owned();
    world.run("A", "earliest A1 1240Z").says("note: 12:40Z is taken as 2031-03-10T12:40Z");
    assert!(world.run("A", "flights").ok().contains("23:40Z-1"));
    assert_eq!(earliest(), "2031-03-10T12:40Z");
    world.run("A", "earliest A1 1245Z").ok();
    assert_eq!(earliest(), "2031-03-10T12:45Z");
    world.run_with("A", "send FILE", "flight,earliest\nA1,1250Z\n").ok();
    assert_eq!(earliest(), "2031-03-10T12:50Z");

    world.run("A", "offer A2=1400Z..1500Z --until 1100Z").says("stands");
    let offers = world
        .server
        .state()
        .board(*SFO)
        .unwrap()
        .offers()
        .map(|offer| (offer.until, offer.legs[0].ask))
        .collect::<Vec<_>>();
    let window = slotbook_engine::Window { from: at("14:00") + DAY, to: at("15:00") + DAY };
    assert_eq!(offers, [(at("11:00") + DAY, slotbook_engine::Ask::Land(window))]);

    world.run("operator", "clock set 2031-03-10T12:00Z").ok();
    world.run("A", "departed A1 2350Z").ok();
    assert!(listed(&world, "A", "")[0].contains(",23:50Z,2031-03-10T12:50Z,"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_short_time_about_a_program_is_near_its_end() {
    let world = World::with(|config| config.clock = slotbook_server::Clock::Manual(at("17:00"))).await;
    world.run_with("operator", "schedule load FILE", &schedule_file(&flights("A1 20:00"))).ok();
    let program = || world.server.state().board(*SFO).unwrap().program().unwrap().clone();
    world.run("operator", "program issue SFO --start 1600Z --end 0259Z --rate 6").ok();
    assert_eq!(program().end, at("02:59") + DAY);
    world.run("operator", "program revise SFO --end 0559Z").ok();
    assert_eq!(program().end, at("05:59") + DAY);
    world.run("operator", "program revise SFO --rate 4 --from 0500Z").ok();
    assert_eq!((program().rates.at(12), program().rates.at(13)), (6, 4));
    world.run("operator", "program revise SFO --rate 5 --from 1600Z").ok();
    assert_eq!(program().rates.at(0), 5);

    world.run("operator", "ground-stop SFO --until 1650Z").fails(1, "over already");
    world.run("operator", "ground-stop SFO --until 0400Z").ok();
    world.run("operator", "ground-stop SFO --until 0600Z").ok();
    assert_eq!(world.server.state().board(*SFO).unwrap().stop().unwrap().until, at("06:00") + DAY);

    world.run("operator", "program purge SFO").ok();
    world.run("operator", "program issue SFO --start 1800Z --end 1650Z --rate 6").fails(1, "has passed");
    world.run("operator", "program issue SFO --start 1700Z --end 0559Z --rate 6").ok();
    assert_eq!(program().end, at("05:59") + DAY);
}
