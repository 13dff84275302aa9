//! What reading any small file takes, whatever its rows mean.

use std::io::Read as _;
use std::path::Path;

use super::header::{Column, Sought};
use super::report::{BadRows, Report};
use super::source::{Source, Text, decode};
use crate::error::{Cause, file_name};
use crate::limits::{MAX_SMALL_FILE_BYTES, MAX_TEXT_BYTES};
use crate::{Error, Read, Reading};

pub(crate) struct SmallFile<'a> {
    pub path: &'a Path,
    pub reading: &'a Reading,
    pub columns: &'a [Column],
    pub bad_rows: BadRows,
}

impl<'a> SmallFile<'a> {
    pub(crate) fn new(path: &'a Path, reading: &'a Reading, columns: &'a [Column]) -> SmallFile<'a> {
        SmallFile { path, reading, columns, bad_rows: reading.notation.bad_rows() }
    }

    /// `--skip-bad-rows` then has no effect.
    pub(crate) fn whole_or_nothing(self) -> SmallFile<'a> {
        SmallFile { bad_rows: BadRows::NeverSkip, ..self }
    }

    /// What `items` makes of its text, of which there must be some. `holds` says what they are, in the plural.
    pub(crate) fn read<T>(
        &self,
        holds: &str,
        items: impl Fn(Text, Sought, &mut Report) -> Result<Vec<T>, Cause>,
    ) -> Result<Read<Vec<T>>, Error> {
        let read = self.read_any(items)?;
        if read.value.is_empty() {
            return Err(Cause::File(format!("has no {holds} under its header")).in_file(&file_name(self.path)));
        }
        Ok(read)
    }

    /// The same, for a file that may be a header alone.
    pub(crate) fn read_any<T>(
        &self,
        items: impl Fn(Text, Sought, &mut Report) -> Result<Vec<T>, Cause>,
    ) -> Result<Read<Vec<T>>, Error> {
        let SmallFile { path, reading, columns, bad_rows } = *self;
        let (file, sought) = (file_name(path), Sought { columns, given: &reading.names.given });
        let read = || {
            let mut report = Report::new(&file, bad_rows);
            let sheet = reading.notation.sheet.as_deref();
            let source = Source { path, max_bytes: MAX_SMALL_FILE_BYTES, sheet, sought, progress: &|_, _| {} };
            let value = source.read(&mut report, |text, report| items(text, sought, report))?;
            Ok(Read { notices: report.close(!value.is_empty())?, value })
        };
        read().map_err(|cause: Cause| cause.in_file(&file))
    }
}

/// A short file that is no table, in whichever encoding it was saved. Its lines end in `\n`.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let file = file_name(path);
    let source =
        Source { path, max_bytes: MAX_TEXT_BYTES, sheet: None, sought: Sought::default(), progress: &|_, _| {} };
    let read = source.read(&mut Report::new(&file, BadRows::NeverSkip), |text, _| {
        let mut bytes = Vec::new();
        text.from(0).read_to_end(&mut bytes)?;
        Ok(decode(&bytes).into_owned())
    });
    read.map_err(|cause| cause.in_file(&file))
}
