//! A scope in an advisory: a distance, or a label in brackets and centres; and airports, one by one.

use slotbook_engine::{Airport, Scope};

use super::labels::{CANADIAN, FLIGHTS, SCOPE};
use crate::airport_code;
use crate::cells::airports::icao_code;
use crate::error::quoted;

const CONTIGUOUS_US: &str = "ALL CONTIGUOUS US DEP";
const ALL: &str = "ALL";
const MILES: &str = "NM";
const NONE: &str = "NONE";
/// The label of a list that has no other.
const MANUAL: &str = "Manual";

/// A program's lines. It has none if it takes in every origin.
pub(super) fn program_lines(scope: &Scope) -> Vec<(&'static str, String)> {
    let (canadian, others): (Vec<_>, Vec<_>) = scope.origins.iter().partition(|&&origin| is_canadian(origin));
    let mut lines = Vec::from_iter(flights_line(scope));
    if scope.distance.is_some() || !scope.centres.is_empty() || !others.is_empty() {
        lines.push((SCOPE, facilities(scope, "", &others)));
    }
    if !canadian.is_empty() || scope.contiguous_us {
        let codes = Vec::from_iter(canadian.into_iter().map(code)).join(" ");
        lines.push((CANADIAN, if codes.is_empty() { NONE.to_owned() } else { codes }));
    }
    lines
}

pub(super) fn flights_line(scope: &Scope) -> Option<(&'static str, String)> {
    scope.contiguous_us.then(|| (FLIGHTS, CONTIGUOUS_US.to_owned()))
}

/// A stop's line has no distances in the FAA's use, so here one has its unit.
pub(super) fn of_stop(scope: &Scope) -> String {
    facilities(scope, MILES, &scope.origins)
}

/// The scope's distance and centres, and these origins.
fn facilities(scope: &Scope, unit: &str, origins: &[Airport]) -> String {
    let mut words = Vec::from_iter(scope.distance.map(|miles| format!("{miles}{unit}")));
    if !scope.centres.is_empty() && !scope.label.is_empty() {
        words.push(format!("({})", scope.label));
    } else if !scope.centres.is_empty() || (words.is_empty() && !origins.is_empty()) {
        words.push(format!("({MANUAL})"));
    } else if words.is_empty() {
        words.push(format!("({ALL})"));
    }
    words.extend(scope.centres.iter().map(ToString::to_string));
    words.extend(origins.iter().copied().map(code));
    words.join(" ")
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ','
}

fn is_canadian(airport: Airport) -> bool {
    icao_code(airport).is_some_and(|icao| icao.as_str().starts_with('C'))
}

/// Canadian airports go by their ICAO codes, and so do those that would pass for a centre, as Zurich would.
fn code(airport: Airport) -> String {
    let needs_icao = is_canadian(airport) || Scope::is_centre_code(airport.as_str());
    icao_code(airport).filter(|_| needs_icao).unwrap_or(airport).to_string()
}

/// Adds what a line of facilities says to a scope. Its centres get no airports yet.
pub(super) fn read_facilities(text: &str, scope: &mut Scope) -> Result<(), String> {
    let (before, rest) = text.split_once('(').unwrap_or((text, ")"));
    let (label, after) = rest.split_once(')').ok_or("has a bracket that is not closed")?;
    let words: Vec<_> =
        [before, after].iter().flat_map(|part| part.split(is_separator)).filter(|word| !word.is_empty()).collect();
    if words.is_empty() && !label.trim().eq_ignore_ascii_case(ALL) {
        return Err("names no distance, centre or airport".to_owned());
    }
    for (at, word) in words.into_iter().enumerate() {
        let not_a_place = |_| format!("has {}, which is no distance, centre or airport", quoted(word));
        match word.trim_end_matches(MILES).parse() {
            Ok(miles) if at == 0 => scope.distance = Some(miles),
            _ if Scope::is_centre_code(word) => scope.centres.push(word.parse().map_err(not_a_place)?),
            _ => scope.origins.push(airport_code(word).map_err(not_a_place)?),
        }
    }
    if !scope.centres.is_empty() && !label.trim().eq_ignore_ascii_case(MANUAL) {
        label.trim().clone_into(&mut scope.label);
    }
    Ok(())
}

pub(super) fn read_canadian(text: &str, scope: &mut Scope) -> Result<(), String> {
    for word in text.split(is_separator).filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case(NONE)) {
        scope.origins.push(airport_code(word).map_err(|_| format!("has {}, which is no airport", quoted(word)))?);
    }
    Ok(())
}

/// Any other choice of flights would change who is delayed, so it cannot be passed over.
pub(super) fn read_flights(text: &str, scope: &mut Scope) -> Result<(), String> {
    let words = Vec::from_iter(text.split_whitespace()).join(" ").to_ascii_uppercase();
    scope.contiguous_us = words == CONTIGUOUS_US;
    if scope.contiguous_us || words == ALL { Ok(()) } else { Err(format!("is not {CONTIGUOUS_US} or {ALL}")) }
}
