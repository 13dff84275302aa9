//! Turns, and trading across airports, on real servers.

use std::time::Duration;

use fastrand::Rng;
use slotbook_client::{Connection, new_request, outcome};
use slotbook_engine::{Action, FlightRef, Minute, State};
use slotbook_proto::wire::{self, request::Body};
use slotbook_tests::*;

/// A1 brings the aircraft of A3, with 10 minutes to spare, and A3 that of A5.
const DAY: &str = "\
flight,airline,origin,destination,departure,arrival,tail
A1,A,LAX,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z,N1
A2,A,LAX,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z,N2
B1,B,LAX,SFO,2031-03-09T11:00Z,2031-03-09T12:00Z,N3
A3,A,SFO,OAK,2031-03-09T12:45Z,2031-03-09T13:45Z,N1
A4,A,SJC,OAK,2031-03-09T12:45Z,2031-03-09T13:45Z,N4
B2,B,SJC,OAK,2031-03-09T12:45Z,2031-03-09T13:45Z,N5
A5,A,OAK,RNO,2031-03-09T14:20Z,2031-03-09T15:20Z,N1
";

/// SFO has A1, A2 and B1 from 12:00, and OAK has A3, A4 and B2 from 13:45, all 30 minutes apart.
async fn open(desk: &Desk) {
    desk.admit(&flights("A1 12:00, B1 12:00")).await;
    desk.run_with("operator", "schedule load FILE --rotations", DAY).says("2 turns made");
    desk.run("operator", "program issue SFO --start 1200Z --end 1259Z --rate 2").ok();
    desk.run("operator", "program issue OAK --start 1345Z --end 1444Z --rate 2").ok();
}

async fn world() -> World {
    let world = World::with(|_| ()).await;
    open(&world).await;
    world
}

fn landing(state: &State, flight: &str) -> Minute {
    let (airport, id) = state.find(name(flight)).unwrap();
    state.expected_landing(FlightRef::new(airport, id))
}

/// A cost for each minute of delay.
fn costs(prices: &[(&str, u32)]) -> String {
    let rows = prices.iter().map(|(flight, price)| format!("{flight},0,0\n{flight},1,{price}\n"));
    "flight,delay_minutes,cost\n".to_owned() + &rows.collect::<String>()
}

#[tokio::test(flavor = "multi_thread")]
async fn flaws_in_tail_numbers_are_counted_and_never_refuse_a_load() {
    let world = World::with(|_| ()).await;
    let more = "\
B3,B,SFO,LAX,2031-03-09T11:30Z,2031-03-09T12:30Z,N3
B4,B,DEN,LAX,2031-03-09T15:00Z,2031-03-09T16:00Z,N5
B5,B,DEN,SFO,2031-03-09T15:00Z,2031-03-09T16:00Z,UNKNOW
B6,B,SFO,DEN,2031-03-09T17:00Z,2031-03-09T18:00Z,UNKNOW
B7,B,DEN,SFO,2031-03-09T19:00Z,2031-03-09T20:00Z
";
    for command in ["check", "load"] {
        let ran = world.run_with("operator", &format!("schedule {command} FILE --rotations"), &format!("{DAY}{more}"));
        for words in [
            "no turn for 3 flights with no tail number: B6, B5, B7",
            "no turn for 1 flight with a tail that is in two places at once: B3",
            "no turn for 1 flight with a tail that last landed somewhere else: B4",
            " 2 turns",
        ] {
            assert!(ran.status == Some(0) && ran.err.contains(words), "{words}: {ran:?}");
        }
    }
    assert!(world.run("operator", "flights RNO --format csv").ok().ends_with(",N1\n"));
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_and_history_name_the_flight_that_brings_the_aircraft() {
    let world = world().await;
    let watch = Running::start(&mut world.command("A", "watch"));
    watch.says("watching");
    world.run("A", "earliest A1 1240Z").ok();
    watch.prints("A3 is late because A1 brings its aircraft at 12:40Z");
    world.run("operator", "flight cancel A1").ok();
    watch.prints("A3 no longer follows A1");

    let world = world.restart().await;
    assert!(world.run("A", "history A5").ok().contains("A5 is late because A3 brings its aircraft at 14:15Z"));
    let rotation = world.run("A", "rotation A5 --format csv").ok();
    assert_eq!(
        rotation.lines().last().unwrap(),
        "A5,OAK,RNO,scheduled,2031-03-09T15:20Z,2031-03-09T14:20Z,2031-03-09T15:20Z,,35,2031-03-09T15:20Z,0,N1"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_move_that_breaks_a_turn_needs_the_flag_which_a_released_client_is_taken_to_give() {
    let world = world().await;
    let packet = "flight,action,with\nA1,swap,A2\n";
    world.run("A", "swap A1 A2").fails(1, "A3 would miss its slot at 13:45Z: after A1");
    world.run("A", "sub A1=SFO.091230A A2=SFO.091200A").fails(1, "--knock-on");
    world.run_with("A", "send FILE", packet).fails(1, "--knock-on");
    assert!(world.run_with("A", "send FILE --knock-on --dry-run", packet).ok().contains("aircraft late"));

    let mut released = world.client("A").await;
    released.command(Action::Swap(name("A1"), name("A2"))).await.unwrap();
    assert_eq!(landing(released.state(), "A3"), at("14:05"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_agent_counts_later_legs_and_moves_both_ends_of_a_turn() {
    let world = world().await;
    // Half an hour moves from A2 to A1 and from A4 to A3, which saves 30 * (9 - 1 + 1 - 1), less what A5 loses.
    let prices = |later_leg| costs(&[("A1", 1), ("A2", 9), ("A3", 1), ("A4", 1), ("A5", later_leg)]);
    world.run_with("A", "optimize SFO --costs FILE", &prices(0)).says("already in their cheapest order");
    world.run_with("A", "optimize --all --costs FILE", &prices(9)).says("already in their cheapest order");
    world.run_with("A", "optimize --all --costs FILE --dry-run", &prices(7)).says("saves 30.00");

    let file = world.folder.path().join("costs.csv");
    std::fs::write(&file, prices(7)).unwrap();
    let agent = Running::start(&mut world.command("A", &format!("run --costs {}", file.display())));
    agent.prints("saved 30.00 by substitution");
    let mut operator = world.connection("operator").await;
    while operator.state().boards().filter(|board| board.flex_offers().count() == 1).count() < 2 {
        soon(operator.next()).await.unwrap();
    }
    let ids: Vec<_> = operator.state().boards().flat_map(|board| board.flex_offers()).map(|flex| flex.id).collect();
    assert_eq!((ids[0], landing(operator.state(), "A5")), (ids[1], at("15:50")));
    agent.terminate().says("stopped");
    world.run("A", "offers").says("you have no offers");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_agent_counts_connections_and_names_what_it_has_no_costs_for() {
    let world = world().await;
    let [prices, connections] = ["costs.csv", "connections.csv"].map(|name| world.folder.path().join(name));
    std::fs::write(&prices, costs(&[("A1", 1), ("A2", 1), ("A3", 2), ("A4", 1)])).unwrap();
    std::fs::write(&connections, "from,to,minutes,cost\nA4,A5,30,100\nA4,B1,30,100\n").unwrap();
    let files = format!("--costs {} --connections {}", prices.display(), connections.display());

    // A3 and A4 change places, at a cost of 30, and then A5 leaves 65 minutes after A4 lands, where it had 5.
    let notes = world.run("A", &format!("optimize --all {files} --dry-run")).says("saves 70.00").err;
    assert!(notes.contains("these later legs have no costs, so their delay is free: A5"), "{notes}");
    assert!(notes.contains("left out 1 connection: B1 belongs to B"), "{notes}");
    Running::start(&mut world.command("A", &format!("run {files}"))).prints("saved 70.00 by substitution");
}

#[tokio::test(flavor = "multi_thread")]
async fn timers_clear_airports_together_in_one_entry() {
    let world = world().await;
    let prices = costs(&[("A1", 1), ("A2", 9), ("A3", 1), ("A4", 1), ("A5", 1)]);
    world.run_with("A", "flex --all --costs FILE", &prices).ok();
    world.run("operator", "clear SFO").says("nothing changed");
    for airport in ["SFO", "OAK"] {
        world.run("operator", &format!("program set {airport} --clear-every 15")).ok();
    }
    world.run("operator", "clock set 0615Z").ok();
    let mut reader = world.connection("A").await;
    let mut last =
        async |flight| reader.history(name(flight)).await.unwrap().into_iter().rfind(|step| step.actor == "clock");
    assert_eq!(last("A2").await.unwrap().sequence, last("A4").await.unwrap().sequence);
    world.run("A", &format!("audit --state {}", world.folder.path().display())).says("every link holds");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_command_waits_for_a_round_only_if_its_knock_on_reaches_it() {
    let world = world().await;
    let (mut operator, busy) = (world.connection("operator").await, busy_day("DEN".parse().unwrap(), 300, 1, 100));
    operator.command(Body::from_iter(busy.iter().copied())).await.unwrap();
    world.client("operator").await.command(issue(&busy, 30)).await.unwrap();
    let prices: Vec<_> = busy.iter().zip(1..).map(|(flight, price)| (flight.call_sign.as_str(), price)).collect();
    world.run_with("A", "flex DEN --costs FILE", &costs(&prices)).ok();
    world
        .run("operator", "flight add A9 --airline A --origin SAN --destination LAX --departure 0900Z --arrival 1000Z")
        .ok();
    world.run("A", "follows A100 A9").ok();

    let cancel = |flight: &str| Body::CancelFlight(flight.to_owned());
    let elsewhere = Body::from_iter(flights("B9 18:00"));
    let asked = [Body::Clear("DEN".into()), elsewhere, cancel("A9"), cancel("A1")];
    let replies = operator.exchange(asked.map(new_request), |_, _| ()).await.unwrap();
    let [round, loaded, waited, went_on] = [0, 1, 2, 3].map(|at| replies[at].sequence);
    assert_eq!([went_on, round, waited], [loaded + 1, loaded + 2, loaded + 3]);
}

/// Changes the places of A1 and A2 and of A3 and A4, one way and then back, for as long as the server answers.
async fn trade_to_and_fro(mut client: Connection, progress: tokio::sync::watch::Sender<u64>) {
    let legs = [
        "A1=12:30..12:30 A2=12:00..12:00 A3=14:15..14:15 A4=13:45..13:45",
        "A1=12:00..12:00 A2=12:30..12:30 A3=13:45..13:45 A4=14:15..14:15",
    ];
    let offers = || (0..16).map(|n| new_request(offer(legs[n % 2], (n % 3 == 0).then_some("09:00"))));
    while let Ok(replies) = client.exchange(offers(), |_, _| ()).await {
        let done: Vec<wire::Done> = replies.into_iter().filter_map(|reply| outcome(reply).ok()).collect();
        progress.send_modify(|trades| *trades += done.len() as u64);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_offer_across_airports_happens_everywhere_or_nowhere_through_a_kill() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
    let data = folder.path().join("data");
    let mut server = ServerProcess::start(&data);
    open(&server).await;
    let kills = std::env::var("SLOTBOOK_KILLS").map_or(12, |kills| kills.parse().unwrap());
    for _ in 0..kills {
        let (progress, mut trades) = tokio::sync::watch::channel(0);
        let trader = tokio::spawn(trade_to_and_fro(server.connection("A").await, progress));
        soon(trades.wait_for(|&trades| trades > 0)).await.unwrap();
        std::thread::sleep(Duration::from_micros(rng.u64(..20_000)));
        drop(server);
        trader.abort();

        server = ServerProcess::start(&data);
        let state = server.connection("operator").await.state().clone();
        let delays =
            [("A1", "12:00"), ("A3", "13:45"), ("A5", "15:20")].map(|(leg, due)| landing(&state, leg) - at(due));
        assert!(delays == [0; 3] || delays == [30; 3], "{delays:?}");
        assert!(state.boards().all(|board| board.offers().len() == 0), "a part of an offer that executed stands");
    }
    server.run("A", &format!("audit --state {}", folder.path().display())).says("every link holds");
}
