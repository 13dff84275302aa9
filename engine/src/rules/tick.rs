//! What the passing of time does.

use super::aircraft::{knock_on, waiting};
use super::authority::compress::{Mode, compress};
use super::authority::{close, stop};
use super::{backlog, settle};
use crate::draft::Draft;
use crate::limits::TICK_STEPS;
use crate::{Airport, Board, Event, Minute, Phase, Refusal, State, report, require};

pub(crate) fn set_clock(draft: &mut Draft, time: Minute) -> Result<(), Refusal> {
    let before = draft.now();
    require!(time >= before, NotNow, "the clock never runs back: it is {before}");
    if time > before {
        draft.advance_to(time);
        draft.emit(Event::ClockSet)?;
    }
    tick(draft, before);
    Ok(())
}

/// Lets time pass, and gives waiting offers their turn.
pub(crate) fn tick(draft: &mut Draft, before: Minute) {
    pass_time(draft, before);
    let waiting: Vec<_> = draft.state.airlines_with_backlog().collect();
    for &airline in &waiting {
        backlog::take_turn(draft, airline, TICK_STEPS / waiting.len() as u64);
    }
}

/// Brings every board from `before` to the draft's time. No board can hold up the clock, or another board.
pub(crate) fn pass_time(draft: &mut Draft, before: Minute) {
    if draft.now() > before {
        let busy = draft.state.boards().filter(|board| board.is_under_control());
        for airport in busy.map(Board::airport).collect::<Vec<_>>() {
            draft.apart(airport, |draft| {
                advance(draft, airport, before)?;
                knock_on::pass_on(draft)
            });
        }
    }
}

fn advance(draft: &mut Draft, airport: Airport, before: Minute) -> Result<(), Refusal> {
    let now = draft.now();
    stop::expire(draft, airport)?;
    let Some(settings) = draft.board(airport)?.live().map(|program| program.settings) else { return Ok(()) };
    settle::end_holds(draft, airport, settings)?;

    if report::span(draft.board(airport)?).is_some_and(|(_, last)| last < now) {
        close::close(draft, airport, Phase::Ended)?;
        // A late flight can outlast its program. With no slot to hold it, a ground stop must.
        return waiting::follow_stop(draft, airport);
    }
    if rang(settings.compress_every, before, now) {
        compress(draft, airport, Mode::Classic)?;
    }
    settle::settle(draft, airport).map(drop)
}

/// Timers ring on the multiples of their period, so one of 60 rings on the hour and needs no state.
fn rang(every: i32, before: Minute, now: Minute) -> bool {
    every > 0 && now.floor(every) > before
}

/// Airports with offers to clear whose timer has rung since `before`.
pub(crate) fn rounds_due(state: &State, before: Minute) -> Vec<Airport> {
    if state.now == before {
        return Vec::new();
    }
    let due = |board: &&Board| {
        let rung = board.live().is_some_and(|p| p.settings.trading && rang(p.settings.clear_every, before, state.now));
        rung && (board.offers().len() > 0 || board.flex_offers().next().is_some())
    };
    state.boards().filter(due).map(Board::airport).collect()
}
