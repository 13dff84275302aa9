//! Zip files, of which workbooks are one kind.

use std::io::{self, Read, Seek};

use zip::ZipArchive;
use zip::result::ZipError;

use super::meter::{Capped, too_large};
use super::{Text, Unpacking, workbook};
use crate::error::{Cause, quoted};
use crate::limits::{LINES_SHOWN, MAX_HELD_BYTES, MAX_MEMBERS};

impl From<ZipError> for Cause {
    fn from(error: ZipError) -> Cause {
        Cause::File(format!("cannot be unzipped ({error})"))
    }
}

/// Folders, what macOS adds, and the notes that come with a download from BTS.
fn is_packaging(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    name.starts_with('.') || name.starts_with("readme") || ["", "documentation.csv", "term.csv"].contains(&&*name)
}

pub fn choose_one(kind: &str, names: &[String]) -> Cause {
    let listed: Vec<_> = names.iter().take(LINES_SHOWN).map(|name| quoted(name)).collect();
    let more = if names.len() > listed.len() { ", ..." } else { "" };
    Cause::File(match names {
        [] => format!("holds no {kind} with data"),
        _ => format!("pass --sheet with the name of one of its {kind}: {}{more}", listed.join(", ")),
    })
}

impl<T> Unpacking<'_, T> {
    pub(super) fn archive(&mut self, bytes: impl Read + Seek) -> Result<T, Cause> {
        self.descend()?;
        let mut zip = ZipArchive::new(bytes)?;
        if zip.len() > MAX_MEMBERS {
            return Err(Cause::File(format!("is over the limit of {MAX_MEMBERS} files in an archive")));
        }
        if zip.index_for_name("xl/workbook.xml").is_some() {
            self.weigh(&mut zip)?;
            let csv = workbook::to_csv(zip.into_inner(), self.source, self.report)?;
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
