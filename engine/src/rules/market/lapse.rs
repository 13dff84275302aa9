//! How an offer stops standing. Its airline always gets the reason.

use std::collections::BTreeSet;

use crate::draft::Draft;
use crate::rules::aircraft::knock_on::flights_changed;
use crate::{
    Airline, Airport, Board, BoardEvent, Closure, FlightId, Offer, OfferId, Refusal, State, Withdrawal, require,
};

const STEPS_TO_CHECK_A_LEG: u64 = 4;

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
    reason: impl Fn(&Offer) -> Option<Closure>,
) -> Result<(), Refusal> {
    let closing = draft.board(airport)?.offers().filter_map(|offer| Some((offer.id, offer.airline, reason(offer)?)));
    close(draft, closing.collect())
}

pub(crate) fn naming(draft: &mut Draft, airport: Airport, flights: &[FlightId], why: Closure) -> Result<(), Refusal> {
    let offers = draft.board(airport)?.book().naming(flights.iter().copied());
    close(draft, offers.into_iter().map(|offer| (offer.id, offer.airline, why)).collect())
}

pub(crate) fn all_standing(draft: &mut Draft, airport: Airport, why: Closure) -> Result<(), Refusal> {
    sweep(draft, airport, |_| Some(why))
}

pub(crate) fn all_flex(draft: &mut Draft, airport: Airport, why: Closure) -> Result<(), Refusal> {
    close(draft, draft.board(airport)?.flex_offers().map(|flex| (flex.id, flex.airline, why)).collect())
}

/// Closes the offers that time, or moves which their airlines did not ask for, have overtaken.
pub(crate) fn overtaken(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    if outlook.board.offers().len() == 0 {
        return Ok(());
    }
    let at_risk = if draft.time_has_passed {
        outlook.board.offers().collect()
    } else {
        let here = draft.effects.iter().filter(|effect| effect.airport() == Some(airport));
        let changed = here.flat_map(|effect| flights_changed(&draft.state, effect));
        outlook.board.book().naming(changed.map(|flight| flight.id))
    };
    let steps: Vec<_> =
        at_risk.iter().map(|offer| (offer.airline, STEPS_TO_CHECK_A_LEG * offer.legs.len() as u64)).collect();
    let closing = at_risk.into_iter().filter_map(|offer| Some((offer.id, offer.airline, outlook.overtaken(offer)?)));
    close(draft, closing.collect())?;
    draft.count_steps(steps);
    Ok(())
}

/// Withdraws all of an airline's standing and flex offers, everywhere.
pub(crate) fn withdraw_all(draft: &mut Draft, airline: Airline) -> Result<(), Refusal> {
    let standing = draft.state.boards().flat_map(|board| board.offers()).filter(|offer| offer.airline == airline);
    let flex = draft.state.boards().filter_map(|board| board.flex_of(airline));
    let ids: BTreeSet<_> = standing.map(|offer| offer.id).chain(flex.map(|flex| flex.id)).collect();
    let has_flights = || draft.state.boards().flat_map(Board::flights).any(|(_, flight)| flight.owner == airline);
    require!(draft.state.airline(airline).is_some() || has_flights(), NotFound, "there is no airline {airline}");
    draft.notes.add(match ids.len() {
        1 => format!("{airline} had 1 offer"),
        count => format!("{airline} had {count} offers"),
    });
    close(draft, ids.into_iter().map(|id| (id, airline, Closure::Withdrawn)).collect())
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
        Withdrawal::Standing(airport, ref prefix) => sweep(draft, airport, |offer| {
            (offer.airline == airline && offer.group.starts_with(prefix)).then_some(Closure::Withdrawn)
        }),
    }
}
