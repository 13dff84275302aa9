//! Peeling gzip, zip and workbook layers off a file. Contents decide the format, never the name.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use super::meter::{Capped, Counted, too_large};
use super::origin::Source;
use super::text::{Text, first_bytes};
use super::{formulas, workbook};
use crate::error::{Cause, choose_one};
use crate::input::report::Report;
use crate::limits::{MAX_HELD_BYTES, MAX_LAYERS, MAX_MEMBERS};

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
    pub(crate) fn read<T>(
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

    fn archive(&mut self, bytes: impl Read + Seek) -> Result<T, Cause> {
        self.descend()?;
        let mut zip = ZipArchive::new(bytes)?;
        if zip.len() > MAX_MEMBERS {
            return Err(Cause::File(format!("is over the limit of {MAX_MEMBERS} files in an archive")));
        }
        if zip.index_for_name("xl/workbook.xml").is_some() {
            self.weigh(&mut zip)?;
            let csv = workbook::to_csv(formulas::marked(zip)?, self.source, self.report)?;
            return (self.then)(Text::new(&mut csv.as_slice())?, self.report);
        }
        if ["content.xml", "xl/workbook.bin"].iter().any(|part| zip.index_for_name(part).is_some()) {
            return Err(Cause::File("is an .ods or .xlsb workbook; save it as CSV or .xlsx".into()));
        }
        let names: Vec<_> = zip.file_names().filter(|name| !is_packaging(name)).map(String::from).collect();
        let name = match &names[..] {
            [only] => Some(only),
            _ => names.iter().find(|name| self.source.sheet == Some(name)),
        };
        let mut member = zip.by_name(name.ok_or_else(|| choose_one("files", &names))?)?;
        if member.size() > self.source.max_bytes {
            return Err(too_large(self.source.max_bytes).into());
        }
        self.stream(&mut member)
    }

    /// Unpacks every part to nowhere, because the workbook reader sets no limits of its own.
    fn weigh(&self, zip: &mut ZipArchive<impl Read + Seek>) -> Result<(), Cause> {
        let mut total = 0;
        for index in 0..zip.len() {
            let mut part = Capped::new(zip.by_index(index)?, self.source.max_bytes.min(MAX_HELD_BYTES), self.packed);
            part.given = total;
            total += io::copy(&mut part, &mut io::sink())?;
        }
        Ok(())
    }
}

/// Folders, what macOS adds, and the notes that come with a download from BTS.
fn is_packaging(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    name.starts_with('.') || name.starts_with("readme") || ["", "documentation.csv", "term.csv"].contains(&&*name)
}

impl From<ZipError> for Cause {
    fn from(error: ZipError) -> Cause {
        Cause::File(format!("cannot be unzipped ({error})"))
    }
}
