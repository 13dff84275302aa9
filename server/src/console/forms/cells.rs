//! Reading one field of a form. A refusal names the field by its label.

use std::fmt::Display;
use std::str::FromStr;

use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, BadName, Minute, Refusal, When, refusal};
use slotbook_formats::airport_code;

/// A way to read a field's text, which is trimmed and not empty.
pub(super) type Reader<T> = fn(&str) -> Result<T, Refusal>;

pub(super) fn optional<T>(label: &str, text: &str, read: Reader<T>) -> Result<Option<T>, Refusal> {
    let given = Some(text.trim()).filter(|text| !text.is_empty());
    given.map(read).transpose().map_err(|why| refusal!(Invalid, "{label}: {why}"))
}

pub(super) fn required<T>(label: &str, text: &str, read: Reader<T>) -> Result<T, Refusal> {
    optional(label, text, read)?.ok_or_else(|| refusal!(Invalid, "{label} is empty"))
}

/// With commas or spaces between.
pub(super) fn list<T>(label: &str, text: &str, read: Reader<T>) -> Result<Vec<T>, Refusal> {
    text.split([',', ' ']).filter_map(|item| optional(label, item, read).transpose()).collect()
}

pub(super) fn parsed<T: FromStr<Err: Into<Refusal>>>(text: &str) -> Result<T, Refusal> {
    text.parse().map_err(Into::into)
}

pub(super) fn airport(text: &str) -> Result<Airport, Refusal> {
    Ok(airport_code(text)?)
}

pub(super) fn number<T: FromStr>(text: &str) -> Result<T, Refusal> {
    Ok(text.parse().map_err(|_| BadName::new(text, "a whole number, in range and with no unit"))?)
}

/// The page says that all its times are UTC, so the Z may be left out.
pub(super) fn time(text: &str) -> Result<When, Refusal> {
    Ok(text.parse().or_else(|why: BadName| format!("{text}Z").parse().map_err(|_| why))?)
}

/// With its date, unless that is the date of `after`: the present, or a time that was just said.
pub(super) fn said(time: Minute, after: Minute) -> String {
    if time.floor(DAY) == after.floor(DAY) {
        time.clock()
    } else {
        format!("{} on {}", time.clock(), time.civil().date())
    }
}

pub(super) fn texts(items: &[impl Display]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}
