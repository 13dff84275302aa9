//! An airline's update: cancellations, earliest times and moves among its own slots, whole or not at all.

use std::collections::{BTreeMap, BTreeSet};

use super::by_hand;
use crate::draft::Draft;
use crate::limits::MAX_ACTIONS;
use crate::promises::turns::Landings;
use crate::rules::aircraft::{earliest, knock_on, waiting};
use crate::rules::authority::popup;
use crate::rules::exchange;
use crate::rules::market::lapse;
use crate::{
    Action, Airline, Airport, Board, Cause, Closure, Control, Fact, FlightId, FlightName, FlightRef, Minute, Move,
    Moves, Refusal, SlotName, State, Status, refusal, require,
};

/// What an update asks of one airport. Moves and reinstatements are judged together, on the board that it leaves.
#[derive(Default)]
struct Pending {
    /// The new slot of each flight that is moved.
    targets: BTreeMap<FlightId, usize>,
    reinstated: BTreeSet<FlightId>,
    /// Whether a flight with no slot may now need one, or be caught by a ground stop.
    uncontrolled: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Manner {
    /// By hand. If its moves make an aircraft miss a slot, the delay is passed on.
    KnockingOn,
    /// By hand, and refused if they would.
    KeepingTurns,
    /// By an agent, and refused if they would.
    Automatic,
}

pub(crate) fn update(draft: &mut Draft, airline: Airline, actions: &[Action], manner: Manner) -> Result<(), Refusal> {
    require!(!actions.is_empty(), Invalid, "the update is empty");
    require!(actions.len() <= MAX_ACTIONS, Limit, "an update has at most {MAX_ACTIONS} actions");
    let mut airports: BTreeMap<Airport, Pending> = BTreeMap::new();
    for action in actions {
        let (airport, id) = draft.state.find_own(airline, action.flight())?;
        let pending = airports.entry(airport).or_default();
        pending.uncontrolled |= draft.board(airport)?.slot_of(id).is_none();
        act(draft, airline, airport, id, *action, pending)?;
    }
    knock_on::pass_on(draft)?;
    let mut all = Moves::new();
    for (&airport, pending) in &airports {
        all.insert(airport, moves(draft.board(airport)?, &pending.targets)?);
    }
    vet(&draft.state, &all, manner)?;
    for (&airport, moves) in &all {
        let slots = draft.board(airport)?.slots();
        let moved: Vec<_> = moves.iter().filter_map(|step| slots[step.from].flight()).collect();
        match manner {
            Manner::Automatic => by_hand::require_none(draft.board(airport)?, &moved)?,
            _ => by_hand::note(draft, airport, airline, &moved)?,
        }
    }
    exchange::exchange(draft, Cause::Substitution, &all)?;
    airports.into_iter().try_for_each(|(airport, pending)| finish(draft, airport, &all[&airport], pending))
}

/// The operator cancels a flight, with the same result as if its airline had.
pub(crate) fn cancel_for_airline(draft: &mut Draft, name: FlightName) -> Result<(), Refusal> {
    let (airport, id) = draft.state.find(name)?;
    let owner = draft.board(airport)?.flight(id).owner;
    update(draft, owner, &[Action::Cancel(name)], Manner::KnockingOn)
}

fn act(
    draft: &mut Draft,
    airline: Airline,
    airport: Airport,
    id: FlightId,
    action: Action,
    pending: &mut Pending,
) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let (status, call_sign) = (board.flight(id).status, board.flight(id).call_sign);
    // A reinstatement waits for the end of the update, so a later cancellation has only to take it back.
    let undone = matches!(action, Action::Cancel(_) | Action::Hold(_)) && pending.reinstated.remove(&id);
    match action {
        Action::Cancel(_) if undone && status == Status::Held => draft.note(airport, id, Fact::HoldEnded),
        Action::Cancel(_) if undone => Ok(()),
        Action::Hold(_) if undone && status == Status::Held => Ok(()),
        Action::Cancel(_) => {
            require!(status == Status::Active, NotNow, "{call_sign} is already cancelled");
            cancel(draft, airport, id)
        }
        Action::Hold(_) => hold(draft, airport, id),
        Action::Release(_) => {
            require!(status == Status::Held, NotNow, "{call_sign}'s slot is not held");
            draft.note(airport, id, Fact::HoldEnded)
        }
        Action::Reinstate(_) => {
            require!(status != Status::Active && pending.reinstated.insert(id), NotNow, "{call_sign} is not cancelled");
            Ok(())
        }
        Action::Earliest(_, time) => earliest::report(draft, airport, id, time),
        Action::Move(_, name) => {
            board.require_slot(id)?;
            pending.targets.insert(id, own_slot(board, airline, name)?);
            Ok(())
        }
        Action::Swap(_, other) => {
            let (there, other) = draft.state.find_own(airline, other)?;
            require!(there == airport, Invalid, "{call_sign} lands at {airport}, and the other flight at {there}");
            require!(other != id, Invalid, "{call_sign} cannot swap with itself");
            let at = |id| pending.targets.get(&id).copied().map_or_else(|| board.require_slot(id), Ok);
            let (ours, theirs) = (at(id)?, at(other)?);
            pending.targets.extend([(id, theirs), (other, ours)]);
            Ok(())
        }
    }
}

fn cancel(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    draft.outlook(airport)?.require_not_reported_gone(id)?;
    draft.note(airport, id, Fact::Cancelled)?;
    lapse::naming(draft, airport, &[id], Closure::FlightCancelled)
}

fn hold(draft: &mut Draft, airport: Airport, id: FlightId) -> Result<(), Refusal> {
    let outlook = draft.outlook(airport)?;
    let (flight, lapse) = (*outlook.board.flight(id), outlook.settings.hold_lapse);
    let time = outlook.board.slots()[outlook.board.require_slot(id)?].time;
    require!(flight.status != Status::Held, NotNow, "{}'s slot is already held", flight.call_sign);
    require!(
        time - lapse > outlook.now,
        NotNow,
        "too late to hold {}: a hold lapses {lapse} minutes before its slot; cancel without one",
        time.clock()
    );
    if flight.active() {
        cancel(draft, airport, id)?;
    }
    draft.note(airport, id, Fact::Held)
}

fn own_slot(board: &Board, airline: Airline, name: SlotName) -> Result<usize, Refusal> {
    let index = board.find_slot(name).ok_or_else(|| refusal!(NotFound, "{} has no slot {name}", board.airport()))?;
    match board.carried(&board.slots()[index]).map(|flight| flight.owner) {
        Some(owner) if owner == airline => Ok(index),
        Some(owner) => Err(refusal!(NotYours, "{name} belongs to {owner}, not to {airline}")),
        None => Err(refusal!(NotYours, "{name} is unassigned; an airline substitutes only among its own slots")),
    }
}

fn vet(state: &State, all: &Moves, manner: Manner) -> Result<(), Refusal> {
    let landings = if state.has_turns() { exchange::landings(state, all)? } else { Landings::default() };
    for (&airport, moves) in all {
        let outlook = state.outlook(airport)?;
        let slots = outlook.board.slots();
        for step in moves {
            let Some(id) = slots[step.from].flight().filter(|&id| outlook.board.flight(id).active()) else { continue };
            outlook.require_on_ground(id)?;
            if !makes_after_the_moves(state, &landings, FlightRef::new(airport, id), slots[step.to].time) {
                outlook.require_makes(id, slots[step.to].time)?;
            }
        }
    }
    match landings.breach(state) {
        Some(breach) if manner != Manner::KnockingOn => {
            Err(refusal!(CannotMake, "{breach}; move them together, or pass the delay on with --knock-on"))
        }
        _ => Ok(()),
    }
}

/// Its aircraft's last slot may move up in the same update.
fn makes_after_the_moves(state: &State, landings: &Landings, flight: FlightRef, time: Minute) -> bool {
    landings.0.contains_key(&flight)
        && time >= landings.ready(state, flight)
        && time >= state.outlook_of(flight).makes_given_an_aircraft(flight.id)
}

fn finish(draft: &mut Draft, airport: Airport, moves: &[Move], pending: Pending) -> Result<(), Refusal> {
    let slots = draft.board(airport)?.slots();
    let moved: Vec<_> = moves.iter().filter_map(|step| slots[step.to].flight()).collect();
    lapse::naming(draft, airport, &moved, Closure::FlightMoved)?;
    for id in pending.reinstated {
        earliest::before_reinstating(draft, airport, id)?;
        draft.note(airport, id, Fact::Reinstated)?;
        lapse::naming(draft, airport, &[id], Closure::FlightReinstated)?;
    }
    if pending.uncontrolled {
        popup::place(draft, airport)?;
        waiting::follow_stop(draft, airport)?;
    }
    Ok(())
}

/// Completes the named moves to a reordering: a cancelled flight that is pushed out takes a slot that was vacated.
fn moves(board: &Board, targets: &BTreeMap<FlightId, usize>) -> Result<Vec<Move>, Refusal> {
    let (slots, control) = (board.slots(), Control::Substitution);
    let name = |index: usize| slots[index].name(board.airport());
    let mut moves = Vec::with_capacity(targets.len());
    let mut taken = BTreeSet::new();
    for (&id, &to) in targets {
        let (from, call_sign) = (board.require_slot(id)?, board.flight(id).call_sign);
        require!(taken.insert(to), Invalid, "two flights are sent to {}", name(to));
        require!(
            slots[from].kind == slots[to].kind,
            CannotMake,
            "{call_sign} cannot take {}: reserved and over-capacity slots are not exchanged with others",
            name(to)
        );
        moves.push(Move { from, to, control });
    }
    let mut vacated: Vec<_> = moves.iter().map(|step| step.from).filter(|from| !taken.contains(from)).collect();
    vacated.sort_unstable();
    for &from in taken.iter().filter(|&&index| slots[index].flight().is_some_and(|id| !targets.contains_key(&id))) {
        let spare = vacated.iter().position(|&index| slots[index].kind == slots[from].kind);
        match (board.carried(&slots[from]), spare) {
            (Some(flight), Some(spare)) if !flight.active() => {
                moves.push(Move { from, to: vacated.remove(spare), control })
            }
            (flight, _) => {
                let pushed = flight.map(|flight| flight.call_sign.to_string()).unwrap_or_default();
                return Err(refusal!(Invalid, "{pushed} would lose {}; give it a slot too, or cancel it", name(from)));
            }
        }
    }
    moves.retain(|step| step.from != step.to);
    Ok(moves)
}
