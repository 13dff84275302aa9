//! Taking a batch to disk, and then to the world.

use std::sync::Arc;
use std::time::Instant;

use super::job::Addressed;
use crate::Error;
use crate::error::catching_bugs;
use crate::ledger::append::Staged;
use crate::read::shared::Shared;
use crate::read::view::View;

/// A batch that is decided.
pub(crate) struct Sealed {
    /// `None` if there is nothing to write.
    pub staged: Option<Staged>,
    pub view: View,
    pub replies: Vec<Addressed>,
}

impl Sealed {
    pub(crate) fn commit(self, shared: &Shared) -> Result<(), Error> {
        catching_bugs("committer", || self.write_publish_answer(shared))
    }

    /// The order here is the last promise.
    fn write_publish_answer(self, shared: &Shared) -> Result<(), Error> {
        let Sealed { staged, view, replies } = self;
        let mut entries = Vec::new();
        if let Some(staged) = staged {
            let began = Instant::now();
            entries = staged.write()?;
            shared.metrics.commit_seconds.observe(began.elapsed().as_secs_f64());
            shared.metrics.batch_commands.observe(replies.len() as f64);
        }
        let before = shared.latest();
        let keys_changed = !Arc::ptr_eq(&view.keys, &before.keys);
        if view.tip != before.tip || view.state.now != before.state.now {
            shared.publish(view, entries);
        }
        replies.into_iter().for_each(Addressed::send);
        if keys_changed {
            shared.alarm.send_modify(|_| ());
        }
        Ok(())
    }
}
