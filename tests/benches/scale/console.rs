//! The console on a country's day: what open pages cost the trading, and in Chromium, how soon a view and a trade show.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use serde_json::Value;
use slotbook_engine::Scheduled;
use slotbook_formats::{Cell, Table};
use slotbook_tests::*;
use tokio::runtime::{Builder, Handle};
use tokio::task::JoinSet;

use crate::nation::{PROGRAMS, busiest, national_day, open_programs};
use crate::{TRADES, paced};

const PAGES: usize = 50;
const TURNS: usize = 5;
const FLAT_OUT_FOR: Duration = Duration::from_secs(2);

/// A token, and the view that it looks at.
#[derive(Clone)]
struct Looking {
    token: String,
    view: String,
}

struct Bench {
    board: String,
    pages: Vec<Looking>,
    /// So that a trader does not wait while a page reads.
    pages_thread: Handle,
    trading: Vec<Trade>,
}

pub(crate) async fn console(data: &Path) {
    let mut command = ServerProcess::command(&[], data);
    let server = ServerProcess::start_by(command.args(["--board", "127.0.0.1:0"]), data).unwrap();
    let board = server.process.prints("board on ").trim_start_matches("board on ").to_owned();
    let (day, source) = national_day();
    let (trading, airports) = (open_programs(&server, &day).await, busiest(&day));
    let pages = (0..PAGES).map(|n| looking(&server, &airports[n % PROGRAMS], n)).collect();
    let measured: Vec<_> = (PAGES..PAGES + 4).map(|n| looking(&server, &airports[0], n)).collect();
    let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    let mut bench = Bench { board, pages, pages_thread: runtime.handle().clone(), trading };

    if repository().join("node_modules").exists() {
        show("Loading a view in Chromium, with an empty cache", &bench.loading(&measured));
        show("Until a trade is painted in Chromium", &bench.showing(&measured[0]).await);
    } else {
        slotbook_terminal::say("console: the part in Chromium is skipped; it needs `npm ci`");
    }
    // It comes last, since it leaves the traders in another order.
    let title = format!("Trading beside open pages: {source}, {} flights, {PROGRAMS} programs", day.len());
    show(&title, &bench.trading_beside_pages().await);
    runtime.shutdown_background();
}

/// Page `n`, with a token of its own. Of every five, two show an airport, and the others the country, a desk and a flight.
fn looking(server: &Desk, flights: &[Scheduled], n: usize) -> Looking {
    let flight = flights[flights.len() / 2];
    let view = match n % 5 {
        0 | 4 => format!("airport&airport={}", flight.destination),
        1 => "country".to_owned(),
        2 => "desk".to_owned(),
        _ => format!("flight&flight={}/{}", flight.call_sign, flight.origin),
    };
    let token = server.run("operator", &format!("token add page-{n} --airline {}", flight.carrier)).ok();
    Looking { token: token.trim().to_owned(), view }
}

async fn follow(board: String, Looking { token, view }: Looking) {
    let (mut page, mut shown) = (Page::open(&board, Some(&token)).await, String::new());
    loop {
        let began = tokio::time::Instant::now();
        let (status, frame) = page.get(&format!("/api/screen?view={view}{shown}")).await;
        assert!(status == 200 && !frame.contains(r#""view":"missing""#), "{frame}");
        // The screen is not read, since a real page does that on another machine.
        let start: Value = serde_json::from_str(&format!("{}}}", frame.split_once(r#","screen""#).unwrap().0)).unwrap();
        shown = format!("&digest={}&head={}", start["digest"].as_str().unwrap(), start["head"]);
        tokio::time::sleep_until(began + Duration::from_millis(start["pace"].as_u64().unwrap())).await;
    }
}

impl Bench {
    /// They close when this is dropped.
    fn open_pages(&self, count: usize) -> JoinSet<()> {
        let _there = self.pages_thread.enter();
        self.pages.iter().take(count).map(|looking| follow(self.board.clone(), looking.clone())).collect()
    }

    async fn trading_beside_pages(&mut self) -> Table {
        let mut sides = [0, PAGES].map(|count| (count, Latencies::default(), Tally::default()));
        for _ in 0..TURNS {
            for (count, steady, flat_out) in &mut sides {
                let mut pages = self.open_pages(*count);
                steady.0.extend(paced(&mut self.trading, TRADES / 2).await.into_iter().map(|(.., waited)| waited));
                let clients = self.trading.len();
                flat_out.add(trade(&mut self.trading, (clients, 1), Instant::now() + FLAT_OUT_FOR)).await;
                assert!(pages.try_join_next().is_none(), "a page failed");
            }
        }
        let row = |(count, mut steady, flat_out): (usize, Latencies, Tally)| {
            let [p50, p99, _] = steady.percentiles();
            [Cell::whole(count), p50, p99, flat_out.rate().map_or(Cell::Empty, Cell::whole)]
        };
        Table::new(["pages", "p50_ms_at_100_a_second", "p99_ms", "trades_a_second_flat_out"], sides.map(row))
    }

    fn chromium(&self, mode: &str, Looking { token, view }: &Looking) -> Running {
        let link = format!("{}/#token={token}&view={view}", self.board);
        Running::start_asking(
            Command::new("node").arg(repository().join("tests/browser/timing.mjs")).args([mode, &link]),
        )
    }

    fn loading(&self, views: &[Looking]) -> Table {
        let (_pages, mut rows) = (self.open_pages(PAGES), Vec::new());
        for looking in views {
            let printed = self.chromium("load", looking).finish().ok();
            let mut times: Vec<u64> = printed.lines().map(|line| line.parse().unwrap()).collect();
            times.sort_unstable();
            rows.push([
                Cell::text(&looking.view),
                Cell::whole(times[times.len() / 2]),
                Cell::whole(times[times.len() - 1]),
            ]);
        }
        Table::new(["view", "median_ms", "slowest_ms"], rows)
    }

    /// The first two traders trade at that airport.
    async fn showing(&mut self, busiest_airport: &Looking) -> Table {
        let mut rows = Vec::new();
        for count in [0, PAGES] {
            let (_pages, browser) = (self.open_pages(count), self.chromium("watch", busiest_airport));
            browser.next_line().unwrap();
            paced(&mut self.trading, TRADES / 5).await;
            let (start, since_1970) = (Instant::now(), SystemTime::UNIX_EPOCH.elapsed().unwrap());
            let mut sent = paced(&mut self.trading, 9 * TRADES).await;
            sent = sent.chunks(self.trading.len()).flat_map(|turn| turn.iter().take(2).copied()).collect();

            let (mut latencies, mut painted) = (Latencies::default(), (0, Duration::ZERO));
            for (sequence, due, _) in sent {
                while painted.0 < sequence {
                    let line = browser.next_line().unwrap();
                    let (entry, time) = line.split_once(' ').unwrap();
                    painted = (entry.parse().unwrap(), Duration::from_millis(time.parse().unwrap()));
                }
                latencies.0.push(painted.1.saturating_sub(since_1970 + (due - start)));
            }
            browser.answer("stop");
            browser.finish().ok();
            let [p50, p99, _] = latencies.percentiles();
            rows.push([Cell::whole(count), Cell::whole(latencies.0.len()), p50, p99]);
        }
        Table::new(["other_pages", "trades", "p50_ms", "p99_ms"], rows)
    }
}
