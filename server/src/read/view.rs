//! What readers see: the state as of the last sync.

use std::sync::Arc;

use slotbook_engine::State;
use slotbook_proto::chain::Broken;
use slotbook_proto::wire;

use crate::keys::Keys;
use crate::ledger::commit::Tip;
use crate::work;

/// Once published it never changes, and holds nothing that is not on disk.
#[derive(Clone)]
pub(crate) struct View {
    pub state: State,
    pub tip: Tip,
    pub keys: Arc<Keys>,
    /// The [work](crate::work) in the entries since the checkpoint that the server started from.
    pub work: u64,
}

impl View {
    /// Replays the next entry, whose link must follow from the last.
    pub(crate) fn take(&mut self, entry: &wire::Entry) -> Result<(), Broken> {
        entry.check_link(self.tip.head)?;
        let contents = entry.contents()?;
        contents.apply(&mut self.state)?;
        if !contents.grants.is_empty() {
            Arc::make_mut(&mut self.keys).apply(&contents.grants);
        }
        self.work += work::of_entry(&contents.effects, &self.state);
        self.tip.head = entry.head();
        Ok(())
    }
}
