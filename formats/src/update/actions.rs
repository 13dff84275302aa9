//! What an update's table, its packet and a plan have in common: the names in an action, and how many there may be.

use slotbook_engine::limits::MAX_ACTIONS;
use slotbook_engine::{Code, FlightName, SlotName, State};

use crate::cells::names;
use crate::error::{Cause, Fault};
use crate::input::header::Column;
use crate::input::naming::AIRLINE;
use crate::input::rows::Row;

pub(super) const ORIGIN: Column = Column(2, "origin orig originairport");

pub(crate) fn require_room(actions: usize) -> Result<(), Cause> {
    if actions > MAX_ACTIONS {
        return Err(Cause::File(format!("is over the limit of {MAX_ACTIONS} actions in one update")));
    }
    Ok(())
}

/// The name in a column, completed by the row's airline and by any column for its origin.
pub(super) fn flight_name(row: &Row, column: Column, origin: Option<Column>) -> Result<FlightName, Fault> {
    let mut name = row.get(column, |text| names::flight(text, names::airline(row.text(AIRLINE)).ok()))?;
    if let Some(column) = origin
        && let Some(origin) = row.optional(column, names::airport)?
        && *name.origin.get_or_insert(origin) != origin
    {
        return Err(row.fault(column, "is not the origin in the flight's name"));
    }
    Ok(name)
}

/// The name as the schedule has it: `UAL0557` may be there as `UAL557` or `UA557`. Unchanged if it is not there.
pub(crate) fn known_name(name: FlightName, state: &State) -> FlightName {
    let text = name.call_sign.as_str();
    let respelled = |code: &str, number: &str| {
        let call_sign = format!("{code}{}", number.trim_start_matches('0')).parse().ok()?;
        number.starts_with(|c: char| c.is_ascii_digit()).then_some(FlightName { call_sign, ..name })
    };
    let two = text.split_at_checked(2).and_then(|(code, number)| respelled(code, number));
    let three = text.split_at_checked(3).filter(|(code, _)| code.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let icao = three.and_then(|(code, number)| respelled(code, number));
    for spelling in [Some(name), two, icao].into_iter().flatten() {
        match state.find(spelling).and_then(|(airport, id)| Ok(state.board(airport)?.flight(id).call_sign)) {
            Ok(call_sign) => return FlightName { call_sign, ..name },
            Err(refusal) if refusal.code != Code::NotFound => return spelling,
            Err(_) => {}
        }
    }
    name
}

pub(crate) fn slot_name(text: &str) -> Result<SlotName, &'static str> {
    let slot: SlotName = text.parse().map_err(|_| "is not a slot like SFO.021627A")?;
    Ok(SlotName { airport: names::airport(slot.airport.as_str())?, ..slot })
}
