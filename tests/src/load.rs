//! Putting a server under load, and summing up how it answered.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use slotbook_client::{Connection, Follow, Heard, new_request, outcome};
use slotbook_engine::{Airport, report::Report};
use slotbook_formats::{Cell, Format, Table};
use slotbook_proto::wire::request::Body;
use tokio::task::JoinSet;

use crate::{Desk, Traffic};

pub fn show(title: &str, table: &Table) {
    slotbook_terminal::out(&format!("\n{title}\n{}", table.render(Format::Table))).unwrap();
}

#[derive(Default)]
pub struct Latencies(pub Vec<Duration>);

impl Latencies {
    /// p50, p99 and p99.9, in milliseconds.
    pub fn percentiles(&mut self) -> [Cell; 3] {
        self.0.sort_unstable();
        let at = |share: f64| self.0.get((self.0.len() as f64 * share) as usize);
        [0.5, 0.99, 0.999].map(|share| at(share).map_or(Cell::Empty, |time| Cell::real(time.as_secs_f64() * 1e3, 2)))
    }
}

impl FromIterator<Latencies> for Latencies {
    fn from_iter<I: IntoIterator<Item = Latencies>>(parts: I) -> Latencies {
        Latencies(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

/// One airline's stream, with no feed, and its commands.
pub struct Trade {
    pub client: Connection,
    pub traffic: Traffic,
}

/// One for each airline at the airport that has flights enough.
pub async fn traders(desk: &Desk, airport: Airport) -> Vec<Trade> {
    let (operator, mut traders) = (desk.client("operator").await, Vec::new());
    let outlook = operator.state().outlook(airport).unwrap();
    for airline in Report::of(outlook).airlines.into_keys() {
        let Some(traffic) = Traffic::new(outlook, airline) else { continue };
        let options = desk.options(airline.as_str()).following(Follow::Nothing);
        traders.push(Trade { client: Connection::connect(&options).await.unwrap(), traffic });
    }
    traders
}

impl Trade {
    /// Keeps so many commands in flight until `enough`, which is told the latest entry. Only those that change the
    /// board are counted.
    pub async fn flat_out(&mut self, in_flight: usize, enough: impl Fn(u64) -> bool) -> Latencies {
        let (mut sent, mut latencies, mut latest) = (HashMap::new(), Latencies::default(), 0);
        loop {
            while sent.len() < in_flight && !enough(latest) {
                let request = new_request(self.traffic.next_command::<Body>());
                sent.insert(request.id.clone(), Instant::now());
                self.client.send(request).unwrap();
            }
            if sent.is_empty() {
                return latencies;
            }
            if let Heard::Reply(reply) = self.client.next().await.unwrap() {
                let waited = sent.remove(&reply.id).unwrap().elapsed();
                latest = reply.sequence;
                latencies.0.extend(outcome(reply).is_ok_and(|done| !done.changes.is_empty()).then_some(waited));
            }
        }
    }
}

/// One side of a benchmark, over several turns.
#[derive(Default)]
pub struct Tally {
    pub latencies: Latencies,
    time: Duration,
}

impl Tally {
    pub async fn add(&mut self, turn: impl Future<Output = Latencies>) {
        let began = Instant::now();
        self.latencies.0.extend(turn.await.0);
        self.time += began.elapsed();
    }

    pub fn rate(&self) -> Option<u64> {
        (!self.time.is_zero()).then(|| (self.latencies.0.len() as f64 / self.time.as_secs_f64()) as u64)
    }
}

/// So many clients, each with so many commands in flight.
pub async fn trade(traders: &mut Vec<Trade>, (clients, in_flight): (usize, usize), end: Instant) -> Latencies {
    let work = |mut trader: Trade| async move { (trader.flat_out(in_flight, |_| Instant::now() > end).await, trader) };
    let (latencies, rested): (Vec<_>, Vec<_>) =
        JoinSet::from_iter(traders.drain(..clients).map(work)).join_all().await.into_iter().unzip();
    traders.extend(rested);
    latencies.into_iter().collect()
}
