//! The client for programs that know only [`pb`] and events. Each item converts, and calls the live one.

use fastrand::Rng;
use slotbook_engine::{Action, Airline, Airport, Board, FlightId, FlightName, Minute, OfferRequest, Outlook, State};
use slotbook_formats::Costs;
use slotbook_proto::chain::{Head, Record};
use slotbook_proto::pb::{self, request::Body};
use slotbook_proto::wire;

use crate::trader::book::Book;
use crate::trader::bundles::standing_bundles;
use crate::trader::flex;
use crate::trader::limits::Limits;
use crate::{Connection, Error, Heard, Options, calls};

/// As [`Heard`].
#[derive(Debug)]
#[non_exhaustive]
pub enum News {
    Entry(pb::Entry, Record),
    Reply(pb::Reply),
    Clock(Minute),
    Lost(String),
    Back,
}

impl From<Heard> for News {
    fn from(heard: Heard) -> News {
        match heard {
            Heard::Entry(entry, contents) => News::Entry(entry, contents.into()),
            Heard::Reply(reply) => News::Reply(reply.into()),
            Heard::Clock(now) => News::Clock(now),
            Heard::Lost(why) => News::Lost(why),
            Heard::Back => News::Back,
        }
    }
}

/// As [`new_request`](crate::new_request).
pub fn request(body: impl Into<Body>) -> pb::Request {
    pb::Request { id: calls::new_id(), dry_run: false, body: Some(body.into()) }
}

/// As [`outcome`](crate::outcome).
pub fn done(reply: pb::Reply) -> Result<pb::Done, Error> {
    calls::outcome(reply.into()).map(pb::Done::from)
}

/// As [`bundle_withdrawal`](crate::trader::bundle_withdrawal).
pub fn withdraw_bundles(board: &Board, airline: Airline) -> Option<Body> {
    standing_bundles(board, airline).map(Body::Withdraw)
}

/// One airline's side of one board, with no regard to turns. A [`Planner`](crate::trader::Planner) knows them.
#[derive(Clone, Copy)]
pub struct Trader<'a> {
    pub outlook: Outlook<'a>,
    pub airline: Airline,
    pub costs: &'a Costs,
}

impl Trader<'_> {
    fn book(&self) -> Book<'_> {
        Book::new(self.outlook, self.airline, self.costs, Limits::default(), None).movable()
    }

    /// The update, and what it saves. `None` if the present order is the cheapest.
    pub fn substitution(&self) -> Option<(Vec<Action>, f64)> {
        self.book().substitution()
    }

    /// `None` if the airline has no flight to offer.
    pub fn flex(&self) -> Option<pb::FlexRequest> {
        flex::offer(&[self.book()], &[]).map(pb::FlexRequest::from)
    }

    /// As [`Book::bundles`].
    pub fn bundles(&self, count: usize, doubled: bool, until: Minute, rng: &mut Rng) -> Vec<OfferRequest> {
        self.book().bundles(count, doubled, until, rng)
    }

    /// As [`Book::best_scs`].
    pub fn best_scs(
        &self,
        yielded: FlightId,
        quote: &[pb::Reach],
        wanted: impl Fn(FlightId) -> bool,
    ) -> Option<OfferRequest> {
        self.book().best_scs(yielded, quote, wanted).map(|offer| OfferRequest { group: String::new(), ..offer })
    }
}

/// A [`Connection`] that speaks the first release's contract. Each method is as the one of its name there.
pub struct Client(Connection);

impl Client {
    pub async fn connect(options: &Options) -> Result<Client, Error> {
        Connection::connect(options).await.map(Client)
    }

    pub fn state(&self) -> &State {
        self.0.state()
    }

    pub fn now(&self) -> Minute {
        self.0.now()
    }

    pub fn seen(&self) -> u64 {
        self.0.seen()
    }

    pub fn head_at_start(&self) -> Head {
        self.0.head_at_start()
    }

    pub fn airline(&self) -> Option<Airline> {
        self.0.airline()
    }

    pub fn in_flight(&self) -> usize {
        self.0.in_flight()
    }

    pub fn send(&mut self, request: pb::Request) -> Result<(), Error> {
        self.0.send(request.into())
    }

    pub async fn next(&mut self) -> Result<News, Error> {
        self.0.next().await.map(News::from)
    }

    pub async fn exchange(
        &mut self,
        requests: impl IntoIterator<Item = pb::Request>,
        mut meanwhile: impl FnMut(&State, News),
    ) -> Result<Vec<pb::Reply>, Error> {
        let requests = requests.into_iter().map(wire::Request::from);
        let replies = self.0.exchange(requests, |state, heard| meanwhile(state, heard.into())).await?;
        Ok(replies.into_iter().map(pb::Reply::from).collect())
    }

    pub async fn ask(&mut self, request: pb::Request) -> Result<pb::Reply, Error> {
        self.0.ask(request.into()).await.map(pb::Reply::from)
    }

    pub async fn command(&mut self, command: impl Into<Body>) -> Result<pb::Done, Error> {
        done(self.ask(request(command)).await?)
    }

    pub async fn catch_up(&mut self) -> Result<(), Error> {
        self.0.catch_up().await
    }

    pub async fn entry_until(&mut self, last: u64) -> Result<Option<(pb::Entry, Record)>, Error> {
        Ok(self.0.entry_until(last).await?.map(|(entry, contents)| (entry, contents.into())))
    }

    pub async fn slots(&mut self, airport: Airport, at: Option<u64>) -> Result<pb::SlotList, Error> {
        self.0.slots(airport, at).await
    }

    pub async fn history(&mut self, flight: FlightName) -> Result<Vec<pb::Step>, Error> {
        Ok(self.0.history(flight).await?.into_iter().map(pb::Step::from).collect())
    }

    pub async fn quote(&mut self, flight: FlightName) -> Result<Vec<pb::Reach>, Error> {
        self.0.quote(flight).await
    }

    pub async fn tokens(&mut self) -> Result<Vec<pb::Grant>, Error> {
        self.0.tokens().await
    }

    pub async fn backup(&mut self, from: pb::BackupQuery) -> Result<pb::Backup, Error> {
        self.0.backup(from).await
    }
}
