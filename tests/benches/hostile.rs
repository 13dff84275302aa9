//! One airline does its worst, beside ten honest ones. docs/performance.md has the method.
//!
//! `cargo bench --bench hostile -- NAME` runs only the row that has NAME in it, after the quiet one.

use std::io::Write;
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use slotbook_client::{Client, Connection, Follow, Options, Side, new_request, outcome};
use slotbook_engine::{Minute, State};
use slotbook_formats::{Cell, Table};
use slotbook_proto::wire::{self, request::Body};
use slotbook_proto::{pb, token};
use slotbook_tests::*;
use tokio::task::JoinSet;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Between one honest airline's commands.
const PACE: Duration = Duration::from_millis(20);
const ONE_ATTACK: Duration = Duration::from_secs(15);
const ALL_ATTACKS: Duration = Duration::from_secs(60);
const CAP: &str = r#"ulimit -v 1048576 && exec "$0" "$@""#;
const ATTACK: &str = "--attack";
const READY: &str = "ready";

enum Honest {
    Alone(Box<Trade>),
    /// One posts an offer, and the other takes it up.
    Rivals(Box<[Connection; 2]>, Box<Mirror>, Minute),
}

impl Honest {
    /// How long each command took, and whether flights moved.
    async fn trade(&mut self, began: Instant) -> (Vec<Duration>, bool) {
        let ask = async |client: &mut Connection, body: Body| {
            outcome(client.ask(new_request(body)).await.unwrap()).is_ok_and(|done| !done.changes.is_empty())
        };
        match self {
            Honest::Alone(trade) => {
                let moved = ask(&mut trade.client, trade.traffic.next_command()).await;
                (vec![began.elapsed()], moved)
            }
            Honest::Rivals(rivals, mirror, until) => {
                let [a, b] = &mut **rivals;
                ask(a, mirror.offer("A", Some(*until)).into()).await;
                let posted = Instant::now();
                let moved = ask(b, mirror.offer("B", None).into()).await;
                if moved {
                    mirror.note_executed();
                }
                (vec![posted - began, posted.elapsed()], moved)
            }
        }
    }

    /// A command that is sent late, because the last was slow, is timed from when it was due.
    async fn keep_pace(mut self, length: Duration) -> (Honest, Latencies, usize) {
        let (start, mut latencies, mut failed) = (Instant::now() + PACE.mul_f64(fastrand::f64()), Vec::new(), 0);
        for due in (0..).map(|n| start + n * PACE).take_while(|&due| due < start + length) {
            let is_late = Instant::now() > due;
            tokio::time::sleep_until(due.into()).await;
            let (took, moved) = self.trade(if is_late { due } else { Instant::now() }).await;
            latencies.extend(took);
            failed += usize::from(!moved);
        }
        (self, Latencies(latencies), failed)
    }
}

/// Two rivals and four others trade at the hostile airline's airport, and four at another.
async fn honest(desk: &Desk, state: &State) -> Vec<Honest> {
    let connect = async |airline| Connection::connect(&desk.options(airline).following(Follow::Nothing)).await.unwrap();
    let rivals = [connect("A").await, connect("B").await];
    let mut all = vec![Honest::Rivals(rivals.into(), Mirror::between(state, ["A", "B"]).into(), state.now + 120)];
    for (airport, first) in [(*SFO, 2), ("OAK".parse().unwrap(), 6)] {
        all.extend(traders(desk, airport).await.into_iter().skip(first).take(4).map(Box::new).map(Honest::Alone));
    }
    all
}

/// With nothing on its account, which is when it can do most.
async fn grant_token(desk: &Desk, name: &str) {
    let (sha256, role) = (token::hash(&token_of(name)).to_vec().into(), wire::Role::Airline.into());
    let grant = wire::Grant { name: name.to_owned(), airline: HOSTILE.to_owned(), role, sha256 };
    let mut operator = Connection::connect(&desk.options("operator").following(Follow::Nothing)).await.unwrap();
    operator.command(Body::AddToken(grant)).await.unwrap();
}

/// Each with its attacks, and how long they last.
fn rows() -> impl Iterator<Item = (String, Vec<Attack>, Duration)> {
    let singles = Attack::ALL.map(|attack| (format!("{attack:?}"), vec![attack], ONE_ATTACK));
    let (nothing, everything) = ("Nothing".to_owned(), "Everything".to_owned());
    [(nothing, Vec::new(), 2 * ONE_ATTACK)].into_iter().chain(singles).chain([(
        everything,
        Attack::ALL.into(),
        ALL_ATTACKS,
    )])
}

/// This program again, as the hostile airline. In life it would have its own machine, so it yields this one.
fn start_attacker(desk: &Desk, row: &str) -> Running {
    let mut command = Command::new("nice");
    command.args(["-n", "19"]).arg(std::env::current_exe().unwrap()).args([ATTACK, row, &desk.url]);
    let attacker = Running::start(&mut command);
    attacker.prints(READY);
    attacker
}

async fn attack(row: &str, url: &str) {
    let options = |name| Options::new(Side::Airline, url, &token_of(name));
    let state = Connection::connect(&options(HOSTILE)).await.unwrap().state().clone();
    let attacks = rows().find(|(name, ..)| name == row).unwrap().1;
    writeln!(std::io::stdout().lock(), "{READY}").unwrap();
    JoinSet::from_iter(attacks.into_iter().map(|attack| attack.keep_up(options(row), state.clone()))).join_all().await;
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [flag, row, url] if flag == ATTACK => attack(row, url).await,
        arguments => measure(arguments.iter().find(|argument| !argument.starts_with('-')).map_or("", |row| row)).await,
    }
}

async fn measure(chosen: &str) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", CAP]).arg(programs().join("slotbook-server")).arg("--data").arg(folder.path());
    let server = ServerProcess::start_by(&mut command, folder.path()).unwrap();

    let minutes = (SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() / 60) as i32 - at("06:00").get();
    Siege::new(7_000, 12_000, minutes).open(&server).await;
    let elsewhere = later(&busy_day("OAK".parse().unwrap(), 1_000, 10, 30_000), minutes);
    let mut operator = Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    operator.command(pb::request::Body::from_iter(elsewhere.iter().copied())).await.unwrap();
    operator.command(issue(&elsewhere, 60)).await.unwrap();
    let state = server.connection("operator").await.state().clone();
    let mut airlines = honest(&server, &state).await;

    let (mut table, mut quiet) = (Vec::new(), None);
    for (name, attacks, length) in rows().filter(|(name, attacks, _)| attacks.is_empty() || name.contains(chosen)) {
        server.run("operator", &format!("airline withdraw {HOSTILE}")).ok();
        if attacks.contains(&Attack::StandingOffers) {
            post_slow_offers(&server).await;
        }
        grant_token(&server, &name).await;
        let attacker = start_attacker(&server, &name);
        let (mut all, mut failed) = (Latencies::default(), 0);
        let paced = std::mem::take(&mut airlines).into_iter().map(|airline| airline.keep_pace(length));
        for (airline, latencies, its_failures) in JoinSet::from_iter(paced).join_all().await {
            airlines.push(airline);
            all.0.extend(latencies.0);
            failed += its_failures;
        }
        assert_eq!(attacker.terminate().err, "");
        operator.command(pb::request::Body::RevokeToken(name.clone())).await.unwrap();

        let [p50, p99, p999] = all.percentiles();
        let this = all.0[all.0.len() * 99 / 100];
        let ratio = Cell::real(this.div_duration_f64(*quiet.get_or_insert(this)), 1);
        let peak = server.process.memory("VmHWM").map_or(Cell::Empty, |size| Cell::real(size, 0));
        table.push([Cell::text(name), Cell::whole(all.0.len()), Cell::whole(failed), p50, p99, p999, ratio, peak]);
    }
    let columns = ["hostile_does", "commands", "failed", "p50_ms", "p99_ms", "p99.9_ms", "times_quiet_p99", "peak_MB"];
    show("Ten honest airlines' commands", &Table::new(columns, table));
}
