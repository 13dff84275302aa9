//! The boards after a stage.

use slotbook_engine::State;
use slotbook_proto::wire;

use super::args::Stage;

pub(super) struct Snapshot {
    /// `None` for rationing.
    pub stage: Option<Stage>,
    pub state: State,
    /// Of all the programs.
    pub slots: Vec<wire::SlotRow>,
}
