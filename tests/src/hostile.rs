//! An airline that does its worst with legal requests, beside ten that do not.

use std::collections::BTreeSet;
use std::time::Duration;

use prost::Message;
use prost::bytes::Bytes;
use slotbook_client::{Client, Follow, Options, new_request, outcome};
use slotbook_engine::limits::{MAX_CORNERS, MAX_LEGS, MAX_STANDING};
use slotbook_engine::{Action, Airport, Ask, Flight, LegRequest, Minute, OfferRequest, Scheduled, State, Window};
use slotbook_proto::wire::{self, request::Body};
use slotbook_proto::{MAX_IN_FLIGHT, MAX_REQUEST, pb};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use crate::{Desk, Flood, SFO, busy_day, issue, later};

pub const HOSTILE: &str = "K";
/// Where it has every flight, and adaptive compression is on.
const ITS_HUB: &str = "LAS";
const STREAMS: usize = 40;

/// The flights of a day with a hostile airline, from so many minutes after noon.
pub struct Siege {
    /// At SFO. Half are the hostile airline's, and the rest are of `A` to `J`.
    pub shared: Vec<Scheduled>,
    pub its_own: Vec<Scheduled>,
}

impl Siege {
    pub fn new(shared: usize, its_own: usize, minutes: i32) -> Siege {
        let hostile = |(flight, number): (Scheduled, usize)| match flight.carrier.as_str() < HOSTILE {
            true if flight.destination == *SFO => flight,
            _ => {
                let call_sign = format!("{HOSTILE}{number}").parse().unwrap();
                Scheduled { call_sign, carrier: HOSTILE.parse().unwrap(), ..flight }
            }
        };
        let day =
            |airport: Airport, count, first| busy_day(airport, count, 20, first).into_iter().zip(first..).map(hostile);
        let mut its_own: Vec<_> = day(ITS_HUB.parse().unwrap(), its_own, shared + 1).collect();
        // Twelve a minute, for ten slots.
        for (flight, n) in its_own.iter_mut().zip(0..) {
            *flight = later(&[*flight], n / 12 - n / 2)[0];
        }
        Siege { shared: later(&Vec::from_iter(day(*SFO, shared, 1)), minutes), its_own: later(&its_own, minutes) }
    }

    pub async fn open(&self, desk: &Desk) {
        desk.open(&self.shared, 60).await;
        let mut operator = Client::connect(&desk.options("operator").following(Follow::Nothing)).await.unwrap();
        operator.command(pb::request::Body::from_iter(self.its_own.iter().copied())).await.unwrap();
        operator.command(issue(&self.its_own, 600)).await.unwrap();
        desk.run("operator", &format!("program set {ITS_HUB} --adaptive on")).ok();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attack {
    /// Retries of a command with a large reply, on many streams, with nothing read.
    UnreadReplies,
    /// The largest requests, of nothing but empty messages.
    EmptyMessages,
    /// As many offers of as many legs as may stand, each of which takes a long search to fail.
    StandingOffers,
    /// Dry runs, and past boards.
    Queries,
    /// Many streams that take a snapshot and follow the feed.
    Followers,
    /// A preference for all flights toggled, and the largest flex offer sent again and again.
    LargeWrites,
    /// A tenth of its hub's flights report late, and then on time.
    LateFlights,
    /// The cheapest commands, as fast as they are taken.
    SmallCommands,
    SilentSockets,
}

impl Attack {
    pub const ALL: [Attack; 9] = [
        Attack::UnreadReplies,
        Attack::EmptyMessages,
        Attack::StandingOffers,
        Attack::Queries,
        Attack::Followers,
        Attack::LargeWrites,
        Attack::LateFlights,
        Attack::SmallCommands,
        Attack::SilentSockets,
    ];

    /// Never ends. `state` is the exchange's, a while ago.
    pub async fn keep_up(self, options: Options, state: State) {
        let repeat = |streams, bodies: Vec<Body>| repeat(options.clone(), streams, bodies);
        match self {
            Attack::UnreadReplies => {
                for adaptive in [false, true].into_iter().cycle() {
                    // In the end it would only block itself, so it starts afresh.
                    let _unread = unread_retries(&options, STREAMS, &new_request(set_all(adaptive))).await;
                    tokio::time::sleep(Duration::from_secs(2)).await;
                }
            }
            Attack::EmptyMessages => {
                let request = empty_messages();
                Flood::all(&options, STREAMS, move || request.clone()).await;
            }
            Attack::StandingOffers => {
                let withdraw = wire::withdraw::Standing { airport: SFO.to_string(), group_prefix: "0".to_owned() };
                let withdraw =
                    Body::Withdraw(wire::Withdraw { which: Some(wire::withdraw::Which::Standing(withdraw)) });
                repeat(1, slow_offers(&state).into_iter().take(5).map(Body::from).chain([withdraw]).collect()).await;
            }
            Attack::Queries => {
                let dry_run = wire::Request { dry_run: true, ..new_request(set_all(false)) };
                let past = Body::Slots(wire::SlotsQuery { airport: SFO.to_string(), at: Some(state.sequence) });
                let requests = [dry_run, new_request(past)].map(|request| Bytes::from(request.encode_to_vec()));
                Flood::all(&options, STREAMS, move || fastrand::choice(&requests).unwrap().clone()).await;
            }
            Attack::Followers => {
                JoinSet::from_iter((0..2 * STREAMS).map(|_| Flood::follow(options.clone()))).join_all().await;
            }
            Attack::LargeWrites => {
                let [one, other] = [1.0, 2.0].map(|points| largest_flex(&state, points));
                repeat(1, vec![set_all(false), one.clone(), one, set_all(true), other]).await;
            }
            Attack::LateFlights => repeat(1, [600, 0].map(|minutes| report_late(&state, minutes)).into()).await,
            Attack::SmallCommands => {
                let flight = own_slots(&state, ITS_HUB.parse().unwrap())[0].1.name().to_string();
                repeat(4, vec![Body::Prefer(wire::Prefer { flight, pinned: Some(true), ..Default::default() })]).await;
            }
            Attack::SilentSockets => loop {
                let mut sockets = Vec::new();
                for _ in 0..200 {
                    sockets.push(TcpStream::connect(options.server.trim_start_matches("http://")).await.unwrap());
                }
                tokio::time::sleep(Duration::from_secs(15)).await;
            },
        }
    }
}

/// Sends these in turn on each stream, each time under a new id. Random ones scatter the index of receipts.
async fn repeat(options: Options, streams: usize, bodies: Vec<Body>) {
    let encode = |body| wire::Request { body: Some(body), ..Default::default() }.encode_to_vec();
    let mut bodies = Vec::from_iter(bodies.into_iter().map(encode).map(Bytes::from)).into_iter().cycle();
    let next = move || {
        let id = wire::Request { id: uuid::Uuid::from_u128(fastrand::u128(..)).to_string(), ..Default::default() }
            .encode_to_vec();
        [&id[..], &bodies.next().unwrap()].concat().into()
    };
    Flood::all(&options, streams, next).await;
}

pub fn set_all(adaptive: bool) -> Body {
    Body::Prefer(wire::Prefer { adaptive: Some(adaptive), ..Default::default() })
}

/// Streams that have each asked many times for the reply to one toggle.
pub async fn unread_retries(options: &Options, streams: usize, toggle: &wire::Request) -> Vec<Flood> {
    let toggle = Bytes::from(toggle.encode_to_vec());
    let mut floods = Vec::new();
    for _ in 0..streams {
        let flood = Flood::open(options).await;
        let _ = flood.requests.send(toggle.clone()).await;
        let (requests, toggle) = (flood.requests.downgrade(), toggle.clone());
        tokio::spawn(async move {
            for _ in 1..MAX_IN_FLIGHT {
                requests.upgrade()?.send(toggle.clone()).await.ok()?;
            }
            Some(())
        });
        floods.push(flood);
    }
    floods
}

pub fn empty_messages() -> Bytes {
    let flights = [0x12, 0].repeat(MAX_REQUEST / 2 - 64);
    let mut request = wire::Request { id: uuid::Uuid::now_v7().to_string(), ..Default::default() }.encode_to_vec();
    // Field 13, a flex offer, whose field 2 is its flights.
    prost::encoding::bytes::encode(13, &flights, &mut request);
    request.into()
}

fn own_slots(state: &State, airport: Airport) -> Vec<(Minute, Flight)> {
    let board = state.board(airport).unwrap();
    let carried = board.slots().iter().filter_map(|slot| Some((slot.time, *board.carried(slot)?)));
    carried.filter(|(_, flight)| flight.owner.as_str() == HOSTILE).collect()
}

/// Each moves late flights up a minute, by chains of bridges across the whole board, to slots that early flights leave for
/// a time that no slot has.
pub fn slow_offers(state: &State) -> Vec<OfferRequest> {
    let (own, mut rng) = (own_slots(state, *SFO), fastrand::Rng::with_seed(1));
    let (end, quarter) = (state.board(*SFO).unwrap().slots().last().unwrap().time, own.len() / 4);
    let leg = |at: usize| {
        let (time, flight) = own[at];
        let to = if at < own.len() / 2 { end + 10 } else { time - 1 };
        LegRequest { flight: flight.name(), ask: Ask::Land(Window { from: to, to }), if_at: None, if_cancelled: false }
    };
    let offer = |number: usize| {
        let mut some_of = |range: std::ops::Range<usize>| BTreeSet::from_iter(rng.choose_multiple(range, MAX_LEGS / 2));
        let legs = some_of(quarter..2 * quarter).into_iter().chain(some_of(3 * quarter..own.len())).map(leg).collect();
        OfferRequest { legs, until: Some(state.now + 120), group: if number < 5 { "0" } else { "" }.to_owned() }
    };
    (0..MAX_STANDING).map(offer).collect()
}

pub async fn post_slow_offers(desk: &Desk) {
    let mut hostile = desk.connection(HOSTILE).await;
    for offer in slow_offers(hostile.state()) {
        assert!(outcome(hostile.ask(new_request(Body::from(offer))).await.unwrap()).unwrap().offer > 0);
    }
}

pub fn largest_flex(state: &State, points: f64) -> Body {
    let curve = |(_, flight): (Minute, Flight)| {
        let corners = 0..MAX_CORNERS as i32;
        let times = corners.clone().map(|n| (flight.arrival + n).get()).collect();
        let points = corners.map(|n| points * f64::from(n).powf(1.5)).collect();
        wire::FlightCurve { flight: flight.name().to_string(), curve: Some(wire::Curve { times, points }) }
    };
    let flights = own_slots(state, *SFO).into_iter().take(MAX_REQUEST / (13 * MAX_CORNERS)).map(curve).collect();
    Body::Flex(wire::FlexRequest { airport: SFO.to_string(), flights, ..Default::default() })
}

fn report_late(state: &State, minutes: i32) -> Body {
    let tenth = own_slots(state, ITS_HUB.parse().unwrap()).into_iter().step_by(10);
    let actions = tenth.map(|(_, flight)| Action::Earliest(flight.name(), flight.arrival + minutes));
    Body::Update(Vec::from_iter(actions)[..].into())
}
