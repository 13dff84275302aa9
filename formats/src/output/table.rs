//! Rows for a terminal, a spreadsheet or a program. Users' text stays text in all three.

use std::borrow::Cow;
use std::fmt::Display;

use serde_json::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Whole(i64),
    /// Shown to this many decimals; with `None`, to as many as read back exactly.
    Real(f64, Option<usize>),
    Flag(bool),
}

impl Cell {
    pub fn text(text: impl Display) -> Cell {
        Some(text.to_string()).filter(|text| !text.is_empty()).map_or(Cell::Empty, Cell::Text)
    }

    pub fn whole(number: impl TryInto<i64>) -> Cell {
        number.try_into().map_or(Cell::Empty, Cell::Whole)
    }

    pub fn real(number: f64, decimals: usize) -> Cell {
        Cell::Real(number, Some(decimals))
    }

    fn plain(&self) -> Cow<'_, str> {
        match self {
            Cell::Empty => "".into(),
            Cell::Text(text) => text.into(),
            Cell::Whole(number) => number.to_string().into(),
            Cell::Real(number, None) => number.to_string().into(),
            Cell::Real(number, Some(decimals)) => {
                let text = format!("{number:.decimals$}");
                let zero = text.bytes().all(|byte| b"-0.".contains(&byte));
                if zero { text.trim_start_matches('-').to_owned() } else { text }.into()
            }
            Cell::Flag(flag) => flag.to_string().into(),
        }
    }

    /// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text.
    fn for_spreadsheet(&self) -> String {
        let text = self.plain();
        let formula = matches!(self, Cell::Text(_)) && text.trim_start().starts_with(['=', '+', '-', '@']);
        format!("{}{}", if formula { "'" } else { "" }, printable(&text))
    }

    fn json(&self) -> Value {
        match self {
            Cell::Empty => Value::Null,
            Cell::Text(text) => text.as_str().into(),
            Cell::Whole(number) => (*number).into(),
            Cell::Real(..) => self.plain().parse::<f64>().map_or(Value::Null, Value::from),
            Cell::Flag(flag) => (*flag).into(),
        }
    }
}

/// Spells out the characters that a terminal would obey: controls, line breaks and changes of direction.
pub fn printable(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(obeyed) {
        return text.into();
    }
    text.chars().map(|c| if obeyed(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    columns: Vec<&'static str>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new<const N: usize>(columns: [&'static str; N], rows: impl IntoIterator<Item = [Cell; N]>) -> Table {
        Table { columns: columns.into(), rows: rows.into_iter().map(Vec::from).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The table without these columns.
    pub fn without(mut self, unwanted: &[&str]) -> Table {
        while let Some(at) = self.columns.iter().position(|column| unwanted.contains(column)) {
            self.columns.remove(at);
            self.rows.iter_mut().for_each(|row| drop(row.remove(at)));
        }
        self
    }

    /// The table without the columns that have nothing in any row.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn without_empty_columns(self) -> Table {
        let is_empty = |&(at, _): &(usize, &str)| self.rows.iter().all(|row| row[at] == Cell::Empty);
        let empty: Vec<_> = self.columns.iter().copied().enumerate().filter(is_empty).map(|(_, name)| name).collect();
        self.without(&empty)
    }

    /// Ends in a line break.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.aligned(),
            Format::Csv => self.csv(),
            Format::Json => format!("{:#}\n", self.json()),
        }
    }

    /// For people: a line for each cell that is not empty, with its column's name.
    pub fn upright(&self) -> String {
        let width = self.columns.iter().map(|column| column.len()).max().unwrap_or(0);
        let cells =
            self.rows.iter().flat_map(|row| self.columns.iter().zip(row)).filter(|(_, cell)| **cell != Cell::Empty);
        cells
            .map(|(column, cell)| format!("{:width$}  {}\n", column.replace('_', " "), printable(&cell.plain())))
            .collect()
    }

    /// A list with an object for each row.
    pub fn json(&self) -> Value {
        let object = |row: &Vec<Cell>| self.columns.iter().copied().zip(row.iter().map(Cell::json)).collect::<Value>();
        self.rows.iter().map(object).collect()
    }

    fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Rows are as long as the header and go to memory, so no write fails.
        let _ = writer.write_record(&self.columns);
        self.rows.iter().for_each(|row| drop(writer.write_record(row.iter().map(Cell::for_spreadsheet))));
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    fn aligned(&self) -> String {
        let mut lines = vec![self.columns.iter().map(|column| column.replace('_', " ")).collect::<Vec<_>>()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(|cell| printable(&cell.plain()).into()).collect()));
        let shape = |at: usize| {
            let numeric = self.rows.iter().any(|row| matches!(row[at], Cell::Whole(_) | Cell::Real(..)));
            (lines.iter().map(|line| line[at].chars().count()).max().unwrap_or(0), numeric)
        };
        let shapes: Vec<_> = (0..self.columns.len()).map(shape).collect();
        let pad = |(text, &(width, numeric)): (&String, &(usize, bool))| match numeric {
            true => format!("{text:>width$}  "),
            false => format!("{text:<width$}  "),
        };
        let join = |line: &Vec<String>| line.iter().zip(&shapes).map(pad).collect::<String>().trim_end().to_owned();
        lines.iter().map(|line| join(line) + "\n").collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_starts_a_formula_and_numbers_stay_numbers() {
        let texts = ["=1+1", " @SUM(A1)", "+1", "-1", "\t=1", "a,b"];
        let table = Table::new(["text", "number"], texts.map(|text| [Cell::text(text), Cell::whole(-1)]));
        let expected = "text,number\n'=1+1,-1\n' @SUM(A1),-1\n'+1,-1\n'-1,-1\n'\\t=1,-1\n\"a,b\",-1\n";
        assert_eq!(table.render(Format::Csv), expected);
    }

    #[test]
    fn a_terminal_gets_aligned_columns_and_no_controls() {
        let rows = [[Cell::text("\u{1b}[2J\n"), Cell::real(-0.01, 1)], [Cell::Empty, Cell::real(12.34, 1)]];
        let expected = "name         mean delay\n\\u{1b}[2J\\n         0.0\n                   12.3\n";
        assert_eq!(Table::new(["name", "mean_delay"], rows).render(Format::Table), expected);
    }
}
