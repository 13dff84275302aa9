//! "What could I get for cancelling this flight, or for delaying it?", from public facts alone.

use crate::model::program::duration;
use crate::search::market::Market;
use crate::search::matching::{Matcher, Want};
use crate::{
    Airline, Airport, Ask, Board, Control, FlightId, FlightName, FlightRef, Leg, Minute, Outlook, Prices, Refusal,
    Slot, State, Window, require,
};

/// The best that one flight could get from an SCS. The lines of a quote are alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    pub flight: FlightId,
    pub from: Minute,
    pub to: Minute,
    pub bridges: usize,
}

/// For each of the airline's other flights that could move up if this one were cancelled, how far.
pub fn quote(state: &State, airline: Airline, name: FlightName) -> Result<(Airport, Vec<Reach>), Refusal> {
    let (airport, yielded) = state.find_own(airline, name)?;
    let outlook = state.outlook(airport)?;
    outlook.board.require_trading()?;
    let later = outlook.board.slots().iter().skip(outlook.board.require_slot(yielded)? + 1).filter_map(|s| s.flight());
    let own = |id: &FlightId| outlook.board.flight(*id).owner == airline && outlook.board.flight(*id).active();
    Ok((airport, reach(outlook, yielded, &later.filter(own).collect::<Vec<_>>())))
}

pub(crate) fn reach(outlook: Outlook, yielded: FlightId, movers: &[FlightId]) -> Vec<Reach> {
    let mut matcher = Matcher::new(outlook);
    let want = |flight, ask| {
        Want::of(outlook, &Leg { flight, ask, was: outlook.board.landing(flight), priced: false }, Control::Scs)
    };
    let best = |&flight: &FlightId| {
        let from = outlook.board.landing(flight);
        let mover = want(flight, Ask::Land(Window { from: Minute::EPOCH, to: from - 1 }))?;
        let moves = matcher.solve(&[want(yielded, Ask::Cancel)?, mover], u64::MAX).ok()?;
        let to = outlook.board.slots()[moves.iter().find(|step| step.from == mover.seat)?.to].time;
        Some(Reach { flight, from, to, bridges: moves.iter().filter(|step| step.control == Control::Bridge).count() })
    };
    movers.iter().filter_map(best).collect()
}

/// What one flight could gain if another landed later. The lines of a quote are alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gain {
    pub flight: FlightRef,
    pub from: Minute,
    pub to: Minute,
    pub basis: Basis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// An offer would get it now, with so many bridges and no partner.
    Bridges(usize),
    /// The delay would have paid for it, at the prices of the last round.
    Prices,
}

/// For each of the airline's other flights that could move up if this one landed up to `minutes` later, how far.
pub fn quote_for_delay(state: &State, airline: Airline, name: FlightName, minutes: u32) -> Result<Vec<Gain>, Refusal> {
    let giver = state.own(airline, name)?;
    let outlook = state.outlook_of(giver);
    outlook.board.require_trading()?;
    outlook.require_on_ground(giver.id)?;
    require!(state.flight(giver).active(), NotNow, "{name} is cancelled, and has no minutes to give");
    let time = outlook.board.slots()[outlook.board.require_slot(giver.id)?].time;
    let delayed = Window { from: time + 1, to: time + duration("delay", minutes)? };
    require!(delayed.from <= delayed.to, Invalid, "a flight gives at least a minute");
    require!(
        delayed.to <= state.latest(giver),
        CannotMake,
        "{name} can give {} minutes at most, or its aircraft would miss its next slot",
        state.latest(giver) - time
    );

    let (mut market, mut gains) = (Market::new(state), Vec::new());
    for board in state.boards().filter(|board| board.require_trading().is_ok()) {
        let seated = board.slots().iter().filter_map(Slot::flight).map(|id| FlightRef::new(board.airport(), id));
        for mover in seated.filter(|&mover| mover != giver && state.flight(mover).owner == airline) {
            if state.flight(mover).active() && !state.outlook_of(mover).departed(mover.id) {
                gains.extend(by_bridges(&mut market, giver, delayed, mover));
                gains.extend(by_prices(state, giver, delayed, mover));
            }
        }
    }
    Ok(gains)
}

fn by_bridges(market: &mut Market, giver: FlightRef, delayed: Window, mover: FlightRef) -> Option<Gain> {
    let board = market.state.board_of(giver);
    let from =
        market.state.slot_time(mover).filter(|&time| mover.airport == giver.airport && delayed.contains(time))?;
    let leg = |flight, window| Leg { flight, ask: Ask::Land(window), was: board.landing(flight), priced: false };
    let legs = [leg(giver.id, delayed), leg(mover.id, Window { from: Minute::EPOCH, to: from - 1 })];
    let moves = market.legs_alone(board, &legs)?;
    let to = board.slots()[moves.iter().find(|step| Some(step.from) == board.seat(mover.id))?.to].time;
    let bridges = moves.iter().filter(|step| step.control == Control::Bridge).count();
    Some(Gain { flight: mover, from, to, basis: Basis::Bridges(bridges) })
}

fn by_prices(state: &State, giver: FlightRef, delayed: Window, mover: FlightRef) -> Option<Gain> {
    let outlook = state.outlook_of(mover);
    let (given, asked) = (prices_that_hold(state.board_of(giver))?, prices_that_hold(outlook.board)?);
    let budget = given.at(delayed.from - 1) - given.at(delayed.to);
    let (from, flight) = (state.slot_time(mover)?, state.flight(mover));
    let mut first = outlook.uses_from(flight).max(asked.from);
    if state.next_with_slot(giver) == Some(mover) {
        first = first.max(state.readiness(mover).given(delayed.to));
    }
    let times = outlook.board.slots().iter().filter(|slot| slot.occupant.is_some()).map(|slot| slot.time);
    let to =
        times.filter(|time| (first..from).contains(time)).find(|&time| asked.at(time) - asked.at(from) <= budget)?;
    (given.are_comparable_with(asked) && from <= asked.until()).then_some(Gain {
        flight: mover,
        from,
        to,
        basis: Basis::Prices,
    })
}

/// A revision makes other slots.
fn prices_that_hold(board: &Board) -> Option<&Prices> {
    board.prices().filter(|prices| board.program().is_some_and(|program| program.announced <= prices.set_at))
}
