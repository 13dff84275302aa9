//! What the history store holds. A change to any of it must raise [`VERSION`], which has old stores built again.

use prost::Message;
use redb::{ReadableTable, Table, TableDefinition, WriteTransaction};
use slotbook_engine::{Airport, Board, Effect};
use slotbook_proto::wire;

use crate::work;

pub(super) const VERSION: u32 = 1;

/// Whatever goes wrong with the store, the cure is to build it again.
pub(super) type Fault = Box<dyn std::error::Error + Send + Sync>;

type Encoded = &'static [u8];
/// An airport, and an entry.
pub(super) type AirportAt = (&'static str, u64);
/// A flight's call sign, origin and departure, and an entry.
type FlightAt = (&'static str, &'static str, i32, u64);
/// An airport, an entry, and the advisory's number.
type AdvisoryAt = (&'static str, u64, u32);

/// By version: the last entry that was taken in, as a [`wire::Cursor`].
pub(super) const HEAD: TableDefinition<u32, Encoded> = TableDefinition::new("head");
/// What an entry did to a flight, as a [`wire::History`].
pub(super) const STEPS: TableDefinition<FlightAt, Encoded> = TableDefinition::new("steps");
/// What an entry did to an airport, as a [`Slice`].
pub(super) const SLICES: TableDefinition<AirportAt, Encoded> = TableDefinition::new("slices");
/// The board that an entry left, as a compressed [`wire::Snapshot`].
pub(super) const KEYFRAMES: TableDefinition<AirportAt, Encoded> = TableDefinition::new("keyframes");
/// The time of each entry at which a board forgot a program.
pub(super) const FORGOT_PROGRAM: TableDefinition<AirportAt, i32> = TableDefinition::new("forgot program");
/// Each as an [`Issued`].
pub(super) const ADVISORIES: TableDefinition<AdvisoryAt, Encoded> = TableDefinition::new("advisories");

/// The tables, open for writing.
pub(super) struct Tables<'a> {
    pub head: Table<'a, u32, Encoded>,
    pub steps: Table<'a, FlightAt, Encoded>,
    pub slices: Table<'a, AirportAt, Encoded>,
    pub keyframes: Table<'a, AirportAt, Encoded>,
    pub forgot_program: Table<'a, AirportAt, i32>,
    pub advisories: Table<'a, AdvisoryAt, Encoded>,
}

impl<'a> Tables<'a> {
    pub(super) fn open(writing: &'a WriteTransaction) -> Result<Tables<'a>, Fault> {
        Ok(Tables {
            head: writing.open_table(HEAD)?,
            steps: writing.open_table(STEPS)?,
            slices: writing.open_table(SLICES)?,
            keyframes: writing.open_table(KEYFRAMES)?,
            forgot_program: writing.open_table(FORGOT_PROGRAM)?,
            advisories: writing.open_table(ADVISORIES)?,
        })
    }
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Slice {
    #[prost(int32, tag = "1")]
    pub time: i32,
    #[prost(string, tag = "2")]
    pub actor: String,
    #[prost(message, required, tag = "3")]
    pub effects: wire::Snapshot,
}

#[derive(Clone, PartialEq, prost::Message)]
pub(super) struct Issued {
    #[prost(enumeration = "Subject", tag = "1")]
    pub subject: i32,
    #[prost(message, required, tag = "2")]
    pub advisory: wire::Advisory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
pub(super) enum Subject {
    Program = 0,
    Stop = 1,
    /// A purge, or a lift.
    Cancellation = 2,
}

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

impl Issued {
    pub(super) fn of(advisory: &slotbook_formats::Advisory) -> Issued {
        use slotbook_formats::Notice;
        let subject = match advisory.notice {
            Notice::Program(..) | Notice::Proposed(..) => Subject::Program,
            Notice::Stop(..) => Subject::Stop,
            Notice::StopLifted(_) | Notice::Purged(_) => Subject::Cancellation,
        };
        let lines = advisory.lines().into_iter().map(|(label, value)| wire::advisory::Line { label, value }).collect();
        let advisory = wire::Advisory { title: advisory.title(), lines, text: advisory.to_string() };
        Issued { subject: subject.into(), advisory }
    }
}
