//! Offers: what makes one valid, and what happens when it arrives and when it executes.

use std::sync::Arc;

use super::{lapse, quote};
use crate::draft::Draft;
use crate::limits::{ARRIVAL_STEPS, MAX_LEGS, MAX_STANDING, MAX_TEXT};
use crate::search::pairs::{Market, Search, Trade, Waiting};
use crate::{
    Airline, Airport, Ask, BoardEvent, Cause, Closure, Fact, FlightId, Leg, LegRequest, Offer, OfferRequest, Outlook,
    Refusal, Window, promises, refusal, require,
};

pub(crate) fn offer(draft: &mut Draft, airline: Airline, request: &OfferRequest) -> Result<(), Refusal> {
    let (airport, offer) = validate(draft, airline, request)?;
    let outlook = draft.outlook(airport)?;
    let mut market = Market::new(outlook);
    let search = match market.alone(&offer) {
        Ok(trade) => Search::Found(trade),
        Err(waiting) => match market.partner(&waiting, ARRIVAL_STEPS) {
            Search::Nothing if request.until.is_none() => return Err(no_match(outlook, &waiting)),
            Search::Paused(_) if request.until.is_none() => {
                return Err(refusal!(Limit, "too many offers stand to try them all at once; let this one stand too"));
            }
            search => search,
        },
    };
    if request.until.is_some() {
        let standing = outlook.board.offers().filter(|other| other.airline == airline).count();
        require!(standing < MAX_STANDING, Limit, "{airline} already has {MAX_STANDING} offers standing at {airport}");
        draft.on(airport, BoardEvent::OfferPosted(offer))?;
    }
    match search {
        Search::Found(trade) => execute(draft, airport, &trade)?,
        Search::Paused(offer) => draft.postpone(airport, offer),
        Search::Nothing => {}
    }
    Ok(())
}

fn validate(draft: &Draft, airline: Airline, request: &OfferRequest) -> Result<(Airport, Arc<Offer>), Refusal> {
    let count = request.legs.len();
    require!(count <= MAX_LEGS, Limit, "the offer has {count} legs; the limit is {MAX_LEGS}");
    require!(request.group.len() <= MAX_TEXT, Limit, "a group's name has at most {MAX_TEXT} bytes");
    let until = request.until.unwrap_or(draft.now());
    require!(until >= draft.now(), NotNow, "an offer until {until} would have expired already: it is {}", draft.now());

    let (mut place, mut legs) = (None, Vec::<Leg>::with_capacity(count));
    for leg in &request.legs {
        let (airport, id) = draft.state.find_own(airline, leg.flight)?;
        let first = *place.get_or_insert(airport);
        require!(
            airport == first,
            Invalid,
            "an offer is for one airport, but {} lands at {airport}, not {first}",
            leg.flight
        );
        require!(legs.iter().all(|other| other.flight != id), Invalid, "{} is in the offer twice", leg.flight);
        legs.push(validate_leg(draft.outlook(airport)?, id, leg)?);
        if request.until.is_some() {
            // A departure ends a standing offer, so even a flight that is to be cancelled must still be on the ground.
            draft.outlook(airport)?.require_on_ground(id)?;
        }
    }
    let airport = place.ok_or_else(|| refusal!(Invalid, "the offer has no legs"))?;
    draft.board(airport)?.require_trading()?;
    require!(!legs.iter().all(Leg::moves_up), Invalid, "the offer yields nothing: a leg must cancel or land later");
    require!(
        legs.iter().any(|leg| leg.ask != Ask::Cancel),
        Invalid,
        "the offer asks for nothing: cancel outright instead"
    );
    Ok((airport, Arc::new(Offer { id: draft.offer_id(), airline, legs, until, group: request.group.clone() })))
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
        outlook.require_makes(flight, to)?;
    }
    Ok(Leg { flight: id, ask: leg.ask, was, priced: leg.if_at.is_some() })
}

/// Explains from public facts alone: it reads the same whatever other offers stand.
fn no_match(outlook: Outlook, waiting: &Waiting) -> Refusal {
    let (board, legs) = (outlook.board, &waiting.offer.legs);
    let name = |leg: &Leg| board.flight(leg.flight).call_sign;
    let stuck = legs.iter().find(|leg| board.seat(leg.flight) == Some(waiting.blocked.seat));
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
pub(crate) fn execute(draft: &mut Draft, airport: Airport, trade: &Trade) -> Result<(), Refusal> {
    let legs = || trade.offers.iter().flat_map(|offer| &offer.legs);
    let board = draft.board(airport)?;
    let cancelled = legs().filter(|leg| leg.ask == Ask::Cancel && board.flight(leg.flight).active());
    let cancelled: Vec<_> = cancelled.map(|leg| leg.flight).collect();
    draft.note_all(airport, cancelled.iter().map(|&id| (id, Fact::Cancelled)).collect())?;
    draft.exchange(airport, Cause::Trade, &trade.moves)?;

    let board = draft.board(airport)?;
    trade.offers.iter().try_for_each(|offer| promises::check_whole(board, offer))?;
    lapse::sweep(draft, airport, |_, standing| match () {
        _ if trade.offers.iter().any(|offer| offer.id == standing.id) => Some(Closure::Executed),
        _ if trade.offers.iter().any(|offer| offer.shares_group(standing)) => Some(Closure::GroupExecuted),
        _ if cancelled.iter().any(|&id| standing.names(id)) => Some(Closure::FlightCancelled),
        _ => legs().any(|leg| standing.names(leg.flight)).then_some(Closure::FlightMoved),
    })
}
