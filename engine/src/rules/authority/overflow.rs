//! Warnings of hours that are over a program's rate, whatever its slots say.

use crate::Refusal;
use crate::draft::Draft;
use crate::limits::NOTABLE_EXCESS;
use crate::notes::some_of;
use crate::report::{self, Demand};

/// After all the knock-on of a command that has laid out a program's slots.
pub(crate) fn warn(draft: &mut Draft) -> Result<(), Refusal> {
    let Some(airport) = draft.laid_out else { return Ok(()) };
    let outlook = draft.outlook(airport)?;
    let Some((program, (start, last))) = outlook.board.live().zip(report::span(outlook.board)) else { return Ok(()) };
    let is_notable =
        |hour: &Demand| 100 * hour.excess() > NOTABLE_EXCESS * hour.capacity.unwrap_or(0) && hour.excess() > 1;
    let mut within = report::demand(outlook, start, program.end - 59, 60);
    let odd_minutes = (program.end + 1 - start) % 60;
    within.extend(report::demand(outlook, program.end + 1 - odd_minutes, program.end, odd_minutes.max(1)));
    within.retain(|hour| hour.from + 60 > outlook.now && is_notable(hour));
    let mut past_the_end = report::demand(outlook, program.end + 1, last, 60);
    past_the_end.retain(|hour| hour.excess() > 0);

    if !within.is_empty() {
        draft.notes.add(format!("exempt, late or shifted flights put the program over its rate: {}", listed(&within)));
    }
    if !past_the_end.is_empty() {
        draft.notes.add(format!(
            "the slots run past the end, to {last}, among arrivals that have none, so capacity is exceeded: {}; a later end would control them",
            listed(&past_the_end)
        ));
    }
    Ok(())
}

fn listed(hours: &[Demand]) -> String {
    let describe = |hour: &Demand| {
        let (from, expected, capacity) = (hour.from.clock(), hour.expected, hour.capacity.unwrap_or(0));
        format!("{} over in the hour from {from} ({expected} for {capacity})", hour.excess())
    };
    some_of(&Vec::from_iter(hours.iter().map(describe)))
}
