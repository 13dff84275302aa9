//! How an offer stops standing. Its airline always gets the reason.

use crate::draft::Draft;
use crate::{
    Airline, Airport, BoardEvent, Closure, FlightId, Offer, OfferId, Outlook, Refusal, State, Withdrawal, require,
};

/// Closes offers, each at all its airports.
pub(crate) fn close(draft: &mut Draft, offers: Vec<(OfferId, Airline, Closure)>) -> Result<(), Refusal> {
    for (id, airline, why) in offers {
        for airport in draft.state.airports_of(id).to_vec() {
            draft.on(airport, BoardEvent::OfferClosed { id, airline, why })?;
        }
    }
    Ok(())
}

/// Closes each standing offer for which there is a reason.
pub(crate) fn sweep(
    draft: &mut Draft,
    airport: Airport,
    reason: impl Fn(Outlook, &Offer) -> Option<Closure>,
) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let closing = outlook.board.offers().filter_map(|offer| Some((offer.id, offer.airline, reason(outlook, offer)?)));
    close(draft, closing.collect())
}

pub(crate) fn naming(draft: &mut Draft, airport: Airport, flights: &[FlightId], why: Closure) -> Result<(), Refusal> {
    sweep(draft, airport, |_, offer| flights.iter().any(|&id| offer.names(id)).then_some(why))
}

pub(crate) fn all_standing(draft: &mut Draft, airport: Airport, why: Closure) -> Result<(), Refusal> {
    sweep(draft, airport, |_, _| Some(why))
}

pub(crate) fn all_flex(draft: &mut Draft, airport: Airport, why: Closure) -> Result<(), Refusal> {
    close(draft, draft.board(airport)?.flex_offers().map(|flex| (flex.id, flex.airline, why)).collect())
}

/// Closes the offers that time, or moves which their airlines did not ask for, have overtaken.
pub(crate) fn overtaken(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    sweep(draft, airport, |outlook, offer| outlook.overtaken(offer))
}

/// The airports of one of this airline's offers. Another airline's looks the same as none.
pub(crate) fn find_offer(state: &State, airline: Airline, id: OfferId) -> &[Airport] {
    let airports = state.airports_of(id);
    let is_its_own = airports.first().and_then(|&airport| state.board(airport).ok()).is_some_and(|board| {
        board.offer(id).is_some_and(|offer| offer.airline == airline)
            || board.flex_of(airline).is_some_and(|flex| flex.id == id)
    });
    if is_its_own { airports } else { &[] }
}

pub(crate) fn withdraw(draft: &mut Draft, airline: Airline, which: &Withdrawal) -> Result<(), Refusal> {
    match *which {
        Withdrawal::One(id) => {
            let stands = !find_offer(&draft.state, airline, id).is_empty();
            require!(stands, NotFound, "{airline} has no standing offer {}", id.0);
            close(draft, vec![(id, airline, Closure::Withdrawn)])
        }
        Withdrawal::Standing(airport, ref prefix) => sweep(draft, airport, |_, offer| {
            (offer.airline == airline && offer.group.starts_with(prefix)).then_some(Closure::Withdrawn)
        }),
    }
}
