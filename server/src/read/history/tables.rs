//! What the history store holds. A change to any of it must raise [`VERSION`], which has old stores built again.

use redb::{ReadableTable, Table, TableDefinition, WriteTransaction};
use slotbook_engine::limits::DAY;
use slotbook_engine::{Airport, Minute};
use slotbook_proto::wire;

pub(super) const VERSION: u32 = 4;

/// Whatever goes wrong with the store, the cure is to build it again.
pub(super) type Fault = Box<dyn std::error::Error + Send + Sync>;

pub(super) type Encoded = &'static [u8];
/// An airport, and an entry.
pub(super) type AirportAt = (&'static str, u64);
/// A flight's call sign, origin and departure, and an entry.
type FlightAt = (&'static str, &'static str, i32, u64);
/// An airport, an entry, and how many advisories the airport has had with this one.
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
/// Each as an [`Issued`](super::issued::Issued).
pub(super) const ADVISORIES: TableDefinition<AdvisoryAt, Encoded> = TableDefinition::new("advisories");
/// For each entry that issued any advisories: its day's midnight, and the number of the last.
pub(super) const SERIES: TableDefinition<u64, (i32, u32)> = TableDefinition::new("series");
/// What an entry began and ended at an airport, as [`Marks`](super::marks::Marks).
pub(super) const MARKS: TableDefinition<AirportAt, Encoded> = TableDefinition::new("marks");
/// Each of the operator's entries, as a [`wire::LogLine`].
pub(super) const LOG: TableDefinition<u64, Encoded> = TableDefinition::new("log");

/// The number for an advisory that is issued at `time`, after entry `at`.
pub(super) fn next_number(series: &impl ReadableTable<u64, (i32, u32)>, at: u64, time: Minute) -> Result<u32, Fault> {
    let last = series.range(..=at)?.next_back().transpose()?.map(|(_, last)| last.value());
    Ok(last.filter(|&(day, _)| day == time.floor(DAY).get()).map_or(1, |(_, number)| number + 1))
}

/// How many advisories an airport had had after entry `at`.
pub(super) fn advisories_issued(
    table: &impl ReadableTable<AdvisoryAt, Encoded>,
    airport: Airport,
    at: u64,
) -> Result<u32, Fault> {
    let code = airport.as_str();
    let last = table.range((code, 0, 0)..=(code, at, u32::MAX))?.next_back().transpose()?;
    Ok(last.map_or(0, |(key, _)| key.value().2))
}

/// The tables, open for writing.
pub(super) struct Tables<'a> {
    pub head: Table<'a, u32, Encoded>,
    pub steps: Table<'a, FlightAt, Encoded>,
    pub slices: Table<'a, AirportAt, Encoded>,
    pub keyframes: Table<'a, AirportAt, Encoded>,
    pub forgot_program: Table<'a, AirportAt, i32>,
    pub advisories: Table<'a, AdvisoryAt, Encoded>,
    pub series: Table<'a, u64, (i32, u32)>,
    pub marks: Table<'a, AirportAt, Encoded>,
    pub log: Table<'a, u64, Encoded>,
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
            series: writing.open_table(SERIES)?,
            marks: writing.open_table(MARKS)?,
            log: writing.open_table(LOG)?,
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
