//! Checking the ledger from an airline's own feed, and holding the server to the past that it showed before.

use std::path::{Path, PathBuf};

use slotbook_formats::{Cell, Table};
use slotbook_proto::chain::{Auditor, Head};
use slotbook_terminal::say;

use crate::cli::{Common, Failure};
use crate::{Connection, Follow, Side};

pub(super) async fn audit(common: &Common, folder: Option<PathBuf>, forget: bool) -> Result<(), Failure> {
    let options = common.options(Side::Airline)?.following(Follow::After(0));
    let folder = folder
        .or_else(default_folder)
        .ok_or_else(|| Failure::usage("no home directory to remember in; pass --state"))?;
    let mut client = Connection::connect(&options).await?;
    let party = client.airline().map_or("observer".to_owned(), |airline| airline.to_string());
    let address = options.server.rsplit("://").next().unwrap_or_default().trim_end_matches('/');
    let file = |key: &str| {
        folder.join(format!("{party}@{}.head", key.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_")))
    };

    let mut memories = vec![Memory::open(file(address), forget)?];
    let (mut auditor, last) = (Auditor::default(), client.head_at_start().sequence);
    while let Some((entry, _)) = client.entry_until(last).await? {
        auditor.check(&entry)?;
        if entry.sequence == 1 {
            // A server that moves to another address is still known by its first entry.
            memories.push(Memory::open(file(&hex::encode(&auditor.head.link[..8])), forget)?);
        }
        memories.iter().try_for_each(|memory| memory.check(auditor.head, last))?;
    }
    memories.iter().try_for_each(|memory| memory.check(auditor.head, last))?;
    memories.iter().try_for_each(|memory| memory.save(auditor.head))?;

    let earlier = memories.iter().filter_map(|memory| memory.head).map(|head| head.sequence).max();
    let row = [Cell::whole(last), Cell::text(hex::encode(auditor.head.link)), earlier.map_or(Cell::Empty, Cell::whole)];
    common.print(&Table::new(["entries", "head", "last_audit"], [row]))?;
    let past =
        if earlier.is_some() { "the past is as the last audit saw it" } else { "the next audit will check this head" };
    say(format!("every link holds and the public promises were kept; {past}"));
    Ok(())
}

fn default_folder() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("slotbook"))
}

/// The head that an earlier audit reached, as a line `SEQUENCE LINK`.
struct Memory {
    path: PathBuf,
    head: Option<Head>,
}

impl Memory {
    fn open(path: PathBuf, forget: bool) -> Result<Memory, Failure> {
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
    fn check(&self, now: Head, last: u64) -> Result<(), Failure> {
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

    fn save(&self, head: Head) -> Result<(), Failure> {
        let draft = self.path.with_extension("new");
        let write = || {
            self.path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            std::fs::write(&draft, format!("{} {}\n", head.sequence, hex::encode(head.link)))?;
            std::fs::rename(&draft, &self.path)
        };
        write().map_err(|why| Failure::usage(format!("cannot remember the head in {}: {why}", self.path.display())))
    }
}
