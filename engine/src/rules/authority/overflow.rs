//! A warning that a program's slots run past its end, among arrivals that it does not control.

use crate::draft::Draft;
use crate::model::scope::some_of;
use crate::{Airport, Refusal, report};

pub(super) fn warn(draft: &mut Draft, airport: Airport) -> Result<(), Refusal> {
    let describe = |hour: &report::Demand| {
        let (from, expected, capacity) = (hour.from.clock(), hour.expected, hour.capacity.unwrap_or(0));
        format!("{} over in the hour from {from} ({expected} for {capacity})", hour.excess())
    };
    let outlook = draft.outlook(airport)?;
    let hours = report::past_the_end(outlook);
    let over: Vec<_> = hours.iter().filter(|hour| hour.excess() > 0).map(describe).collect();
    if let Some((_, last)) = report::span(outlook.board).filter(|_| !over.is_empty()) {
        draft.notes.add(format!(
            "the slots run past the end, to {}, among arrivals that have none, so capacity is exceeded: {}; a later end would control them",
            last.clock(),
            some_of(&over)
        ));
    }
    Ok(())
}
