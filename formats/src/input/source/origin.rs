//! Which file to read, and within what bounds.

use std::path::Path;

use crate::input::header::Sought;

pub(crate) struct Source<'a> {
    pub path: &'a Path,
    pub max_bytes: u64,
    pub sheet: Option<&'a str>,
    /// It tells which sheet of a workbook is meant.
    pub sought: Sought<'a>,
    pub progress: &'a dyn Fn(u64, Option<u64>),
}
