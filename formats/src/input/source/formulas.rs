//! Formulas that were saved without their results, as by a script. calamine reads such a cell as an empty one.

use std::io::{BufReader, Cursor, Read, Seek, Write};

use quick_xml::events::Event;
use quick_xml::{Reader, Writer};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::error::Cause;

/// What such a cell holds once it is marked.
pub(crate) const NO_VALUE: &str = "#UNCALCULATED!";

/// A copy of a workbook in which they are marked.
pub(super) fn marked(mut workbook: ZipArchive<impl Read + Seek>) -> Result<Cursor<Vec<u8>>, Cause> {
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..workbook.len() {
        let part = workbook.by_index(index)?;
        if part.name().contains("worksheets/") && part.name().ends_with(".xml") {
            copy.start_file(part.name(), SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
            mark(part, &mut copy).map_err(|why| Cause::File(format!("is a damaged workbook ({why})")))?;
        } else {
            copy.raw_copy_file(part)?;
        }
    }
    Ok(copy.finish()?)
}

/// What has been seen of a cell so far.
#[derive(Default)]
struct Cell {
    has_formula: bool,
    has_value: bool,
    /// A result that is text may be empty.
    is_text: bool,
    is_in_value: bool,
}

fn mark(sheet: impl Read, copy: impl Write) -> Result<(), quick_xml::Error> {
    let (mut reader, mut writer) = (Reader::from_reader(BufReader::new(sheet)), Writer::new(copy));
    let (mut buffer, mut cell) = (Vec::new(), Cell::default());
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer)?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => match tag.local_name().as_ref() {
                b"c" => {
                    let is_text = tag.try_get_attribute("t")?.is_some_and(|kind| *kind.value == *b"str");
                    cell = Cell { is_text, ..Cell::default() };
                }
                b"f" => cell.has_formula = true,
                b"v" | b"is" => (cell.is_in_value, cell.has_value) = (true, cell.has_value || cell.is_text),
                _ => {}
            },
            Event::Text(text) if cell.is_in_value => cell.has_value |= !text.trim_ascii().is_empty(),
            Event::End(tag) if tag.local_name().as_ref() == b"c" && cell.has_formula && !cell.has_value => {
                write!(writer.get_mut(), "<is><t>{NO_VALUE}</t></is>")?;
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
        writer.write_event(event)?;
    }
}
