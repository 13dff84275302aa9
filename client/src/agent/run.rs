//! The trading agent: it follows the feed, reorders its airline's flights, and keeps its offers current.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use slotbook_engine::{Airline, Airport, Board, BoardEvent, Control, Effect, Event, Minute, State, What};
use slotbook_formats::{Costs, printable};
use slotbook_proto::chain::Contents;
use slotbook_proto::wire::{self, refusal::Code, request::Body};
use slotbook_terminal::{say, stop_signal};
use tokio::time::{Instant, MissedTickBehavior};

use super::account::{own_airline, warn_of_gaps};
use super::args::CostsFile;
use super::instructions::withdraw;
use crate::cli::narrate::{self, Ticker};
use crate::cli::{Common, Failure, show};
use crate::trader::{Trader, bundle_withdrawal, cost_at};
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
    let (stamp, costs) = (stamp(&file), file.read()?);
    let client = Connection::connect(&common.options(Side::Airline)?.with_patience(None)).await?;
    let airline = own_airline(&client)?;
    warn_of_gaps(&client, &costs);
    say(format!("trading for {airline} from entry {}; it is {}", client.seen(), client.now()));
    let books =
        Books { airline, costs, saved: 0.0, ticker: Ticker::new(common.format), desks: BTreeMap::new(), trouble: None };
    let mut agent = Agent { client, books, file, stamps: (stamp, stamp), windows_only, rng: Rng::new() };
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

type Stamp = Option<(SystemTime, u64)>;

fn stamp(file: &CostsFile) -> Stamp {
    std::fs::metadata(&file.path).and_then(|about| Ok((about.modified()?, about.len()))).ok()
}

struct Agent {
    client: Connection,
    books: Books,
    file: CostsFile,
    /// The costs file as it was last read, and as it was a beat ago.
    stamps: (Stamp, Stamp),
    windows_only: bool,
    rng: Rng,
}

/// What the agent makes of the feed.
struct Books {
    airline: Airline,
    costs: Costs,
    saved: f64,
    ticker: Ticker,
    desks: BTreeMap<Airport, Desk>,
    /// A failure to print, kept until the agent can act on it.
    trouble: Option<std::io::Error>,
}

/// The agent's work at one airport.
struct Desk {
    due: Instant,
    rest: Duration,
    /// When its offers run out, by the server's clock.
    until: Minute,
    /// The flex offer as it was last sent.
    flex: Option<wire::FlexRequest>,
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
                    for airport in self.live_airports() {
                        let desk = self.books.desk(airport);
                        if desk.due <= Instant::now() || desk.until < self.client.now() {
                            self.act(airport).await?;
                        }
                    }
                }
            }
            self.books.trouble.take().map_or(Ok(()), Err)?;
        }
    }

    fn live_airports(&self) -> Vec<Airport> {
        self.client.state().boards().filter(|board| board.live().is_some()).map(Board::airport).collect()
    }

    /// A changed file is read once it has stood still for a beat, so that one half written is not.
    fn reread_costs(&mut self) {
        let now = stamp(&self.file);
        if std::mem::replace(&mut self.stamps.1, now) != now || std::mem::replace(&mut self.stamps.0, now) == now {
            return;
        }
        match self.file.read() {
            Ok(costs) => {
                say(format!("read {} again", printable(&self.file.path.to_string_lossy())));
                warn_of_gaps(&self.client, &costs);
                self.books.costs = costs;
                self.books.desks.values_mut().for_each(Desk::wake);
            }
            Err(why) => say(format!("warning: keeping the old costs: {why}")),
        }
    }

    fn trader(&self, airport: Airport) -> Result<Trader<'_>, Failure> {
        Ok(Trader {
            outlook: self.client.state().outlook(airport)?,
            airline: self.books.airline,
            costs: &self.books.costs,
        })
    }

    async fn act(&mut self, airport: Airport) -> Result<(), Failure> {
        self.send(Vec::from_iter(bundle_withdrawal(self.client.state().board(airport)?, self.books.airline))).await?;
        let substitution = self.trader(airport)?.substitution();
        self.send(Vec::from_iter(substitution.map(|(actions, _)| actions[..].into()))).await?;

        // What has happened so far is in the offers that follow. Whatever happens later wakes the desk again.
        let (until, desk) = (self.client.now() + LIFETIME, self.books.desk(airport));
        let idle = desk.rest > REDRAW.0;
        (desk.due, desk.rest, desk.until) = (Instant::now() + desk.rest, REDRAW.1.min(2 * desk.rest), until);
        let (mut rng, trader) = (self.rng.fork(), self.trader(airport)?);
        if !trader.outlook.settings.trading {
            return Ok(());
        }
        let mut bodies: Vec<Body> =
            trader.bundles(OFFERS, idle && rng.bool(), until, &mut rng).into_iter().map(Body::from).collect();
        let (flex, standing) =
            (trader.flex().filter(|_| !self.windows_only), trader.outlook.board.flex_of(trader.airline).map(|f| f.id));
        let sent = std::mem::replace(&mut self.books.desk(airport).flex, flex.clone());
        match (flex, standing) {
            (Some(flex), _) if standing.is_none() || sent.as_ref() != Some(&flex) => bodies.insert(0, Body::Flex(flex)),
            (None, Some(id)) if sent.is_some() || self.windows_only => bodies.insert(0, withdraw(id)),
            _ => {}
        }
        self.send(bodies).await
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
        let (airline, mut bodies) = (self.books.airline, Vec::new());
        for board in self.client.state().boards() {
            let sent = self.books.desks.get(&board.airport()).is_some_and(|desk| desk.flex.is_some());
            bodies.extend(board.flex_of(airline).filter(|_| sent).map(|flex| withdraw(flex.id)));
            bodies.extend(bundle_withdrawal(board, airline));
        }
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
        self.desks.entry(airport).or_insert_with(|| Desk {
            due: Instant::now(),
            rest: REDRAW.0,
            until: Minute::EPOCH,
            flex: None,
        })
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
        }
        let sentence = self.account(state, &entry);
        self.trouble = self.ticker.print(&entry, sentence.as_slice()).err().or(self.trouble.take());
    }

    /// What the entry's exchanges did to the airline's costs. Rationing and running late are not the agent's doing.
    fn account(&mut self, state: &State, entry: &Contents) -> Option<String> {
        let (mut saving, mut moves, mut causes) = (0.0, Vec::new(), Vec::new());
        for change in entry.effects.iter().filter_map(Effect::event).flat_map(|event| state.changes(event)) {
            let (flight, What::Moved { from, to, control, open: false, .. }) = (change.flight, change.what) else {
                continue;
            };
            let traded =
                flight.owner == self.airline && Control::MECHANISMS.contains(&control) && control != Control::Late;
            let Some(curve) = self.costs.curve(flight).filter(|_| traded) else { continue };
            saving += cost_at(curve, flight, from) - cost_at(curve, flight, to);
            moves.push(format!("{} {} to {}", flight.call_sign, from.clock(), to.clock()));
            if !causes.contains(&control.words()) {
                causes.push(control.words());
            }
        }
        self.saved += saving;
        let (causes, total) = (causes.join(" and "), self.saved);
        (!moves.is_empty())
            .then(|| format!("saved {saving:.2} by {causes} ({total:.2} in all): {}", show::some_of(&moves)))
    }
}
