//! A clearing round: rings of standing offers, then the best joint outcome of the flex offers.
//!
//! [`plan_round`] is slow and reads only; it runs away from the writer. [`execute`] is quick and trusts nothing.

use std::collections::BTreeMap;

use super::{lapse, trade};
use crate::draft::Draft;
use crate::limits::RING_STEPS;
use crate::search::field::on_offer;
use crate::search::pairs::Market;
use crate::search::{rings, solver};
use crate::{
    Airline, Airport, Cause, Closure, Control, Move, OfferId, Outlook, Plan, Refusal, State, refusal, require,
};

/// Rounding that a total of points may show, as a share of the points that were summed.
const ROUNDING: f64 = 1e-10;

/// Solves a round within a fixed budget of steps. The same state always gives the same plan.
pub fn plan_round(state: &State, airport: Airport) -> Result<Plan, Refusal> {
    let mut draft = Draft::new(state, state.now);
    draft.board(airport)?.require_trading()?;
    let share = RING_STEPS / draft.board(airport)?.offers().len().max(1) as u64;
    let (mut rings, mut first, mut spent) = (Vec::new(), OfferId::default(), 0);
    while spent < RING_STEPS
        && let Some((root, found)) = rings::find(draft.outlook(airport)?, first, share, &mut spent)
    {
        first = root;
        rings.push(found.offers.iter().map(|offer| offer.id).collect());
        trade::execute(&mut draft, airport, &found)?;
        lapse::overtaken(&mut draft, airport)?;
    }
    Ok(Plan { rings, moves: solver::solve(draft.outlook(airport)?) })
}

pub(crate) fn execute(draft: &mut Draft, airport: Airport, plan: &Plan) -> Result<(), Refusal> {
    draft.board(airport)?.require_trading()?;
    let stale = || refusal!(Stale, "the board at {airport} changed during the round; clear again");
    for ring in &plan.rings {
        let outlook = draft.outlook(airport)?;
        let offers: Vec<_> = ring.iter().map(|&id| outlook.board.offer(id)).collect::<Option<_>>().ok_or_else(stale)?;
        let distinct = offers.iter().enumerate().all(|(at, offer)| offers[..at].iter().all(|o| o.can_join(offer)));
        if !distinct {
            return Err(stale());
        }
        let found = Market::new(outlook).together(&offers).map_err(|_| stale())?;
        trade::execute(draft, airport, &found)?;
        lapse::overtaken(draft, airport)?;
    }
    let outlook = draft.outlook(airport)?;
    let moves = vet(outlook, &plan.moves)?;
    let requested = moves.iter().filter(|step| step.control == Control::Flex);
    let flexed: Vec<_> = requested.filter_map(|step| outlook.board.slots()[step.from].flight()).collect();
    draft.exchange(airport, Cause::Clearing, &moves)?;
    lapse::naming(draft, airport, &flexed, Closure::FlightMoved)
}

/// Checks that no airline's points rise. The promises check the moves themselves, as they do for any trade.
fn vet(outlook: Outlook, moves: &[(usize, usize)]) -> Result<Vec<Move>, Refusal> {
    let slots = outlook.board.slots();
    let mut totals: BTreeMap<Airline, (f64, f64)> = BTreeMap::new();
    let mut vetted = Vec::with_capacity(moves.len());
    for &(from, to) in moves {
        require!(from.max(to) < slots.len(), BrokenPromise, "a round moved a slot that does not exist");
        let (offered, flying) =
            (on_offer(outlook, &slots[from]), outlook.board.carried(&slots[from]).map(|f| f.active()));
        require!(
            offered.is_some() || flying == Some(true),
            BrokenPromise,
            "a round touched a slot that was not on offer"
        );
        if let Some((airline, curve)) = offered.filter(|_| flying == Some(true)) {
            let (before, after) = (curve.at(slots[from].time), curve.at(slots[to].time));
            let (rise, size) = totals.entry(airline).or_default();
            (*rise, *size) = (*rise + (after - before), *size + before.abs() + after.abs());
        }
        vetted.push(Move { from, to, control: if offered.is_some() { Control::Flex } else { Control::Bridge } });
    }
    let fair = totals.values().all(|&(rise, size)| rise <= size * ROUNDING);
    require!(fair, BrokenPromise, "a round would have left an airline with more points");
    Ok(vetted)
}
