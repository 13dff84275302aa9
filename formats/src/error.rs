//! Why a file was not read.

use std::io;
use std::path::Path;

use crate::limits::{LINES_SHOWN, VALUE_SHOWN};
use crate::printable;

/// A file that cannot be used: one line for one cause, or a line for each bad row and then a count.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// What is wrong with one row.
#[derive(Debug)]
pub(crate) struct Fault {
    pub line: u64,
    pub what: String,
}

impl Fault {
    pub(crate) fn in_file(&self, file: &str) -> String {
        format!("{file} line {}: {}", self.line, printable(&self.what))
    }
}

/// An [`Error`] before it has the file's name.
#[derive(Debug)]
pub(crate) enum Cause {
    File(String),
    Row(Fault),
    /// The first bad rows, and a line that sums up all of them.
    Rows(Vec<Fault>, String),
}

impl Cause {
    pub(crate) fn in_file(self, file: &str) -> Error {
        Error(match self {
            Cause::File(what) => format!("{file}: {}", printable(&what)),
            Cause::Row(fault) => fault.in_file(file),
            Cause::Rows(faults, sum) => {
                faults.iter().map(|fault| fault.in_file(file) + "\n").chain([format!("{file}: {sum}")]).collect()
            }
        })
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Cause {
        Cause::File(error.to_string())
    }
}

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Cause {
        Cause::Row(fault)
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { printable(&path.to_string_lossy()).into() }
}

/// Users' text in quotes, cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(VALUE_SHOWN) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// Asks for `--sheet`.
pub(crate) fn choose_one(kind: &str, names: &[String]) -> Cause {
    let listed: Vec<_> = names.iter().take(LINES_SHOWN).map(|name| quoted(name)).collect();
    let more = if names.len() > listed.len() { ", ..." } else { "" };
    Cause::File(match names {
        [] => format!("holds no {kind} with data"),
        _ => format!("pass --sheet with the name of one of its {kind}: {}{more}", listed.join(", ")),
    })
}
