//! Aircraft at full size: a round over several airports, and swaps and a ground stop in a country's day of rotations.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use slotbook_client::{Connection, Follow};
use slotbook_engine::{Action, Airline, Airport, Effect, FlightRef, Order, State};
use slotbook_formats::{Cell, Reading, Table, read_schedule};
use slotbook_proto::operator_order;
use slotbook_proto::wire::{self, request::Body};
use slotbook_tests::*;

use crate::megabytes;
use crate::nation::{PROGRAMS, busiest, national_legs};

const SWAPS: usize = 5_000;
const STOPS: usize = 21;

pub(crate) async fn aircraft(data: &Path) {
    if std::env::var_os("SLOTBOOK_DATA").is_none() {
        return slotbook_terminal::say("aircraft: skipped, since it needs real tail numbers; set SLOTBOOK_DATA");
    }
    for rule in ["pooled", "priced"] {
        round(&data.join(rule), &real_data().join("network/west"), rule).await;
    }
    nation();
}

/// A case's airports, from rationing to one round. Beside it, trades go on at an airport that no aircraft leaves.
async fn round(data: &Path, case: &Path, rule: &str) {
    let programs = Reading::default().programs(&case.join("programs.csv")).unwrap().value;
    let rows = read_schedule(&case.join("schedule.csv"), None, &Default::default(), &|_, _| ()).unwrap().value;
    let flights: Vec<_> = rows.iter().map(|row| row.flight).collect();
    let mut command = std::process::Command::new(slotbook_tests::programs().join("slotbook-server"));
    command.arg("--data").arg(data).args(["--clock", &(programs[0].start - 24 * 60).to_string()]);
    let server = ServerProcess::start_by(&mut command, data).unwrap();
    let elsewhere = later(&busy_day("XXX".parse().unwrap(), 200, 4, 1), programs[0].start - at("12:00"));
    server.open(&elsewhere, 60).await;
    let airlines: BTreeSet<_> = flights.iter().map(|flight| flight.carrier).collect();
    for airline in &airlines {
        let sha256 = slotbook_proto::token::hash(&token_of(airline.as_str())).to_vec().into();
        let grant = wire::SetAirline { airline: airline.to_string(), operates: Vec::new(), token_sha256: sha256 };
        server.connection("operator").await.command(Body::SetAirline(grant)).await.unwrap();
    }

    let run = |party: &str, line: String| server.run(party, &line);
    run("operator", format!("schedule load {}/schedule.csv --rotations", case.display())).ok();
    for program in &programs {
        let (airport, start, end, rates) = (program.airport, program.start, program.end, &program.rates);
        let settings = format!("--grace 0 --clearing {rule}");
        run("operator", format!("program issue {airport} --start {start} --end {end} --rate {rates} {settings}")).ok();
    }
    let compress = |airport: Airport| run("operator", format!("compress {airport}")).err.contains("done");
    while programs.iter().filter(|program| compress(program.airport)).count() > 0 {}
    for (command, airline) in
        ["optimize", "flex"].into_iter().flat_map(|command| airlines.iter().map(move |a| (command, a)))
    {
        run(airline.as_str(), format!("{command} --all --costs {}/costs.csv", case.display())).ok();
    }

    let mut operator = Connection::connect(&server.options("operator").following(Follow::Nothing)).await.unwrap();
    let mut trading = traders(&server, elsewhere[0].destination).await;
    let quiet = Latencies(crate::paced(&mut trading, 100).await.into_iter().map(|(.., waited)| waited).collect());
    let airports = programs.iter().map(|program| program.airport.to_string()).collect();
    let timed = async {
        let began = Instant::now();
        let done = operator.command(Body::ClearAirports(wire::ClearAirports { airports })).await.unwrap();
        (began.elapsed(), done.changes.iter().filter(|change| change.is_move()).count())
    };
    let ((took, moved), sent) = tokio::join!(timed, crate::paced(&mut trading, 100));
    let beside = Latencies(sent.into_iter().map(|(.., waited)| waited).collect());
    let [quiet, beside] = [quiet, beside].map(|mut latencies| latencies.percentiles()[1].clone());
    let row = [Cell::real(took.as_secs_f64(), 2), Cell::whole(moved), megabytes(&server, "VmHWM"), beside, quiet];
    let columns = ["round_s", "flights_moved", "server_peak_MB", "p99_ms_elsewhere", "p99_ms_with_no_round"];
    show(
        &format!("A {rule} round over {} airports, with {} legs", programs.len(), flights.len()),
        &Table::new(columns, [row]),
    );
}

fn obey(state: &State, body: &Body) -> State {
    operator_order(body).unwrap().unwrap().decide(state, state.now).unwrap().state
}

/// The country's day with its programs live, every late flight sunk, and adaptive compression on.
fn country(rotations: bool) -> (State, Vec<Airport>) {
    let (legs, _) = national_legs();
    let day: Vec<_> = legs.iter().map(|(flight, _)| *flight).collect();
    let load = if rotations { Order::Rotations(legs, None) } else { Order::Reload(day.clone()) };
    let mut state = load.decide(&State::default(), at("06:00")).unwrap().state;
    let mut airports = Vec::new();
    for flights in busiest(&day) {
        let issue = wire::Issue {
            airport: flights[0].destination.to_string(),
            start: flights[0].arrival.get(),
            end: flights[flights.len() - 1].arrival.get(),
            rates: vec![(flights.len() as u32 / 22).min(60)],
            settings: Some(wire::Settings { adaptive: Some(true), ..Default::default() }),
            ..Default::default()
        };
        state = obey(&state, &Body::Issue(issue));
        airports.push(flights[0].destination);
    }
    while state.has_backlog() {
        state = Order::from(slotbook_engine::Command::Tick).decide(&state, state.now).unwrap().state;
    }
    (state, airports)
}

/// Two flights of one airline, a few slots apart.
fn draw_swap(state: &State, airport: Airport, rng: &mut Rng) -> Option<(Airline, Action)> {
    let board = state.board(airport).ok()?;
    let later = board.slots()[rng.usize(..board.slots().len())..].iter().filter_map(|slot| slot.flight());
    let mut flying = later.map(|id| state.flight(FlightRef::new(airport, id))).filter(|flight| flight.active());
    let first = flying.next()?;
    let second = flying.filter(|flight| flight.owner == first.owner).nth(rng.usize(..4))?;
    Some((first.owner, Action::Swap(first.name(), second.name())))
}

/// Only swaps that are accepted count, and each is kept.
fn swaps(mut state: State, airports: &[Airport], order: fn(Airline, Action) -> Order) -> Latencies {
    let (mut rng, mut latencies) = (Rng::with_seed(1), Latencies::default());
    while latencies.0.len() < SWAPS {
        let Some((airline, swap)) = draw_swap(&state, airports[rng.usize(..airports.len())], &mut rng) else {
            continue;
        };
        let began = Instant::now();
        if let Ok(decision) = order(airline, swap).decide(&state, state.now) {
            state = decision.state;
            latencies.0.push(began.elapsed());
        }
    }
    latencies
}

/// The median and the longest time, the effects, and the airports that they reach.
fn stop(state: &State, hub: Airport) -> [Cell; 4] {
    let first = state.board(hub).unwrap().flights().map(|(_, flight)| flight.departure).min().unwrap();
    let stop = wire::Stop { airport: hub.to_string(), until: (first + 12 * 60).get(), ..Default::default() };
    let order = operator_order(&Body::GroundStop(stop)).unwrap().unwrap();
    let decide = || order.decide(state, state.now).unwrap();
    let timed = |_| {
        let began = Instant::now();
        drop(decide());
        began.elapsed()
    };
    let mut times: Vec<Duration> = (0..STOPS).map(timed).collect();
    times.sort();
    let decision = decide();
    assert!(!decision.state.has_backlog(), "some of the knock-on was left for the next tick");
    let reached: BTreeSet<_> = decision.effects.iter().filter_map(Effect::airport).collect();
    let [median, longest] = [times[STOPS / 2], times[STOPS - 1]].map(|time| Cell::real(time.as_secs_f64() * 1e3, 1));
    [median, longest, Cell::whole(decision.effects.len()), Cell::whole(reached.len())]
}

fn nation() {
    let keeping: fn(Airline, Action) -> Order = |airline, swap| Order::UpdateKeepingTurns(airline, vec![swap]);
    let passing_on: fn(Airline, Action) -> Order = |airline, swap| {
        slotbook_engine::Command::Airline(airline, slotbook_engine::AirlineCommand::Update(vec![swap])).into()
    };
    let ((plain, airports), (tied, _)) = (country(false), country(true));
    let cases =
        [("no turns", &plain, keeping), ("rotations", &tied, keeping), ("rotations, --knock-on", &tied, passing_on)];
    let rows = cases.map(|(name, state, order)| {
        let [p50, p99, p999] = swaps(state.clone(), &airports, order).percentiles();
        [Cell::text(name), p50, p99, p999]
    });
    let title = format!("Deciding a swap: {}, {PROGRAMS} programs with adaptive compression", national_legs().1);
    show(&title, &Table::new(["day", "p50_ms", "p99_ms", "p99.9_ms"], rows));

    let rows = [("no turns", &plain), ("rotations", &tied)].map(|(name, state)| {
        let [median, longest, effects, reached] = stop(state, airports[0]);
        [Cell::text(name), median, longest, effects, reached]
    });
    let title = format!("Deciding a ground stop at {}, over the first 12 hours of its departures", airports[0]);
    show(&title, &Table::new(["day", "median_ms", "longest_ms", "effects", "airports_reached"], rows));
}
