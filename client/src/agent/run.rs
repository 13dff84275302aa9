//! The trading agent: it follows the feed, reorders its airline's flights, and keeps its offers current.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use slotbook_engine::{
    Airline, Airport, Board, BoardEvent, Control, Effect, Event, Extension, FlightRef, Minute, OfferId, State, What,
};
use slotbook_formats::printable;
use slotbook_proto::chain::Contents;
use slotbook_proto::features;
use slotbook_proto::wire::{self, refusal::Code, request::Body};
use slotbook_terminal::{say, stop_signal};
use tokio::time::{Instant, MissedTickBehavior};

use super::account::own_airline;
use super::args::{CostsFile, Stakes};
use super::instructions::withdraw;
use crate::cli::narrate::{self, Ticker};
use crate::cli::{Common, Failure, show};
use crate::trader::{Planner, bundle_withdrawal};
use crate::{Connection, Heard, PATIENCE, Side, new_request, outcome};

/// How often the agent looks at its costs file and at what has changed.
const BEAT: Duration = Duration::from_millis(250);
/// While nothing changes, offers are drawn afresh at intervals that double from the first of these to the second.
const REDRAW: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(600));
/// Offers drawn at a time, and the minutes for which each stands.
const OFFERS: usize = 100;
const LIFETIME: i32 = 30;

pub(super) async fn run(common: &Common, file: CostsFile, windows_only: bool) -> Result<(), Failure> {
    let stop = stop_signal();
    let (stamp, stakes) = (stamp(&file), file.read()?);
    let client = Connection::connect(&common.options(Side::Airline)?.with_patience(None)).await?;
    let airline = own_airline(&client)?;
    stakes.warn_of_gaps(client.state(), airline);
    say(format!("trading for {airline} from entry {}; it is {}", client.seen(), client.now()));
    let ticker = Ticker::new(common.format);
    let books = Books { airline, stakes, saved: 0.0, ticker, desks: BTreeMap::new(), must_plan: true, trouble: None };
    let stamps = (stamp.clone(), stamp);
    let mut agent = Agent { client, books, file, stamps, windows_only, flex: Vec::new(), rng: Rng::new() };
    tokio::select! {
        failure = agent.work() => failure?,
        () = stop => {}
    }
    if tokio::time::timeout(PATIENCE, agent.withdraw_all()).await.is_err() {
        say("the server is out of reach, so the agent's offers still stand");
    }
    say(format!("stopped; saved {:.2} in all", agent.books.saved));
    Ok(())
}

/// When each of the files was last changed, and its size.
type Stamp = Vec<Option<(SystemTime, u64)>>;

fn stamp(file: &CostsFile) -> Stamp {
    let of = |path| std::fs::metadata(path).and_then(|about| Ok((about.modified()?, about.len()))).ok();
    std::iter::once(&file.path).chain(&file.connections).map(of).collect()
}

struct Agent {
    client: Connection,
    books: Books,
    file: CostsFile,
    /// The files as they were last read, and as they were a beat ago.
    stamps: (Stamp, Stamp),
    windows_only: bool,
    /// The flex offers as they were last sent.
    flex: Vec<wire::FlexRequest>,
    rng: Rng,
}

/// What the agent makes of the feed.
struct Books {
    airline: Airline,
    stakes: Stakes,
    saved: f64,
    ticker: Ticker,
    desks: BTreeMap<Airport, Desk>,
    /// Whether any of its flights has changed, with a slot or without, since it last planned.
    must_plan: bool,
    /// A failure to print, kept until the agent can act on it.
    trouble: Option<std::io::Error>,
}

/// The agent's work at one airport.
struct Desk {
    due: Instant,
    rest: Duration,
    /// When its offers run out, by the server's clock.
    until: Minute,
}

impl Agent {
    async fn work(&mut self) -> Result<(), Failure> {
        let mut beat = tokio::time::interval(BEAT);
        beat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                news = self.client.next() => self.books.hear(self.client.state(), news?),
                _ = beat.tick() => {
                    self.reread_costs();
                    let due = self.due_airports();
                    if self.books.must_plan || !due.is_empty() {
                        self.act(&due).await?;
                    }
                }
            }
            self.books.trouble.take().map_or(Ok(()), Err)?;
        }
    }

    /// Those whose offers are to be drawn afresh.
    fn due_airports(&mut self) -> Vec<Airport> {
        let mut airports = self.planner().airports();
        airports.retain(|&airport| {
            let desk = self.books.desk(airport);
            desk.due <= Instant::now() || desk.until < self.client.now()
        });
        airports
    }

    /// A changed file is read once it has stood still for a beat, so that one half written is not.
    fn reread_costs(&mut self) {
        let now = stamp(&self.file);
        let (read, a_beat_ago) = &mut self.stamps;
        if std::mem::replace(a_beat_ago, now.clone()) != now || std::mem::replace(read, now.clone()) == now {
            return;
        }
        match self.file.read() {
            Ok(stakes) => {
                say(format!("read {} again", printable(&self.file.path.to_string_lossy())));
                stakes.warn_of_gaps(self.client.state(), self.books.airline);
                self.books.stakes = stakes;
                self.books.desks.values_mut().for_each(Desk::wake);
            }
            Err(why) => say(format!("warning: keeping the old costs: {why}")),
        }
    }

    fn planner(&self) -> Planner<'_> {
        self.books.stakes.planner(self.client.state(), self.books.airline)
    }

    /// Orders the whole network and renews its flex offer, and then draws offers at the airports that are due.
    async fn act(&mut self, due: &[Airport]) -> Result<(), Failure> {
        let boards = due.iter().filter_map(|&airport| self.client.state().board(airport).ok());
        self.send(boards.filter_map(|board| bundle_withdrawal(board, self.books.airline)).collect()).await?;
        let substitution = self.planner().substitution(&self.planner().airports());
        self.send(Vec::from_iter(substitution.map(|(actions, _)| actions[..].into()))).await?;

        // What has happened so far is in the offers that follow. Whatever happens later wakes the agent again.
        self.books.must_plan = false;
        let mut bodies = self.renew_flex();
        for &airport in due {
            bodies.extend(self.draw_offers(airport)?);
        }
        self.send(bodies).await
    }

    fn draw_offers(&mut self, airport: Airport) -> Result<Vec<Body>, Failure> {
        let (until, desk) = (self.client.now() + LIFETIME, self.books.desk(airport));
        let idle = desk.rest > REDRAW.0;
        (desk.due, desk.rest, desk.until) = (Instant::now() + desk.rest, REDRAW.1.min(2 * desk.rest), until);
        if self.client.state().board(airport)?.require_trading().is_err() {
            return Ok(Vec::new());
        }
        let mut rng = self.rng.fork();
        let offers = self.planner().book(airport)?.bundles(OFFERS, idle && rng.bool(), until, &mut rng);
        Ok(offers.into_iter().map(Body::from).collect())
    }

    /// One offer for the whole network; or, to a server that cannot take that, one for each airport.
    fn wanted_flex(&self) -> Vec<wire::FlexRequest> {
        let planner = self.planner();
        let airports = if self.windows_only { Vec::new() } else { planner.airports() };
        let each = if self.client.server_has(features::AIRCRAFT) { airports.len().max(1) } else { 1 };
        airports.chunks(each).filter_map(|airports| planner.flex(airports)).collect()
    }

    /// The requests that make the standing flex offers the wanted ones.
    fn renew_flex(&mut self) -> Vec<Body> {
        let wanted = self.wanted_flex();
        let sent = std::mem::replace(&mut self.flex, wanted.clone());
        let mut unwanted = if self.windows_only { self.all_flex() } else { self.standing_in_place_of(&sent) };
        let replaced_or_kept = self.standing_in_place_of(&wanted);
        unwanted.retain(|id| !replaced_or_kept.contains(id));
        let stands = |flex: &wire::FlexRequest| {
            sent.contains(flex) && !self.standing_in_place_of(std::slice::from_ref(flex)).is_empty()
        };
        let new = wanted.iter().filter(|flex| !stands(flex)).cloned().map(Body::Flex);
        unwanted.into_iter().map(withdraw).chain(new).collect()
    }

    /// The airline's flex offers that stand at the airports of these requests.
    fn standing_in_place_of(&self, requests: &[wire::FlexRequest]) -> BTreeSet<OfferId> {
        let state = self.client.state();
        let names = requests.iter().flat_map(|flex| &flex.flights).filter_map(|named| named.flight.parse().ok());
        let boards = names.filter_map(|name| state.board(state.find(name).ok()?.0).ok());
        self.flex_on(boards)
    }

    fn all_flex(&self) -> BTreeSet<OfferId> {
        self.flex_on(self.client.state().boards())
    }

    fn flex_on<'a>(&self, boards: impl Iterator<Item = &'a Board>) -> BTreeSet<OfferId> {
        boards.filter_map(|board| board.flex_of(self.books.airline)).map(|flex| flex.id).collect()
    }

    /// A refusal because the board moved first is part of trading. Any other is worth a line.
    async fn send(&mut self, bodies: Vec<Body>) -> Result<(), Failure> {
        let Agent { client, books, .. } = self;
        let replies =
            client.exchange(bodies.into_iter().map(new_request), |state, news| books.hear(state, news)).await?;
        let mut refusals = replies.into_iter().filter_map(|reply| outcome(reply).err());
        if let Some(why) = refusals.find(|why| matches!(why.code(), Some(Code::Invalid | Code::Limit | Code::Internal)))
        {
            say(format!("warning: refused: {}", printable(&why.to_string())));
        }
        Ok(())
    }

    /// Offers that nobody keeps current would go stale.
    async fn withdraw_all(&mut self) -> Result<(), Failure> {
        // Requests that the stop overtook may yet post some.
        while self.client.in_flight() > 0 {
            let news = self.client.next().await?;
            self.books.hear(self.client.state(), news);
        }
        let mut bodies: Vec<_> = self.standing_in_place_of(&self.flex).into_iter().map(withdraw).collect();
        bodies.extend(self.client.state().boards().filter_map(|board| bundle_withdrawal(board, self.books.airline)));
        self.send(bodies).await
    }
}

impl Desk {
    fn wake(&mut self) {
        (self.due, self.rest) = (Instant::now(), REDRAW.0);
    }
}

impl Books {
    fn desk(&mut self, airport: Airport) -> &mut Desk {
        self.desks.entry(airport).or_insert_with(|| Desk { due: Instant::now(), rest: REDRAW.0, until: Minute::EPOCH })
    }

    fn hear(&mut self, state: &State, news: Heard) {
        let Heard::Entry(_, entry) = news else { return narrate::connection(&news) };
        for event in entry.effects.iter().filter_map(Effect::event) {
            let ours = state.changes(event).iter().any(|change| change.flight.owner == self.airline);
            match event {
                Event::Board(airport, BoardEvent::Program(_) | BoardEvent::Stop(_)) => self.desk(*airport).wake(),
                Event::Board(airport, _) if ours => self.desk(*airport).wake(),
                _ => {}
            }
            self.must_plan |= ours;
        }
        self.must_plan |= entry.effects.iter().any(|effect| self.is_of_own_aircraft(state, effect));
        let sentence = self.account(state, &entry);
        self.trouble = self.ticker.print(&entry, sentence.as_slice()).err().or(self.trouble.take());
    }

    fn is_of_own_aircraft(&self, state: &State, effect: &Effect) -> bool {
        let Effect::Extension(Extension::Flight(update)) = effect else { return false };
        state.locate(update.key).is_some_and(|flight| state.flight(flight).owner == self.airline)
    }

    /// What the entry's exchanges did to the airline's costs. Rationing and running late are not the agent's doing.
    fn account(&mut self, state: &State, entry: &Contents) -> Option<String> {
        let planner = LazyCell::new(|| self.stakes.planner(state, self.airline));
        let mut before_moving = BTreeMap::new();
        let (mut saving, mut moves, mut causes) = (0.0, Vec::new(), Vec::new());
        for change in entry.effects.iter().filter_map(Effect::event).flat_map(|event| state.changes(event)) {
            let (flight, What::Moved { from, to, control, open: false, .. }) = (change.flight, change.what) else {
                continue;
            };
            let traded =
                flight.owner == self.airline && Control::MECHANISMS.contains(&control) && control != Control::Late;
            let cost = |time| planner.cost(FlightRef::new(change.airport, change.id), time);
            let Some((before, after)) = traded.then(|| cost(from).zip(cost(to))).flatten() else { continue };
            saving += before - after;
            before_moving.entry(FlightRef::new(change.airport, change.id)).or_insert(from);
            moves.push(format!("{} {} to {}", flight.call_sign, from.clock(), to.clock()));
            if !causes.contains(&control.words()) {
                causes.push(control.words());
            }
        }
        if moves.is_empty() {
            return None;
        }
        saving += planner.cost_of_connections(&before_moving) - planner.cost_of_connections(&BTreeMap::new());
        self.saved += saving;
        let (causes, total) = (causes.join(" and "), self.saved);
        Some(format!("saved {saving:.2} by {causes} ({total:.2} in all): {}", show::some_of(&moves)))
    }
}
