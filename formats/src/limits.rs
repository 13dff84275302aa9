//! Every bound on a file. They keep a wrong or hostile file from taking the machine's time or memory.

const MIB: u64 = 1 << 20;

/// Bytes in a schedule, packed or unpacked. A month of the whole United States, with every column, is about 300 MiB.
pub const MAX_SCHEDULE_BYTES: u64 = 1024 * MIB;
/// Bytes in a file of costs or updates, packed or unpacked.
pub const MAX_SMALL_FILE_BYTES: u64 = 64 * MIB;
/// Bytes in an advisory or a sweep's file. A real one has about 1,000.
pub const MAX_TEXT_BYTES: u64 = MIB / 4;
/// Bytes held in memory at once: an unpacked workbook, or an archive that comes from a pipe or another archive.
pub const MAX_HELD_BYTES: u64 = 128 * MIB;
/// Times that a file may grow when it is unpacked. Real schedules grow 5 to 30 times.
pub const MAX_GROWTH: u64 = 200;
/// Unpacked bytes below which growth is not judged.
pub const FREE_GROWTH_BYTES: u64 = 8 * MIB;
/// Layers of packing, as in a workbook inside a zip file.
pub const MAX_LAYERS: usize = 2;
/// Files in one archive, or parts in one workbook.
pub const MAX_MEMBERS: usize = 1_000;
/// Sheets in one workbook.
pub const MAX_SHEETS: usize = 64;

/// Bytes in one row. The header must also lie within this many bytes of the start.
pub const MAX_ROW_BYTES: u64 = MIB / 4;
/// Lines above the header.
pub const MAX_TITLE_LINES: usize = 50;
/// Rows in a file. A year of the whole United States has about seven million.
pub const MAX_ROWS: u64 = 10_000_000;
/// Rows kept after the filters.
pub const MAX_KEPT_ROWS: usize = 1_000_000;
/// Bad rows after which reading stops, even with `--skip-bad-rows`.
pub const MAX_BAD_ROWS: usize = 100_000;
/// Minutes of block time worked out from two times of day. A longer one means that the flight lands before it leaves.
pub const MAX_INFERRED_BLOCK: i32 = 21 * 60;
/// Minutes of real departure delay. The worst on record are a few days.
pub const MAX_LATE: i32 = 30 * 24 * 60;
/// Rows in a file of programs and their revisions.
pub const MAX_PROGRAM_ROWS: usize = 5_000;
/// Seats or passengers on one flight. The largest aircraft has under 900.
pub const MAX_SEATS: i32 = 1_000;
/// The factor by which a priority multiplies a flight's costs.
pub const MAX_PRIORITY: f64 = 1_000.0;

/// Bad rows listed one by one; the rest are counted.
pub const BAD_ROWS_SHOWN: usize = 20;
/// Line numbers listed in one notice.
pub const LINES_SHOWN: usize = 5;
/// Lines of an advisory that are named as ignored; the rest are counted.
pub const IGNORED_SHOWN: usize = 20;
/// Characters of a value quoted in a message.
pub const VALUE_SHOWN: usize = 60;
