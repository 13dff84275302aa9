//! Thirty national days: what questions about the past cost on the first and on the last, and a start after `kill -9`.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use slotbook_client::{Client, Connection, Follow, request};
use slotbook_engine::limits::DAY;
use slotbook_engine::{Action, Airport, FlightName, Scheduled};
use slotbook_formats::{Cell, Table};
use slotbook_proto::pb::request::Body;
use slotbook_tests::*;

use crate::nation::{PROGRAMS, busiest, national_day};

const DAYS: i32 = 30;
/// Short enough for each day's programs to be over by the next morning.
const PROGRAM_MINUTES: i32 = 7 * 60;
/// Each day, over all the programs.
const TRADES: usize = 3_000;
/// Each figure is the median of so many.
const TIMINGS: usize = 41;
const STARTS: usize = 5;

/// What is asked about a day, all of it at its busiest airport.
#[derive(Clone, Copy)]
struct Subject {
    airport: Airport,
    flight: FlightName,
    /// An entry after its trading.
    entry: u64,
}

/// Moves the clock to the day's morning, loads it, issues its programs, trades and compresses.
async fn live_through(server: &Desk, day: &[Scheduled]) -> Subject {
    let mut operator = Client::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    // Not by the very first flights, which are on the far side of the date line.
    let morning = day[day.len() / 100].arrival - 180;
    operator.command(Body::SetClock(morning.get())).await.unwrap();
    operator.command(Body::from_iter(day.iter().copied())).await.unwrap();
    let mut airports = busiest(day);
    for flights in &mut airports {
        let rate = flights.len() as u32 / 20;
        let first = flights[flights.len() / 5].arrival;
        flights.retain(|flight| (first..first + PROGRAM_MINUTES).contains(&flight.arrival));
        operator.command(issue(flights, rate.min(60))).await.unwrap();
    }

    let mut entry = 0;
    let state = server.connection("observer").await.state().clone();
    for flights in &airports {
        let outlook = state.outlook(flights[0].destination).unwrap();
        let with_traffic = |flight: &Scheduled| Some((flight.carrier, Traffic::new(outlook, flight.carrier)?));
        let Some((airline, mut traffic)) = flights.iter().rev().find_map(with_traffic) else { continue };
        let mut client = Client::connect(&server.options(airline.as_str()).following(Follow::Nothing)).await.unwrap();
        let trades = (0..TRADES / PROGRAMS).map(|_| request(traffic.next_command::<Body>()));
        client.exchange(trades, |_, _| ()).await.unwrap();
        let own = flights.iter().filter(|flight| flight.carrier == airline).step_by(20);
        client.exchange(own.map(|flight| request(Action::Cancel(flight.name()))), |_, _| ()).await.unwrap();
        entry = operator.ask(request(Body::Compress(flights[0].destination.to_string()))).await.unwrap().sequence;
    }
    let busiest = &airports[0];
    Subject { airport: busiest[0].destination, flight: busiest[busiest.len() / 2].name(), entry }
}

async fn median(count: usize, mut once: impl AsyncFnMut()) -> Duration {
    let mut times = Vec::new();
    for _ in 0..count {
        let began = Instant::now();
        once().await;
        times.push(began.elapsed());
    }
    times.sort_unstable();
    times[count / 2]
}

const QUESTIONS: [&str; 3] = ["history", "slots --at", "program advisory"];

/// For each question: the whole command, and the request alone on an open stream.
async fn ask(server: &Desk, Subject { airport, flight, entry }: Subject) -> [[Duration; 2]; 3] {
    let mut open = Connection::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    let command = async |line: String| median(TIMINGS, async || drop(server.run("operator", &line).ok())).await;
    [
        [
            command(format!("history {flight}")).await,
            median(TIMINGS, async || assert!(!open.history(flight).await.unwrap().is_empty())).await,
        ],
        [
            command(format!("slots {airport} --at {entry}")).await,
            median(TIMINGS, async || assert!(open.slots(airport, Some(entry)).await.unwrap().live)).await,
        ],
        [
            command(format!("program advisory {airport}")).await,
            median(TIMINGS, async || assert!(open.advisories(airport, false).await.unwrap().issued > 0)).await,
        ],
    ]
}

pub(crate) async fn month(data: &Path) {
    let (mut server, (day, source)) = (ServerProcess::start(data), national_day());
    server.admit(&day).await;
    let mut subject = live_through(&server, &day).await;
    let first = ask(&server, subject).await;
    for days in 1..DAYS {
        subject = live_through(&server, &later(&day, days * DAY)).await;
    }
    let last = ask(&server, subject).await;

    let milliseconds = |time: Duration| Cell::real(time.as_secs_f64() * 1e3, 2);
    let mut rows = Vec::new();
    for (question, (first, last)) in QUESTIONS.into_iter().zip(first.into_iter().zip(last)) {
        for (measured, (first, last)) in ["command", "request"].into_iter().zip(first.into_iter().zip(last)) {
            let ratio = Cell::real(last.as_secs_f64() / first.as_secs_f64(), 2);
            rows.push([Cell::text(question), Cell::text(measured), milliseconds(first), milliseconds(last), ratio]);
        }
    }
    let title = format!("The past, after {DAYS} days of {source}: {} entries. The goal is a ratio of 2", subject.entry);
    show(&title, &Table::new(["question", "timed", "day_1_ms", "day_30_ms", "ratio"], rows));

    // Each kill comes straight after another day's work.
    let mut rows = Vec::new();
    for days in DAYS..DAYS + STARTS as i32 {
        let peak = server.process.memory("VmHWM").map_or(Cell::Empty, |size| Cell::real(size, 0));
        drop(server);
        let began = Instant::now();
        server = ServerProcess::start(data);
        let took = began.elapsed();
        server.run("operator", &format!("history {}", subject.flight)).ok();
        let answered = began.elapsed();
        let seconds = |time: Duration| Cell::real(time.as_secs_f64(), 2);
        let size = |file| Cell::whole(std::fs::metadata(data.join(file)).unwrap().blocks() * 512 / 1_000_000);
        rows.push([Cell::whole(days), seconds(took), seconds(answered), size("ledger/db"), size("history"), peak]);
        subject = live_through(&server, &later(&day, days * DAY)).await;
    }
    show(
        "Starting after kill -9. The goal is 0.5 s",
        &Table::new(["days", "start_s", "first_history_s", "store_MB", "history_MB", "peak_MB_before"], rows),
    );
}
