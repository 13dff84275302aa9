//! A clearing round: rings of standing offers, then the best joint outcome of the flex offers.
//!
//! [`Round::plan`] is slow and reads only; it runs away from the writer. [`execute`] is quick and trusts nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{lapse, trade};
use crate::draft::Draft;
use crate::limits::{RING_STEPS, ROUND_STEPS, SHORTEST_TIMED_ROUND, TIMER_STEPS_PER_MINUTE};
use crate::rules::exchange::{exchange, landings};
use crate::search::field::Field;
use crate::search::market::{Market, Whole};
use crate::search::round::{self, Found};
use crate::search::shares::Shares;
use crate::search::solver::Shift;
use crate::search::{groups, rings};
use crate::{
    Airport, Board, Cause, Clearing, Closure, Control, Covering, Extension, Move, Moves, OfferId, Outlook, Plan,
    Prices, Refusal, Round, RoundSettings, State, promises, refusal, require,
};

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
        Round::plan_within(state, airports, ROUND_STEPS)
    }

    /// The same when a timer calls for it. The next round goes on from this one, so the sooner that comes, the less this
    /// one searches.
    pub fn plan_on_timer(state: &State, airports: &BTreeSet<Airport>) -> Result<Round, Refusal> {
        let periods =
            airports.iter().filter_map(|&airport| Some(state.board(airport).ok()?.live()?.settings.clear_every));
        let minutes: u64 = periods.map(|period| u64::from(period.unsigned_abs()).max(SHORTEST_TIMED_ROUND)).sum();
        Round::plan_within(state, airports, ROUND_STEPS.min(minutes * TIMER_STEPS_PER_MINUTE))
    }

    fn plan_within(state: &State, airports: &BTreeSet<Airport>, steps: u64) -> Result<Round, Refusal> {
        airports.iter().try_for_each(|&airport| state.board(airport)?.require_trading())?;
        require_one_rule(state, airports)?;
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
        let (mut round, mut trifles) = (Round { plans, ..Round::default() }, 0);
        for (mut field, group) in fields.into_iter().zip(&groups) {
            field.budget = field.budget * steps / wanted.max(steps);
            let found = round::search(field, settings_of(state, group), state.now);
            trifles += found.trifles;
            round.add(found);
        }
        if !round.prices.is_empty() && round.plans.values().all(|plan| *plan == Plan::default()) {
            round.notes.push("no flight moves, and the round has set its prices".to_owned());
        }
        if trifles > 0 {
            let kept: usize = round.plans.values().map(|plan| plan.moves.len()).sum();
            round.notes.push(format!("{kept} flights move; without dropping trifles, {} would", kept + trifles));
        }
        Ok(round)
    }

    fn add(&mut self, found: Found) {
        for Shift { flight, from, to } in found.shifts {
            self.plans.entry(flight.airport).or_default().moves.push((from, to));
        }
        self.prices.extend(found.prices);
    }

    /// Takes the next round's airports out of those whose timers have rung: the first that still trades, and those of its
    /// rule that offers or turns join to it.
    pub fn take_due(state: &State, due: &mut BTreeSet<Airport>) -> Option<BTreeSet<Airport>> {
        due.retain(|&airport| state.board(airport).is_ok_and(|board| board.require_trading().is_ok()));
        let alike = by_rule(state, due).into_values().min()?;
        let group = groups::joined(state, &alike).into_iter().next()?;
        due.retain(|airport| !group.contains(airport));
        Some(group)
    }
}

fn by_rule(state: &State, airports: &BTreeSet<Airport>) -> BTreeMap<Clearing, BTreeSet<Airport>> {
    let mut rules = BTreeMap::<_, BTreeSet<_>>::new();
    for board in airports.iter().filter_map(|&airport| state.board(airport).ok()) {
        rules.entry(board.round_settings().clearing).or_default().insert(board.airport());
    }
    rules
}

fn require_one_rule(state: &State, airports: &BTreeSet<Airport>) -> Result<(), Refusal> {
    let rules = by_rule(state, airports);
    let list = |(rule, airports): (&Clearing, &BTreeSet<Airport>)| {
        format!("{} at {}", rule.word(), Vec::from_iter(airports.iter().map(Airport::as_str)).join(" "))
    };
    let lists = Vec::from_iter(rules.iter().map(list)).join(", and ");
    require!(rules.len() <= 1, NotNow, "a round has one rule, but clearing is {lists}; clear those apart");
    Ok(())
}

/// For airports of one rule. They keep as much of the gain as any of them asks.
fn settings_of(state: &State, airports: &BTreeSet<Airport>) -> RoundSettings {
    let all = airports.iter().filter_map(|&airport| state.board(airport).ok()).map(Board::round_settings);
    all.max_by_key(|settings| settings.keep_gain).unwrap_or_default()
}

fn execute_rings(draft: &mut Draft, airports: &BTreeSet<Airport>, budget: u64) -> Result<Vec<Vec<OfferId>>, Refusal> {
    let airlines: BTreeSet<_> = rings::offers_within(&draft.state, airports).iter().map(Whole::airline).collect();
    let (mut rings, mut first, mut shares) = (Vec::new(), OfferId::default(), Shares::new(budget, airlines.len()));
    while let Some((root, found)) = rings::find(&draft.state, airports, first, &mut shares) {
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
    promises::round::check(&draft.state, &moves, &landings(&draft.state, &moves)?)?;
    exchange(draft, Cause::Clearing, &moves)?;
    for (airport, moves) in moves {
        let slots = draft.board(airport)?.slots();
        let requested = moves.iter().filter(|step| step.control == Control::Flex);
        let flexed: Vec<_> = requested.filter_map(|step| slots[step.to].flight()).collect();
        lapse::naming(draft, airport, &flexed, Closure::FlightMoved)?;
    }
    round.notes.iter().for_each(|note| draft.notes.add(note.clone()));
    publish(draft, &round.prices)
}

/// A round that finds the prices that stand writes nothing.
fn publish(draft: &mut Draft, all: &BTreeMap<Airport, Prices>) -> Result<(), Refusal> {
    let stands = |(&airport, new): (&Airport, &Prices)| {
        let old = draft.board(airport).ok().and_then(Board::prices);
        old.is_some_and(|old| *old == Prices { set_at: old.set_at, ..new.clone() })
    };
    if all.iter().all(stands) {
        return Ok(());
    }
    all.iter()
        .try_for_each(|(&airport, prices)| draft.extend(Extension::Prices(airport, Some(Arc::new(prices.clone())))))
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
        let id = slots[from].flight().ok_or_else(|| refusal!(BrokenPromise, "a round moved an unassigned slot"))?;
        let (flight, is_offered) = (outlook.board.flight(id), outlook.on_offer(&slots[from]).is_some());
        let (call_sign, moves_up) = (flight.call_sign, slots[to].time < slots[from].time);
        require!(!outlook.departed(id), BrokenPromise, "{call_sign} has departed");
        require!(is_offered || flight.active(), BrokenPromise, "the open slot of {call_sign} is in no offer");
        require!(is_offered || moves_up, BrokenPromise, "{call_sign} is in no offer, so it may only move up");
        labelled.push(Move { from, to, control: if is_offered { Control::Flex } else { Control::Bridge } });
    }
    Ok(labelled)
}
