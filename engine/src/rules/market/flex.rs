//! Posting a flex offer. It lasts until it is replaced or withdrawn, or the program at one of its airports is over.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lapse;
use crate::draft::Draft;
use crate::limits::{MAX_CONNECTIONS, MAX_DURATION, MAX_POINTS};
use crate::{
    Airline, Airport, BoardEvent, Closure, Connection, Connections, Curve, Extension, Flex, FlightId, FlightName,
    Refusal, State, refusal, require,
};

/// With no airport, the flights may land anywhere. It replaces each flex offer of the airline's at their airports.
pub(crate) fn post(
    draft: &mut Draft,
    airline: Airline,
    airport: Option<Airport>,
    named: &[(FlightName, Curve)],
    connections: &[Connection<FlightName>],
) -> Result<(), Refusal> {
    let parts = by_airport(&draft.state, airline, airport, named)?;
    let Some(&first) = parts.keys().next() else { return Err(refusal!(Invalid, "the flex offer names no flight")) };
    require!(connections.len() <= MAX_CONNECTIONS, Limit, "a flex offer has at most {MAX_CONNECTIONS} connections");
    let list: Vec<_> =
        connections.iter().map(|asked| draft.state.own_connection(airline, asked)).collect::<Result<_, _>>()?;

    for (airport, curves) in parts {
        let old = draft.board(airport)?.flex_of(airline).map(|old| (old.id, airline, Closure::Replaced));
        lapse::close(draft, Vec::from_iter(old))?;
        draft.on(airport, BoardEvent::FlexPosted(Arc::new(Flex { id: draft.offer_id(), airline, curves })))?;
    }
    if list.is_empty() {
        return Ok(());
    }
    draft.extend(Extension::Connections(Arc::new(Connections::new(first, airline, list))))
}

fn by_airport(
    state: &State,
    airline: Airline,
    only: Option<Airport>,
    named: &[(FlightName, Curve)],
) -> Result<BTreeMap<Airport, Vec<(FlightId, Curve)>>, Refusal> {
    only.iter().try_for_each(|&airport| state.board(airport)?.require_trading())?;
    let mut parts = BTreeMap::<Airport, Vec<_>>::new();
    for (name, curve) in named {
        let (airport, id) = match only {
            Some(airport) => (airport, state.find_at(airport, *name)?),
            None => state.find(*name)?,
        };
        let owner = state.board(airport)?.flight(id).owner;
        require!(owner == airline, NotYours, "{name} belongs to {owner}, not to {airline}");
        parts.entry(airport).or_default().push((id, curve.clone()));
    }
    for (&airport, curves) in &mut parts {
        let board = state.board(airport)?;
        board.require_trading()?;
        curves.sort_by_key(|(id, _)| *id);
        if let Some(pair) = curves.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(refusal!(Invalid, "{} has two curves", board.flight(pair[0].0).name()));
        }
    }
    Ok(parts)
}

impl State {
    /// A connection between two of an airline's flights, as an offer keeps it.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn own_connection(&self, airline: Airline, asked: &Connection<FlightName>) -> Result<Connection, Refusal> {
        let Connection { from, to, minutes, points } = *asked;
        let keys = (self.flight(self.own(airline, from)?).key(), self.flight(self.own(airline, to)?).key());
        require!(keys.0 != keys.1, Invalid, "{from} cannot connect to itself");
        require!((0..=MAX_DURATION).contains(&minutes), Limit, "a connection takes 0 to {MAX_DURATION} minutes");
        require!(
            (0.0..=MAX_POINTS).contains(&points),
            Invalid,
            "the points of the connection from {from} to {to} must be from 0 to {MAX_POINTS:e}"
        );
        Ok(Connection::new(keys.0, keys.1, minutes, points))
    }
}
