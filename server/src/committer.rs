//! Taking a batch to disk and then to the world. It has a thread of its own, so that the writer can decide the next
//! batch while this one is being synced.

use std::sync::Arc;
use std::time::Instant;

use slotbook_proto::pb;
use tokio::sync::mpsc;

use crate::Error;
use crate::intake::Outgoing;
use crate::storage::guarded;
use crate::storage::ledger::Staged;
use crate::view::{Shared, View};
use crate::writer::Input;

/// A reply, and its place on its stream.
pub type Addressed = (mpsc::OwnedPermit<Outgoing>, pb::Reply);

/// A batch that is decided.
pub struct Sealed {
    /// `None` if there is nothing to write.
    pub staged: Option<Staged>,
    pub view: View,
    pub replies: Vec<Addressed>,
}

impl Sealed {
    /// The order here is the sixth promise: on disk, then published, then answered.
    pub fn commit(self, shared: &Shared) -> Result<(), Error> {
        let (Sealed { staged, view, replies }, before, began) = (self, shared.latest(), Instant::now());
        let mut entries = Vec::new();
        if let Some(staged) = staged {
            entries = staged.write()?;
            shared.metrics.commit_seconds.observe(began.elapsed().as_secs_f64());
            shared.metrics.batch_commands.observe(replies.len() as f64);
        }
        let keys_changed = !Arc::ptr_eq(&view.keys, &before.keys);
        if view.tip != before.tip || view.state.now != before.state.now {
            shared.publish(view, entries);
        }
        replies.into_iter().for_each(|(place, reply)| drop(place.send(Outgoing::Reply(reply))));
        if keys_changed {
            shared.alarm.send_modify(|_| ());
        }
        Ok(())
    }
}

/// Starts the thread. It takes one batch at a time, answers each with [`Input::Committed`], and ends with its sender.
pub fn spawn(shared: Arc<Shared>, writer: mpsc::Sender<Input>) -> Result<std::sync::mpsc::SyncSender<Sealed>, Error> {
    let (sender, batches) = std::sync::mpsc::sync_channel::<Sealed>(1);
    let work = move || {
        for batch in batches {
            let _ = writer.blocking_send(Input::Committed(guarded(|| batch.commit(&shared))));
        }
    };
    let thread = std::thread::Builder::new().name("committer".to_owned()).spawn(work);
    thread.map(|_| sender).map_err(|why| Error::Config(format!("cannot start the committer thread: {why}")))
}
