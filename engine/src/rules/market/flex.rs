//! Posting a flex offer. It lasts until it is replaced or withdrawn, or its program is over.

use std::sync::Arc;

use super::lapse;
use crate::draft::Draft;
use crate::{Airline, Airport, BoardEvent, Closure, Curve, Flex, FlightName, Refusal, refusal, require};

pub(crate) fn post(
    draft: &mut Draft,
    airline: Airline,
    airport: Airport,
    named: &[(FlightName, Curve)],
) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    board.require_trading()?;
    require!(!named.is_empty(), Invalid, "the flex offer names no flight");
    let mut curves = Vec::with_capacity(named.len());
    for (name, curve) in named {
        let id = draft.state.find_at(airport, *name)?;
        require!(
            board.flight(id).owner == airline,
            NotYours,
            "{name} belongs to {}, not to {airline}",
            board.flight(id).owner
        );
        curves.push((id, curve.clone()));
    }
    curves.sort_by_key(|(id, _)| *id);
    if let Some(pair) = curves.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(refusal!(Invalid, "{} has two curves", board.flight(pair[0].0).name()));
    }
    let old = board.flex_of(airline).map(|old| (old.id, airline, Closure::Replaced));
    lapse::close(draft, airport, Vec::from_iter(old))?;
    draft.on(airport, BoardEvent::FlexPosted(Arc::new(Flex { id: draft.offer_id(), airline, curves })))
}
