//! Asking and waiting for the answer.

use std::collections::HashMap;

use slotbook_engine::{Airport, FlightName, State};
use slotbook_proto::MAX_IN_FLIGHT;
use slotbook_proto::chain::Contents;
use slotbook_proto::wire::{self, reply::Result as Answer, request::Body};

use crate::mirror::take_snapshot;
use crate::{Connection, Error, Heard};

/// A request with a new id. Sending the same request again is safe: it acts once.
pub fn new_request(body: impl Into<Body>) -> wire::Request {
    wire::Request { id: new_id(), body: Some(body.into()), ..Default::default() }
}

pub(crate) fn new_id() -> String {
    uuid::Uuid::now_v7().to_string()
}

/// What a command did, or its refusal.
pub fn outcome(reply: wire::Reply) -> Result<wire::Done, Error> {
    if let Answer::Done(done) = answer(reply)? { Ok(done) } else { Err(unexpected()) }
}

fn answer(reply: wire::Reply) -> Result<Answer, Error> {
    match reply.result.ok_or_else(unexpected)? {
        Answer::Refusal(refusal) => Err(Error::Refused(refusal)),
        answer => Ok(answer),
    }
}

fn unexpected() -> Error {
    Error::Usage("the server's answer is of a kind that this version does not expect".to_owned())
}

impl Connection {
    /// Sends requests in order, many at a time, and returns their replies in the same order. Other news goes to
    /// `meanwhile`, with the mirror as it then stands.
    pub async fn exchange(
        &mut self,
        requests: impl IntoIterator<Item = wire::Request>,
        mut meanwhile: impl FnMut(&State, Heard),
    ) -> Result<Vec<wire::Reply>, Error> {
        let (mut requests, mut waiting, mut replies) = (requests.into_iter(), HashMap::new(), Vec::new());
        loop {
            for request in requests.by_ref().take(MAX_IN_FLIGHT / 2 - waiting.len()) {
                if waiting.insert(request.id.clone(), replies.len()).is_some() {
                    return Err(Error::Usage(format!("two requests in flight have the id {}", request.id)));
                }
                replies.push(wire::Reply::default());
                self.send(request)?;
            }
            if waiting.is_empty() {
                return Ok(replies);
            }
            match self.next().await? {
                Heard::Reply(reply) => match waiting.remove(&reply.id) {
                    Some(at) => replies[at] = reply,
                    None => meanwhile(self.state(), Heard::Reply(reply)),
                },
                news => meanwhile(self.state(), news),
            }
        }
    }

    /// Sends one request and waits for its reply. Other news only updates the mirror.
    pub async fn ask(&mut self, request: wire::Request) -> Result<wire::Reply, Error> {
        Ok(self.exchange([request], |_, _| ()).await?.pop().unwrap_or_default())
    }

    /// Carries out a command, exactly once. When it returns, the mirror shows the result.
    pub async fn command(&mut self, command: impl Into<Body>) -> Result<wire::Done, Error> {
        outcome(self.ask(new_request(command)).await?)
    }

    /// Brings the mirror up to everything that the server had done when this was called.
    pub async fn catch_up(&mut self) -> Result<(), Error> {
        self.command(Body::Ping(wire::Empty {})).await.map(drop)
    }

    /// The next entry of the feed, until the one numbered `last` has been seen.
    pub async fn entry_until(&mut self, last: u64) -> Result<Option<(wire::Entry, Contents)>, Error> {
        while self.seen() < last {
            if let Heard::Entry(entry, record) = self.next().await? {
                return Ok(Some((entry, record)));
            }
        }
        Ok(None)
    }

    async fn query(&mut self, query: Body) -> Result<Answer, Error> {
        answer(self.ask(new_request(query)).await?)
    }

    /// The slot list now, or as it was after entry `at`.
    pub async fn slots(&mut self, airport: Airport, at: Option<u64>) -> Result<wire::SlotList, Error> {
        let query = Body::Slots(wire::SlotsQuery { airport: airport.to_string(), at });
        if let Answer::Slots(list) = self.query(query).await? { Ok(list) } else { Err(unexpected()) }
    }

    pub async fn history(&mut self, flight: FlightName) -> Result<Vec<wire::Step>, Error> {
        let query = Body::History(flight.to_string());
        if let Answer::History(history) = self.query(query).await? { Ok(history.steps) } else { Err(unexpected()) }
    }

    /// Every advisory that an airport has had, or with `all` false those that still hold.
    pub async fn advisories(&mut self, airport: Airport, all: bool) -> Result<wire::Advisories, Error> {
        let query = Body::Advisories(wire::AdvisoriesQuery { airport: airport.to_string(), all });
        if let Answer::Advisories(list) = self.query(query).await? { Ok(list) } else { Err(unexpected()) }
    }

    /// The operator's decisions, oldest first.
    pub async fn log(&mut self, query: wire::LogQuery) -> Result<Vec<wire::LogLine>, Error> {
        if let Answer::Log(log) = self.query(Body::Log(query)).await? { Ok(log.lines) } else { Err(unexpected()) }
    }

    /// The programs and ground stops that an airport has had, or all airports, in the order in which they began.
    pub async fn measures(&mut self, airport: Option<Airport>) -> Result<Vec<wire::Measure>, Error> {
        let airport = airport.map(|airport| airport.to_string()).unwrap_or_default();
        let query = Body::Measures(wire::MeasuresQuery { airport });
        if let Answer::Measures(list) = self.query(query).await? { Ok(list.measures) } else { Err(unexpected()) }
    }

    /// A state with only this airport's board in it, as that was at some moment. It has no offers.
    pub async fn past_board(&mut self, airport: Airport, when: wire::board_query::When) -> Result<State, Error> {
        let query = Body::Board(wire::BoardQuery { airport: airport.to_string(), when: Some(when) });
        let Answer::Board(past) = self.query(query).await? else { return Err(unexpected()) };
        let mut state = State::default();
        state.sequence = past.sequence;
        state.now = slotbook_proto::minute(past.time)?;
        take_snapshot(&mut state, &past.snapshot.unwrap_or_default())?;
        Ok(state)
    }

    /// What each of the airline's other flights could get for cancelling this one.
    pub async fn quote(&mut self, flight: FlightName) -> Result<Vec<wire::Reach>, Error> {
        let query = Body::Quote(flight.to_string());
        if let Answer::Quote(quote) = self.query(query).await? { Ok(quote.lines) } else { Err(unexpected()) }
    }

    pub async fn tokens(&mut self) -> Result<Vec<wire::Grant>, Error> {
        let query = Body::Tokens(wire::Empty {});
        if let Answer::Tokens(list) = self.query(query).await? { Ok(list.tokens) } else { Err(unexpected()) }
    }

    /// The live servers of the cluster. None if the server runs alone.
    pub async fn cluster(&mut self) -> Result<wire::Cluster, Error> {
        let query = Body::Cluster(wire::Empty {});
        if let Answer::Cluster(cluster) = self.query(query).await? { Ok(cluster) } else { Err(unexpected()) }
    }

    /// One page of a backup.
    pub async fn backup(&mut self, from: wire::BackupQuery) -> Result<wire::Backup, Error> {
        if let Answer::Backup(page) = self.query(Body::Backup(from)).await? { Ok(page) } else { Err(unexpected()) }
    }
}
