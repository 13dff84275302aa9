//! What reading any small file takes, whatever its rows mean.

use std::path::Path;

use super::header::Column;
use super::report::{BadRows, Report};
use super::source::{Source, Text};
use crate::error::{Cause, file_name};
use crate::limits::MAX_SMALL_FILE_BYTES;
use crate::{Error, Notation, Read};

pub(crate) struct SmallFile<'a> {
    pub path: &'a Path,
    pub notation: &'a Notation,
    pub columns: &'a [Column],
    pub bad_rows: BadRows,
    /// What its rows are, in the plural.
    pub holds: &'static str,
}

impl SmallFile<'_> {
    /// What `items` makes of its text, of which there must be some.
    pub(crate) fn read<T>(
        &self,
        items: impl Fn(Text, &mut Report) -> Result<Vec<T>, Cause>,
    ) -> Result<Read<Vec<T>>, Error> {
        let SmallFile { path, notation, columns, bad_rows, holds } = *self;
        let file = file_name(path);
        let read = || {
            let mut report = Report::new(&file, bad_rows);
            let sheet = notation.sheet.as_deref();
            let source = Source { path, max_bytes: MAX_SMALL_FILE_BYTES, sheet, columns, progress: &|_, _| {} };
            let value = source.read(&mut report, &items)?;
            let notices = report.close(!value.is_empty())?;
            if value.is_empty() {
                return Err(Cause::File(format!("has no {holds} under its header")));
            }
            Ok(Read { value, notices })
        };
        read().map_err(|cause| cause.in_file(&file))
    }
}
