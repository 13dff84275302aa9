//! Offers: what makes one valid, and what happens when it arrives and when it executes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{lapse, probing, quote};
use crate::draft::Draft;
use crate::limits::{MAX_LEGS, MAX_STANDING, MAX_TEXT};
use crate::rules::airline::by_hand;
use crate::rules::exchange::exchange;
use crate::search::market::{Market, Part, Trade, Waiting, Whole};
use crate::search::pairs::{self, Search};
use crate::search::shares::Shares;
use crate::{
    AUTOMATIC, Airline, Airport, Ask, BoardEvent, Cause, Closure, Fact, FlightId, FlightRef, Leg, LegRequest, Offer,
    OfferId, OfferRequest, Outlook, Refusal, State, Window, promises, refusal, require,
};

pub(crate) fn offer(draft: &mut Draft, airline: Airline, request: &OfferRequest) -> Result<(), Refusal> {
    let parts = validate(draft, airline, request)?;
    let search = search(&draft.state, &parts, request.until.is_some())?;
    if request.until.is_some() {
        for (airport, offer) in parts.iter().cloned() {
            let standing = draft.board(airport)?.book().size_of(airline).offers;
            require!(
                standing < MAX_STANDING,
                Limit,
                "{airline} already has {MAX_STANDING} offers standing at {airport}"
            );
            draft.on(airport, BoardEvent::OfferPosted(offer))?;
        }
    }
    draft.count_steps(search.shares.spent());
    match search.found {
        Some(trade) => execute(draft, &trade)?,
        None => search.shares.overrun().for_each(|airline| draft.state.backlog.add(airline, search.airport)),
    }
    Ok(())
}

/// Tries a new offer alone, and then with each standing one.
fn search(state: &State, parts: &[(Airport, Arc<Offer>)], may_stand: bool) -> Result<Search, Refusal> {
    let mut placed =
        parts.iter().filter_map(|(airport, offer)| Some(Part { board: state.board(*airport).ok()?, offer }));
    let first = placed.next().ok_or_else(|| refusal!(Invalid, "the offer has no legs"))?;
    let mut market = Market::new(state);
    let waiting = match market.alone(Whole { first, others: placed.collect() }) {
        Ok(trade) => {
            return Ok(Search { found: Some(trade), airport: first.board.airport(), shares: Shares::default() });
        }
        Err(waiting) => waiting,
    };
    if !may_stand && let Some(why) = probing::reason_to_refuse(state, first.offer.airline) {
        let refusal = no_match(state, &waiting);
        return Err(refusal!(NoMatch, "{refusal}; {why}"));
    }
    let search = pairs::partner(&mut market, &waiting);
    if search.found.is_some() || may_stand { Ok(search) } else { Err(no_match(state, &waiting)) }
}

/// The offer's part at each of its airports.
fn validate(draft: &Draft, airline: Airline, request: &OfferRequest) -> Result<Vec<(Airport, Arc<Offer>)>, Refusal> {
    let (state, count) = (&draft.state, request.legs.len());
    require!(count > 0, Invalid, "the offer has no legs");
    require!(count <= MAX_LEGS, Limit, "the offer has {count} legs; the limit is {MAX_LEGS}");
    require!(request.group.len() <= MAX_TEXT, Limit, "a group's name has at most {MAX_TEXT} bytes");
    let until = request.until.unwrap_or(draft.now());
    require!(until >= draft.now(), NotNow, "an offer until {until} would have expired already: it is {}", draft.now());

    let flights: Vec<_> = request.legs.iter().map(|leg| state.own(airline, leg.flight)).collect::<Result<_, _>>()?;
    let mut by_airport = BTreeMap::<Airport, Vec<Leg>>::new();
    for (&flight, leg) in flights.iter().zip(&request.legs) {
        let (legs, outlook) = (by_airport.entry(flight.airport).or_default(), state.outlook_of(flight));
        require!(legs.iter().all(|other| other.flight != flight.id), Invalid, "{} is in the offer twice", leg.flight);
        legs.push(validate_leg(outlook, flight.id, leg)?);
        if let Ask::Land(window) = leg.ask {
            require_reachable(state, flight, window, &flights)?;
        }
        if request.until.is_some() {
            // A departure ends a standing offer, so even a flight that is to be cancelled must still be on the ground.
            outlook.require_on_ground(flight.id)?;
        }
    }
    by_airport.keys().try_for_each(|&airport| state.board(airport)?.require_trading())?;
    let legs = || by_airport.values().flatten();
    require!(!legs().all(Leg::moves_up), Invalid, "the offer yields nothing: a leg must cancel or land later");
    require!(legs().any(|leg| leg.ask != Ask::Cancel), Invalid, "the offer asks for nothing: cancel outright instead");
    let part = |legs| Arc::new(Offer { id: draft.offer_id(), airline, legs, until, group: request.group.clone() });
    Ok(by_airport.into_iter().map(|(airport, legs)| (airport, part(legs))).collect())
}

/// Some of the window must suit the flight and its aircraft, unless the aircraft's other slot is in the offer too.
fn require_reachable(state: &State, flight: FlightRef, window: Window, offered: &[FlightRef]) -> Result<(), Refusal> {
    let outlook = state.outlook_of(flight);
    let comes_sooner = state.readiness(flight).anchor.is_some_and(|anchor| offered.contains(&anchor));
    if !comes_sooner || window.to < outlook.makes_given_an_aircraft(flight.id) {
        outlook.require_makes(flight.id, window.to)?;
    }
    let Some(next) = state.next_with_slot(flight).filter(|next| !offered.contains(next)) else { return Ok(()) };
    let (ours, theirs, latest) = (state.flight(flight).call_sign, state.flight(next).call_sign, state.latest(flight));
    require!(
        window.from <= latest,
        CannotMake,
        "{ours} must land by {}, or its aircraft would miss the slot of {theirs}; put {theirs} in the offer too",
        latest.clock()
    );
    Ok(())
}

fn validate_leg(outlook: Outlook, id: FlightId, leg: &LegRequest) -> Result<Leg, Refusal> {
    let (flight, name) = (outlook.board.flight(id), leg.flight);
    let was = outlook.board.slots()[outlook.board.require_slot(id)?].time;
    require!(leg.if_at.is_none_or(|time| time == was), Stale, "{name} has moved: it now lands at {}", was.clock());
    require!(!(leg.if_cancelled && flight.active()), Stale, "{name} is not cancelled, so it has no open slot to yield");
    outlook.require_not_reported_gone(id)?;
    if let Ask::Land(window @ Window { from, to }) = leg.ask {
        require!(from <= to, Invalid, "{name}'s window ends at {to}, before it begins at {from}");
        require!(flight.active(), NotNow, "{name} is cancelled; use {name}=cancel to yield its open slot");
        require!(!window.contains(was), NotNow, "{name} already lands in its window, at {}", was.clock());
        outlook.require_on_ground(id)?;
    }
    Ok(Leg { flight: id, ask: leg.ask, was, priced: leg.if_at.is_some() })
}

/// Explains from public facts alone: it reads the same whatever other offers stand.
fn no_match(state: &State, waiting: &Waiting) -> Refusal {
    let flight = waiting.blocked.flight;
    let (outlook, mut parts) = (state.outlook_of(flight), waiting.offer.parts());
    let Part { board, offer } =
        parts.find(|part| part.board.airport() == flight.airport).unwrap_or(waiting.offer.first);
    let legs = &offer.legs;
    let name = |leg: &Leg| board.flight(leg.flight).call_sign;
    let stuck = legs.iter().find(|leg| leg.flight == flight.id);
    let Some((stuck, Ask::Land(Window { from, to }))) = stuck.map(|leg| (leg, leg.ask)) else {
        return refusal!(NoMatch, "no chain of bridges meets every leg");
    };
    let mut refusal = refusal!(
        NoMatch,
        "no chain of bridges frees a slot for {} between {} and {}",
        name(stuck),
        from.clock(),
        to.clock()
    );
    if let Some(next) = state.next_with_slot(flight).filter(|_| state.latest(flight) < to) {
        let (latest, next) = (state.latest(flight).clock(), state.flight(next).call_sign);
        refusal.message += &format!("; after {latest}, its aircraft would miss the present slot of {next}");
    }
    let cancel = legs.iter().find(|leg| leg.ask == Ask::Cancel).filter(|_| waiting.offer.is_scs());
    if let Some(reach) = cancel.and_then(|leg| quote::reach(outlook, leg.flight, &[stuck.flight]).pop()) {
        refusal.message += &format!("; the earliest that it can reach is {}", reach.to.clock());
    }
    refusal.message += &match cancel.filter(|leg| board.flight(leg.flight).active()) {
        Some(leg) => format!("; {} was not cancelled", name(leg)),
        None => "; nothing moved".to_owned(),
    };
    refusal
}

/// Cancels, moves, and closes the offers that executed and those that can no longer.
pub(crate) fn execute(draft: &mut Draft, trade: &Trade) -> Result<(), Refusal> {
    let legs = trade.parts.iter().flat_map(|(airport, offer)| offer.legs.iter().map(|leg| (*airport, leg)));
    let named: Vec<_> = legs.clone().map(|(airport, leg)| FlightRef::new(airport, leg.flight)).collect();
    let yielded =
        legs.filter(|(_, leg)| leg.ask == Ask::Cancel).map(|(airport, leg)| FlightRef::new(airport, leg.flight));
    let cancelled: Vec<_> = yielded.filter(|&flight| draft.state.flight(flight).active()).collect();
    cancelled.iter().try_for_each(|flight| draft.note(flight.airport, flight.id, Fact::Cancelled))?;
    exchange(draft, Cause::Trade, &trade.moves)?;

    trade.parts.iter().try_for_each(|(airport, offer)| promises::check_whole(draft.board(*airport)?, offer))?;
    for (airport, offer) in trade.parts.iter().filter(|(_, offer)| !offer.group.starts_with(AUTOMATIC)) {
        let moved: Vec<_> = offer.legs.iter().map(|leg| leg.flight).collect();
        by_hand::note(draft, *airport, offer.airline, &moved)?;
    }
    for &airport in trade.moves.keys() {
        let naming = |flights: &[FlightRef]| -> Result<BTreeSet<OfferId>, Refusal> {
            let here = flights.iter().filter(|flight| flight.airport == airport).map(|flight| flight.id);
            Ok(draft.board(airport)?.book().naming(here).into_iter().map(|offer| offer.id).collect())
        };
        let (lost_a_flight, had_one_moved) = (naming(&cancelled)?, naming(&named)?);
        lapse::sweep(draft, airport, |standing| match () {
            _ if trade.ids.contains(&standing.id) => Some(Closure::Executed),
            _ if trade.parts.iter().any(|(at, offer)| *at == airport && offer.shares_group(standing)) => {
                Some(Closure::GroupExecuted)
            }
            _ if lost_a_flight.contains(&standing.id) => Some(Closure::FlightCancelled),
            _ => had_one_moved.contains(&standing.id).then_some(Closure::FlightMoved),
        })?;
    }
    Ok(())
}
