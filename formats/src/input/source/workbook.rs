//! A sheet of an .xlsx workbook as CSV, a line for each row, so that one reader serves both.

use std::io::{Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::meter::too_large;
use super::origin::Source;
use crate::error::{Cause, choose_one, quoted};
use crate::input::header::Header;
use crate::input::report::Report;
use crate::limits::{MAX_HELD_BYTES, MAX_SHEETS};

/// The size of Excel's grid.
const GRID: (u32, u32) = (1 << 20, 1 << 14);
/// Columns of its stated width that a sheet is believed: formatting alone can make it claim the whole grid.
const MOST_PADDING: u32 = 128;

impl From<XlsxError> for Cause {
    fn from(error: XlsxError) -> Cause {
        Cause::File(format!("is a damaged workbook ({error})"))
    }
}

fn damaged() -> Cause {
    Cause::File("is a damaged workbook".into())
}

pub(super) fn to_csv(bytes: impl Read + Seek, source: &Source, report: &mut Report) -> Result<Vec<u8>, Cause> {
    // calamine's arithmetic on cell references is unchecked.
    catch_unwind(AssertUnwindSafe(|| best_sheet(Xlsx::new(bytes)?, source, report))).unwrap_or_else(|_| Err(damaged()))
}

/// The sheet that was asked for, or else the visible one whose header has the most of the wanted columns.
fn best_sheet(mut book: Xlsx<impl Read + Seek>, source: &Source, report: &mut Report) -> Result<Vec<u8>, Cause> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (visible, hidden): (Vec<_>, Vec<_>) = sheets.cloned().partition(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = visible.iter().chain(&hidden).map(|sheet| sheet.name.clone()).collect();
    if names.len() > MAX_SHEETS {
        return Err(Cause::File(format!("is over the limit of {MAX_SHEETS} sheets")));
    }
    let mut room = source.max_bytes.min(MAX_HELD_BYTES) as usize;
    let mut found = Vec::new();
    let candidates = match source.sheet {
        Some(asked) => names.iter().filter(|name| asked.eq_ignore_ascii_case(name)).collect(),
        None => Vec::from_iter(&names[..visible.len()]),
    };
    for name in candidates {
        let csv = sheet(&mut book, name, room)?.ok_or_else(|| too_large(source.max_bytes.min(MAX_HELD_BYTES)))?;
        room = room.saturating_sub(csv.len());
        let score = Header::find(&csv, source.sought).map_or(0, |header| header.known());
        found.extend((!csv.is_empty()).then_some((score, name.clone(), csv)));
    }
    let (filled, best) = (found.len(), found.iter().map(|(score, ..)| *score).max());
    found.retain(|(score, ..)| Some(*score) == best);
    match found.pop() {
        Some((score, name, csv)) if found.is_empty() || score == 0 => {
            if filled > 1 {
                report.notice(format!("read only the sheet {}; --sheet picks another", quoted(&name)));
            }
            for sheet in hidden.iter().filter(|_| source.sheet.is_none()) {
                report.notice(format!("passed over the hidden sheet {}; --sheet picks it", quoted(&sheet.name)));
            }
            Ok(csv)
        }
        None if source.sheet.is_none() && hidden.is_empty() => Ok(Vec::new()),
        _ => Err(choose_one("sheets", &names)),
    }
}

/// `None` if it takes more than `room` bytes.
fn sheet(book: &mut Xlsx<impl Read + Seek>, name: &str, room: usize) -> Result<Option<Vec<u8>>, Cause> {
    let mut cells = book.worksheet_cells_reader(name)?;
    let mut csv = String::new();
    // Rows are padded as a spreadsheet pads its CSV, so that a note beside the table is no stray cell.
    let (mut at, mut widest) = ((0, 0), cells.dimensions().end.1.min(MOST_PADDING));
    let commas = |count: u32| ",".repeat(count as usize);
    while let Some(cell) = cells.next_cell()? {
        let (text, (row, column)) = (cell_text(cell.get_value()), cell.get_position());
        if text.is_empty() {
            continue;
        }
        if row >= GRID.0 || column >= GRID.1 || (!csv.is_empty() && (row, column) <= at) {
            return Err(damaged());
        }
        if row > at.0 {
            csv += &(commas(if csv.is_empty() { 0 } else { widest - at.1 }) + &"\n".repeat((row - at.0) as usize));
            at.1 = 0;
        }
        csv += &format!("{}\"{}\"", commas(column - at.1), text.replace('"', "\"\"").replace(['\r', '\n'], " "));
        (at, widest) = ((row, column), widest.max(column));
        if csv.len() > room {
            return Ok(None);
        }
    }
    Ok(Some(if csv.is_empty() { csv } else { csv + &commas(widest - at.1) }.into_bytes()))
}

fn cell_text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) => time_text(time),
        DataRef::Float(number) => {
            // A fourth decimal keeps 1.234 from looking like thousands.
            let text = number.to_string();
            if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
        }
    }
}

fn time_text(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    let seconds = |days: f64| (days * 86_400.0).round() as u32;
    let clock = |seconds: u32| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if !(0.0..1e6).contains(&days) {
        days.to_string()
    } else if days < 2.0 || time.is_duration() {
        // A time of day that has run past midnight is no date in 1900.
        clock(seconds(days))
    } else {
        let (year, month, day, ..) = time.to_ymd_hms_milli();
        format!("{year:04}-{month:02}-{day:02} {}", clock(seconds(days.fract())))
    }
}
