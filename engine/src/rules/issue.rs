//! Issuing a program, and the terms that the operator can set on it.

use super::ration::ration;
use crate::draft::Draft;
use crate::limits::{MAX_LIST, MAX_PROGRAM_HOURS, MAX_TEXT};
use crate::program::duration;
use crate::{
    Airport, BoardEvent, Cause, Control, Exemptions, Fact, FlightName, Issue, Phase, Program, Refusal, Remarks,
    Settings, SettingsChange, require,
};

pub fn issue(draft: &mut Draft, airport: Airport, request: &Issue) -> Result<(), Refusal> {
    if draft.board(airport).is_err() {
        super::schedule::require_room_for_airports(&draft.state, 1)?;
        draft.on(airport, BoardEvent::FlightsAdded(Vec::new()))?;
    }
    let board = draft.board(airport)?;
    require!(board.live().is_none(), NotNow, "{airport} already has a live program; revise or purge it");
    let mut program = Program {
        start: request.start,
        end: request.end,
        rates: request.rates.clone(),
        reserve: request.reserve.try_into().unwrap_or(u16::MAX),
        settings: Settings::default().with(request.settings)?,
        exempt_origins: Vec::new(),
        exempt_block: None,
        remarks: checked(&request.remarks)?,
        phase: Phase::Live,
        known_flights: board.flights().len() as u32,
        announced: draft.now(),
    };
    require!(program.end >= draft.now(), NotNow, "the end, {}, has passed: it is {}", program.end, draft.now());
    check_terms(&program)?;
    clear_old_slots(draft, airport)?;
    exempt(draft, airport, &mut program, &request.exemptions)?;
    draft.set_program(airport, program)?;
    ration(draft, airport, Cause::Issue, None, &[])
}

pub fn check_terms(program: &Program) -> Result<(), Refusal> {
    let Program { start, end, reserve, .. } = *program;
    require!(start <= end, Invalid, "the end, {end}, is before the start, {start}");
    require!(end - start < 60 * MAX_PROGRAM_HOURS as i32, Limit, "a program lasts at most {MAX_PROGRAM_HOURS} hours");
    require!(
        reserve < program.rates.last(),
        Invalid,
        "the reserve must be below the last rate, {}",
        program.rates.last()
    );
    Ok(())
}

pub fn checked(remarks: &Remarks) -> Result<Remarks, Refusal> {
    let short = remarks.condition.len().max(remarks.comment.len()) <= MAX_TEXT;
    require!(short, Limit, "a condition or a comment has at most {MAX_TEXT} bytes");
    Ok(remarks.clone())
}

/// Flights that left under the last program keep the times that it gave them.
fn clear_old_slots(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let board = draft.board(airport)?;
    let delayed = board.flights().filter(|&(id, flight)| flight.active() && board.landing(id) > flight.free_landing());
    let waits = delayed.map(|(id, flight)| {
        let lands = board.landing(id);
        (id, Fact::Waits { until: lands - flight.block(), was: lands, lands, control: Control::Rationed })
    });
    draft.note_all(airport, waits.collect())?;
    draft.lay(airport, Cause::Issue, &[])
}

/// Adds exemptions to a program that is about to be rationed, and marks the flights. The program's earlier rules reach
/// only flights that are new to it, so one that lost its exemption does not get it back.
pub fn exempt(draft: &mut Draft, airport: Airport, program: &mut Program, new: &Exemptions) -> Result<(), Refusal> {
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

pub fn exempt_flight(draft: &mut Draft, name: FlightName, exempt: bool) -> Result<(), Refusal> {
    let (airport, id) = draft.state.find(name)?;
    if draft.board(airport)?.flight(id).exempt == exempt {
        return Ok(());
    }
    draft.note(airport, id, Fact::Exempt(exempt))
}

pub fn configure(draft: &mut Draft, airport: Airport, change: SettingsChange) -> Result<(), Refusal> {
    let program = draft.board(airport)?.require_live()?;
    let settings = program.settings.with(change)?;
    if settings == program.settings {
        return Ok(());
    }
    draft.set_program(airport, Program { settings, ..program.clone() })
}
