//! A plan for a clearing round: the slot that each flight is to have.

use std::path::Path;

use slotbook_engine::limits::MAX_PLAN;
use slotbook_engine::{FlightName, SlotName, State};

use super::actions::{ORIGIN, flight_name, known_name, slot_name};
use crate::error::{Cause, Fault};
use crate::input::header::{Column, Sought};
use crate::input::naming::{AIRLINE, FLIGHT};
use crate::input::report::Report;
use crate::input::rows::{Row, Rows};
use crate::input::small::SmallFile;
use crate::input::source::Text;
use crate::{Error, Read, Reading};

const SLOT: Column = Column(3, "slot slotid slotname");
/// Beside a slot list's own, it needs to be filled only for the flights that move.
const NEW_SLOT: Column = Column(4, "newslot toslot moveto");
const COLUMNS: &[Column] = &[FLIGHT, AIRLINE, ORIGIN, SLOT, NEW_SLOT];

impl Reading {
    /// Reads `flight,slot`, whole or not at all. A header alone moves nothing. `state` gives the flights' spellings.
    pub fn plan(&self, path: &Path, state: &State) -> Result<Read<Vec<(FlightName, SlotName)>>, Error> {
        let file = SmallFile::new(path, self, COLUMNS).whole_or_nothing();
        file.read_any(|text, sought, report| places(text, sought, state, report))
    }
}

fn places(
    text: Text,
    sought: Sought,
    state: &State,
    report: &mut Report,
) -> Result<Vec<(FlightName, SlotName)>, Cause> {
    let rows = Rows::new(text, sought, "flight, slot", report)?;
    let header = &rows.header;
    header.require(&[(header.has(FLIGHT), "flight"), (header.has(SLOT) || header.has(NEW_SLOT), "slot")])?;
    header.notice_unused(report);
    let usual = if header.has(SLOT) { SLOT } else { NEW_SLOT };
    let mut places = Vec::new();
    for row in rows.all(MAX_PLAN, "flights in one plan", report)? {
        match place(&row, usual, state) {
            Ok(Some(place)) => places.push(place),
            Ok(None) => report.tally("left out, as a slot with no flight", row.line),
            Err(fault) => report.bad_row(fault)?,
        }
    }
    Ok(places)
}

/// `None` for a slot with no flight, which a slot list may have.
fn place(row: &Row, usual: Column, state: &State) -> Result<Option<(FlightName, SlotName)>, Fault> {
    let slot = row.get(if row.text(NEW_SLOT).is_empty() { usual } else { NEW_SLOT }, slot_name)?;
    if row.text(FLIGHT).is_empty() {
        return Ok(None);
    }
    Ok(Some((known_name(flight_name(row, FLIGHT, Some(ORIGIN))?, state), slot)))
}
