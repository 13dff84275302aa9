//! The account of every row that was not simply taken.

use crate::error::{Cause, Fault};
use crate::limits::{BAD_ROWS_SHOWN, LINES_SHOWN, MAX_BAD_ROWS};
use crate::printable;

/// What a file holds, and what its reader should be told about it, one line each.
#[derive(Clone, Debug, PartialEq)]
pub struct Read<T> {
    pub value: T,
    pub notices: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BadRows {
    Refuse,
    Skip,
    /// Refuse, with no flag to offer.
    NeverSkip,
}

/// Rows of which the same thing is true.
struct Tally {
    what: &'static str,
    count: usize,
    lines: Vec<u64>,
}

pub(crate) struct Report {
    file: String,
    policy: BadRows,
    notices: Vec<String>,
    tallies: Vec<Tally>,
    faults: Vec<Fault>,
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Report {
    pub(crate) fn new(file: &str, policy: BadRows) -> Report {
        Report { file: file.into(), policy, notices: Vec::new(), tallies: Vec::new(), faults: Vec::new() }
    }

    pub(crate) fn whole_or_nothing(&self) -> bool {
        self.policy == BadRows::NeverSkip
    }

    pub(crate) fn notice(&mut self, what: impl AsRef<str>) {
        self.notices.push(format!("{}: {}", self.file, printable(what.as_ref())));
    }

    /// Counts a row towards the one notice for all rows like it.
    pub(crate) fn tally(&mut self, what: &'static str, line: u64) {
        match self.tallies.iter_mut().find(|tally| tally.what == what) {
            None => self.tallies.push(Tally { what, count: 1, lines: vec![line] }),
            Some(tally) => {
                tally.count += 1;
                tally.lines.extend((tally.count <= LINES_SHOWN).then_some(line));
            }
        }
    }

    /// Fails once there are too many to go on.
    pub(crate) fn bad_row(&mut self, fault: Fault) -> Result<(), Cause> {
        self.faults.push(fault);
        if self.faults.len() > MAX_BAD_ROWS {
            return Err(Cause::Rows(self.first_faults(), format!("gave up after {MAX_BAD_ROWS} bad rows")));
        }
        Ok(())
    }

    fn first_faults(&mut self) -> Vec<Fault> {
        self.faults.sort_by_key(|fault| fault.line);
        self.faults.drain(..).take(BAD_ROWS_SHOWN).collect()
    }

    /// The notices, unless bad rows refuse the file. Skipping never turns a file of bad rows into an empty one.
    pub(crate) fn close(mut self, any_good: bool) -> Result<Vec<String>, Cause> {
        for Tally { what, count, lines } in std::mem::take(&mut self.tallies) {
            let lines: Vec<_> = lines.iter().map(u64::to_string).collect();
            let (plural, more) = (if count > 1 { "s" } else { "" }, if count > lines.len() { ", ..." } else { "" });
            self.notice(format!("{what}: {} (line{plural} {}{more})", counted(count, "row"), lines.join(", ")));
        }
        let count = self.faults.len();
        let mut faults = self.first_faults();
        let unlisted = if count > faults.len() { format!(" ({} not listed)", count - faults.len()) } else { "".into() };
        let bad = counted(count, "bad row") + &unlisted;
        match (count, self.policy) {
            (0, _) => {}
            (_, BadRows::Skip) if any_good => {
                self.notices.extend(faults.iter().map(|fault| fault.in_file(&self.file)));
                self.notice(format!("skipped {bad}"));
            }
            (1, _) => return Err(Cause::Row(faults.remove(0))),
            (_, BadRows::Refuse) if any_good => {
                return Err(Cause::Rows(faults, format!("{bad}; mend them, or pass --skip-bad-rows to take the rest")));
            }
            _ => return Err(Cause::Rows(faults, format!("{bad}; nothing was taken"))),
        }
        Ok(self.notices)
    }
}
