//! CDM-style substitution packets: an `SS` header, then `FM` (modify) and `FX` (cancel) lines.

use std::io::{BufRead, BufReader};

use slotbook_engine::{Action, FlightName, SlotName, State};

use super::actions::{known_name, require_room, slot_name};
use crate::cells::names;
use crate::error::{Cause, Fault, quoted};
use crate::input::report::Report;
use crate::input::source::{Text, decode};
use crate::limits::{MAX_KEPT_ROWS, MAX_ROW_BYTES};

/// Whether the first line has a message type, a space, and no separator of cells.
pub(super) fn is_packet(head: &[u8]) -> bool {
    let first = head.trim_ascii_start().split(|&byte| byte == b'\n').next().unwrap_or_default();
    let text = decode(first).to_ascii_uppercase();
    matches!(text.split_whitespace().next(), Some("SS" | "FM" | "FX")) && !text.contains([',', ';', '|'])
}

pub(super) fn read(text: Text, state: &State, report: &mut Report) -> Result<Vec<Action>, Cause> {
    let (mut actions, mut opened) = (Vec::new(), false);
    for (line, bytes) in (1..).zip(BufReader::new(text.from(0)).split(b'\n')) {
        let bytes = bytes?;
        if bytes.len() as u64 > MAX_ROW_BYTES || line > MAX_KEPT_ROWS as u64 {
            let what = format!(
                "the packet is over the limit of {MAX_KEPT_ROWS} lines, or of {} KiB in one",
                MAX_ROW_BYTES >> 10
            );
            return Err(Fault { line, what }.into());
        }
        let text = decode(&bytes).to_ascii_uppercase();
        let mut words = text.split_whitespace();
        let action = match words.next() {
            None => continue,
            Some("SS") if !std::mem::replace(&mut opened, true) && actions.is_empty() => continue,
            Some("SS") => Err("a second packet starts here; send one at a time".into()),
            Some("FM") => flight(&mut words, state).and_then(|name| Ok(Action::Move(name, slot(words)?))),
            Some("FX") => flight(&mut words, state).and_then(|name| match words.next() {
                None => Ok(Action::Cancel(name)),
                Some(more) => Err(format!("{} follows the four fields of an FX line", quoted(more))),
            }),
            Some(other) => Err(format!("{} is not a message that can be sent: FM or FX", quoted(other))),
        };
        match action {
            Ok(action) => actions.push(action),
            Err(what) => report.bad_row(Fault { line, what })?,
        }
        require_room(actions.len())?;
    }
    Ok(actions)
}

fn field<T>(word: Option<&str>, name: &str, read: impl Fn(&str) -> Result<T, &'static str>) -> Result<T, String> {
    let word = word.ok_or_else(|| format!("the line ends before its {name}"))?;
    read(word).map_err(|why| format!("{} as the {name} {why}", quoted(word)))
}

/// A number of `width` digits that ends in a day, an hour and a minute.
fn digits(text: &str, width: usize) -> Option<u32> {
    let number: u32 = text.parse().ok().filter(|_| text.len() == width && !text.starts_with('+'))?;
    ((1..=31).contains(&(number / 10_000 % 100)) && number / 100 % 100 < 24 && number % 100 < 60).then_some(number)
}

/// Call sign, origin, destination and scheduled departure.
fn flight<'a>(words: &mut impl Iterator<Item = &'a str>, state: &State) -> Result<FlightName, String> {
    let call_sign = field(words.next(), "call sign", |text| names::call_sign(text, None))?;
    let origin = field(words.next(), "origin", names::airport)?;
    let destination = field(words.next(), "destination", names::airport)?;
    let dated = |text: &str| digits(text, 8).filter(|number| (1..=12).contains(&(number / 1_000_000)));
    let leaves = field(words.next(), "departure", |text| dated(text).ok_or("is not MMDDhhmm"))?;
    let name = known_name(FlightName { call_sign, origin: Some(origin), departure: Some(leaves % 1_000_000) }, state);
    // A flight that is not found is left for the exchange to refuse.
    let found = state.find(name).ok().and_then(|(airport, id)| Some((airport, state.board(airport).ok()?.flight(id))));
    match found {
        Some((airport, _)) if airport != destination => Err(format!("{name} lands at {airport}, not at {destination}")),
        Some((_, flight)) if flight.departure.civil().month() as u32 != leaves / 1_000_000 => {
            Err(format!("{name} leaves at {}, not at {leaves:08}", flight.departure))
        }
        _ => Ok(name),
    }
}

/// The slot in `A2`. It sets both controlled times, so `T5` and `T6` are only checked.
fn slot<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<SlotName, String> {
    let (mut slot, mut lands) = (None, None);
    let time = |text: &str| digits(text, 6).ok_or("is not DDhhmm");
    while let Some(tag) = words.next() {
        match tag {
            "A2" if slot.is_none() => slot = Some(field(words.next(), "slot", slot_name)?),
            "T5" => drop(field(words.next(), "controlled departure", time)?),
            "T6" if lands.is_none() => lands = Some(field(words.next(), "controlled arrival", time)?),
            _ => return Err(format!("{} is out of place; an FM line has A2, T5 and T6, once each", quoted(tag))),
        }
    }
    let slot = slot.ok_or("an FM line needs A2 and a slot")?;
    match lands {
        Some(lands) if lands != slot.stamp => Err(format!("T6 {lands:06} is not the time of slot {slot}")),
        _ => Ok(slot),
    }
}
