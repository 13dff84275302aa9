//! The market at a large airport: a round by each rule, and one airline's cheapest order.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use slotbook_engine::Scheduled;
use slotbook_formats::{Cell, Format, Table};
use slotbook_tests::*;

use crate::megabytes;

const ROUND_FLIGHTS: usize = 1_000;
const ROUND_AIRLINES: usize = 12;
const OWN_FLIGHTS: usize = 1_500;
const RATE: u32 = 90;
/// An aircraft that lands at the hub is back so many flights later, which is five hours.
const RETURN_AFTER: usize = 600;

pub(crate) async fn market(folder: &Path) {
    let mut rows = Vec::new();
    for rule in ["pooled", "priced"] {
        rows.push(round(&folder.join(rule), rule).await);
    }
    let columns = ["rule", "round_s", "server_MB_before", "server_peak_MB"];
    show(&format!("A round of {ROUND_FLIGHTS} flights at one airport"), &Table::new(columns, rows));

    let day = busy_day(*SFO, OWN_FLIGHTS, 1, 1);
    let rows = [
        ("optimize", optimize(&folder.join("alone"), &day, &schedule_file(&day), "").await),
        ("optimize, with turns", optimize(&folder.join("turns"), &day, &with_returns(&day), "--rotations").await),
        ("baseline: the assignment alone, by augmenting paths", augmenting_paths(&day)),
    ];
    let rows = rows.map(|(name, seconds)| [Cell::text(name), Cell::real(seconds, 2)]);
    show(&format!("The cheapest order of {OWN_FLIGHTS} flights"), &Table::new(["by", "seconds"], rows));
}

fn seconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64()
}

async fn round(data: &Path, rule: &str) -> [Cell; 4] {
    let (server, day) = (ServerProcess::start(data), busy_day(*SFO, ROUND_FLIGHTS, ROUND_AIRLINES, 1));
    let rivals = Rivals::made_up(ROUND_FLIGHTS, ROUND_AIRLINES, 1);
    let costs = rivals.costs.table().render(Format::Csv);
    server.open(&day, RATE).await;
    server.run("operator", &format!("program set SFO --clearing {rule}")).ok();
    for airline in rivals.airlines().keys() {
        server.run_with(airline.as_str(), "optimize SFO --costs FILE", &costs).ok();
        server.run_with(airline.as_str(), "flex SFO --costs FILE", &costs).ok();
    }
    let before = megabytes(&server, "VmRSS");
    let took = seconds(|| drop(server.run("operator", "clear SFO").says("done")));
    [Cell::text(rule), Cell::real(took, 2), before, megabytes(&server, "VmHWM")]
}

/// The whole command, from its start to its entry in the ledger.
async fn optimize(data: &Path, day: &[Scheduled], schedule: &str, flags: &str) -> f64 {
    let server = ServerProcess::start(data);
    let costs = Rivals::made_up(OWN_FLIGHTS, 1, 1).costs.table().render(Format::Csv);
    server.admit(day).await;
    server.run_with("operator", &format!("schedule load FILE {flags}"), schedule).ok();
    server.client("operator").await.command(issue(day, RATE)).await.unwrap();
    seconds(|| drop(server.run_with("A", "optimize SFO --costs FILE", &costs).says("done")))
}

/// The schedule with tail numbers, and with the leg on which each aircraft leaves the hub before it returns.
fn with_returns(day: &[Scheduled]) -> String {
    let mut file = "flight,airline,origin,destination,departure,arrival,tail\n".to_owned();
    for (n, Scheduled { call_sign, origin, departure, arrival, .. }) in day.iter().enumerate() {
        let tail = format!("N{}", n % RETURN_AFTER);
        file += &format!("{call_sign},A,{origin},SFO,{departure},{arrival},{tail}\n");
        if n + RETURN_AFTER < day.len() {
            file += &format!("A{},A,SFO,{origin},{},{},{tail}\n", day.len() + 1 + n, *arrival + 60, *arrival + 120);
        }
    }
    file
}

/// The same costs and slots, with no turns, no files and no server.
fn augmenting_paths(day: &[Scheduled]) -> f64 {
    const FORBIDDEN: f64 = 1e12;
    let costs = Rivals::made_up(OWN_FLIGHTS, 1, 1).costs;
    let (curves, mut matrix) = (BTreeMap::from_iter(costs.iter()), Vec::new());
    for flight in day {
        let curve = curves[&flight.name()];
        let delays = (0..day.len() as i32).map(|slot| day[0].arrival + slot * 60 / RATE as i32 - flight.arrival);
        matrix.extend(delays.map(|delay| if delay < 0 { FORBIDDEN } else { curve.at(delay.into()) }));
    }
    seconds(|| drop(lsap::solve(day.len(), day.len(), &matrix, false).unwrap()))
}
