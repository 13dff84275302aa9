//! Exemptions: flights that keep their times through rationing and revisions.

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
    let marked = board.flights().filter(|&(id, flight)| {
        let by = |origins: &[Airport], block: Option<i32>| {
            origins.contains(&flight.origin) || block.is_some_and(|least| flight.block() >= least)
        };
        let by_rule = match board.seat(id) {
            Some(_) => by(&new.origins, block),
            None => program.covers(flight) && by(&program.exempt_origins, program.exempt_block),
        };
        !flight.exempt && (by_rule || named.contains(&id))
    });
    draft.note_all(airport, marked.map(|(id, _)| (id, Fact::Exempt(true))).collect())
}

/// Records that the program leaves these flights alone, so that its figures can leave them out whatever they are marked.
pub(super) fn spare(draft: &mut Draft, airport: Airport, mut flights: Vec<FlightId>) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    flights.retain(|&id| !board.is_exempt(id));
    if flights.is_empty() {
        return Ok(());
    }
    flights.extend(&board.annex().spared);
    flights.sort();
    draft.extend(Extension::Spared(airport, flights))
}

pub(crate) fn exempt_flight(draft: &mut Draft, name: FlightName, exempt: bool) -> Result<(), Refusal> {
    let (airport, id) = draft.state.find(name)?;
    let board = draft.board(airport)?;
    if board.reported_gone(id) {
        let call_sign = board.flight(id).call_sign;
        draft.notes.add(format!("{call_sign} is reported to have departed, so it keeps its time in any case"));
        return Ok(());
    }
    if board.flight(id).exempt == exempt {
        return Ok(());
    }
    draft.note(airport, id, Fact::Exempt(exempt))
}
