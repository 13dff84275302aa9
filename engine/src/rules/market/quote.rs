//! "What could I get for yielding this flight?", from public facts alone.

use crate::search::matching::{Matcher, Want};
use crate::{Airline, Airport, Ask, Control, FlightId, FlightName, Leg, Minute, Outlook, Refusal, State, Window};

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
        let moves = matcher.solve(&[want(yielded, Ask::Cancel)?, mover]).ok()?;
        let to = outlook.board.slots()[moves.iter().find(|step| step.from == mover.seat)?.to].time;
        Some(Reach { flight, from, to, bridges: moves.iter().filter(|step| step.control == Control::Bridge).count() })
    };
    movers.iter().filter_map(best).collect()
}
