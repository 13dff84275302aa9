//! Holding the server to the past that it showed before.

use std::path::{Path, PathBuf};

use slotbook_proto::chain::Head;

use crate::cli::Failure;

/// The head that an earlier audit reached, as a line `SEQUENCE LINK`.
pub(super) struct Memory {
    path: PathBuf,
    pub head: Option<Head>,
}

impl Memory {
    pub(super) fn open(path: PathBuf, forget: bool) -> Result<Memory, Failure> {
        let read = |path: &Path| {
            let text = std::fs::read_to_string(path).ok()?;
            let (sequence, link) = text.trim().split_once(' ')?;
            Some(Head { sequence: sequence.parse().ok()?, link: hex::decode(link).ok()?.try_into().ok()? })
        };
        let unreadable = || Failure::usage(format!("{} is unreadable; --forget starts afresh", path.display()));
        let head = (path.exists() && !forget).then(|| read(&path).ok_or_else(unreadable)).transpose()?;
        Ok(Memory { path, head })
    }

    /// Checks one head of a ledger that ends at entry `last`.
    pub(super) fn check(&self, now: Head, last: u64) -> Result<(), Failure> {
        let fault = match self.head {
            Some(then) if then.sequence > last => {
                format!("it ends at entry {last}, and the last audit reached {}", then.sequence)
            }
            Some(then) if then.sequence == now.sequence && then != now => {
                format!("entry {} is not the one that the last audit saw", then.sequence)
            }
            _ => return Ok(()),
        };
        let advice =
            format!("The old head is in {}; if you know of a restore, --forget accepts it", self.path.display());
        Err(Failure::refused(format!("the ledger's past was rewritten or rolled back: {fault}. {advice}")))
    }

    pub(super) fn save(&self, head: Head) -> Result<(), Failure> {
        let draft = self.path.with_extension("new");
        let write = || {
            self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            std::fs::write(&draft, format!("{} {}\n", head.sequence, hex::encode(head.link)))?;
            std::fs::rename(&draft, &self.path)
        };
        write().map_err(|why| Failure::usage(format!("cannot remember the head in {}: {why}", self.path.display())))
    }
}
