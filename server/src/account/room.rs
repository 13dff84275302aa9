//! Bytes that the server holds for one token.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::Notify;

/// A size is often known only once the thing is made. So work waits until the room is not full, and may then overfill it
/// by one thing.
pub(super) struct Room {
    size: usize,
    used: AtomicUsize,
    freed: Notify,
}

/// Bytes that count against a room until this is dropped.
pub(crate) struct Held {
    room: Arc<Room>,
    bytes: usize,
}

impl Room {
    pub(super) fn new(size: usize) -> Arc<Room> {
        Arc::new(Room { size, used: AtomicUsize::new(0), freed: Notify::new() })
    }

    pub(super) fn is_full(&self) -> bool {
        self.used.load(Ordering::SeqCst) >= self.size
    }

    pub(super) async fn wait(&self) {
        while let freed = self.freed.notified()
            && self.is_full()
        {
            freed.await;
        }
    }

    pub(super) fn hold(self: &Arc<Room>, bytes: usize) -> Held {
        let mut held = Held { room: self.clone(), bytes: 0 };
        held.add(bytes);
        held
    }
}

impl Held {
    pub(crate) fn add(&mut self, bytes: usize) {
        self.room.used.fetch_add(bytes, Ordering::SeqCst);
        self.bytes += bytes;
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        if self.room.used.fetch_sub(self.bytes, Ordering::SeqCst) >= self.room.size {
            self.room.freed.notify_waiters();
        }
    }
}

/// An encoded answer, which counts against its token until the last of it has gone to the network.
pub(crate) struct Parcel {
    pub bytes: Vec<u8>,
    pub held: Held,
}

impl AsRef<[u8]> for Parcel {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}
