//! A clearing round: rings of standing offers, then the best joint outcome of the flex offers.
//!
//! [`Round::plan`] is slow and reads only; it runs away from the writer. [`execute`] is quick and trusts nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::{lapse, trade};
use crate::draft::Draft;
use crate::limits::{RING_STEPS, ROUND_STEPS};
use crate::rules::exchange::{exchange, landings};
use crate::search::field::{Field, on_offer};
use crate::search::market::{Market, Whole};
use crate::search::solver::{self, Shift};
use crate::search::{groups, rings};
use crate::{
    Airport, Board, Cause, Closure, Control, Covering, Move, Moves, OfferId, Outlook, Plan, Refusal, Round, State,
    refusal, require,
};

/// Rounding that a total of points may show, as a share of the points that were summed.
const ROUNDING: f64 = 1e-10;

impl Covering {
    /// The airports that this stands for, of which there is at least one.
    pub fn airports(&self, state: &State) -> Result<BTreeSet<Airport>, Refusal> {
        let airports = match self {
            Covering::Only(airports) => airports.clone(),
            Covering::All => {
                state.boards().filter(|board| board.require_trading().is_ok()).map(Board::airport).collect()
            }
        };
        require!(!airports.is_empty(), NotNow, "no airport has a live program with trading on");
        Ok(airports)
    }
}

impl Round {
    /// Solves a round within a fixed budget of steps. The same state always gives the same plan.
    pub fn plan(state: &State, airports: &BTreeSet<Airport>) -> Result<Round, Refusal> {
        airports.iter().try_for_each(|&airport| state.board(airport)?.require_trading())?;
        let mut draft = Draft::new(state, state.now);
        let mut plans: BTreeMap<_, _> = airports.iter().map(|&airport| (airport, Plan::default())).collect();
        let groups = groups::joined(state, airports);
        for group in &groups {
            let rings = execute_rings(&mut draft, group, RING_STEPS / groups.len() as u64)?;
            if let Some(plan) = group.first().and_then(|first| plans.get_mut(first)) {
                plan.rings = rings;
            }
        }
        let fields: Vec<_> = groups.iter().map(|group| Field::of_round(&draft.state, group)).collect();
        let wanted: u64 = fields.iter().map(|field| field.budget).sum();
        for mut field in fields {
            field.budget = field.budget * ROUND_STEPS / wanted.max(ROUND_STEPS);
            for Shift { flight, from, to } in solver::solve(field) {
                plans.entry(flight.airport).or_default().moves.push((from, to));
            }
        }
        Ok(Round { plans })
    }

    /// Takes the next round's airports out of those whose timers have rung: the first that still trades, and those that
    /// offers or turns join to it.
    pub fn take_due(state: &State, due: &mut BTreeSet<Airport>) -> Option<BTreeSet<Airport>> {
        due.retain(|&airport| state.board(airport).is_ok_and(|board| board.require_trading().is_ok()));
        let group = groups::joined(state, due).into_iter().next()?;
        due.retain(|airport| !group.contains(airport));
        Some(group)
    }
}

fn execute_rings(draft: &mut Draft, airports: &BTreeSet<Airport>, budget: u64) -> Result<Vec<Vec<OfferId>>, Refusal> {
    let share = budget / rings::offers_within(&draft.state, airports).len().max(1) as u64;
    let (mut rings, mut first, mut spent) = (Vec::new(), OfferId::default(), 0);
    while spent < budget
        && let Some((root, found)) = rings::find(&draft.state, airports, first, share, &mut spent)
    {
        first = root;
        trade::execute(draft, &found)?;
        found.moves.keys().try_for_each(|&airport| lapse::overtaken(draft, airport))?;
        rings.push(found.ids);
    }
    Ok(rings)
}

pub(crate) fn execute(draft: &mut Draft, round: &Round) -> Result<(), Refusal> {
    round.plans.keys().try_for_each(|&airport| draft.board(airport)?.require_trading())?;
    for (&airport, plan) in &round.plans {
        plan.rings.iter().try_for_each(|ring| execute_ring(draft, airport, ring))?;
    }
    let mut moves = Moves::new();
    for (&airport, plan) in &round.plans {
        moves.insert(airport, label(draft.outlook(airport)?, &plan.moves)?);
    }
    require_fair(&draft.state, &moves)?;
    exchange(draft, Cause::Clearing, &moves)?;
    for (airport, moves) in moves {
        let slots = draft.board(airport)?.slots();
        let requested = moves.iter().filter(|step| step.control == Control::Flex);
        let flexed: Vec<_> = requested.filter_map(|step| slots[step.to].flight()).collect();
        lapse::naming(draft, airport, &flexed, Closure::FlightMoved)?;
    }
    Ok(())
}

fn execute_ring(draft: &mut Draft, airport: Airport, ring: &[OfferId]) -> Result<(), Refusal> {
    let stale = || refusal!(Stale, "the board at {airport} changed during the round; clear again");
    let offers: Vec<_> =
        ring.iter().map(|&id| Whole::standing(&draft.state, id)).collect::<Option<_>>().ok_or_else(stale)?;
    let distinct = offers.iter().enumerate().all(|(at, offer)| offers[..at].iter().all(|other| other.can_join(offer)));
    if !distinct {
        return Err(stale());
    }
    let found = Market::new(&draft.state).together(&Vec::from_iter(&offers)).map_err(|_| stale())?;
    trade::execute(draft, &found)?;
    found.moves.keys().try_for_each(|&airport| lapse::overtaken(draft, airport))
}

/// Tells the moves that were offered from the bridges. The promises check the moves themselves, as for any trade.
fn label(outlook: Outlook, moves: &[(usize, usize)]) -> Result<Vec<Move>, Refusal> {
    let slots = outlook.board.slots();
    let mut labelled = Vec::with_capacity(moves.len());
    for &(from, to) in moves {
        require!(from.max(to) < slots.len(), BrokenPromise, "a round moved a slot that does not exist");
        let is_offered = on_offer(outlook, &slots[from]).is_some();
        let is_filled = outlook.board.carried(&slots[from]).is_some_and(|flight| flight.active());
        require!(is_offered || is_filled, BrokenPromise, "a round touched a slot that was not on offer");
        labelled.push(Move { from, to, control: if is_offered { Control::Flex } else { Control::Bridge } });
    }
    Ok(labelled)
}

/// The rise in one flex offer's points, and the size of the figures that it was summed from.
#[derive(Default)]
struct Total {
    rise: f64,
    size: f64,
}

impl Total {
    fn add(&mut self, before: f64, after: f64) {
        self.rise += after - before;
        self.size += before.abs() + after.abs();
    }
}

/// Checks that no flex offer's points rise.
fn require_fair(state: &State, all: &Moves) -> Result<(), Refusal> {
    let mut totals: BTreeMap<OfferId, Total> = BTreeMap::new();
    for (&airport, moves) in all {
        let outlook = state.outlook(airport)?;
        let (board, slots) = (outlook.board, outlook.board.slots());
        for step in moves.iter().filter(|step| board.carried(&slots[step.from]).is_some_and(|flight| flight.active())) {
            if let Some((flex, curve)) = on_offer(outlook, &slots[step.from]) {
                totals.entry(flex.id).or_default().add(curve.at(slots[step.from].time), curve.at(slots[step.to].time));
            }
        }
    }
    let landings = landings(state, all)?;
    for (id, connections) in state.connections_at(&all.keys().copied().collect()) {
        for connection in connections {
            let before = state.charge(connection, |flight| state.expected_landing(flight));
            totals.entry(id).or_default().add(before, state.charge(connection, |flight| landings.of(state, flight)));
        }
    }
    let fair = totals.values().all(|total| total.rise <= total.size * ROUNDING);
    require!(fair, BrokenPromise, "a round would have left an airline with more points");
    Ok(())
}
