//! Checking the ledger from an airline's own feed: its links, the promises, its past, and the airline's consent.

mod comparison;
mod memory;

use slotbook_formats::{Cell, Table};
use slotbook_proto::chain::Auditor;
use slotbook_terminal::say;

use self::comparison::Comparison;
use self::memory::Memory;
use super::tool::Tool;
use crate::cli::Failure;
use crate::{Connection, Follow, Side};

pub(super) async fn audit(tool: &Tool, accept: bool, forget: bool) -> Result<(), Failure> {
    let options = tool.globals.options(Side::Airline)?.following(Follow::After(0));
    let folder = tool.folder().ok_or_else(|| Failure::usage("no home directory to remember in; pass --state"))?;
    let mut client = Connection::connect(&options).await?;
    let party = client.airline().map_or("observer".to_owned(), |airline| airline.to_string());
    let addresses = options.servers().map(|url| url.rsplit("://").next().unwrap_or_default().trim_end_matches('/'));
    let file = |key: &str| {
        folder.join(format!("{party}@{}.head", key.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_")))
    };

    let mut memories = addresses.map(|address| Memory::open(file(address), forget)).collect::<Result<Vec<_>, _>>()?;
    let (mut auditor, last) = (Auditor::default(), client.head_at_start().sequence);
    // Read once the ledger's end is known, so that it has every command up to there.
    let mut comparison = client.airline().map(|airline| Comparison::new(&folder, airline)).transpose()?;
    while let Some((entry, _)) = client.entry_until(last).await? {
        let before = auditor.state.clone();
        let contents = auditor.check(&entry)?;
        if let Some(comparison) = &mut comparison {
            comparison.take(before, &contents, &auditor)?;
        }
        if entry.sequence == 1 {
            // A server that moves to another address is still known by its first entry.
            memories.push(Memory::open(file(&hex::encode(&auditor.head.link[..8])), forget)?);
        }
        memories.iter().try_for_each(|memory| memory.check(auditor.head, last))?;
    }
    memories.iter().try_for_each(|memory| memory.check(auditor.head, last))?;
    let findings = comparison.map(|comparison| comparison.conclude(&folder, auditor.head, accept)).transpose()?;
    memories.iter().try_for_each(|memory| memory.save(auditor.head))?;

    let earlier = memories.iter().filter_map(|memory| memory.head).map(|head| head.sequence).max();
    let row = [Cell::whole(last), Cell::text(hex::encode(auditor.head.link)), earlier.map_or(Cell::Empty, Cell::whole)];
    tool.globals.print(&Table::new(["entries", "head", "last_audit"], [row]))?;
    let past =
        if earlier.is_some() { "the past is as the last audit saw it" } else { "the next audit will check this head" };
    findings.into_iter().flatten().for_each(say);
    say(format!("every link holds and the public promises were kept; {past}"));
    Ok(())
}
