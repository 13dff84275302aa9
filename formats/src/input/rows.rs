//! The rows under a header, as a stream. Every line is handed on, reported as bad, or counted in a notice.

use std::borrow::Cow;
use std::io::{Read, Take};
use std::rc::Rc;

use csv::{ByteRecord, StringRecord};

use crate::error::{Cause, Fault, quoted};
use crate::input::header::{Column, Header, Sought, key};
use crate::input::report::Report;
use crate::input::source::{NO_VALUE, Text, decode};
use crate::limits::{MAX_ROW_BYTES, MAX_ROWS};

const BUFFER: usize = 64 * 1024;
/// First words of lines that sum up or comment on a table.
const FOOTERS: [&str; 9] = ["total", "totals", "subtotal", "grand", "sum", "summe", "source", "note", "notes"];

/// The wanted cells of one row.
pub(crate) struct Row {
    pub line: u64,
    cells: StringRecord,
    header: Rc<Header>,
}

impl Row {
    /// A copy of its own size; the reader's row keeps the room of the largest so far.
    pub(crate) fn kept(&self) -> Row {
        let mut cells = StringRecord::with_capacity(self.cells.as_slice().len(), self.cells.len());
        cells.extend(&self.cells);
        Row { line: self.line, cells, header: self.header.clone() }
    }

    /// Empty if the file has no such column.
    pub(crate) fn text(&self, column: Column) -> &str {
        &self.cells[column.0]
    }

    pub(crate) fn get<T>(
        &self,
        column: Column,
        read: impl FnOnce(&str) -> Result<T, &'static str>,
    ) -> Result<T, Fault> {
        read(self.text(column)).map_err(|why| self.fault(column, why))
    }

    /// `None` for an empty cell.
    pub(crate) fn optional<T>(
        &self,
        column: Column,
        read: impl FnOnce(&str) -> Result<T, &'static str>,
    ) -> Result<Option<T>, Fault> {
        (!self.text(column).is_empty()).then(|| self.get(column, read)).transpose()
    }

    /// `why` goes on from the value, as in "is not a number".
    pub(crate) fn fault(&self, column: Column, why: &str) -> Fault {
        let name = quoted(self.header.name(column));
        let what = match self.text(column) {
            "" => format!("column {name} is empty"),
            text => format!("{} in column {name} {why}", quoted(text)),
        };
        Fault { line: self.line, what }
    }
}

pub(crate) struct Rows<'a> {
    pub header: Rc<Header>,
    /// Cells that a row must have. With none, those left off its end are empty.
    pub least_cells: usize,
    /// Whether a row of data may have no digit, and so look like a row of units.
    pub may_be_all_letters: bool,
    reader: csv::Reader<Take<Box<dyn Read + 'a>>>,
    record: ByteRecord,
    row: Row,
    count: u64,
}

/// Whether a cell that names a flight stands for any that no other row names.
pub(crate) fn is_default(text: &str) -> bool {
    text == "*" || text.eq_ignore_ascii_case("default")
}

/// A cell without padding, or the marks that make a spreadsheet keep it as text.
fn clean(cell: &[u8]) -> Cow<'_, str> {
    fn bare(text: &str) -> &str {
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}'));
        let inner = text.strip_prefix('=').unwrap_or(text).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inner.or(text.strip_prefix('\'')).map_or(text, str::trim)
    }
    match decode(cell) {
        Cow::Borrowed(text) => bare(text).into(),
        Cow::Owned(text) => bare(&text).to_owned().into(),
    }
}

impl<'a> Rows<'a> {
    /// `needed` names the columns for a file that has no header.
    pub(crate) fn new(text: Text<'a>, sought: Sought, needed: &str, report: &mut Report) -> Result<Rows<'a>, Cause> {
        let header = Header::find(&text.head, sought);
        Rows::under(header, text, sought, needed, report)
    }

    /// The same, for a file in which one column is enough.
    pub(crate) fn with_any_of(
        text: Text<'a>,
        sought: Sought,
        needed: &str,
        report: &mut Report,
    ) -> Result<Rows<'a>, Cause> {
        let rows = Rows::under(Header::best(&text.head, sought), text, sought, needed, report)?;
        rows.header.require(&[(rows.header.known() > 0, needed)]).map(|()| rows)
    }

    fn under(
        found: Option<Header>,
        text: Text<'a>,
        sought: Sought,
        needed: &str,
        report: &mut Report,
    ) -> Result<Rows<'a>, Cause> {
        let header = Rc::new(found.map_or_else(|| guess_header(&text.head, sought, needed), Ok)?);
        header.require_distinct()?;
        header.check_given_names(sought, report)?;
        for (line, title) in (1..).zip(&header.titles) {
            if title.contains(char::is_alphanumeric) {
                report.tally("ignored, as text above the header", line);
            }
        }
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(header.separator).has_headers(false).flexible(true).buffer_capacity(BUFFER);
        let reader = builder.from_reader(text.from(header.start).take(0));
        let row = Row { line: 0, cells: StringRecord::new(), header: header.clone() };
        let mut rows = Rows {
            header,
            least_cells: 0,
            may_be_all_letters: false,
            reader,
            record: ByteRecord::new(),
            row,
            count: 0,
        };
        rows.advance()?;
        Ok(rows)
    }

    /// The next row of data.
    pub(crate) fn next(&mut self, report: &mut Report) -> Result<Option<&Row>, Cause> {
        while let Some(lines) = self.advance()? {
            let line = self.row.line;
            if self.filled().next().is_none() {
                continue;
            } else if let Some(what) = self.swallowed(lines, report.whole_or_nothing()) {
                report.bad_row(Fault { line, what })?;
            } else if let Some(what) = self.remark(report.whole_or_nothing()) {
                report.tally(what, line);
            } else if let Some(what) = self.misshapen().or_else(|| self.uncalculated()) {
                report.bad_row(Fault { line, what })?;
            } else {
                self.row.cells.clear();
                for place in &self.header.places {
                    self.row.cells.push_field(&clean(place.and_then(|at| self.record.get(at)).unwrap_or_default()));
                }
                return Ok(Some(&self.row));
            }
        }
        Ok(None)
    }

    /// All the rows that are left, of which there may be `most`. `holds` says what they are, in the plural.
    pub(crate) fn all(mut self, most: usize, holds: &str, report: &mut Report) -> Result<Vec<Row>, Cause> {
        let mut all = Vec::new();
        while let Some(row) = self.next(report)? {
            if all.len() == most {
                return Err(Cause::File(format!("is over the limit of {most} {holds}")));
            }
            all.push(row.kept());
        }
        Ok(all)
    }

    /// Reads a record, and tells how many line breaks its cells hold.
    fn advance(&mut self) -> Result<Option<u64>, Cause> {
        let before = self.reader.position().line();
        self.reader.get_mut().set_limit(MAX_ROW_BYTES + BUFFER as u64);
        let more = self.reader.read_byte_record(&mut self.record).map_err(|error| Cause::File(error.to_string()))?;
        let (after, above) = (self.reader.position().line(), self.header.titles.len() as u64);
        if self.reader.get_ref().limit() == 0 || self.record.as_slice().len() as u64 > MAX_ROW_BYTES {
            let what = format!("the row is over the limit of {} KiB; is a quote left open?", MAX_ROW_BYTES >> 10);
            return Err(Fault { line: above + before, what }.into());
        }
        self.count += 1;
        if self.count > MAX_ROWS {
            return Err(Cause::File(format!("is over the limit of {MAX_ROWS} rows")));
        }
        // The reader passes over empty lines, so a record's first line is counted back from its last.
        let breaks = || self.record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
        let inside = if after - before == 1 { 0 } else { breaks() };
        self.row.line = above + after.saturating_sub(inside + 1).max(before);
        Ok(more.then_some(inside))
    }

    fn filled(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.record.iter().map(clean).filter(|cell| !cell.is_empty())
    }

    /// A stray quote makes one cell of the rows after it, which would otherwise vanish.
    fn swallowed(&self, breaks: u64, strict: bool) -> Option<String> {
        let least = || if strict { 2 } else { self.header.known() };
        let like_a_row =
            |line: &[u8]| line.iter().filter(|&&byte| byte == self.header.separator).count() + 1 >= least();
        let holds_rows = |cell: &[u8]| cell.split(|&byte| byte == b'\n').skip(1).any(like_a_row);
        (breaks > 0 && self.record.iter().any(holds_rows))
            .then(|| format!("a quote is left open, and takes in up to {breaks} lines after this one"))
    }

    /// Why the row is not data, if it is not. With `strict`, prose is not excused: it may be an instruction.
    fn remark(&self, strict: bool) -> Option<&'static str> {
        let first = self.filled().next().filter(|first| !is_default(first))?;
        let word = first.split([' ', ':']).next()?;
        let sparse = || self.filled().count() < self.header.known();
        let footer = FOOTERS.iter().any(|footer| word.eq_ignore_ascii_case(footer));
        let prose = || word != first && word.chars().all(char::is_alphabetic) && self.filled().count() == 1;
        let digits = || self.record.as_slice().iter().any(u8::is_ascii_digit);
        let like_units = || first.starts_with(['(', '[']) || (sparse() && !self.may_be_all_letters);
        let same_name = |(cell, name): (&[u8], &String)| key(&decode(cell)) == key(name);
        // `#REF!` beside other cells is a broken value.
        let comment = first.starts_with("# ") || (first.starts_with(['#', '`']) && self.filled().count() == 1);
        if comment || (footer && sparse()) || (!strict && prose()) {
            Some("ignored, as a total, a comment or a footer")
        } else if first.eq_ignore_ascii_case("total") {
            Some("ignored, as a total")
        } else if self.count == 2 && !strict && !digits() && like_units() {
            Some("ignored, as units under the header")
        } else if self.header.names.iter().take(2).any(|name| first.eq_ignore_ascii_case(name))
            && self.record.iter().zip(&self.header.names).all(same_name)
        {
            Some("ignored, as the header again")
        } else {
            None
        }
    }

    fn uncalculated(&self) -> Option<String> {
        let at = self.header.places.iter().flatten().find(|&&at| self.record.get(at) == Some(NO_VALUE.as_bytes()))?;
        let name = quoted(&self.header.names[*at]);
        Some(format!(
            "column {name} has a formula with no stored value; open the workbook in a spreadsheet, and save it"
        ))
    }

    fn misshapen(&self) -> Option<String> {
        let (cells, names) = (self.record.len(), &self.header.names);
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let spills = || self.record.iter().skip(named).any(|cell| !clean(cell).is_empty());
        if cells > names.len() && spills() {
            let separator = char::from(self.header.separator);
            Some(format!("the row has {cells} cells and the header {named}; a value with {separator:?} needs quotes"))
        } else {
            (cells < self.least_cells).then(|| format!("the row ends after {cells} of the header's {named} columns"))
        }
    }
}

/// A header of names that are not known is worth having, for the message that lists them.
fn guess_header(head: &[u8], sought: Sought, needed: &str) -> Result<Header, Cause> {
    Err(Cause::File(match head.trim_ascii().first() {
        None => "is empty".into(),
        Some(b'<' | b'{' | b'[') => "is a web page, XML or JSON, not a table; save it as CSV or .xlsx".into(),
        _ if is_ssim(head) => "is an IATA SSIM file, which is not read; export its flights as CSV or .xlsx".into(),
        _ if head.len() as u64 >= MAX_ROW_BYTES && !head.contains(&b'\n') => {
            format!("its first line is over the limit of {} KiB", MAX_ROW_BYTES >> 10)
        }
        _ => match Header::guess(head, sought) {
            Some(header) => return Ok(header),
            None => format!("has no header row, so these columns are missing: {needed}"),
        },
    }))
}

/// By its title record, or for a cut with none, by a carrier's or a flight's record of 200 characters.
fn is_ssim(head: &[u8]) -> bool {
    let first = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_a_record = first.len() == 200 && [b"2U", b"2L", b"3 "].iter().any(|start| first.starts_with(*start));
    first.starts_with(b"1AIRLINE STANDARD SCHEDULE") || is_a_record
}
