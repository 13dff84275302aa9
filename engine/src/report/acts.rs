//! What an entry did to an airport's program and ground stops. Advisories, the log and the reports all follow from this.

use crate::{Board, Effect, Extension, Minute, Phase, Program, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Act<'a> {
    Issued,
    Revised,
    Shifted(i32),
    /// Only its settings changed.
    Configured,
    Purged,
    Ended,
    Stopped(&'a Stop),
    /// It has another end, or other remarks.
    StopChanged(&'a Stop),
    StopLifted(&'a Stop),
    /// By one with another scope, which frees some of its origins or none.
    StopReplaced {
        old: &'a Stop,
        frees: bool,
    },
    StopExpired(&'a Stop),
}

/// Given the board before the entry and after: what ended among the stops, what began, and then the program.
pub fn acts<'a>(before: &'a Board, after: &'a Board, now: Minute, effects: &[Effect]) -> Vec<Act<'a>> {
    let earlier = |stop: &Stop| before.stops().iter().find(|old| stop.continues(old));
    let new = after.stops().iter().find(|stop| earlier(stop).is_none());
    let gone = before.stops().iter().filter(|old| !after.stops().iter().any(|stop| stop.continues(old)));
    let ended = gone.map(|old| match new {
        _ if old.terms.until <= now => Act::StopExpired(old),
        Some(new) => Act::StopReplaced { old, frees: frees_an_origin(old, new) },
        None => Act::StopLifted(old),
    });
    let changed = after.stops().iter().filter(|stop| {
        earlier(stop)
            .is_some_and(|old| (old.terms.until, &old.terms.remarks) != (stop.terms.until, &stop.terms.remarks))
    });
    ended
        .chain(new.map(Act::Stopped))
        .chain(changed.map(Act::StopChanged))
        .chain(of_program(before, after, effects))
        .collect()
}

fn frees_an_origin(old: &Stop, new: &Stop) -> bool {
    let stays = |origin| new.terms.covers(origin);
    !new.scope.is_everywhere() && (old.scope.is_everywhere() || !old.terms.origins.iter().copied().all(stays))
}

fn of_program(before: &Board, after: &Board, effects: &[Effect]) -> Option<Act<'static>> {
    let new = after.program()?;
    let Some(old) = before.live() else { return (new.phase == Phase::Live).then_some(Act::Issued) };
    let shift = effects.iter().find_map(|effect| match effect {
        Effect::Extension(Extension::Shifts(airport, shifts)) if *airport == after.airport() => {
            Some(shifts.now_by).filter(|&minutes| minutes != 0)
        }
        _ => None,
    });
    let has_same_terms = Program { settings: new.settings, ..old.clone() } == *new
        && (before.scope(), before.timetable()?.changes()) == (after.scope(), after.timetable()?.changes());
    match (new.phase, shift) {
        (Phase::Purged, _) => Some(Act::Purged),
        (Phase::Ended, _) => Some(Act::Ended),
        (Phase::Live, Some(minutes)) => Some(Act::Shifted(minutes)),
        (Phase::Live, None) if !has_same_terms => Some(Act::Revised),
        (Phase::Live, None) => {
            let is_set = (old.settings, before.round_settings()) != (new.settings, after.round_settings());
            is_set.then_some(Act::Configured)
        }
    }
}
