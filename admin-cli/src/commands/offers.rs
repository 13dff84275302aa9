//! `offers`: a list for people, or in full for a mechanism. docs/mechanisms.md describes that JSON.

use std::collections::{BTreeMap, BTreeSet};

use clap::Args;
use serde_json::{Value, json};
use slotbook_client::Follow;
use slotbook_client::cli::{Failure, airport};
use slotbook_engine::{
    Airport, Ask, Board, Connection, Covering, Flex, FlightInPlay, FlightRef, InPlay, Kind, Leg, Minute, Refusal,
    State, TurnInPlay,
};
use slotbook_terminal::out;

use crate::admin::Admin;

#[derive(Args)]
pub(crate) struct Offers {
    /// Print all their terms as JSON, with every flight that a round may move. A mechanism makes a plan from this
    #[arg(long)]
    full: bool,
    /// With --full: the airports of the round [default: all that have trading on]
    #[arg(value_parser = airport, value_name = "AIRPORT", requires = "full")]
    airports: Vec<Airport>,
}

impl Admin {
    pub(crate) async fn offers(&self, Offers { full, airports }: Offers) -> Result<(), Failure> {
        let client = self.connect(Follow::Board).await?;
        if full {
            return Ok(out(&format!("{}\n", in_full(client.state(), &airports)?))?);
        }
        self.globals.print_offers(client.state(), "there are no offers")
    }
}

/// At these airports, or with none at all of them.
pub(crate) fn in_full(state: &State, airports: &[Airport]) -> Result<Value, Refusal> {
    let covering = if airports.is_empty() { Covering::All } else { Covering::Only(airports.iter().copied().collect()) };
    let airports = covering.airports(state)?;
    let mut boards = Vec::new();
    for &airport in &airports {
        let board = state.board(airport)?;
        board.require_trading()?;
        boards.push(board);
    }
    let InPlay { flights, turns, .. } = InPlay::of(state, &airports);
    Ok(json!({
        "now": state.now.get(),
        "flights": Value::from_iter(flights.iter().map(|each| flight(state, each))),
        "turns": Value::from_iter(turns.iter().map(|each| turn(state, each))),
        "flex_offers": flex_offers(state, &boards),
        "standing_offers": standing_offers(state, &boards),
    }))
}

fn name(state: &State, flight: FlightRef) -> String {
    state.flight(flight).name().to_string()
}

fn flight(state: &State, &FlightInPlay { flight: at, seat, window, curve, .. }: &FlightInPlay) -> Value {
    let (board, flight) = (state.outlook_of(at).board, state.flight(at));
    let slot = board.slots()[seat];
    let corner = |(time, points): &(Minute, f64)| json!([time.get(), points]);
    json!({
        "flight": name(state, at),
        "airline": flight.owner.as_str(),
        "airport": at.airport.as_str(),
        "cancelled": !flight.active(),
        "scheduled": flight.arrival.get(),
        "slot": slot.name(at.airport).to_string(),
        "kind": match slot.kind {
            Kind::Ordinary => "ordinary",
            Kind::Reserved => "reserved",
            Kind::Extra => "extra",
        },
        "time": slot.time.get(),
        "lands": state.expected_landing(at).get(),
        "from": window.from.get(),
        "to": window.to.get(),
        "offer": board.flex_of(flight.owner).map(|flex| flex.id.0),
        "points": curve.map(|curve| Value::from_iter(curve.corners().iter().map(corner))),
    })
}

fn turn(state: &State, &TurnInPlay { first, second, gap, .. }: &TurnInPlay) -> Value {
    json!({ "first": name(state, first), "second": name(state, second), "minutes": gap })
}

fn flex_offers(state: &State, boards: &[&Board]) -> Value {
    let connection = |each: &Connection| {
        let [from, to] = [each.from, each.to].map(|flight| flight.name().to_string());
        json!({ "from": from, "to": to, "minutes": each.minutes, "points": each.points })
    };
    let terms = |board: &Board, flex: &Flex| {
        let guardrails = board.conditions_of(flex.airline).and_then(|conditions| conditions.guardrails);
        json!({
            "offer": flex.id.0,
            "airline": flex.airline.as_str(),
            "least_gain": guardrails.unwrap_or_default().least_gain,
            "connections": Value::from_iter(state.connections(flex).iter().map(connection)),
        })
    };
    let all = boards.iter().flat_map(|board| board.flex_offers().map(|flex| (flex.id, terms(board, flex))));
    all.collect::<BTreeMap<_, _>>().into_values().collect()
}

fn standing_offers(state: &State, boards: &[&Board]) -> Value {
    let leg = |board: &Board, leg: &Leg| {
        let flight = board.flight(leg.flight).name().to_string();
        match leg.ask {
            Ask::Cancel => json!({ "flight": flight, "cancel": true }),
            Ask::Land(window) => json!({ "flight": flight, "from": window.from.get(), "to": window.to.get() }),
        }
    };
    let ids: BTreeSet<_> = boards.iter().flat_map(|board| board.offers().map(|offer| offer.id)).collect();
    let whole = |id| {
        let boards = state.airports_of(id).iter().filter_map(|&airport| state.board(airport).ok());
        let parts: Vec<_> = boards.filter_map(|board| Some((board, board.offer(id)?))).collect();
        let legs = parts.iter().flat_map(|(board, part)| part.legs.iter().map(|each| leg(board, each)));
        let (_, offer) = parts.first()?;
        let (airline, until) = (offer.airline.as_str(), offer.until.get());
        Some(json!({ "offer": id.0, "airline": airline, "until": until, "legs": Value::from_iter(legs) }))
    };
    ids.into_iter().filter_map(whole).collect()
}
