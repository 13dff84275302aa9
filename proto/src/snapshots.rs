//! Effects as a snapshot: for a new client, a checkpoint, or a board of the past.

use std::borrow::Borrow;

use prost::Message;
use slotbook_engine::{Effect, Refusal};

use crate::{extensions, wire};

/// The parts of a snapshot, made as they are taken. Each is closed once it passes `bytes`.
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub fn snapshot_parts(effects: impl Iterator<Item = Effect>, bytes: usize) -> impl Iterator<Item = wire::Snapshot> {
    let mut effects = effects.peekable();
    let mut ended = false;
    std::iter::from_fn(move || {
        if ended {
            return None;
        }
        let (mut part, mut size) = (wire::Snapshot::default(), 0);
        while size <= bytes
            && let Some(effect) = effects.next()
        {
            extensions::push(&effect, &mut part.events, &mut part.extensions);
            size += match effect.event() {
                Some(_) => part.events.last().map_or(0, Message::encoded_len),
                None => part.extensions.last().map_or(0, Message::encoded_len),
            };
        }
        ended = effects.peek().is_none();
        Some(wire::Snapshot { last: ended, ..part })
    })
}

impl<E: Borrow<Effect>> FromIterator<E> for wire::Snapshot {
    /// In one part.
    fn from_iter<I: IntoIterator<Item = E>>(effects: I) -> wire::Snapshot {
        let mut whole = wire::Snapshot { last: true, ..Default::default() };
        for effect in effects {
            extensions::push(effect.borrow(), &mut whole.events, &mut whole.extensions);
        }
        whole
    }
}

impl wire::Snapshot {
    pub fn effects(&self) -> Result<Vec<Effect>, Refusal> {
        extensions::merge(&self.events, &self.extensions)
    }
}
