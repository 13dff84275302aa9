//! Random requests that mostly make sense on the board as it is.

use fastrand::Rng;
use slotbook_engine::{
    Action, Airline, Airport, Ask, Flight, LegRequest, Minute, OfferRequest, Outlook, Scheduled, State, Window,
};
use slotbook_proto::wire::movement::{Moment, What};
use slotbook_proto::wire::{self, request::Body};

pub(super) const AIRPORTS: [&str; 3] = ["SFO", "OAK", "SJC"];
pub(super) const AIRLINES: [&str; 3] = ["A", "B", "C"];

pub(super) fn morning() -> Minute {
    "2031-03-09T06:00Z".parse().unwrap()
}

/// A request, and the airline that sends it unless the operator does.
pub(super) fn random(rng: &mut Rng, state: &State) -> (Option<Airline>, Body) {
    let airport: Airport = rng.choice(AIRPORTS).unwrap().parse().unwrap();
    let Ok(outlook) = state.outlook(airport) else { return (None, load(rng, airport, state.now, 12)) };
    let current = outlook.board.flights().filter(|&(id, _)| outlook.expected_landing(id) + 60 > state.now);
    let flights: Vec<Flight> = current.map(|(_, flight)| *flight).collect();
    match rng.choice(&flights) {
        None => (None, load(rng, airport, state.now, 12)),
        Some(flight) if rng.u8(..3) == 0 => (None, of_operator(rng, outlook, flight)),
        Some(flight) => {
            let own: Vec<_> = flights.iter().filter(|other| other.owner == flight.owner).collect();
            let other = *rng.choice(&own).unwrap();
            let across = (rng.u8(..3) == 0).then(|| across_airports(rng, state, flight)).flatten();
            (Some(flight.owner), across.unwrap_or_else(|| of_airline(rng, outlook, flight, other)))
        }
    }
}

pub(super) fn load(rng: &mut Rng, destination: Airport, now: Minute, count: usize) -> Body {
    let row = |_| {
        let (carrier, arrival) = (rng.choice(AIRLINES).unwrap(), now + rng.i32(70..240));
        Scheduled {
            call_sign: format!("{carrier}{}", rng.u16(..300)).parse().unwrap(),
            carrier: carrier.parse().unwrap(),
            origin: rng.choice(AIRPORTS).unwrap().parse().unwrap(),
            destination,
            departure: arrival - 60,
            arrival,
            cancelled: false,
        }
    };
    (0..count).map(row).collect()
}

fn of_operator(rng: &mut Rng, outlook: Outlook, flight: &Flight) -> Body {
    let (destination, now) = (outlook.board.airport(), outlook.now);
    let airport = destination.to_string();
    match rng.u8(..15) {
        0..=5 if outlook.board.live().is_none() => {
            let settings = wire::Settings {
                adaptive: Some(rng.bool()),
                clear_every: Some(5),
                compress_every: Some(20),
                ..Default::default()
            };
            let (start, end) = ((now + 60).get(), (now + 240).get());
            Body::Issue(wire::Issue {
                airport,
                start,
                end,
                rates: vec![3],
                settings: Some(settings),
                ..Default::default()
            })
        }
        0 => load(rng, destination, now, 3),
        1 => Body::Revise(wire::Revise { airport, rates: vec![rng.u32(2..6)], ..Default::default() }),
        2 => Body::Clear(airport),
        3 => Body::ClearAirports(wire::ClearAirports::default()),
        4 => Body::Compress(airport),
        5 => Body::Purge(airport),
        6 | 7 => Body::GroundStop(wire::Stop { airport, until: (now + rng.i32(1..40)).get(), ..Default::default() }),
        8 => Body::Lift(airport),
        10 => Body::Shift(wire::Shift { airport, minutes: rng.i32(-20..20) }),
        11 | 12 => Body::GroundStop(wire::Stop {
            airport,
            until: (now + rng.i32(1..60)).get(),
            origins: vec![flight.origin.to_string()],
            replacing: Some(wire::stop::Replacing::Nothing(wire::Empty {})),
            ..Default::default()
        }),
        9 => movement(flight, What::NotDeparted(wire::Empty {})),
        _ => {
            let Flight { call_sign, carrier, origin, departure, arrival, .. } = *flight;
            let later = rng.i32(0..40);
            let (departure, arrival) = (departure + later, arrival + later);
            let row = Scheduled { call_sign, carrier, origin, destination, departure, arrival, cancelled: false };
            Body::Load(wire::Load { flights: vec![row.into()], amend: true, rotations: None })
        }
    }
}

fn of_airline(rng: &mut Rng, outlook: Outlook, flight: &Flight, other: &Flight) -> Body {
    let name = flight.name();
    match rng.u8(..10) {
        0 => Action::Cancel(name).into(),
        1 => Action::Reinstate(name).into(),
        2 => Action::Earliest(name, flight.arrival + rng.i32(0..60)).into(),
        3 | 4 => Action::Swap(name, other.name()).into(),
        5 => movement(flight, What::Departed(Moment::default())),
        6 => movement(flight, What::Landed(Moment::default())),
        7 => offer(outlook.now, flight, other),
        _ => Body::Flex(wire::FlexRequest { airport: outlook.board.airport().to_string(), ..flex(rng, flight, other) }),
    }
}

/// Something about a flight, and an earlier one of its airline's that lands where it leaves from.
fn across_airports(rng: &mut Rng, state: &State, flight: &Flight) -> Option<Body> {
    let there = state.board(flight.origin).ok()?.flights().map(|(_, other)| other);
    let earlier: Vec<_> =
        there.filter(|other| other.owner == flight.owner && other.departure < flight.departure).collect();
    let other = earlier.into_iter().min_by_key(|other| (flight.departure - other.arrival - 20).abs())?;
    let (name, inbound) = (flight.name().to_string(), other.name().to_string());
    Some(match rng.u8(..6) {
        0 => offer(state.now, other, flight),
        1 => {
            let connection = wire::ConnectionRequest { from: inbound, to: name, minutes: 30, points: rng.f64() };
            Body::Flex(wire::FlexRequest { connections: vec![connection], ..flex(rng, flight, other) })
        }
        _ => Body::Follows(wire::Follows { flight: name, inbound, turn: None }),
    })
}

fn offer(now: Minute, cancelled: &Flight, mover: &Flight) -> Body {
    let leg = |flight, ask| LegRequest { flight, ask, if_at: None, if_cancelled: false };
    let sooner = Ask::Land(Window { from: mover.arrival, to: mover.arrival + 30 });
    let legs = vec![leg(cancelled.name(), Ask::Cancel), leg(mover.name(), sooner)];
    OfferRequest { legs, until: Some(now + 30), group: String::new() }.into()
}

fn flex(rng: &mut Rng, flight: &Flight, other: &Flight) -> wire::FlexRequest {
    let curve = |flight: &Flight| {
        let times = vec![flight.arrival.get(), flight.arrival.get() + 60];
        let curve = Some(wire::Curve { times, points: vec![0.0, rng.f64()] });
        wire::FlightCurve { flight: flight.name().to_string(), curve }
    };
    wire::FlexRequest { flights: [flight, other].map(curve).into(), ..Default::default() }
}

fn movement(flight: &Flight, what: What) -> Body {
    Body::Movement(wire::Movement { flight: flight.name().to_string(), what: Some(what) })
}
