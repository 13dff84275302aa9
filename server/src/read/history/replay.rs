//! A board of the past: its last keyframe, and the entries after that.

use prost::Message;
use redb::ReadableTable;
use slotbook_engine::{Airport, Board, Effect};
use slotbook_proto::wire;

use super::tables::{AirportAt, Encoded, Fault, Slice};
use crate::work;

/// A board, and the work that it has taken since its last keyframe.
pub(super) struct Replay {
    pub board: Board,
    pub work: u64,
}

impl Replay {
    pub(super) fn new(airport: Airport) -> Replay {
        Replay { board: Board::new(airport), work: 0 }
    }

    /// The board after entry `at`. `None` if there was none yet.
    pub(super) fn load(
        keyframes: &impl ReadableTable<AirportAt, Encoded>,
        slices: &impl ReadableTable<AirportAt, Encoded>,
        airport: Airport,
        at: u64,
    ) -> Result<Option<Replay>, Fault> {
        let code = airport.as_str();
        let (mut replay, mut reached) = (Replay::new(airport), 0);
        if let Some((key, packed)) = keyframes.range((code, 0)..=(code, at))?.next_back().transpose()? {
            let snapshot = wire::Snapshot::decode(&lz4_flex::decompress_size_prepended(packed.value())?[..])?;
            replay.take(&snapshot.effects()?)?;
            replay.work = 0;
            reached = key.value().1;
        }
        for slice in slices.range((code, reached + 1)..(code, at + 1))? {
            let (key, slice) = slice?;
            replay.take(&Slice::decode(slice.value())?.effects.effects()?)?;
            reached = key.value().1;
        }
        Ok((reached > 0).then_some(replay))
    }

    /// Takes one entry's effects on this board.
    pub(super) fn take(&mut self, effects: &[Effect]) -> Result<(), Fault> {
        self.work += work::PER_ENTRY;
        for effect in effects {
            self.board.record(effect)?;
            self.work += work::of_effect(effect, &self.board);
        }
        Ok(())
    }

    pub(super) fn keyframe(&self) -> Vec<u8> {
        lz4_flex::compress_prepend_size(&wire::Snapshot::from_iter(self.board.retell()).encode_to_vec())
    }
}
