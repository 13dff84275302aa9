//! Times each rule through `decide`, promises and all, beside plain baselines: `cargo bench --bench engine`.

// The engine may not read a clock or a file. Its benchmark has to.
#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::hint::black_box;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use fastrand::Rng;
use slotbook_engine::limits::{DAY, MAX_LOAD, MAX_PROGRAM_HOURS};
use slotbook_engine::{
    Action, Airline, AirlineCommand, Airport, Ask, Board, Command, Curve, Flight, Issue, LegRequest, Minute,
    OfferRequest, OperatorCommand, Outcome, Revision, Scheduled, SettingsChange, State, What, Window, decide,
    plan_round,
};

/// Each figure is the best of as many runs as fit in this time, which sheds the noise of a busy machine.
const PATIENCE: Duration = Duration::from_millis(300);
const AIRLINES: [&str; 10] = ["UA", "UA", "UA", "UA", "AA", "AA", "DL", "WN", "AS", "B6"];
const SCS_SAMPLES: usize = 2_000;

fn main() -> io::Result<()> {
    let out = &mut io::stdout().lock();
    // First, while the peak of memory is still the round's own.
    clearing_round(out)?;
    writeln!(out, "\n{:<34}{:>8}{:>12}{:>9}{:>12}", "rule", "flights", "µs", "moves", "ns a move")?;
    for flights in [100, 1_000, 10_000] {
        rules(out, &Day::new(flights))?;
    }
    writeln!(out)?;
    [4_700, 47_000].into_iter().try_for_each(|flights| many_late(out, flights))?;
    [0, 200].into_iter().try_for_each(|standing| scs_latency(out, standing))
}

/// A day on which a quarter more flights want to land than the rate allows.
struct Day {
    flights: usize,
    rate: u32,
    start: Minute,
    end: Minute,
    loaded: State,
}

fn airport() -> Airport {
    "SFO".parse().unwrap()
}

fn board(state: &State) -> &Board {
    state.board(airport()).unwrap()
}

fn run(state: &State, command: &Command) -> Outcome {
    decide(state, command, state.now).unwrap()
}

fn update(flight: &Flight, action: Action) -> Command {
    Command::Airline(flight.owner, AirlineCommand::Update(vec![action]))
}

/// The flights that have slots, and their times, in time order.
fn seated(state: &State) -> Vec<(Minute, Flight)> {
    board(state).slots().iter().filter_map(|slot| Some((slot.time, *board(state).carried(slot)?))).collect()
}

impl Day {
    fn new(flights: usize) -> Day {
        let (mut rng, rate) = (Rng::with_seed(1), (flights as u32 / 20).clamp(20, 500));
        let start: Minute = "2015-01-02T08:00Z".parse().unwrap();
        let minutes = (flights * 48 / rate as usize).min((MAX_PROGRAM_HOURS - 1) * 60) as i32;
        let row = |number| {
            let (carrier, arrival) = (rng.choice(AIRLINES).unwrap(), start + rng.i32(0..minutes));
            Scheduled {
                call_sign: format!("{carrier}{number}").parse().unwrap(),
                carrier: carrier.parse().unwrap(),
                origin: "PHL".parse().unwrap(),
                destination: airport(),
                departure: arrival - rng.i32(45..330),
                arrival,
                cancelled: false,
            }
        };
        let load = |state: State, rows: &[Scheduled]| {
            decide(&state, &Command::Operator(OperatorCommand::Load(rows.to_vec())), start - 600).unwrap().state
        };
        let loaded = Vec::from_iter((0..flights).map(row)).chunks(MAX_LOAD).fold(State::default(), load);
        Day { flights, rate, start, end: start + minutes, loaded }
    }

    fn issue(&self) -> Command {
        let (rates, (settings, exemptions, remarks)) = (self.rate.to_string().parse().unwrap(), Default::default());
        let issue = Issue { start: self.start, end: self.end, rates, reserve: 0, settings, exemptions, remarks };
        Command::Operator(OperatorCommand::Issue(airport(), issue))
    }

    fn issued(&self) -> State {
        run(&self.loaded, &self.issue()).state
    }

    /// The program after one flight in ten has done something.
    fn after_a_tenth(&self, action: impl Fn(Minute, &Flight) -> Action) -> State {
        let issued = self.issued();
        let tenth = seated(&issued).into_iter().step_by(10);
        tenth.fold(issued, |state, (time, flight)| run(&state, &update(&flight, action(time, &flight))).state)
    }
}

fn best<T>(mut work: impl FnMut() -> T) -> Duration {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    while began.elapsed() < PATIENCE {
        let start = Instant::now();
        black_box(work());
        best = best.min(start.elapsed());
    }
    best
}

fn micros(time: Duration) -> f64 {
    time.as_secs_f64() * 1e6
}

fn moves(outcome: &Outcome) -> usize {
    let changes = outcome.events.iter().flat_map(|event| outcome.state.changes(event));
    changes.filter(|change| matches!(change.what, What::Moved { .. })).count()
}

fn rules(out: &mut impl Write, day: &Day) -> io::Result<()> {
    let mut row = |name: &str, (time, moves): (Duration, usize)| {
        let each = micros(time) * 1e3 / moves.max(1) as f64;
        writeln!(out, "{name:<34}{:>8}{:>12.1}{moves:>9}{each:>12.0}", day.flights, micros(time))
    };
    let rule = |state: &State, command: Command| (best(|| run(state, &command)), moves(&run(state, &command)));
    let operator = |state: &State, command| rule(state, Command::Operator(command));
    let (issued, cancelled) = (day.issued(), day.after_a_tenth(|_, flight| Action::Cancel(flight.name())));
    let late = day.after_a_tenth(|time, flight| Action::Earliest(flight.name(), time + 45));
    let seats = seated(&issued);

    row("rationing", rule(&day.loaded, day.issue()))?;
    row("  baseline: copy and sort flights", (best(|| sorted_schedule(&day.loaded)), day.flights))?;
    row("Compression, 10% cancelled", operator(&cancelled, OperatorCommand::Compress(airport())))?;
    let naive = || naive_compression(seated(&cancelled));
    row("  baseline: naive, by swaps made", (best(naive), naive()))?;
    row("Compression, 10% late", operator(&late, OperatorCommand::Compress(airport())))?;
    let cut = Revision { rates: (day.rate * 3 / 4).to_string().parse().ok(), ..Revision::default() };
    row("revision", operator(&issued, OperatorCommand::Revise(airport(), cut)))?;
    let (until, (origins, remarks)) = (day.start, Default::default());
    row("ground stop", operator(&issued, OperatorCommand::Stop { airport: airport(), until, origins, remarks }))?;
    row("purge", operator(&issued, OperatorCommand::Purge(airport())))?;
    row("pop-up", operator(&issued, OperatorCommand::Load(vec![pop_up(day.start + 90)])))?;

    let (last_time, last) = seats[seats.len() - 1];
    let (time, before) =
        *seats.iter().rfind(|(time, flight)| flight.owner == last.owner && *time + 10 < last_time).unwrap();
    row("cancellation", rule(&issued, update(&last, Action::Cancel(last.name()))))?;
    row("substitution", rule(&issued, update(&last, Action::Swap(last.name(), before.name()))))?;
    row("SCS", rule(&issued, offer([(before, Ask::Cancel), (last, land(time + 1, time + 5))], None)))?;
    row("  baseline: copy the slots", (best(|| board(&issued).slots().to_vec()), 0))
}

/// A tenth of one airline's flights report late in one update, with adaptive compression on.
fn many_late(out: &mut impl Write, flights: usize) -> io::Result<()> {
    let day = Day::new(flights);
    let adaptive = SettingsChange { adaptive: Some(true), ..Default::default() };
    let state = run(&day.issued(), &Command::Operator(OperatorCommand::Configure(airport(), adaptive))).state;
    let (seats, airline) = (seated(&state), AIRLINES[0].parse().unwrap());
    let tenth = seats.iter().filter(|(_, flight)| flight.owner == airline).step_by(4);
    let actions = tenth.map(|(time, flight)| Action::Earliest(flight.name(), (*time + 45).min(flight.arrival + DAY)));
    let command = Command::Airline(airline, AirlineCommand::Update(actions.collect()));
    let (time, moves) = (micros(best(|| run(&state, &command))), moves(&run(&state, &command)));
    let each = time * 1e3 / moves.max(1) as f64;
    writeln!(
        out,
        "a tenth of {flights} flights report late, adaptive on: {time:.0} µs, {moves} moves, {each:.0} ns a move"
    )
}

fn pop_up(arrival: Minute) -> Scheduled {
    let (call_sign, origin) = ("N1".parse().unwrap(), "TEB".parse().unwrap());
    let (carrier, departure) = (Airline::GENERAL, arrival - 60);
    Scheduled { call_sign, carrier, origin, destination: airport(), departure, arrival, cancelled: false }
}

fn sorted_schedule(state: &State) -> Vec<Flight> {
    let mut flights: Vec<_> = board(state).flights().map(|(_, flight)| *flight).collect();
    flights.sort_by_key(|flight| (flight.arrival, flight.departure, flight.call_sign));
    flights
}

/// The definition, with no notice, events or promises. Returns how many swaps it made.
fn naive_compression(mut seats: Vec<(Minute, Flight)>) -> usize {
    let mut swaps = 0;
    for mut at in (0..seats.len()).filter(|&at| !seats[at].1.active()).collect::<Vec<_>>() {
        loop {
            let (time, open) = seats[at];
            let can = |&m: &usize| seats[m].1.active() && seats[m].1.earliest <= time && time < seats[m].0;
            let able = || (at..seats.len()).filter(can);
            let Some(mover) = able().find(|&m| seats[m].1.owner == open.owner).or_else(|| able().next()) else { break };
            (seats[at].1, seats[mover].1) = (seats[mover].1, open);
            (at, swaps) = (mover, swaps + 1);
        }
    }
    swaps
}

fn land(from: Minute, to: Minute) -> Ask {
    Ask::Land(Window { from, to })
}

fn offer(legs: [(Flight, Ask); 2], until: Option<Minute>) -> Command {
    let requests =
        legs.map(|(flight, ask)| LegRequest { flight: flight.name(), ask, if_at: None, if_cancelled: false });
    let request = OfferRequest { legs: requests.to_vec(), until, group: String::new() };
    Command::Airline(legs[0].0.owner, AirlineCommand::Offer(request))
}

/// Two flights of one airline, the second of them delayed, a few hours apart at most.
fn two_flights(rng: &mut Rng, seats: &[(Minute, Flight)]) -> [(Minute, Flight); 2] {
    loop {
        let at = rng.usize(..seats.len());
        let (first, second) = (seats[at], seats[(at + rng.usize(1..150)).min(seats.len() - 1)]);
        if first.1.owner == second.1.owner && first.0 < second.0 && second.1.earliest + 10 < second.0 {
            return [first, second];
        }
    }
}

/// Posts bundles that ask for more than bridges can give, until `count` of them stand.
fn with_standing_offers(day: &Day, rng: &mut Rng, count: usize) -> State {
    let mut state = day.issued();
    let seats = seated(&state);
    while board(&state).offers().len() < count {
        let [(time, down), (_, up)] = two_flights(rng, &seats);
        let legs = [(down, land(time + 1, time + 10)), (up, land(up.earliest, up.earliest + 10))];
        let posted = run(&state, &offer(legs, Some(day.end))).state;
        if board(&posted).offers().len() > board(&state).offers().len() {
            state = posted;
        }
    }
    state
}

fn scs_latency(out: &mut impl Write, standing: usize) -> io::Result<()> {
    let (day, mut rng) = (Day::new(1_000), Rng::with_seed(2));
    let state = with_standing_offers(&day, &mut rng, standing);
    let (seats, mut executed) = (seated(&state), 0);
    let sample = |_| {
        let [(_, yielded), (time, mover)] = two_flights(&mut rng, &seats);
        let command = offer([(yielded, Ask::Cancel), (mover, land(mover.earliest, time - 1))], None);
        let start = Instant::now();
        executed += usize::from(black_box(decide(&state, &command, state.now)).is_ok());
        start.elapsed()
    };
    let mut times: Vec<_> = (0..SCS_SAMPLES).map(sample).collect();
    times.sort();
    let [p50, p99] = [50, 99].map(|percent| micros(times[SCS_SAMPLES * percent / 100]));
    writeln!(
        out,
        "SCS on 1000 slots, {standing} offers standing: p50 {p50:.1} µs, p99 {p99:.1} µs \
         ({executed} of {SCS_SAMPLES} executed)"
    )
}

fn clearing_round(out: &mut impl Write) -> io::Result<()> {
    let (day, mut rng) = (Day::new(1_000), Rng::with_seed(3));
    let mut state = with_standing_offers(&day, &mut rng, 200);
    let seats = seated(&state);
    for airline in std::collections::BTreeSet::from(AIRLINES).into_iter().map(|code| code.parse().unwrap()) {
        let curve = |(_, flight): &(Minute, Flight)| {
            let (slope, bend, steeper) = (1.0 + 9.0 * rng.f64(), rng.i32(15..180), 1.0 + 4.0 * rng.f64());
            let at_bend = slope * f64::from(bend);
            let corners = [(0, 0.0), (bend, at_bend), (bend + 60, at_bend + 60.0 * slope * steeper)];
            (flight.name(), Curve::new(corners.map(|(delay, y)| (flight.arrival + delay, y)).to_vec()).unwrap())
        };
        let curves = seats.iter().filter(|(_, flight)| flight.owner == airline).map(curve).collect();
        state = run(&state, &Command::Airline(airline, AirlineCommand::Flex(airport(), curves))).state;
    }
    let began = Instant::now();
    let plan = plan_round(&state, airport()).unwrap();
    let (rings, planned) = (plan.rings.len(), began.elapsed());
    let outcome = run(&state, &Command::Operator(OperatorCommand::Clear(airport(), plan)));
    let (seconds, on_writer) = (planned.as_secs_f64(), micros(began.elapsed() - planned));
    writeln!(
        out,
        "clearing round of 1000 flights and 200 offers: {seconds:.2} s to plan, {on_writer:.0} µs to execute, \
         {rings} rings, {} moves, peak memory {}",
        moves(&outcome),
        peak_memory().unwrap_or("unknown".to_owned())
    )
}

fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().to_owned())
}
