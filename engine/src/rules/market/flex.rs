//! Posting a flex offer. It lasts until it is replaced or withdrawn, or the program at one of its airports is over.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lapse;
use crate::draft::Draft;
use crate::limits::{MAX_CONNECTIONS, MAX_DURATION, MAX_POINTS};
use crate::{
    Airline, Airport, BoardEvent, Closure, Conditions, Connection, Connections, Extension, Flex, FlexTerms, FlightId,
    FlightName, Guardrails, OfferId, Refusal, State, refusal, require,
};

/// With no airport, the flights may land anywhere. It replaces each flex offer of the airline's at their airports,
/// unless that very offer stands already.
pub(crate) fn post(draft: &mut Draft, airline: Airline, terms: &FlexTerms) -> Result<(), Refusal> {
    let resolved = resolve(&draft.state, airline, terms, draft.offer_id())?;
    let standing = draft.board(resolved.connections.airport)?.flex_of(airline).map(|flex| flex.id);
    draft.repeated = standing.filter(|&id| resolved.stands_as(&draft.state, id));
    if draft.repeated.is_some() {
        return Ok(());
    }
    let Resolved { parts, connections } = resolved;
    for (flex, conditions) in parts {
        let airport = conditions.airport;
        let old = draft.board(airport)?.flex_of(airline).map(|old| (old.id, airline, Closure::Replaced));
        lapse::close(draft, Vec::from_iter(old))?;
        draft.on(airport, BoardEvent::FlexPosted(Arc::new(flex)))?;
        if conditions != Conditions::new(airport, airline) {
            draft.extend(Extension::Conditions(Arc::new(conditions)))?;
        }
    }
    if connections.list.is_empty() {
        return Ok(());
    }
    draft.extend(Extension::Connections(Arc::new(connections)))
}

/// Whether the offer that stands under this id, once an entry has led from one state to the other, is the one asked for.
pub(crate) fn stands_as_asked(before: &State, after: &State, airline: Airline, id: OfferId, terms: &FlexTerms) -> bool {
    resolve(before, airline, terms, id).is_ok_and(|resolved| resolved.stands_as(after, id))
}

/// A flex offer as its boards keep it.
struct Resolved {
    parts: Vec<(Flex, Conditions)>,
    connections: Connections,
}

impl Resolved {
    fn stands_as(&self, state: &State, id: OfferId) -> bool {
        let stands = |(flex, conditions): &(Flex, Conditions)| {
            let (airport, Ok(board)) = (conditions.airport, state.board(conditions.airport)) else { return false };
            let Some(kept) = board.flex_of(flex.airline) else { return false };
            (kept.id, &kept.curves) == (id, &flex.curves)
                && board.conditions_of(flex.airline).unwrap_or(&Conditions::new(airport, flex.airline)) == conditions
                && state.connections(kept) == self.connections.list
        };
        state.airports_of(id).len() == self.parts.len() && self.parts.iter().all(stands)
    }
}

fn resolve(state: &State, airline: Airline, terms: &FlexTerms, id: OfferId) -> Result<Resolved, Refusal> {
    let curves = by_airport(state, airline, terms.airport, &terms.curves)?;
    let Some(&first) = curves.keys().next() else { return Err(refusal!(Invalid, "the flex offer names no flight")) };
    require!(
        terms.connections.len() <= MAX_CONNECTIONS,
        Limit,
        "a flex offer has at most {MAX_CONNECTIONS} connections"
    );
    let list = terms.connections.iter().map(|asked| state.own_connection(airline, asked)).collect::<Result<_, _>>()?;
    terms.guardrails.map_or(Ok(()), check_guardrails)?;
    let mut deadlines = by_airport(state, airline, terms.airport, &terms.deadlines)?;
    require!(
        deadlines.keys().all(|at| curves.contains_key(at)),
        Invalid,
        "a deadline is at an airport where the offer has no points"
    );

    let mut parts = Vec::new();
    for (airport, curves) in curves {
        let board = state.board(airport)?;
        let open = curves.iter().map(|(id, _)| *id).filter(|&id| !board.flight(id).active()).collect();
        let deadlines = deadlines.remove(&airport).unwrap_or_default();
        let conditions = Conditions { airport, airline, guardrails: terms.guardrails, deadlines, open };
        parts.push((Flex { id, airline, curves }, conditions));
    }
    Ok(Resolved { parts, connections: Connections::new(first, airline, list) })
}

fn check_guardrails(Guardrails { freeze, least_gain }: Guardrails) -> Result<(), Refusal> {
    require!((0..=MAX_DURATION).contains(&freeze), Limit, "a freeze is 0 to {MAX_DURATION} minutes");
    require!(
        (0.0..=MAX_POINTS).contains(&least_gain),
        Invalid,
        "the least gain must be from 0 to {MAX_POINTS:e} points"
    );
    Ok(())
}

/// What is said of each flight, by airport and in order of flight id.
fn by_airport<T: Clone>(
    state: &State,
    airline: Airline,
    only: Option<Airport>,
    named: &[(FlightName, T)],
) -> Result<BTreeMap<Airport, Vec<(FlightId, T)>>, Refusal> {
    only.iter().try_for_each(|&airport| state.board(airport)?.require_trading())?;
    let mut parts = BTreeMap::<Airport, Vec<_>>::new();
    for (name, said) in named {
        let (airport, id) = match only {
            Some(airport) => (airport, state.find_at(airport, *name)?),
            None => state.find(*name)?,
        };
        let owner = state.board(airport)?.flight(id).owner;
        require!(owner == airline, NotYours, "{name} belongs to {owner}, not to {airline}");
        parts.entry(airport).or_default().push((id, said.clone()));
    }
    for (&airport, flights) in &mut parts {
        let board = state.board(airport)?;
        board.require_trading()?;
        flights.sort_by_key(|(id, _)| *id);
        if let Some(pair) = flights.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(refusal!(Invalid, "{} has two curves, or two deadlines", board.flight(pair[0].0).name()));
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
