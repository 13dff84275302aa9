//! Exemptions: flights that keep their times through rationing and revisions.

use std::collections::BTreeSet;

use crate::draft::Draft;
use crate::limits::MAX_LIST;
use crate::model::program::duration;
use crate::{Airport, Exemptions, Extension, Fact, FlightId, FlightName, Program, Refusal, require};

/// Adds exemptions to a program that is about to be rationed, and marks the flights. The program's earlier rules reach
/// only flights that are new to it, so one that lost its exemption does not get it back.
pub(crate) fn add(draft: &mut Draft, airport: Airport, program: &mut Program, new: &Exemptions) -> Result<(), Refusal> {
    let block = new.block.map(|minutes| duration("block time", minutes)).transpose()?;
    require!(
        new.flights.len().max(new.origins.len()) <= MAX_LIST,
        Limit,
        "exempt at most {MAX_LIST} flights or origins"
    );
    program.exempt_origins.extend(&new.origins);
    program.exempt_origins.sort();
    program.exempt_origins.dedup();
    require!(program.exempt_origins.len() <= MAX_LIST, Limit, "a program exempts at most {MAX_LIST} origins");
    program.exempt_block = block.or(program.exempt_block);

    let named: Vec<_> = new.flights.iter().map(|&name| draft.state.find_at(airport, name)).collect::<Result<_, _>>()?;
    let board = draft.board(airport)?;
    let chosen = board.flights().filter(|&(id, flight)| {
        let by = |origins: &[Airport], block: Option<i32>| {
            origins.contains(&flight.origin) || block.is_some_and(|least| flight.block() >= least)
        };
        let by_rule = match board.seat(id) {
            Some(_) => by(&new.origins, block),
            None => program.covers(flight) && by(&program.exempt_origins, program.exempt_block),
        };
        by_rule || named.contains(&id)
    });
    mark(draft, airport, chosen.map(|(id, _)| id).collect())
}

/// At the operator's word.
fn mark(draft: &mut Draft, airport: Airport, mut flights: Vec<FlightId>) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    flights.retain(|&id| !board.reported_gone(id));
    let unmarked = flights.iter().filter(|&&id| !board.flight(id).exempt);
    let (facts, is_live) = (unmarked.map(|&id| (id, Fact::Exempt(true))).collect(), board.live().is_some());
    draft.note_all(airport, facts)?;
    if is_live { spare(draft, airport, flights) } else { Ok(()) }
}

/// Records that the program leaves these flights alone whatever its scope, and whether or not they stay marked.
pub(super) fn spare(draft: &mut Draft, airport: Airport, flights: Vec<FlightId>) -> Result<(), Refusal> {
    let all = draft.board(airport)?.annex().spared.iter().copied().chain(flights).collect();
    set_spared(draft, airport, all)
}

/// For a new program, before its scope has marked any.
pub(super) fn spare_only_the_marked(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let marked = board.flights().filter(|&(id, flight)| flight.exempt && !board.reported_gone(id));
    set_spared(draft, airport, marked.map(|(id, _)| id).collect())
}

fn set_spared(draft: &mut Draft, airport: Airport, flights: BTreeSet<FlightId>) -> Result<(), Refusal> {
    if flights.iter().eq(&draft.board(airport)?.annex().spared) {
        return Ok(());
    }
    draft.extend(Extension::Spared(airport, flights.into_iter().collect()))
}

pub(crate) fn exempt_flight(draft: &mut Draft, name: FlightName, exempt: bool) -> Result<(), Refusal> {
    let (airport, id) = draft.state.find(name)?;
    let board = draft.board(airport)?;
    if board.reported_gone(id) {
        let call_sign = board.flight(id).call_sign;
        draft.notes.add(format!("{call_sign} is reported to have departed, so it keeps its time in any case"));
        return Ok(());
    }
    match (exempt, board.flight(id).exempt) {
        (true, _) => mark(draft, airport, vec![id]),
        (false, true) => draft.note(airport, id, Fact::Exempt(false)),
        (false, false) => Ok(()),
    }
}
