//! The released programs against this server, on a ledger that uses every feature added since.
//! `SLOTBOOK_RELEASED` names the folder that has them; `.ci/promises` builds them.

use std::collections::HashSet;
use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use slotbook_client::{Connection, Follow};
use slotbook_engine::limits::MAX_MISSES;
use slotbook_engine::{Effect, Extension};
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

const DAY_ONE: &str =
    "A1 12:00, A2 12:01, B1 12:02, A3 12:03, B2 12:04, C1 12:05, A4 15:00, A5 15:00, C2 15:00, B3 15:01, C3 15:02";
const COSTS: &str =
    "flight,delay_minutes,cost\nA1,0,0\nA1,60,1\nA2,0,0\nA2,60,900\nA4,0,0\nA4,60,1\nA5,0,0\nA5,60,700\n";

fn program(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("SLOTBOOK_RELEASED").expect("set SLOTBOOK_RELEASED")).join(name)
}

/// As [`Desk::command`].
fn released(desk: &Desk, party: &str, line: &str) -> Command {
    let current = desk.command(party, line);
    let mut command = Command::new(program(Path::new(current.get_program()).file_name().unwrap().to_str().unwrap()));
    command.args(current.get_args()).envs(current.get_envs().map(|(name, value)| (name, value.unwrap())));
    command
}

fn released_server(data: &Path) -> Command {
    let mut command = Command::new(program("slotbook-server"));
    command.args(ServerProcess::command(&[], data).get_args());
    command
}

/// Each new feature belongs here.
fn use_every_new_feature(desk: &Desk) {
    desk.run_with("operator", "schedule load FILE", &schedule_file(&flights("B2 12:50, C3 15:08")))
        .says("2 flights amended");
    for (party, line) in [
        ("B", "earliest B2 1255Z"),
        ("operator", "clock set 1112Z"),
        ("A", "departed A1 1101Z"),
        ("A", "earliest A1 1400Z"),
        ("A", "earliest A2 1211Z"),
        ("operator", "flight departed B1 1105Z"),
        ("operator", "flight departed C1 1110Z"),
        ("operator", "flight departed C1 --undo"),
        ("operator", "clock set 1132Z"),
        ("A", "earliest A3 1232Z"),
        ("operator", "ground-stop SFO --until 1145Z"),
        ("operator", "ground-stop SFO --until 1150Z"),
        ("operator", "compress SFO"),
        ("operator", "program set SFO --grace 0"),
        ("operator", "clock set 1205Z"),
        ("B", "landed B1 1203Z"),
        ("operator", "flight landed B1 --undo"),
        ("B", "landed B1"),
        ("operator", "flight cancel C2"),
    ] {
        desk.run(party, line).ok();
    }
    use_aircraft(desk);
}

/// In the evening, at two other airports. D1 brings the aircraft of D3.
fn use_aircraft(desk: &Desk) {
    let day = "\
flight,airline,origin,destination,departure,arrival,tail
D1,D,LAX,SJC,2031-03-09T19:00Z,2031-03-09T20:00Z,N1
D2,D,LAX,SJC,2031-03-09T19:00Z,2031-03-09T20:00Z,N2
D3,D,SJC,OAK,2031-03-09T20:45Z,2031-03-09T21:45Z,N1
D4,D,SJC,OAK,2031-03-09T20:45Z,2031-03-09T21:45Z,N3
D5,D,OAK,RNO,2031-03-09T22:20Z,2031-03-09T23:20Z,
";
    let (costs, connections) = (tempfile::NamedTempFile::new().unwrap(), "from,to,minutes,cost\nD4,D5,30,1\n");
    let rows =
        [1, 9, 1, 1, 1].into_iter().zip(1..).map(|(price, number)| format!("D{number},0,0\nD{number},1,{price}\n"));
    std::fs::write(&costs, "flight,delay_minutes,cost\n".to_owned() + &rows.collect::<String>()).unwrap();
    desk.run_with("operator", "schedule load FILE --rotations", day).says("1 turn made");
    for (party, line) in [
        ("operator", "program issue SJC --start 2000Z --end 2059Z --rate 2"),
        ("operator", "program issue OAK --start 2145Z --end 2244Z --rate 2"),
        ("D", "follows D5 D3"),
        ("D", "swap D1 D2 --knock-on"),
        ("operator", "compress OAK"),
        ("D", "offer D1=2000Z..2000Z D2=2030Z..2030Z D3=2145Z..2145Z D4=2215Z..2215Z --until 1800Z"),
        ("D", "follows D5 none"),
        ("D", "resume --all"),
    ] {
        desk.run(party, line).ok();
    }
    desk.run_with("D", &format!("flex --all --costs {} --connections FILE", costs.path().display()), connections).ok();
    desk.run("operator", "clear SJC OAK").says("2 flights earlier");
    use_the_market(desk);
}

fn use_the_market(desk: &Desk) {
    for line in ["program set SJC --clearing priced --keep-gain 95", "clear SJC"] {
        desk.run("operator", line).ok();
    }
    for _ in 0..MAX_MISSES {
        desk.run("B", "offer B3=1900Z..1901Z").fails(1, "no chain");
    }
    desk.run("operator", "airline withdraw B").ok();
    use_the_desk(desk);
}

/// At another airport, where D6 has left already.
fn use_the_desk(desk: &Desk) {
    let day = "\
flight,airline,origin,destination,departure,arrival
D6,D,LAX,SMF,2031-03-09T12:00Z,2031-03-09T20:00Z
D7,D,LAX,SMF,2031-03-09T19:00Z,2031-03-09T20:00Z
D8,D,DEN,SMF,2031-03-09T19:00Z,2031-03-09T20:00Z
D9,D,JFK,SMF,2031-03-09T19:00Z,2031-03-09T20:00Z
";
    desk.run_with("operator", "schedule load FILE", day).ok();
    let issue = "program issue SMF --start 2000Z --end 2059Z --rate 4 --scope-distance 1000 --centres FILE";
    desk.run_with("operator", issue, "airport,centre\nSMF,ZOA\n").ok();
    for line in [
        "flight add N1 --origin BOS --destination SMF --departure 1900Z --arrival 2005Z",
        "program revise SMF --rate 0/4 --from 2020Z --scope-distance 500 --reason wind",
        "program revise SMF --all-origins",
        "program shift SMF 20",
        "program shift SMF -30",
        "ground-stop SMF --until 2200Z --origin DEN",
        "ground-stop SMF --until 2100Z --scope-distance 500 --add",
        "flight add N2 --origin SAN --destination SMF --departure 1900Z --arrival 2005Z",
        "ground-stop SMF --lift --stop 1 --comment over",
    ] {
        desk.run("operator", line).says("done");
    }
}

/// How many cases the contract has in the block that starts with these words, after those.
fn cases_in_contract(after: &str, start: &str) -> usize {
    let contract = std::fs::read_to_string(repository().join("proto/slotbook/v1/slotbook.proto")).unwrap();
    let (_, rest) = contract.split_once(after).unwrap();
    let (block, _) = rest.split_once(start).unwrap().1.split_once('}').unwrap();
    block.lines().filter(|line| line.ends_with(';')).count()
}

/// Fails when an extension is added, or a case of one, and the ledger above does not use it.
async fn assert_every_extension_is_used(desk: &Desk) {
    let mut reader = Connection::connect(&desk.options("operator").following(Follow::After(0))).await.unwrap();
    let (mut kinds, mut details, mut milestones) = (HashSet::new(), HashSet::new(), HashSet::new());
    while let Some((_, entry)) = reader.entry_until(reader.head_at_start().sequence).await.unwrap() {
        for effect in entry.effects {
            let Effect::Extension(extension) = effect else { continue };
            kinds.insert(discriminant(&extension));
            if let Extension::Flight(update) = extension {
                details.insert(discriminant(&update.detail));
                milestones.insert(update.milestone.as_ref().map(discriminant));
            }
        }
    }
    assert_eq!(kinds.len(), cases_in_contract("message Extension {", "oneof what {"));
    assert_eq!(details.len(), cases_in_contract("message FlightUpdate {", "oneof detail {"));
    assert_eq!(milestones.len(), cases_in_contract("", "enum Milestone {"));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the released programs"]
async fn the_released_programs_work_on_a_ledger_with_every_new_feature() {
    let world = World::with(|_| ()).await;
    world.admit(&[flights(DAY_ONE), flights("D1 12:00")].concat()).await;
    let mut operator = world.client("operator").await;
    operator.command(Body::from_iter(flights(DAY_ONE))).await.unwrap();
    operator.command(issue(&flights(DAY_ONE), 6)).await.unwrap();
    let folder = world.folder.path();
    let old = |party, line: &str| run(released(&world, party, line).env("SLOTBOOK_STATE", folder));
    let watch = Running::start(&mut released(&world, "B", "watch --all"));
    watch.says("watching");
    old("A", "audit").ok();

    use_every_new_feature(&world);
    assert_every_extension_is_used(&world).await;
    for line in ["slots SFO", "slots OAK", "slots SFO --at 10", "program show SFO", "slots SMF", "ledger verify"] {
        // They work out figures of delay for themselves, and know nothing of delay in the air.
        let is_figure = |line: &&str| line.contains("mean delay");
        let lines = |text: String| Vec::from_iter(text.lines().filter(|line| !is_figure(line)).map(str::to_owned));
        assert_eq!(lines(old("operator", line).ok()), lines(world.run("operator", line).ok()), "{line}");
    }
    assert!(old("A", "history A1").ok().contains("A1 is exempted"));
    assert!(old("A", "history A2").ok().contains("A2 can land no earlier than 12:11Z"));
    old("operator", "ledger tail -n 100").ok();
    old("operator", "program advisory SMF --all").ok();
    // It knows the stop only by its origins, and extends it.
    old("operator", "ground-stop SMF --until 2110Z").ok();
    assert!(world.run("operator", "program show SMF").ok().contains("from within 500 NM until 21:10Z"));

    // A2 is worth far more than A1, but both are in the air. Only A5 can gain, from A4.
    std::fs::write(folder.join("costs.csv"), COSTS).unwrap();
    let agent =
        Running::start(&mut released(&world, "A", &format!("run --costs {}", folder.join("costs.csv").display())));
    assert!(!agent.prints("saved").contains("A1"));
    assert!(!agent.terminate().says("stopped").err.contains("refused"));
    old("A", "swap A1 A4").fails(1, "A1 is reported to have departed");
    old("A", "swap A4 A5").ok();
    old("C", "offer C2=cancel C3=1508Z..1535Z").says("done");
    watch.prints("C3 moves up");
    watch.terminate().ok();
    old("A", "audit").says("the past is as the last audit saw it");

    // It cannot say that it keeps turns, and it sees an offer across airports as one at each.
    assert_eq!(old("D", "offers").ok().matches("flex").count(), 2);
    old("D", "swap D1 D2").ok();
    old("D", "swap D3 D4").ok();
    assert!(old("D", "swap D1 D2").ok().contains("new earliest time"));
    assert!(old("D", "history D3").ok().contains("D3 can land no earlier than 22:05Z"));
    old("D", "audit").ok();

    // It labels its copy format 1, and knows nothing of the extensions in it.
    let copy = folder.join("copy");
    old("operator", &format!("ledger backup {}", copy.display())).ok();
    let restored = ServerProcess::start(&copy);
    assert_eq!(world.through(&restored.url).run("operator", "flights").ok(), world.run("operator", "flights").ok());

    // Its load never amends.
    std::fs::write(folder.join("day.csv"), schedule_file(&flights("A4 15:30"))).unwrap();
    old("operator", &format!("schedule load {}", folder.join("day.csv").display())).says("1 flight added");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the released programs"]
async fn a_released_server_is_asked_for_nothing_new_and_is_kept_out_once_its_directory_is_upgraded() {
    let folder = tempfile::tempdir().unwrap();
    let server = ServerProcess::start_by(&mut released_server(folder.path()), folder.path()).unwrap();
    server.open(&flights(DAY_ONE), 6).await;
    let load = server.run_with("operator", "schedule load FILE", &schedule_file(&flights("A1 12:05")));
    assert!(load.status == Some(2) && load.err.contains("lacks the feature \"amend\""), "{load:?}");
    server.run("A", "departed A1").fails(2, "lacks the feature \"movements\"");
    server.run("operator", "cluster status").fails(2, "lacks the feature \"cluster\"");
    server.run("A", "follows A4 none").fails(2, "lacks the feature \"aircraft\"");
    server.run("operator", "program set SFO --clearing priced").fails(2, "lacks the feature \"market\"");
    assert!(server.run_with("A", "flex SFO --costs FILE --freeze 45", COSTS).err.contains("lacks the feature"));
    server.run_with("A", "flex SFO --costs FILE", COSTS).ok();
    server.run("A", "swap A4 A5").ok();
    server.run("A", "audit").says("there is no record");
    server.run("operator", "clear SFO").ok();
    server.run("operator", "program report SFO").ok();
    for line in
        ["program revise SFO --scope-distance 500", "compress SFO --reason why", "ground-stop SFO --until 0700Z --add"]
    {
        server.run("operator", line).fails(2, "lacks the feature \"desk\"");
    }
    let flights = server.run("operator", "flights").ok();
    let backups = tempfile::tempdir().unwrap();
    let (before, after) = (backups.path().join("before"), backups.path().join("after"));
    server.run("operator", &format!("ledger backup {}", before.display())).ok();
    drop(server);

    let server = ServerProcess::start(folder.path());
    assert_eq!(server.run("operator", "flights").ok(), flights);
    server.run("operator", "flight departed A1").ok();
    server.run("operator", &format!("ledger backup {}", after.display())).ok();
    let desk = (*server).clone();
    drop(server);
    for upgraded in [folder.path(), &after] {
        run(&mut released_server(upgraded)).fails(2, "has ledger format 2");
    }
    let way_back = ServerProcess::start_by(&mut released_server(&before), &before).unwrap();
    assert_eq!(desk.through(&way_back.url).run("operator", "flights").ok(), flights);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs the released programs, and etcd"]
async fn released_clients_ride_through_a_failover_behind_a_proxy_that_follows_the_health_check() {
    let mut cluster = Cluster::start(Plan { flights: flights(SEVEN), etcd_members: 1, ..Plan::default() }).await;
    let leader = cluster.leader().await;
    let proxy = HealthProxy::before(cluster.machines.iter().map(|machine| machine.url.clone()).collect()).await;
    let desk = cluster.through(&proxy.url);
    let watch = Running::start(&mut released(&desk, "A", "watch --all"));
    watch.says("watching");
    run(&mut released(&desk, "A", "cancel A1 --hold")).says("as entry 8");
    watch.prints("A1 is cancelled");

    cluster.machines[leader].server.kill();
    run(&mut released(&desk, "A", "cancel A2 --hold")).says("as entry 9");
    watch.prints("A2 is cancelled");
    assert!(!watch.terminate().ok().contains("is cancelled"));
    run(&mut released(&desk, "A", "audit")).ok();
    run(&mut released_server(&cluster.machines[leader].data)).fails(2, "has ledger format 2");
}

#[test]
#[ignore = "needs the released programs"]
fn a_day_with_no_turns_gives_the_released_results() {
    for seed in 1..=3 {
        let line = format!("simulate --seed {seed} --end 2031-03-09T17:29Z --format json");
        let [old, new] = [program("slotbook-admin"), programs().join("slotbook-admin")]
            .map(|admin| run(Command::new(admin).args(line.split(' '))).ok());
        let [old, new] = [old, new].map(|text| serde_json::from_str(&text).unwrap());
        assert_eq!(only_as_in(&old, &new), old, "seed {seed}");
    }
}

/// Without the keys that the release does not have.
fn only_as_in(old: &Value, new: &Value) -> Value {
    match (old, new) {
        (Value::Object(old), _) => old.iter().map(|(key, old)| (key.clone(), only_as_in(old, &new[key]))).collect(),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).map(|(old, new)| only_as_in(old, new)).collect()
        }
        _ => new.clone(),
    }
}
