//! `costs --facts`: a costs file from what an airline knows of its flights.

use std::path::Path;

use slotbook_engine::{FlightRef, State};
use slotbook_formats::{Format, Reading};
use slotbook_terminal::{out, say};

use super::tool::Tool;
use crate::Follow;
use crate::cli::{Failure, noticed, show};

/// It calls the server only for a scheduled arrival that it needs and the file lacks.
pub(super) async fn print_costs(tool: &Tool, path: &Path, reading: &Reading) -> Result<(), Failure> {
    let facts = noticed(reading.facts(path)?);
    let mut state = State::default();
    if facts.needs_a_schedule() {
        let advice = "clock times need the server's schedule, or a column \"arrival\"";
        state = tool.connect(Follow::Board).await.map_err(|why| why.adding(advice))?.state().clone();
    }
    let scheduled = |name| state.find(name).ok().map(|(airport, id)| state.flight(FlightRef::new(airport, id)).arrival);
    let (costs, unplaced) = facts.costs(scheduled);
    if !unplaced.is_empty() {
        let names = show::some_of(&unplaced);
        say(format!("warning: these name no one flight in the schedule, so their clock times add no cost: {names}"));
    }
    let format = if tool.globals.format == Format::Json { Format::Json } else { Format::Csv };
    Ok(out(&costs.table().render(format))?)
}
