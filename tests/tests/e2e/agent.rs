//! `slotbook-agent` at work: `run`, `watch`, `optimize`, `flex` and `send`.

use std::path::Path;

use slotbook_client::Client;
use slotbook_engine::{Action, Board, Program, Scheduled};
use slotbook_formats::Format;
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

use crate::market::FIVE;

/// Writes a costs file with a price a minute for each flight, and returns the flag for it.
pub(crate) fn costs(folder: &Path, file: &str, prices: &[(&str, u32)]) -> String {
    let rows: String = prices.iter().map(|(flight, price)| format!("{flight},0,0\n{flight},1,{price}\n")).collect();
    std::fs::write(folder.join(file), format!("flight,delay_minutes,cost\n{rows}")).unwrap();
    format!("--costs {}", folder.join(file).display())
}

pub(crate) async fn until(client: &mut Client, reached: impl Fn(&Board) -> bool) {
    while !reached(client.state().board(*SFO).unwrap()) {
        soon(client.next()).await.unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_agent_reorders_follows_its_costs_and_outlives_the_server() {
    let world = World::new(&flights(FIVE), 6).await;
    let (proxy, folder) = (Proxy::to(&world.url).await, tempfile::tempdir().unwrap());
    let flag = costs(folder.path(), "a.csv", &[("A1", 7), ("A2", 11)]);
    let agent = Running::start(&mut world.through(&proxy.url).command("A", &format!("run {flag}")));
    agent.prints("saved 120.00 by substitution (120.00 in all): A2 12:40Z to 12:10Z, A1 12:10Z to 12:40Z");

    proxy.point_at("");
    let world = world.restart().await;
    proxy.point_at(&world.url);
    agent.says("connected again");
    costs(folder.path(), "a.csv", &[("A1", 100), ("A2", 10)]);
    agent.prints("saved 2700.00 by substitution (2820.00 in all)");

    let mut operator = world.client("operator").await;
    let cheap_is_a_tenth = |board: &Board| {
        let points = |flight: usize| board.flex_offers().next().map(|flex| flex.curves[flight].1.at(at("13:00")));
        points(0).zip(points(1)).is_some_and(|(a1, a2)| (a1 / 59.0 - 10.0 * a2 / 56.0).abs() < 1e-9 && a1 < 100.0)
    };
    until(&mut operator, cheap_is_a_tenth).await;
    assert!(agent.terminate().err.contains("stopped; saved 2820.00 in all"));
    let state = world.server.state();
    assert_eq!((state.board(*SFO).unwrap().offers().len(), state.board(*SFO).unwrap().flex_offers().count()), (0, 0));
}

#[tokio::test(flavor = "multi_thread")]
async fn agents_trade_with_windows_only_and_leave_a_coordinators_offer_alone() {
    // A2 cannot make A1's slot, and B2 has nothing to gain from B1's, so neither airline can do better alone.
    let world = World::new(&flights("X1 12:00, A1 12:01, B1 12:02, B2 12:03, A2 12:25, A3 12:26"), 6).await;
    let (mut operator, folder) = (world.client("operator").await, world.folder.path());
    let by_hand = world.client("A").await.command(offer("A3=15:00..16:00", Some("09:00"))).await.unwrap().offer;
    world.client("A").await.command(crate::market::flex(&[("A1", 1.0)])).await.unwrap();
    operator.catch_up().await.unwrap();
    let start = |code, prices: &[_]| {
        Running::start(&mut world.command(code, &format!("run --windows-only {}", costs(folder, code, prices))))
    };
    let (a, b) = (start("A", &[("A1", 1), ("A2", 50)]), start("B", &[("B1", 40), ("B2", 2)]));
    a.prints("by bundle trade");
    b.prints("by bundle trade");
    assert_eq!([a.terminate().status, b.terminate().status], [Some(0); 2]);

    let mut entries = Vec::new();
    while let Some((_, record)) = operator.entry_until(world.server.state().sequence).await.unwrap() {
        entries.push(format!("{record:?}"));
    }
    assert!(entries.iter().all(|entry| !entry.contains("FlexPosted")));
    assert_eq!(operator.state().board(*SFO).unwrap().flex_offers().count(), 0);
    assert!(picture(operator.state()).starts_with("X1 B1 A1 A2"), "{}", picture(operator.state()));
    assert_eq!(operator.state().board(*SFO).unwrap().offers().map(|offer| offer.id.0).collect::<Vec<_>>(), [by_hand]);
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_tells_a_coordinator_of_its_own_flights_in_plain_words() {
    let world = World::new(&flights(SEVEN), 30).await;
    let watch = Running::start(&mut world.command("B", "watch"));
    watch.says("watching");
    world.client("A").await.command(offer("A2=cancel A3=13:06..13:08", None)).await.unwrap();
    world.client("operator").await.command(Body::Purge("SFO".into())).await.unwrap();
    let moved = "2031-03-09T06:00Z #8 B1 moves up 2 min to land at SFO at 13:02Z (was 13:04Z): bridging a trade; it departs at 12:02Z";
    assert_eq!(watch.prints(""), moved);
    watch.prints("the program at SFO is purged");
    assert_eq!(watch.terminate().status, Some(0));
}

#[tokio::test(flavor = "multi_thread")]
async fn optimize_and_flex_send_the_same_whatever_the_currency() {
    let world = World::new(&flights(FIVE), 6).await;
    let mut points = Vec::new();
    for scale in [1, 1_024] {
        let flag = costs(world.folder.path(), "a.csv", &[("A1", 3 * scale), ("A2", 5 * scale), ("A9", 1)]);
        let tried = world.run("A", &format!("optimize SFO --dry-run {flag}"));
        assert!(
            tried.err.contains(&format!("saves {}.00", 60 * scale)) && tried.err.contains("not in the schedule: A9"),
            "{tried:?}"
        );
        world.run("A", &format!("flex SFO {flag}")).ok();
        points.push(world.server.state().board(*SFO).unwrap().flex_offers().next().unwrap().curves.clone());
    }
    assert_eq!((&points[0], picture(&world.server.state()).as_str()), (&points[1], "X1 A1 B1 B2 A2"));
}

#[tokio::test(flavor = "multi_thread")]
async fn optimize_fills_an_open_slot_and_leaves_a_pinned_flight() {
    let world = World::new(&flights("A1 12:00, A2 12:00, A3 12:00, A4 12:00"), 6).await;
    world.client("A").await.command(Action::Cancel(name("A1"))).await.unwrap();
    world.run("A", "set A2 --pinned on").ok();
    let line = format!("optimize SFO {}", costs(world.folder.path(), "a.csv", &[("A2", 9), ("A3", 1), ("A4", 2)]));
    world.run("A", &line).ok();
    assert_eq!(picture(&world.server.state()), "A4 A2 A3 (A1)");
    assert!(world.run("A", &line).err.contains("already in their cheapest order"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_of_updates_is_applied_whole_or_not_at_all() {
    let world = World::new(&flights("A1 12:00, A2 12:00, A3 12:00, B1 12:00"), 6).await;
    let file = world.folder.path().join("update.txt");
    let send = |text: &str| {
        std::fs::write(&file, text).unwrap();
        world.run("A", &format!("send {}", file.display()))
    };
    send("flight,action\nA1,cancel\nB1,cancel\n").fails(1, "B1 belongs to B");
    send("flight,action\nA1,cancel\nA2,vanish\n").fails(2, "line 3");
    assert_eq!(picture(&world.server.state()), "A1 A2 A3 B1");
    send("SS A0309060000.01\nFX A1 LAX SFO 03091100\nFM A3 LAX SFO 03091100 A2 SFO.091200A T5 091100 T6 091200\n").ok();
    assert_eq!(picture(&world.server.state()), "A3 A2 (A1) B1");
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_can_tell_of_moves_alone_with_fields_of_their_own() {
    let world = World::new(&flights(SEVEN), 30).await;
    let watch = Running::start(&mut world.command("A", "watch --moves --format json"));
    watch.says("watching");
    world.run("A", "offer A1=1400Z..1500Z --until 0900Z").ok();
    world.run("A", "scs --cancel A2 --move A3 --from 1306Z --to 1308Z").ok();
    let line: serde_json::Value = serde_json::from_str(&watch.prints("")).unwrap();
    let fields = ["flight", "from", "to", "departure", "control", "cause"].map(|field| line[field].as_str().unwrap());
    let times = ["2031-03-09T13:12Z", "2031-03-09T13:06Z", "2031-03-09T12:06Z"];
    assert_eq!(
        (fields, &line["minutes"]),
        (["A3", times[0], times[1], times[2], "SCS", "slot credit substitution"], &(-6).into())
    );
    assert_eq!(watch.terminate().ok(), "");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_airline_reads_the_programs_and_advisories_that_the_operator_does() {
    let world = World::new(&flights(FIVE), 6).await;
    for (ours, theirs) in
        [("programs", "program show"), ("programs SFO", "program show SFO"), ("advisory SFO", "program advisory SFO")]
    {
        assert_eq!(world.run("A", ours).ok(), world.run("operator", theirs).ok());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn facts_become_costs_that_the_agent_trades_by() {
    let world = World::new(&flights("A1 12:00, A2 12:00, A3 12:00"), 6).await;
    let facts = "flight,seats,crew_deadline\n*,50,\nA2,180,\nA3,,1215Z\n";
    let costs = world.run_with("A", "costs --facts FILE", facts).ok();
    assert!(costs.contains("\nA3,0,0,12:15Z\n") && costs.contains("\nA3,16,"), "{costs}");
    world.run_with("A", "optimize SFO --costs FILE", &costs).ok();
    assert_eq!(picture(&world.server.state()), "A2 A3 A1");

    let alone = Desk::new("", world.folder.path());
    assert!(alone.run_with("A", "costs --facts FILE", "flight\nA1\n").ok().contains("\nA1,30,5689\n"));
    alone.run_with("A", "costs --facts FILE", facts).fails(2, "clock times need the server's schedule");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_flight_that_is_cancelled_and_reinstated_saves_nothing() {
    let world = World::new(&flights("A1 12:00, A2 12:00"), 6).await;
    let flag = costs(world.folder.path(), "a.csv", &[("A1", 9), ("A2", 1)]);
    let agent = Running::start(&mut world.command("A", &format!("run {flag}")));
    world.run("A", "cancel A1").ok();
    agent.prints("saved 10.00 by substitution");
    world.run("A", "reinstate A1").ok();
    agent.prints("saved -90.00 by reinstatement");
    agent.prints("(0.00 in all)");
    assert_eq!(picture(&world.server.state()), "A1 A2");
}

/// Starts an agent for each airline on one costs file, and returns the entries that they write before they fall silent.
fn entries_until_silent(world: &World, airlines: &[&str], costs: &str) -> u64 {
    let (file, first) = (world.folder.path().join("costs.csv"), world.server.state().sequence);
    std::fs::write(&file, costs).unwrap();
    let start =
        |airline: &&str| Running::start(&mut world.command(airline, &format!("run --costs {}", file.display())));
    let agents: Vec<_> = airlines.iter().map(start).collect();
    agents.iter().for_each(|agent| drop(agent.says("trading for")));
    // An agent warns of a bad file on the second look that it takes, and may act after each look.
    let mut spoilt = String::new();
    let mut head_after_two_looks = || {
        spoilt.push('?');
        std::fs::write(&file, &spoilt).unwrap();
        agents.iter().for_each(|agent| drop(agent.says("keeping the old costs")));
        world.server.state().sequence
    };
    let mut heads = vec![head_after_two_looks()];
    while heads.len() < 8 || heads[heads.len() - 8] != heads[heads.len() - 1] {
        assert!(heads.len() < 200, "the agents never fall silent");
        heads.push(head_after_two_looks());
    }
    heads[heads.len() - 1] - first
}

#[tokio::test(flavor = "multi_thread")]
async fn agents_post_few_offers_and_then_write_nothing() {
    let world = World::new(&busy_day(*SFO, 90, 3, 1), 45).await;
    let entries =
        entries_until_silent(&world, &["A", "B", "C"], &Rivals::made_up(90, 3, 1).costs.table().render(Format::Csv));
    // The agents race, so the count varies: mostly 300 to 550, and now and then more.
    assert!((10..1_000).contains(&entries), "{entries}");
}

/// The first release wrote 7,217 in seven seconds, and went on.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs real schedules: set SLOTBOOK_DATA"]
async fn ten_agents_on_a_real_day_write_under_1_450_entries() {
    let (rivals, case) = (Rivals::of_case("ord"), real_data().join("cases/ord"));
    let board = rivals.state.board(rivals.airport).unwrap();
    let world = World::with(|config| config.clock = slotbook_server::Clock::Manual(rivals.state.now)).await;
    let mut airlines = Vec::from_iter(rivals.airlines());
    airlines.sort_by_key(|&(_, flights)| std::cmp::Reverse(flights));
    let airlines: Vec<_> = airlines.iter().take(10).map(|(airline, _)| airline.as_str()).collect();
    let any = flights("A1 12:00")[0];
    world
        .admit(&Vec::from_iter(airlines.iter().map(|airline| Scheduled { carrier: airline.parse().unwrap(), ..any })))
        .await;
    let Program { start, end, rates, .. } = board.program().unwrap();
    world.run("operator", &format!("schedule load {}", case.join("schedule.csv").display())).ok();
    world.run("operator", &format!("program issue ORD --start {start} --end {end} --rate {rates}")).ok();
    let entries = entries_until_silent(&world, &airlines, &rivals.costs.table().render(Format::Csv));
    assert!(entries < 1_450, "{entries}");
}
