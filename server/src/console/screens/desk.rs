//! An airline's own flights and offers. Nothing here looks at another airline's.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use slotbook_engine::report;
use slotbook_engine::{Airline, Airport, Board, FlightRef, OfferId, State, Status};

use super::row::FlightRow;
use crate::limits::{MAX_ROWS, ROWS};

/// Minutes of slack under which a turn puts a slot at risk.
const TIGHT_TURN: i32 = 15;
/// Minutes from which a delay is a risk by itself.
const LONG_DELAY: i32 = 60;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Desk {
    /// Those that have not left, with the ones at risk first.
    flights: Vec<OwnFlight>,
    count: usize,
    at_risk: usize,
    /// The minutes of all those flights.
    delay: i64,
    /// The airports under control to which it has flights, whichever is chosen.
    airports: Vec<String>,
    /// The newest first.
    offers: Vec<OwnOffer>,
    offer_count: usize,
    /// Until when its immediate offers meet no standing ones.
    probing: Option<i32>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct OwnFlight {
    flight: FlightRow,
    risk: Option<Risk>,
    /// Its agent leaves it alone.
    by_hand: bool,
}

/// The gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Risk {
    /// It cannot make its slot.
    Late,
    /// It is cancelled, and its slot is unused.
    OpenSlot,
    TightTurn {
        slack: i32,
    },
    Stopped {
        until: i32,
    },
    LongDelay,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct OwnOffer {
    id: u64,
    airports: Vec<String>,
    /// Unset for a flex offer, which has no legs.
    until: Option<i32>,
    group: String,
    legs: Vec<OfferLeg>,
    /// The flights that a flex offer has points for.
    curves: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct OfferLeg {
    flight: String,
    /// Unset for a leg that cancels.
    window: Option<(i32, i32)>,
}

pub(super) fn screen(state: &State, airline: Airline, airport: Option<Airport>, rows: Option<usize>) -> Desk {
    let mut waiting = waiting(state, airline);
    let mut airports: Vec<_> = waiting.iter().map(|flight| flight.airport).collect();
    airports.dedup();
    airports.retain(|&each| Some(each) == airport || state.board(each).is_ok_and(Board::is_under_control));
    waiting.retain(|flight| airport.is_none_or(|airport| airport == flight.airport));

    let mut ranked: Vec<_> = waiting.iter().map(|&flight| Ranked::of(state, flight)).collect();
    ranked.sort_by_key(|each| (each.risk.is_none(), each.risk, Reverse(each.risk.map(|_| each.delay)), each.leaves));
    let own = |&Ranked { flight, risk, .. }: &Ranked| OwnFlight {
        flight: FlightRow::of(state, flight),
        risk,
        by_hand: state.outlook_of(flight).board.is_moved_by_hand(flight.id),
    };
    let offers = offers(state, airline);
    Desk {
        flights: ranked.iter().take(rows.unwrap_or(ROWS).min(MAX_ROWS)).map(own).collect(),
        count: ranked.len(),
        at_risk: ranked.iter().filter(|each| each.risk.is_some()).count(),
        delay: ranked.iter().map(|each| i64::from(each.delay)).sum(),
        airports: airports.iter().map(ToString::to_string).collect(),
        offer_count: offers.len(),
        offers: offers.into_values().rev().take(MAX_ROWS).collect(),
        probing: state.probing().find(|&(limited, _)| limited == airline).map(|(_, until)| until.get()),
    }
}

/// What a form suggests for a flight: those that could be traded, in the order of their slots.
pub(crate) fn choices(state: &State, airline: Airline) -> Vec<FlightRow> {
    let mut seated = waiting(state, airline);
    seated.retain(|&flight| state.slot_time(flight).is_some());
    seated.sort_by_key(|&flight| state.slot_time(flight));
    seated.into_iter().take(MAX_ROWS).map(|flight| FlightRow::of(state, flight)).collect()
}

/// By airport: the flights that have not left, and the cancelled ones whose slots are still to come.
fn waiting(state: &State, airline: Airline) -> Vec<FlightRef> {
    let mut waiting = Vec::new();
    for board in state.boards() {
        let own = board.flights().filter(|(_, flight)| flight.owner == airline);
        waiting.extend(own.map(|(id, _)| FlightRef::new(board.airport(), id)));
    }
    waiting.retain(|&flight| match state.flight(flight).status {
        Status::Active => !state.outlook_of(flight).departed(flight.id),
        _ => state.slot_time(flight).is_some_and(|time| time >= state.now),
    });
    waiting
}

struct Ranked {
    flight: FlightRef,
    risk: Option<Risk>,
    delay: i32,
    leaves: i32,
}

impl Ranked {
    fn of(state: &State, flight: FlightRef) -> Ranked {
        let outlook = state.outlook_of(flight);
        let delay = if state.flight(flight).active() { report::delay(outlook, flight.id) } else { 0 };
        Ranked { flight, risk: risk(state, flight, delay), delay, leaves: outlook.expected_departure(flight.id).get() }
    }
}

fn risk(state: &State, place: FlightRef, delay: i32) -> Option<Risk> {
    let (outlook, flight) = (state.outlook_of(place), state.flight(place));
    if !flight.active() {
        return Some(Risk::OpenSlot);
    }
    if state.slot_time(place).is_some() {
        if outlook.late(place.id) {
            return Some(Risk::Late);
        }
        // A schedule has many short turns. One is a risk once the aircraft is behind.
        let is_behind = |inbound: FlightRef| report::delay(state.outlook_of(inbound), inbound.id) > 0;
        let slack =
            state.inbound(place).filter(|&inbound| is_behind(inbound)).and_then(|_| report::slack(state, place));
        if let Some(slack) = slack.filter(|&slack| slack < TIGHT_TURN) {
            return Some(Risk::TightTurn { slack });
        }
    }
    let stopped = outlook.stopped_until(flight).filter(|&until| flight.earliest - flight.block() < until);
    stopped.map(|until| Risk::Stopped { until: until.get() }).or((delay >= LONG_DELAY).then_some(Risk::LongDelay))
}

/// One across airports has a part at each, and is listed once.
fn offers(state: &State, airline: Airline) -> BTreeMap<OfferId, OwnOffer> {
    let mut offers = BTreeMap::new();
    let blank = |id: OfferId| OwnOffer {
        id: id.0,
        airports: state.airports_of(id).iter().map(ToString::to_string).collect(),
        until: None,
        group: String::new(),
        legs: Vec::new(),
        curves: 0,
    };
    for board in state.boards() {
        for part in board.offers().filter(|offer| offer.airline == airline) {
            let offer = offers.entry(part.id).or_insert_with(|| blank(part.id));
            offer.until = Some(part.until.get());
            offer.group.clone_from(&part.group);
            offer.legs.extend(part.legs.iter().map(|leg| OfferLeg {
                flight: board.flight(leg.flight).name().to_string(),
                window: leg.ask.window().map(|window| (window.from.get(), window.to.get())),
            }));
        }
        if let Some(part) = board.flex_of(airline) {
            offers.entry(part.id).or_insert_with(|| blank(part.id)).curves += part.curves.len();
        }
    }
    offers
}
