//! Finding the header, the separator and the wanted columns.

use jiff::tz::TimeZone;

use crate::error::{Cause, quoted};
use crate::input::report::Report;
use crate::input::source::decode;
use crate::limits::{MAX_ROW_BYTES, MAX_TITLE_LINES};
use crate::{ColumnName, DateOrder, TimesIn};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Known names that make a line a header and not a title.
const LEAST_KNOWN: usize = 2;
/// Characters in what is taken for the name of a column, where none is known.
const LONGEST_NAME: usize = 40;
/// Unknown names listed in one message.
const NAMES_SHOWN: usize = 12;

/// A wanted column: its place in its file's list of them, and its names, best first, as [`key`] spells them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Column(pub usize, pub &'static str);

impl Column {
    fn is_called(self, name: &str) -> bool {
        self.1.split(' ').any(|known| known == key(name))
    }
}

/// The columns of one kind of file, and what the user says that a file calls them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sought<'a> {
    pub columns: &'a [Column],
    pub given: &'a [ColumnName],
}

impl Sought<'_> {
    fn column(&self, ours: &str) -> Option<Column> {
        self.columns.iter().copied().find(|column| column.is_called(ours))
    }

    /// Where each column is among these names. One that the user has explained has no other meaning.
    fn places(&self, names: &[String]) -> Vec<Option<usize>> {
        let mut places = vec![None; self.columns.len()];
        let mut keys: Vec<_> = names.iter().map(|name| key(name)).collect();
        for given in self.given {
            if let Some((Column(id, _), at)) = self.column(&given.ours).zip(place_of(&given.theirs, names)) {
                places[id] = Some(at);
                keys[at].clear();
            }
        }
        for &Column(id, known) in self.columns {
            places[id] =
                places[id].or_else(|| known.split(' ').find_map(|name| keys.iter().position(|key| key == name)));
        }
        places
    }
}

fn place_of(name: &str, names: &[String]) -> Option<usize> {
    let (exact, loose) = (names.iter().position(|other| other == name), key(name));
    exact.or_else(|| names.iter().position(|other| !loose.is_empty() && key(other) == loose))
}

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
    pub(crate) fn find(text: &[u8], sought: Sought) -> Option<Header> {
        Header::best(text, sought).filter(|header| header.known() >= LEAST_KNOWN)
    }

    /// The same, for a file in which one column is enough.
    pub(crate) fn best(text: &[u8], sought: Sought) -> Option<Header> {
        Header::highest(text, sought, Header::known)
    }

    /// The line that looks most like a header, for a file with too few known names to be read.
    pub(crate) fn guess(text: &[u8], sought: Sought) -> Option<Header> {
        let is_a_name = |name: &&String| name.starts_with(char::is_alphabetic) && name.len() <= LONGEST_NAME;
        let score = |header: &Header| {
            let filled = || header.names.iter().filter(|name| !name.is_empty());
            let with_digits = filled().filter(|name| name.contains(char::is_numeric)).count();
            let is_like_one = filled().all(|name| is_a_name(&name)) && 2 * with_digits < filled().count();
            if is_like_one { filled().count() - 1 + header.known() } else { 0 }
        };
        Header::highest(text, sought, score)
    }

    /// The first line with the highest score, unless that is 0.
    fn highest(text: &[u8], sought: Sought, score: impl Fn(&Header) -> usize) -> Option<Header> {
        let head = &text[..text.len().min(MAX_ROW_BYTES as usize)];
        let lines: Vec<_> = head.split_inclusive(|&byte| byte == b'\n').take(MAX_TITLE_LINES + 1).collect();
        let candidates = (0..lines.len()).flat_map(|at| SEPARATORS.map(|separator| (at, separator)));
        let candidates = candidates.filter(|(at, separator)| *separator == b',' || lines[*at].contains(separator));
        let headers = candidates.map(|(at, separator)| (at, Header::of_line(lines[at], separator, sought)));
        let (at, header) = headers.rev().max_by_key(|(_, header)| score(header))?;
        let titles = lines[..at].iter().map(|line| decode(line).trim().into()).collect();
        let start = lines[..at].iter().map(|line| line.len()).sum();
        (score(&header) > 0).then_some(Header { start, titles, ..header })
    }

    fn of_line(line: &[u8], separator: u8, sought: Sought) -> Header {
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).from_reader(line);
        let cells = reader.byte_headers().into_iter().flatten();
        let names: Vec<String> = cells.map(|name| decode(name).trim().trim_matches('"').into()).collect();
        Header { separator, start: 0, titles: Vec::new(), places: sought.places(&names), names }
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

    /// The names that stand for no wanted column, as a list.
    fn unused(&self) -> Option<String> {
        let is_unused = |(at, name): &(usize, &String)| !name.is_empty() && !self.places.contains(&Some(*at));
        let unused: Vec<_> = self.names.iter().enumerate().filter(is_unused).map(|(_, name)| quoted(name)).collect();
        let more = if unused.len() > NAMES_SHOWN { ", ..." } else { "" };
        (!unused.is_empty()).then(|| unused[..unused.len().min(NAMES_SHOWN)].join(", ") + more)
    }

    /// Where columns are optional, a misspelt one would otherwise be lost in silence.
    pub(crate) fn notice_unused(&self, report: &mut Report) {
        if let Some(unused) = self.unused() {
            report.notice(format!("columns ignored: {unused}"));
        }
    }

    /// A command may read several files, so a `--column` that does not fit this one gets only a notice.
    pub(crate) fn check_given_names(&self, sought: Sought, report: &mut Report) -> Result<(), Cause> {
        let (mut explained, mut idle) = (Vec::new(), Vec::new());
        for ColumnName { ours, theirs } in sought.given {
            let fit = |ours, theirs| sought.column(ours).zip(place_of(theirs, &self.names));
            match fit(ours, theirs) {
                Some((column, at)) if explained.iter().any(|&(other, place)| other == column && place != at) => {
                    return Err(Cause::File(format!("--column gives two of its columns for {ours}")));
                }
                Some(found) => explained.push(found),
                None if sought.column(ours).is_none() && fit(theirs, ours).is_some() => {
                    return Err(Cause::File(format!("--column takes our name first; write {theirs}={ours}")));
                }
                None => idle.push(format!("{ours}={theirs}")),
            }
        }
        if !idle.is_empty() {
            report.notice(format!("--column does not fit this file for {}", idle.join(", ")));
        }
        Ok(())
    }

    /// Refuses the file, naming each of these that it lacks.
    pub(crate) fn require(&self, needs: &[(bool, &str)]) -> Result<(), Cause> {
        let lacking: Vec<_> = needs.iter().filter(|(met, _)| !met).map(|(_, name)| *name).collect();
        let missing = match lacking[..] {
            [] => return Ok(()),
            [one] => format!("a column is missing: {one}"),
            _ => format!("columns are missing: {}", lacking.join("; ")),
        };
        let advice =
            |unused| format!(". If it has other names for ours, pass --column OURS=THEIRS; not known are {unused}");
        Err(Cause::File(missing + &self.unused().map(advice).unwrap_or_default()))
    }

    pub(crate) fn require_distinct(&self) -> Result<(), Cause> {
        for &at in self.places.iter().flatten() {
            let used = key(&self.names[at]);
            let later = (at + 1..self.names.len()).filter(|&other| !self.places.contains(&Some(other)));
            if let Some(twin) = later.map(|other| &self.names[other]).find(|name| key(name) == used) {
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
        let other_units = ["h", "hr", "hrs", "hour", "hours", "s", "sec", "secs", "seconds", "days"];
        if self.says(column, &other_units) && !self.name(column).contains("h:m") {
            return Err(Cause::File(format!("the column {} must be in minutes", quoted(self.name(column)))));
        }
        Ok(())
    }

    pub(crate) fn require_hourly(&self, column: Column) -> Result<(), Cause> {
        if self.says(column, &["min", "mins", "minute", "minutes", "quarter", "day", "daily"]) {
            return Err(Cause::File(format!("the column {} must be in arrivals an hour", quoted(self.name(column)))));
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
