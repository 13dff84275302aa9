//! From a path to text: unpacked, decoded, and held within the limits. Contents decide the format, never the name.

mod archive;
mod meter;
mod text;
mod workbook;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::Cause;
use crate::header::Column;
use crate::limits::{MAX_HELD_BYTES, MAX_LAYERS};
use crate::report::Report;
use meter::{Capped, Counted, too_large};
pub use text::{Text, decode};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
/// Formats that people may well bring, by their first bytes.
const UNREAD: [(&[u8], &str); 7] = [
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Excel file"),
    (b"PAR1", "a Parquet file"),
    (b"%PDF", "a PDF file"),
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zX", "packed with xz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    (b"7z\xbc\xaf", "packed with 7-Zip"),
];

pub struct Source<'a> {
    pub path: &'a Path,
    pub max_bytes: u64,
    pub sheet: Option<&'a str>,
    /// They tell which sheet of a workbook is meant.
    pub columns: &'a [Column],
    pub progress: &'a dyn Fn(u64, Option<u64>),
}

/// What to do with the text, which borrows from the archives around it.
type Then<'a, T> = &'a mut dyn FnMut(Text, &mut Report) -> Result<T, Cause>;

struct Unpacking<'a, T> {
    source: &'a Source<'a>,
    /// Bytes taken from the file itself.
    packed: &'a Cell<u64>,
    layers: usize,
    report: &'a mut Report,
    then: Then<'a, T>,
}

impl Source<'_> {
    pub fn read<T>(
        &self,
        report: &mut Report,
        mut then: impl FnMut(Text, &mut Report) -> Result<T, Cause>,
    ) -> Result<T, Cause> {
        let packed = &Cell::new(0);
        let mut unpacking = Unpacking { source: self, packed, layers: 0, report, then: &mut then };
        if self.path == "-" {
            return unpacking.stream(&mut Counted::new(io::stdin().lock(), packed, None, self.progress));
        }
        let mut file = File::open(self.path)?;
        let size = Some(file.metadata()?).filter(|facts| facts.is_file()).map(|facts| facts.len());
        if size.is_some_and(|size| size > self.max_bytes) {
            return Err(too_large(self.max_bytes).into());
        }
        let magic = first_bytes(&mut file)?;
        let file = Counted::new(file, packed, size, self.progress);
        let value = match size {
            Some(_) if magic == ZIP => unpacking.archive(BufReader::new(file)),
            _ => unpacking.stream(&mut magic.chain(file)),
        }?;
        (self.progress)(size.unwrap_or(packed.get()), size);
        Ok(value)
    }
}

fn first_bytes(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    bytes.take(4).read_to_end(&mut magic).map(|_| magic)
}

impl<T> Unpacking<'_, T> {
    fn stream(&mut self, bytes: &mut dyn Read) -> Result<T, Cause> {
        let magic = first_bytes(bytes)?;
        if let Some((_, what)) = UNREAD.iter().find(|(start, _)| magic == *start) {
            return Err(Cause::File(format!("is {what}; save it as CSV or .xlsx")));
        }
        let limit = if magic == ZIP { self.source.max_bytes.min(MAX_HELD_BYTES) } else { self.source.max_bytes };
        let mut bytes = Capped::new(magic.chain(bytes), limit, self.packed);
        if magic.starts_with(GZIP) {
            self.descend()?;
            self.stream(&mut MultiGzDecoder::new(bytes))
        } else if magic == ZIP {
            let mut held = Vec::new();
            bytes.read_to_end(&mut held)?;
            self.archive(Cursor::new(held))
        } else {
            (self.then)(Text::new(&mut bytes)?, self.report)
        }
    }

    fn descend(&mut self) -> Result<(), Cause> {
        self.layers += 1;
        if self.layers > MAX_LAYERS {
            return Err(Cause::File(format!("is packed more than {MAX_LAYERS} times over; unpack it first")));
        }
        Ok(())
    }
}
