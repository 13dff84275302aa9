//! The trading agent: it follows the feed, reorders its airline's flights, and keeps its offers current. While nothing
//! changes, it sends nothing.

mod books;
mod files;
mod flex;
mod plans;
mod savings;

use std::time::Duration;

use fastrand::Rng;
use slotbook_engine::{Airport, OfferId};
use slotbook_formats::{Cell, Format, Table, printable};
use slotbook_proto::features;
use slotbook_proto::wire::{self, refusal::Code, request::Body};
use slotbook_terminal::{out, say, stop_signal};
use tokio::time::MissedTickBehavior;

use self::books::Books;
use self::files::Files;
use self::plans::{Kind, Plans, Proposal};
use self::savings::money;
use super::proposal::Answers;
use super::tool::{Tool, own_airline};
use super::trading::Trading;
use crate::cli::{Failure, warn_if_unrecorded};
use crate::trader::{USUAL_FREEZE, bundle_withdrawal, withdrawal};
use crate::{Connection, Heard, PATIENCE, new_request, outcome};

/// How often the agent looks at its costs file and at what has changed.
const BEAT: Duration = Duration::from_millis(250);

pub(super) async fn run(tool: &Tool, mut trading: Trading, windows_only: bool) -> Result<(), Failure> {
    let stop = stop_signal();
    let (files, mut stakes) = (Files::watch(&trading), trading.read()?);
    let client = tool.recording(tool.connect_for_good().await?);
    let airline = own_airline(&client)?;
    if client.server_has(features::MARKET) {
        stakes.limits.freeze = *trading.freeze.get_or_insert(USUAL_FREEZE) as i32;
    } else {
        say("warning: this server is too old to keep guardrails, or to tell which flights you move by hand");
    }
    stakes.warn_of_gaps(client.state(), airline);
    let books = Books::new(airline, stakes, tool.globals.format);
    let plans = Plans::new(airline, windows_only, trading.approve);
    let answers = trading.approve.then(Answers::listen);
    let rng = Rng::with_seed(client.seen());
    let mut agent = Agent { client, books, trading, files, plans, answers, declined: Vec::new(), rng };
    if agent.trading.dry_run {
        return agent.rehearse(tool.globals.format);
    }
    say(format!("trading for {airline} from entry {}; it is {}", agent.client.seen(), agent.client.now()));
    let ended = tokio::select! {
        ended = agent.work() => ended,
        () = stop => Ok(()),
    };
    if tokio::time::timeout(PATIENCE, agent.withdraw_all()).await.is_err() {
        say("the server is out of reach, so the agent's offers still stand");
    }
    ended?;
    say(format!("stopped; saved {} in all", money(agent.books.savings.total)));
    Ok(())
}

struct Agent {
    client: Connection,
    books: Books,
    trading: Trading,
    files: Files,
    plans: Plans,
    /// With `--approve`.
    answers: Option<Answers>,
    /// The last new order and the last flex offer that got a no. They are not proposed again.
    declined: Vec<Proposal>,
    rng: Rng,
}

impl Agent {
    async fn work(&mut self) -> Result<(), Failure> {
        let mut beat = tokio::time::interval(BEAT);
        beat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                news = self.client.next() => self.books.hear(self.client.state(), news?),
                _ = beat.tick() => {
                    if self.files.are_to_be_read(&self.trading) {
                        self.reread_costs();
                    }
                    self.act().await?;
                }
            }
            self.books.trouble.take().map_or(Ok(()), Err)?;
        }
    }

    fn reread_costs(&mut self) {
        match self.trading.read() {
            Ok(stakes) => {
                say(format!("read {} again", printable(&self.trading.costs.to_string_lossy())));
                stakes.warn_of_gaps(self.client.state(), self.books.airline);
                self.books.stakes = stakes;
                self.books.must_plan = true;
                self.books.stocked.clear();
            }
            Err(why) => say(format!("warning: keeping the old costs: {why}")),
        }
    }

    /// Orders the whole network and renews its flex offer, and then posts bundles where it has too few.
    async fn act(&mut self) -> Result<(), Failure> {
        if self.plans.flex.take_replaced(self.client.state()) {
            say(
                "warning: a flex offer from elsewhere has replaced the agent's and its guardrails, until a flight changes",
            );
        }
        if std::mem::take(&mut self.books.must_plan) {
            let outdated = self.plans.outdated_offers(&self.client, &self.books.stakes);
            self.send(outdated.into_iter().map(withdrawal).collect()).await?;
            self.propose(Kind::Reorder).await?;
            self.propose(Kind::Flex).await?;
        }
        for airport in self.unstocked_airports() {
            let kind = Kind::Bundles(airport, self.rng.u64(..));
            // A coordinator is asked once for each change.
            if !self.propose(kind).await? || self.answers.is_some() {
                self.books.stocked.insert(airport);
            }
        }
        Ok(())
    }

    fn unstocked_airports(&self) -> Vec<Airport> {
        let mut airports = self.plans.airports_for_bundles(self.client.state());
        airports.retain(|airport| !self.books.stocked.contains(airport));
        airports
    }

    fn plan(&self, kind: Kind) -> Option<Proposal> {
        self.plans.plan(kind, &self.client, &self.books.stakes)
    }

    /// Sends what it plans, if it may, and returns whether the server took any of it.
    async fn propose(&mut self, kind: Kind) -> Result<bool, Failure> {
        let Some(proposal) = self.plan(kind).filter(|proposal| !self.declined.contains(proposal)) else {
            return Ok(false);
        };
        if !self.is_approved(&proposal).await? {
            return Ok(false);
        }
        let answers = self.send(proposal.bodies.clone()).await?;
        for (body, done) in proposal.bodies.into_iter().zip(&answers) {
            if let (Body::Flex(flex), Some(done)) = (body, done) {
                self.plans.flex.note_posted(flex, OfferId(done.offer));
            }
        }
        Ok(answers.iter().any(Option::is_some))
    }

    /// After a yes, the proposal must still be what it would plan.
    async fn is_approved(&mut self, proposal: &Proposal) -> Result<bool, Failure> {
        match self.ask(proposal).await? {
            Answer::NotNeeded => return Ok(true),
            Answer::Yes if self.plan(proposal.kind).as_ref() == Some(proposal) => return Ok(true),
            Answer::Yes => say("your flights changed while it waited, so that was not sent"),
            Answer::CostsChanged => {
                say("the costs have changed, so that proposal is taken back");
                self.reread_costs();
            }
            Answer::No => {
                self.declined.retain(|other| other.kind != proposal.kind);
                self.declined.extend((!matches!(proposal.kind, Kind::Bundles(..))).then(|| proposal.clone()));
                return Ok(false);
            }
        }
        self.books.must_plan = true;
        Ok(false)
    }

    /// It follows the feed and its files while it waits.
    async fn ask(&mut self, proposal: &Proposal) -> Result<Answer, Failure> {
        let Agent { answers: Some(answers), client, books, files, trading, .. } = self else {
            return Ok(Answer::NotNeeded);
        };
        let (mut asking, mut beat) = (std::pin::pin!(answers.approve(&proposal.words)), tokio::time::interval(BEAT));
        loop {
            tokio::select! {
                answer = &mut asking => return match answer {
                    Some(true) => Ok(Answer::Yes),
                    Some(false) => Ok(Answer::No),
                    None => Err(Failure::usage("standard input has ended, so nothing more can be approved")),
                },
                news = client.next() => books.hear(client.state(), news?),
                _ = beat.tick() => if files.are_to_be_read(trading) {
                    return Ok(Answer::CostsChanged);
                },
            }
        }
    }

    /// Prints what it would send first. Later steps would follow from those.
    fn rehearse(&mut self, format: Format) -> Result<(), Failure> {
        let bundles = self.unstocked_airports().into_iter().map(|airport| Kind::Bundles(airport, self.rng.u64(..)));
        let kinds: Vec<_> = [Kind::Reorder, Kind::Flex].into_iter().chain(bundles).collect();
        let proposals = kinds.into_iter().filter_map(|kind| self.plan(kind));
        out(&match format {
            Format::Table => proposals.map(|proposal| format!("would send {}\n", proposal.words)).collect(),
            _ => Table::new(["what"], proposals.map(|proposal| [Cell::text(proposal.words)])).render(format),
        })?;
        say("dry run, so nothing was sent");
        Ok(())
    }

    /// A refusal because the board moved first is part of trading. Any other is worth a line.
    async fn send(&mut self, bodies: Vec<Body>) -> Result<Vec<Option<wire::Done>>, Failure> {
        let Agent { client, books, .. } = self;
        let replies =
            client.exchange(bodies.into_iter().map(new_request), |state, news| books.hear(state, news)).await?;
        warn_if_unrecorded(client);
        let outcomes: Vec<_> = replies.into_iter().map(outcome).collect();
        let mut refusals = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
        if let Some(why) = refusals.find(|why| matches!(why.code(), Some(Code::Invalid | Code::Limit | Code::Internal)))
        {
            say(format!("warning: refused: {}", printable(&why.to_string())));
        }
        Ok(outcomes.into_iter().map(Result::ok).collect())
    }

    /// Offers that nobody keeps current would go stale.
    async fn withdraw_all(&mut self) -> Result<(), Failure> {
        let mut offers = self.plans.flex.standing(self.client.state());
        // Requests that the stop overtook may yet post some.
        while self.client.in_flight() > 0 {
            match self.client.next().await? {
                Heard::Reply(reply) => offers.extend(outcome(reply).ok().map(|done| OfferId(done.offer))),
                news => self.books.hear(self.client.state(), news),
            }
        }
        let state = self.client.state();
        offers.retain(|&id| flex::stands(state, id));
        let mut bodies: Vec<_> = offers.into_iter().map(withdrawal).collect();
        bodies.extend(state.boards().filter_map(|board| bundle_withdrawal(board, self.books.airline)));
        self.send(bodies).await.map(drop)
    }
}

enum Answer {
    NotNeeded,
    Yes,
    No,
    CostsChanged,
}
