//! Schedules, programs and offers in few words. All times are on one day.

use std::sync::LazyLock;

use fastrand::Rng;
use slotbook_engine::{Airport, Ask, FlightName, LegRequest, Minute, OfferRequest, Scheduled, State, When, Window};
use slotbook_proto::pb::{self, request::Body};

pub static SFO: LazyLock<Airport> = LazyLock::new(|| "SFO".parse().unwrap());

/// Seven flights a minute apart, for slots two minutes apart.
pub const SEVEN: &str = "A1 13:00, A2 13:01, B1 13:02, C1 13:03, B2 13:04, C2 13:05, A3 13:06";
/// Three flights that want the same minute.
pub const BASE: &str = "A1 12:00, B1 12:00, C1 12:00";

/// `13:00`.
pub fn at(time: &str) -> Minute {
    format!("{time}Z").parse::<When>().unwrap().near("2031-03-09T12:00Z".parse().unwrap())
}

pub fn name(flight: &str) -> FlightName {
    flight.parse().unwrap()
}

fn flight(call_sign: &str, destination: Airport, arrival: Minute) -> Scheduled {
    let carrier = call_sign.trim_end_matches(char::is_numeric).parse().unwrap();
    let (call_sign, origin) = (call_sign.parse().unwrap(), "LAX".parse().unwrap());
    Scheduled { call_sign, carrier, origin, destination, departure: arrival - 60, arrival, cancelled: false }
}

/// `A1 13:00, B1 13:02`: an hour from LAX to SFO.
pub fn flights(list: &str) -> Vec<Scheduled> {
    list.split(", ")
        .map(|item| item.split_once(' ').unwrap())
        .map(|(name, time)| flight(name, *SFO, at(time)))
        .collect()
}

/// `count` flights from noon on, two a minute, of airlines `A` to `Z`, then `AA` and so on. Numbers start at `first`.
pub fn busy_day(airport: Airport, count: usize, airlines: usize, first: usize) -> Vec<Scheduled> {
    let mut rng = Rng::with_seed(count as u64);
    let code = |n: usize| char::from(b'A' + (n % 26) as u8).to_string().repeat(1 + n / 26);
    let mut owners: Vec<_> = (0..count).map(|n| code(n % airlines)).collect();
    rng.shuffle(&mut owners);
    let row = |(n, owner)| flight(&format!("{owner}{}", first + n), airport, at("12:00") + n as i32 / 2);
    owners.into_iter().enumerate().map(row).collect()
}

/// As a file for `schedule load`.
pub fn schedule_file(flights: &[Scheduled]) -> String {
    let row = |Scheduled { call_sign, carrier, origin, destination, departure, arrival, .. }: &Scheduled| {
        format!("{call_sign},{carrier},{origin},{destination},{departure},{arrival}\n")
    };
    "flight,airline,origin,destination,departure,arrival\n".to_owned() + &flights.iter().map(row).collect::<String>()
}

/// The same flights, so many minutes later.
pub fn later(flights: &[Scheduled], minutes: i32) -> Vec<Scheduled> {
    let shift = |f: &Scheduled| Scheduled { departure: f.departure + minutes, arrival: f.arrival + minutes, ..*f };
    flights.iter().map(shift).collect()
}

/// A program that covers these flights, which are at one airport and in time order.
pub fn issue(flights: &[Scheduled], rate: u32) -> Body {
    let (first, last) = (flights[0], flights[flights.len() - 1]);
    let (airport, start, end) = (first.destination.to_string(), first.arrival.get(), last.arrival.get());
    Body::Issue(pb::Issue { airport, start, end, rates: vec![rate], ..Default::default() })
}

/// `A2=cancel A3=13:06..13:08`, standing until a time if one is given.
pub fn offer(legs: &str, until: Option<&str>) -> OfferRequest {
    let leg = |(flight, ask): (&str, &str)| {
        let ask =
            ask.split_once("..").map_or(Ask::Cancel, |(from, to)| Ask::Land(Window { from: at(from), to: at(to) }));
        LegRequest { flight: name(flight), ask, if_at: None, if_cancelled: false }
    };
    let legs = legs.split(' ').map(|text| leg(text.split_once('=').unwrap())).collect();
    OfferRequest { legs, until: until.map(at), group: String::new() }
}

/// The flights at SFO in the order of their slots; a cancelled one in brackets.
pub fn picture(state: &State) -> String {
    let board = state.board(*SFO).unwrap();
    let flights = board.slots().iter().filter_map(|slot| board.carried(slot));
    let names = flights.map(|f| if f.active() { f.call_sign.to_string() } else { format!("({})", f.call_sign) });
    names.collect::<Vec<_>>().join(" ")
}
