//! Finding the header, the separator and the wanted columns.

use jiff::tz::TimeZone;

use crate::error::{Cause, quoted};
use crate::input::report::Report;
use crate::input::source::decode;
use crate::limits::{LINES_SHOWN, MAX_ROW_BYTES, MAX_TITLE_LINES};
use crate::{DateOrder, TimesIn};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Known names that make a line a header and not a title.
const LEAST_KNOWN: usize = 2;

/// A wanted column: its place in its file's list of them, and its names, best first, as [`key`] spells them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Column(pub usize, pub &'static str);

pub(crate) struct Header {
    pub separator: u8,
    /// Where its line starts, in bytes.
    pub start: usize,
    /// The lines above it.
    pub titles: Vec<String>,
    pub names: Vec<String>,
    /// For each wanted column, where it is in a row.
    pub places: Vec<Option<usize>>,
}

/// A name without case, spaces, punctuation, or a unit or zone after it.
pub(crate) fn key(name: &str) -> String {
    let bare = name.split(['(', '[']).next().unwrap_or(name);
    let key: String = bare.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    ["utc", "gmt", "local"].iter().find_map(|zone| key.strip_suffix(zone)).map(String::from).unwrap_or(key)
}

impl Header {
    /// The first of the lines near the top that name the most wanted columns.
    pub(crate) fn find(text: &[u8], columns: &[Column]) -> Option<Header> {
        Header::best(text, columns).filter(|header| header.known() >= LEAST_KNOWN)
    }

    /// The same, for a file in which one column is enough.
    pub(crate) fn best(text: &[u8], columns: &[Column]) -> Option<Header> {
        let head = &text[..text.len().min(MAX_ROW_BYTES as usize)];
        let lines: Vec<_> = head.split_inclusive(|&byte| byte == b'\n').take(MAX_TITLE_LINES + 1).collect();
        let candidates = (0..lines.len()).flat_map(|at| SEPARATORS.map(|separator| (at, separator)));
        let candidates = candidates.filter(|(at, separator)| *separator == b',' || lines[*at].contains(separator));
        let headers = candidates.map(|(at, separator)| (at, Header::of_line(lines[at], separator, columns)));
        let (at, header) = headers.rev().max_by_key(|(_, header)| header.known())?;
        let titles = lines[..at].iter().map(|line| decode(line).trim().into()).collect();
        let start = lines[..at].iter().map(|line| line.len()).sum();
        (header.known() > 0).then_some(Header { start, titles, ..header })
    }

    fn of_line(line: &[u8], separator: u8, columns: &[Column]) -> Header {
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(line);
        let cells = reader.byte_headers().into_iter().flatten();
        let names: Vec<String> = cells.map(|name| decode(name).trim().trim_matches('"').into()).collect();
        let keys: Vec<_> = names.iter().map(|name| key(name)).collect();
        let mut places = vec![None; columns.len()];
        for &Column(id, known) in columns {
            places[id] = known.split(' ').find_map(|name| keys.iter().position(|key| key == name));
        }
        Header { separator, start: 0, titles: Vec::new(), names, places }
    }

    pub(crate) fn known(&self) -> usize {
        self.places.iter().flatten().count()
    }

    pub(crate) fn has(&self, column: Column) -> bool {
        self.places[column.0].is_some()
    }

    /// As the file spells it.
    pub(crate) fn name(&self, column: Column) -> &str {
        self.places[column.0].map_or("", |at| &self.names[at])
    }

    /// Where columns are optional, a misspelt one would otherwise be lost in silence.
    pub(crate) fn notice_unused(&self, report: &mut Report) {
        let unused =
            self.names.iter().enumerate().filter(|(at, name)| !name.is_empty() && !self.places.contains(&Some(*at)));
        let unused: Vec<_> = unused.map(|(_, name)| quoted(name)).collect();
        if !unused.is_empty() {
            let more = if unused.len() > LINES_SHOWN { ", ..." } else { "" };
            report.notice(format!("columns ignored: {}{more}", unused[..unused.len().min(LINES_SHOWN)].join(", ")));
        }
    }

    /// Refuses the file, naming each of these that it lacks.
    pub(crate) fn require(&self, needs: &[(bool, &str)]) -> Result<(), Cause> {
        let lacking: Vec<_> = needs.iter().filter(|(met, _)| !met).map(|(_, name)| *name).collect();
        match lacking[..] {
            [] => Ok(()),
            [one] => Err(Cause::File(format!("a column is missing: {one}"))),
            _ => Err(Cause::File(format!("columns are missing: {}", lacking.join("; ")))),
        }
    }

    pub(crate) fn require_distinct(&self) -> Result<(), Cause> {
        for &at in self.places.iter().flatten() {
            let used = key(&self.names[at]);
            if let Some(twin) = self.names[at + 1..].iter().find(|name| key(name) == used) {
                let (one, twin) = (quoted(&self.names[at]), quoted(twin));
                return Err(Cause::File(format!("the columns {one} and {twin} mean the same; rename or remove one")));
            }
        }
        Ok(())
    }

    fn says(&self, column: Column, words: &[&str]) -> bool {
        let name = self.name(column).to_lowercase();
        name.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
    }

    pub(crate) fn require_minutes(&self, column: Column) -> Result<(), Cause> {
        if self.says(column, &["h", "hr", "hrs", "hour", "hours", "s", "sec", "secs", "seconds", "days"]) {
            return Err(Cause::File(format!("the column {} must be in minutes", quoted(self.name(column)))));
        }
        Ok(())
    }

    /// As in `Departure (UTC)`.
    pub(crate) fn zone_stated(&self, column: Column) -> Option<TimesIn> {
        let name = self.name(column).to_lowercase();
        if name.contains("utc") || name.contains("gmt") || self.says(column, &["z", "zulu"]) {
            // `UTC+1` is left for the flag to settle.
            return (!name.contains(|c: char| c.is_ascii_digit())).then_some(TimesIn::Zone(TimeZone::UTC));
        }
        name.contains("local").then_some(TimesIn::Local)
    }

    /// As in `Date (MM/DD/YYYY)`.
    pub(crate) fn order_stated(&self, column: Column) -> Option<DateOrder> {
        let name = self.name(column).to_lowercase();
        let (day, month) = (name.find("dd")?, name.find("mm")?);
        Some(if day < month { DateOrder::DayFirst } else { DateOrder::MonthFirst })
    }
}
