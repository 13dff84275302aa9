//! Every bound of the server. Those of the rules are in `slotbook_engine::limits`.

use std::time::Duration;

use slotbook_engine::limits::DAY;

use crate::work;
pub use slotbook_proto::{MAX_IN_FLIGHT, MAX_REQUEST};

/// Streams that one token may hold open.
pub const MAX_STREAMS: usize = 256;
/// Requests a second for one token, and how many it may save up.
pub const REQUESTS_PER_SECOND: f64 = 20_000.0;
/// See [`REQUESTS_PER_SECOND`].
pub const REQUEST_BURST: f64 = 40_000.0;
/// Bytes of one token's requests that wait in the server. Past this its streams are not read until there is room.
pub const QUEUED_BYTES: usize = 2 * MAX_REQUEST;
/// What even the smallest request counts for, which bounds their number too.
pub const LEAST_REQUEST_BYTES: usize = 2_048;
/// Bytes in a request's id, and in a token's name.
pub const MAX_NAME: usize = 64;
/// Tokens that are accepted at once.
pub const MAX_TOKENS: usize = 2_000;

/// Commands on their way to the writer, which then sorts them by token.
pub const WRITER_QUEUE: usize = 4_096;
/// A batch is committed when it has this many commands, or bytes, or has taken this long to decide.
pub const BATCH_COMMANDS: usize = 1_024;
/// See [`BATCH_COMMANDS`].
pub const BATCH_BYTES: usize = 1 << 20;
/// See [`BATCH_COMMANDS`].
pub const BATCH_TIME: Duration = Duration::from_millis(5);
/// How often a real clock is read, and waiting offers get a turn.
pub const TICK: Duration = Duration::from_millis(250);

/// The latest entries stay in memory for feeds, up to this many and this size.
pub const RECENT_ENTRIES: usize = 8_192;
/// See [`RECENT_ENTRIES`].
pub const RECENT_BYTES: usize = 8 << 20;
/// A message of entries, snapshot events or commits is closed once it passes this size.
pub const PAGE_BYTES: usize = 256 << 10;
/// sled's page cache. It counts only part of what it holds, so the real figure is a few times this.
pub const STORE_CACHE: u64 = 8 << 20;
/// Receipts that are on disk but indexed only in memory. Writing the index less often makes most commits one write.
pub const UNWRITTEN_RECEIPTS: usize = 2_048;
/// The largest store that a start copies before opening it. A larger one would take seconds.
pub const MAX_EVIDENCE: u64 = 200_000_000;
/// The most entries between checkpoints. One comes sooner if they are large.
pub const CHECKPOINT_EVERY: u64 = 50_000;
/// The work between checkpoints, and so about the most that a start must replay.
pub(crate) const CHECKPOINT_WORK: u64 = CHECKPOINT_EVERY * work::PER_ENTRY;

/// Minutes by which a ledger that does not say whose time it keeps may be ahead of the real time, and not be a drill's.
pub(crate) const DRILL_AHEAD: i32 = DAY;
/// Minutes by which it may be behind, with a program or a stop still in progress.
pub(crate) const DRILL_BEHIND: i32 = 30 * DAY;

/// How long background work rests before it looks for new entries.
pub(crate) const CHORE_PAUSE: Duration = Duration::from_millis(100);

/// Queries of the present that run at once.
pub const QUICK_QUERIES: usize = 4;
/// Queries of the history store that run at once.
pub(crate) const PAST_QUERIES: usize = 2;
/// Dry runs of a round that run at once.
pub const SLOW_QUERIES: usize = 1;
/// Steps in a flight's history, and advisories in one answer.
pub const MAX_HISTORY: usize = 10_000;

/// The history store's page cache.
pub(crate) const HISTORY_CACHE: usize = 8 << 20;
/// The work that the history store takes in at a time. Queries of it wait that long.
pub(crate) const HISTORY_STEP: u64 = 5_000;
/// Work a second, about 5,000 trades, above which the history store is left to catch up later. Taking an entry in costs
/// about as much as making it, and even at the lowest priority that would take a third off the rate of trading.
pub(crate) const RUSH_WORK: f64 = 20_000.0;
/// How long it then rests between steps. A query still brings it up to date.
pub(crate) const RUSH_PAUSE: Duration = Duration::from_secs(3);
/// The work between syncs of the history store, and so the most that it must take in again after a crash.
pub(crate) const HISTORY_SYNC: u64 = 200_000;
/// The least work between two keyframes of a board. A large board waits for a quarter of its own size.
pub(crate) const KEYFRAME_WORK: u64 = 1_000;
/// How long the history store is left alone after it could not be written.
pub(crate) const HISTORY_RETRY: Duration = Duration::from_secs(10);
/// Entries by which the history store may be behind, for the live board still to wait for it and show trades.
pub(crate) const HISTORY_NEAR: u64 = 10_000;
/// How many of an airport's entries are searched for its latest trades.
pub(crate) const EXCHANGES_WITHIN: usize = 50_000;

/// How long a peer may be silent before it is pinged, and then how long it has to answer.
pub const KEEPALIVE: Duration = Duration::from_secs(10);
/// How long a stop waits for clients to take their last replies.
pub const DRAIN: Duration = Duration::from_secs(2);
/// How long a start waits for the last server to let go of the data directory.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(2);
