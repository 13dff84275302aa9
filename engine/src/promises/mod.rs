//! The promises, checked on every event before it is recorded, and again by any airline that audits the ledger.
//!
//! 1. A slot has at most one flight, and a controlled flight has exactly one slot.
//! 2. Only the authority changes how many slots an airline owns.
//! 3. No move puts a flight before its earliest time, or its departure in the past or in a ground stop.
//! 4. Only a revision or a ground stop delays a flight without its airline's consent.
//! 5. An offer happens whole or not at all.
//! 6. No trade or round, and no move up, makes an aircraft miss a slot, or miss it by more.
//!
//! The last, that nobody hears of a change before it is on disk, is the server's. The work is in proportion to the
//! event, not to the board: a board that kept the promises and takes a checked event still keeps them.

pub(crate) mod round;
pub(crate) mod turns;

use crate::{
    Ask, Board, BoardEvent, Cause, Closure, Effect, Event, FlightId, Offer, Outlook, Placement, Refusal, Slot, State,
    refusal, require,
};

/// Records the effects of one entry, and checks that its public ones keep all the promises.
pub fn record_checked(state: &mut State, effects: &[Effect]) -> Result<(), Refusal> {
    for step in effects.chunk_by(turns::happen_together) {
        turns::check(state, step.iter().filter_map(Effect::event))?;
        for effect in step {
            // Private events are stored apart, out of their order among the public ones, so they cannot be judged here.
            if let Some(event) = effect.event().filter(|event| event.private_to().is_none()) {
                check(state, event)?;
            }
            state.record(effect)?;
        }
    }
    turns::check_ready_times(state, effects)
}

/// Checks that `event`, applied to `state` at `state.now`, keeps the first five promises. The sixth can depend on the
/// events beside it.
pub fn check(state: &State, event: &Event) -> Result<(), Refusal> {
    let Event::Board(airport, event) = event else { return Ok(()) };
    match event {
        BoardEvent::Placed { cause, count, slots } => {
            let outlook = state.outlook(*airport)?;
            check_list(outlook.board, *count as usize, slots)?;
            check_seats(outlook.board, *cause, *count as usize, slots)?;
            check_terms(outlook.board, *cause, *count as usize, slots)?;
            slots.iter().try_for_each(|placement| check_move(outlook, *cause, placement))
        }
        BoardEvent::OfferClosed { id, why: Closure::Executed, .. } => {
            let board = state.board(*airport)?;
            check_whole(board, board.offer(*id).ok_or_else(|| refusal!(BrokenPromise, "no offer {} stands", id.0))?)
        }
        _ => Ok(()),
    }
}

/// Promise 5, on the board that a trade left.
pub(crate) fn check_whole(board: &Board, offer: &Offer) -> Result<(), Refusal> {
    let met = offer.legs.iter().all(|leg| match leg.ask {
        Ask::Cancel => !board.flight(leg.flight).active(),
        Ask::Land(window) => window.contains(board.landing(leg.flight)),
    });
    require!(met, BrokenPromise, "an offer executed in part");
    Ok(())
}

/// The new slot list has no gap, and is in time order.
fn check_list(board: &Board, count: usize, placements: &[Placement]) -> Result<(), Refusal> {
    board.require_known(placements.iter().filter_map(|placement| placement.slot.flight()))?;
    let added = placements.iter().filter(|placement| placement.index as usize >= board.slots().len()).count();
    let whole = placements.is_sorted_by(|a, b| a.index < b.index)
        && placements.last().is_none_or(|last| (last.index as usize) < count)
        && added == count.saturating_sub(board.slots().len());
    require!(whole, BrokenPromise, "the slot list has a gap or a repeat");
    for (at, placement) in placements.iter().enumerate() {
        let neighbour = |index: usize, at: usize| match placements.get(at) {
            Some(placed) if placed.index as usize == index => Some(placed.slot.time),
            _ => board.slots().get(index).filter(|_| index < count).map(|slot| slot.time),
        };
        let (index, time) = (placement.index as usize, placement.slot.time);
        let in_order = neighbour(index.wrapping_sub(1), at.wrapping_sub(1)).is_none_or(|before| before <= time)
            && neighbour(index + 1, at + 1).is_none_or(|after| time <= after);
        require!(in_order, BrokenPromise, "the slots are out of time order at {time}");
    }
    Ok(())
}

/// Promises 1 and 2. A slot's owner is its flight's, so keeping the flights keeps the counts.
fn check_seats(board: &Board, cause: Cause, count: usize, placements: &[Placement]) -> Result<(), Refusal> {
    let sorted = |mut flights: Vec<FlightId>| {
        flights.sort_unstable();
        flights
    };
    let rewritten = placements.iter().filter_map(|placement| board.slots().get(placement.index as usize));
    let left = sorted(rewritten.chain(board.slots().iter().skip(count)).filter_map(Slot::flight).collect());
    let seated = sorted(placements.iter().filter_map(|placement| placement.slot.flight()).collect());

    let returning = seated.iter().filter(|&&id| board.seat(id).is_some());
    let single = seated.is_sorted_by(|a, b| a < b) && returning.clone().all(|id| left.binary_search(id).is_ok());
    require!(single, BrokenPromise, "a flight has two slots");
    let releases = matches!(cause, Cause::Issue | Cause::Revision | Cause::Purge);
    require!(releases || returning.count() == left.len(), BrokenPromise, "a flight lost its slot");
    require!(
        !cause.is_exchange() || seated == left,
        BrokenPromise,
        "an exchange changed how many slots an airline owns"
    );
    Ok(())
}

/// Airlines deal only in the slots that they have: none is made, retimed, or taken from the unassigned.
fn check_terms(board: &Board, cause: Cause, count: usize, placements: &[Placement]) -> Result<(), Refusal> {
    if !matches!(cause, Cause::Substitution | Cause::Trade | Cause::Clearing) {
        return Ok(());
    }
    let same = |placement: &Placement| {
        let old = board.slots()[placement.index as usize];
        old.occupant.is_some() && Slot { occupant: old.occupant, ..placement.slot } == old
    };
    let kept = count == board.slots().len() && placements.iter().all(same);
    require!(kept, BrokenPromise, "a trade changed more than who is in which slot");
    Ok(())
}

/// Promises 3 and 4.
fn check_move(outlook: Outlook, cause: Cause, placement: &Placement) -> Result<(), Refusal> {
    let (board, slot) = (outlook.board, placement.slot);
    let Some(occupant) = slot.occupant else { return Ok(()) };
    let (flight, before) = (board.flight(occupant.flight), board.seat(occupant.flight).map(|seat| board.slots()[seat]));
    let call_sign = flight.call_sign;
    let truthful = placement.was == before.map(|slot| slot.time) && placement.open != flight.active();
    require!(truthful, BrokenPromise, "the record of {call_sign}'s move misstates where it was");
    let Some(before) = before else { return Ok(()) };
    require!(before.kind == slot.kind, BrokenPromise, "{call_sign} moved to a slot of another kind");
    if before.time == slot.time || !flight.active() {
        return Ok(());
    }

    let late = outlook.late(occupant.flight);
    let sinking = late && cause == Cause::Compression && slot.time > before.time;
    require!(!outlook.departed(occupant.flight), BrokenPromise, "{call_sign} moved after it departed");
    require!(sinking || slot.time >= outlook.makes_from(flight), BrokenPromise, "{call_sign} cannot make its new slot");
    let allowed = match cause {
        Cause::Substitution | Cause::Trade | Cause::Clearing if occupant.control.requested() => true,
        Cause::Revision | Cause::GroundStop if slot.time > before.time => true,
        _ if slot.time > before.time => sinking,
        Cause::Trade | Cause::Clearing => slot.time >= outlook.bridges_from(flight),
        _ => slot.time >= outlook.uses_from(flight),
    };
    require!(allowed, BrokenPromise, "{call_sign} moved to {} without its airline's consent", slot.time);
    Ok(())
}
