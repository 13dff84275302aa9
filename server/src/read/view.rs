//! What readers see: the state as of the last sync.

use std::sync::Arc;

use slotbook_engine::State;

use crate::keys::Keys;
use crate::ledger::commit::Tip;

/// Never changes, and holds nothing that is not on disk.
#[derive(Clone)]
pub(crate) struct View {
    pub state: State,
    pub tip: Tip,
    pub keys: Arc<Keys>,
    /// The [work](crate::work) in the entries since the checkpoint that the server started from.
    pub work: u64,
}
