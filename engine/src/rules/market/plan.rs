//! A round whose moves come from outside. They are vetted as the solver's are.

use std::collections::{BTreeMap, BTreeSet};

use super::clearing;
use crate::draft::Draft;
use crate::limits::MAX_PLAN;
use crate::{
    Airport, Board, Clearing, Code, Covering, FlightName, Plan, Refusal, Round, SlotName, State, refusal, require,
};

pub(crate) fn execute(
    draft: &mut Draft,
    covering: &Covering,
    places: &[(FlightName, SlotName)],
) -> Result<(), Refusal> {
    let round = resolve(&draft.state, &covering.airports(&draft.state)?, places)?;
    clearing::execute(draft, &round).map_err(|why| match why.code {
        // From the solver that would be a bug. From a plan it is bad input.
        Code::BrokenPromise => refusal!(Invalid, "the plan breaks a promise: {why}"),
        _ => why,
    })
}

fn resolve(state: &State, airports: &BTreeSet<Airport>, places: &[(FlightName, SlotName)]) -> Result<Round, Refusal> {
    require!(places.len() <= MAX_PLAN, Limit, "a plan has at most {MAX_PLAN} flights");
    airports.iter().try_for_each(|&airport| state.board(airport)?.require_trading())?;
    let mut seatings = BTreeMap::<Airport, Seating>::new();
    for &(flight, slot) in places {
        require!(airports.contains(&slot.airport), Invalid, "{slot} is at an airport that this round does not cover");
        seatings.entry(slot.airport).or_default().add(state, flight, slot)?;
    }
    let mut round = Round::default();
    for (airport, seating) in seatings {
        let board = state.board(airport)?;
        round.plans.insert(airport, Plan { moves: seating.moves(board)?, ..Plan::default() });
        if board.round_settings().clearing == Clearing::Priced {
            round.notes.push(format!("clearing at {airport} is priced, but a plan sets no prices and has no budgets"));
        }
    }
    Ok(round)
}

/// What a plan says of one board, by the indices of its slots.
#[derive(Default)]
struct Seating {
    /// Where the flight in each slot goes.
    goes_to: BTreeMap<usize, usize>,
    given_to: BTreeMap<usize, FlightName>,
}

impl Seating {
    fn add(&mut self, state: &State, flight: FlightName, slot: SlotName) -> Result<(), Refusal> {
        let (board, id) = (state.board(slot.airport)?, state.find_at(slot.airport, flight)?);
        let from = board.slot_of(id).ok_or_else(|| refusal!(NotNow, "{flight} has no slot to trade"))?;
        let to = board.find_slot(slot).ok_or_else(|| refusal!(NotFound, "there is no slot {slot}"))?;
        require!(self.goes_to.insert(from, to).is_none(), Invalid, "the plan names {flight} twice");
        match self.given_to.insert(to, flight) {
            Some(other) => Err(refusal!(Invalid, "the plan gives {slot} to both {other} and {flight}")),
            None => Ok(()),
        }
    }

    /// Each slot that is taken must be one that a flight leaves.
    fn moves(self, board: &Board) -> Result<Vec<(usize, usize)>, Refusal> {
        if let Some((&to, flight)) = self.given_to.iter().find(|(to, _)| !self.goes_to.contains_key(to)) {
            let slot = board.slots()[to].name(board.airport());
            return Err(match board.carried(&board.slots()[to]).map(|holder| holder.call_sign) {
                Some(holder) => {
                    refusal!(Invalid, "the plan gives {slot} to {flight}, and no other slot to {holder}, which has it")
                }
                None => refusal!(Invalid, "the plan gives {slot} to {flight}, but a round takes no unassigned slot"),
            });
        }
        Ok(self.goes_to.into_iter().filter(|(from, to)| from != to).collect())
    }
}
