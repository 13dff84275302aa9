//! Issuing a program, and the terms that the operator can set on it.

use super::ration::{Terms, ration};
use super::{coverage, exempt, rates, schedule, shift};
use crate::draft::Draft;
use crate::limits::MAX_PROGRAM_HOURS;
use crate::rules::aircraft::{earliest, waiting};
use crate::{
    Airport, BoardEvent, Cause, Coverage, Extension, Issue, Phase, Program, Refusal, RoundSettings,
    RoundSettingsChange, Scope, Settings, SettingsChange, require,
};

pub(crate) fn issue(
    draft: &mut Draft,
    airport: Airport,
    request: &Issue,
    rounds: RoundSettingsChange,
    coverage: &Coverage,
) -> Result<(), Refusal> {
    if draft.board(airport).is_err() {
        schedule::require_room_for_airports(&draft.state, 1)?;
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
        remarks: request.remarks.checked()?,
        phase: Phase::Live,
        known_flights: board.flights().len() as u32,
        announced: draft.now(),
    };
    require!(program.end >= draft.now(), NotNow, "the end, {}, has passed: it is {}", program.end, draft.now());
    check_terms(&program)?;
    let scope = coverage::take(draft, airport, coverage, Scope::default())?;
    waiting::keep_times(draft, airport)?;
    draft.lay(airport, Cause::Issue, &[])?;
    exempt::add(draft, airport, &mut program, &request.exemptions)?;
    draft.set_program(airport, program)?;
    set_rounds(draft, airport, RoundSettings::default().with(rounds)?)?;
    coverage::set_scope(draft, airport, scope)?;
    forget_last_program(draft, airport)?;
    ration(draft, airport, Terms::new(Cause::Issue, None))
}

fn forget_last_program(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    if draft.board(airport)?.prices().is_some() {
        draft.extend(Extension::Prices(airport, None))?;
    }
    shift::end(draft, airport, None)?;
    exempt::spare_only_the_marked(draft, airport)?;
    rates::set_changes(draft, airport, Vec::new())
}

pub(crate) fn check_terms(program: &Program) -> Result<(), Refusal> {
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

pub(crate) fn configure(
    draft: &mut Draft,
    airport: Airport,
    change: SettingsChange,
    rounds: RoundSettingsChange,
) -> Result<(), Refusal> {
    let before = draft.board(airport)?.clone();
    let program = before.require_live()?;
    let settings = program.settings.with(change)?;
    set_rounds(draft, airport, before.round_settings().with(rounds)?)?;
    if settings == program.settings {
        return Ok(());
    }
    draft.set_program(airport, Program { settings, ..program.clone() })?;
    earliest::after_new_grace(draft, &before)
}

fn set_rounds(draft: &mut Draft, airport: Airport, settings: RoundSettings) -> Result<(), Refusal> {
    if settings == draft.board(airport)?.round_settings() {
        return Ok(());
    }
    draft.extend(Extension::Rounds(airport, settings))
}
