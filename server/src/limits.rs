//! Every bound of the server. Those of the rules are in `slotbook_engine::limits`.

use std::time::Duration;

use slotbook_engine::limits::DAY;

use crate::work;
pub use slotbook_proto::{MAX_IN_FLIGHT, MAX_REQUEST};

/// Streams that one token may hold open.
pub const MAX_STREAMS: usize = 256;
/// Snapshots that one token may be sent at once.
pub(crate) const MAX_SNAPSHOTS: usize = 8;
/// Requests a second for one token, and how many it may save up. Past this its streams are read more slowly.
pub const REQUESTS_PER_SECOND: f64 = 20_000.0;
/// See [`REQUESTS_PER_SECOND`].
pub const REQUEST_BURST: f64 = 40_000.0;
/// Bytes of one token's requests that wait in the server. Past this its streams are not read until there is room.
pub const QUEUED_BYTES: usize = 2 * MAX_REQUEST;
/// What even the smallest request counts for, which bounds their number too.
pub const LEAST_REQUEST_BYTES: usize = 2_048;
/// Bytes that a client may send on a stream beyond what has been read.
pub(crate) const STREAM_WINDOW: u32 = 128 << 10;
/// Names, lists and messages in one request. The largest load has 200,000.
pub(crate) const MAX_ITEMS: usize = 300_000;
/// The largest request that is decoded without waiting for a turn, or taken without a token.
pub(crate) const SMALL_REQUEST: usize = 8 << 10;
/// Bytes of replies to one token's commands that wait for their streams, and again to its queries. Past this no more are made.
pub(crate) const REPLY_BYTES: usize = 8 << 20;
/// Bytes that wait for one token to read them. Past this nothing more is made for it.
pub(crate) const SENDING_BYTES: usize = 24 << 20;
/// Bytes a second that one token may add to the ledger, before compression, and how many it may save up.
pub(crate) const WRITTEN_PER_SECOND: f64 = (4 << 20) as f64;
/// See [`WRITTEN_PER_SECOND`].
pub(crate) const WRITTEN_BURST: f64 = (16 << 20) as f64;

/// While others are at work, a token rests so many times as long as it has used the writer.
pub(crate) const WORK_REST: u32 = 10;
/// What one command takes beyond [`SHORT_WORK`] costs so many times more for each other token at work.
pub(crate) const LONG_WORK_REST: u32 = 40;
/// See [`LONG_WORK_REST`].
pub(crate) const MOST_KEPT_WAITING: usize = 10;
/// See [`LONG_WORK_REST`].
pub(crate) const SHORT_WORK: Duration = Duration::from_millis(2);
/// As [`WORK_REST`], for its queries, feeds and messages.
pub(crate) const READING_REST: u32 = 10;
/// The rest that a token may owe before it has to take any.
pub(crate) const CREDIT: Duration = Duration::from_secs(10);
/// The same at the writer, where a real airline's largest command, or a hiccup of the machine, must not use it up.
pub(crate) const WRITER_CREDIT: Duration = Duration::from_secs(40);
/// The same for an airline's standing offers, whose turns would otherwise follow each other for long.
pub(crate) const OFFERS_CREDIT: Duration = Duration::from_secs(2);
/// The most that it is made to take at once.
pub(crate) const LONGEST_REST: Duration = Duration::from_secs(30);
/// How long a token counts as at work after it last was.
pub(crate) const AT_WORK_FOR: Duration = Duration::from_millis(500);
/// How often a token that rests looks whether the others have stopped.
pub(crate) const LOOK_AGAIN: Duration = Duration::from_millis(50);
/// A timer cannot do with much less.
pub(crate) const SHORTEST_SLEEP: Duration = Duration::from_millis(2);
/// What is charged for work that is spread over threads and the kernel, and so is not measured.
pub(crate) const TIME_FOR_A_MESSAGE: Duration = Duration::from_micros(5);
/// See [`TIME_FOR_A_MESSAGE`].
pub(crate) const TIME_TO_WAKE_A_STREAM: Duration = Duration::from_micros(25);
/// See [`TIME_FOR_A_MESSAGE`].
pub(crate) const TIME_TO_OPEN_A_STREAM: Duration = Duration::from_micros(300);
/// See [`TIME_FOR_A_MESSAGE`].
pub(crate) const TIME_TO_SEND_A_BYTE: Duration = Duration::from_nanos(2);
/// See [`TIME_FOR_A_MESSAGE`].
pub(crate) const TIME_TO_WRITE_A_BYTE: Duration = Duration::from_nanos(10);
/// See [`TIME_FOR_A_MESSAGE`]. Ids that begin with their time, as UUIDv7 does, mostly share this cost.
pub(crate) const TIME_TO_INDEX_AN_ID: Duration = Duration::from_micros(100);
/// Matcher steps on each other airline's standing offers that a command pays for. That airline pays for the rest,
/// unless its offers wait for turns and so get only a glance.
pub(crate) const STEPS_AT_THE_SENDERS_COST: u64 = 5_000;
/// The most that such a step is taken to last.
pub(crate) const TIME_FOR_A_STEP: Duration = Duration::from_nanos(60);

/// Calls for each version of reflection that are open at once, each of which may hold a stream's window and an answer.
pub(crate) const MAX_REFLECTIONS: usize = 64;
/// Health checks that are open at once, and as many watches.
pub(crate) const MAX_HEALTH_CALLS: usize = 1_024;
/// Connections that have no stream with a token.
pub(crate) const MAX_STRANGERS: usize = 1_024;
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
pub const BATCH_TIME: Duration = Duration::from_millis(1);
/// How long a token's turn at the writer lasts. Replies that leave together cost the network much less than one by one.
pub(crate) const TURN_TIME: Duration = Duration::from_micros(250);
/// How often a real clock is read.
pub const TICK: Duration = Duration::from_millis(250);

/// The latest entries stay in memory for feeds, up to this many and this size.
pub const RECENT_ENTRIES: usize = 8_192;
/// See [`RECENT_ENTRIES`].
pub const RECENT_BYTES: usize = 8 << 20;
/// A message of entries, snapshot events or commits is closed once it passes this size.
pub const PAGE_BYTES: usize = 256 << 10;
/// The most bytes of recent entries that a feed encodes without waiting for a turn.
pub(crate) const SMALL_PAGE: usize = 64 << 10;
/// sled's page cache. It counts only part of what it holds, so the real figure is a few times this.
pub const STORE_CACHE: u64 = 8 << 20;
/// Receipts that are on disk but indexed only in memory. Writing the index less often makes most commits one write.
pub const UNWRITTEN_RECEIPTS: usize = 2_048;
/// The same for the index's values that they have changed, so that scattered ids cannot make one commit need many syncs.
pub(crate) const UNWRITTEN_BUCKETS: usize = 64;
/// The largest store that a start copies before opening it. A larger one would take seconds.
pub const MAX_EVIDENCE: u64 = 200_000_000;
/// The space that such a copy must leave free, or it is not made.
pub(crate) const ROOM_TO_START: u64 = 64 << 20;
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
/// Entries by which the history store may be behind, for the console still to wait for it and show trades.
pub(crate) const HISTORY_NEAR: u64 = 10_000;
/// How many of an airport's entries are searched for its latest trades.
pub(crate) const EXCHANGES_WITHIN: usize = 50_000;

/// Bytes in a form of the console's, or in the request that it becomes.
pub(crate) const MAX_FORM: usize = 256 << 10;
/// Legs that a form lists, when a call sign could be any of them.
pub(crate) const LEGS_SUGGESTED: usize = 6;
/// Programs that the console models at once.
pub(crate) const MAX_OPTIONS: usize = 100;
/// Rows of a list on the console, unless more are asked for.
pub(crate) const ROWS: usize = 100;
/// The most that can be.
pub(crate) const MAX_ROWS: usize = 2_000;
/// The latest trades of an airport that the console shows.
pub(crate) const TRADES_SHOWN: usize = 12;
/// Moves listed for one of them. Only Compression and clearing rounds have more.
pub(crate) const MOVES_SHOWN: usize = 64;
/// Entries that the console searches for the end of an offer, from the last in which it saw that stand.
pub(crate) const ENDINGS_WITHIN: u64 = 20_000;
/// Changes listed for a command of the console's, or its dry run.
pub(crate) const CHANGES_SHOWN: usize = 200;
/// The least time between two drawings of a screen for one page.
pub(crate) const SCREEN_PACE: Duration = Duration::from_millis(100);
/// The same for one that a trade at any airport may change.
pub(crate) const WIDE_SCREEN_PACE: Duration = Duration::from_millis(200);
/// How often a page that waits looks at what the writer has published, which may be a thousand views a second.
pub(crate) const GLANCE_PACE: Duration = Duration::from_millis(25);
/// Open pages that are drawn again at once. One trade wakes many, and they must not take every core from the next.
pub(crate) const PAGES_DRAWN: usize = 1;
/// Entries a second above which trading needs the machine more than open pages do.
pub(crate) const RUSH_ENTRIES: f64 = 2_000.0;
/// The time over which they are counted.
pub(crate) const RUSH_SAMPLE: Duration = Duration::from_millis(100);
/// The least time between two drawings of a screen in a rush, and how long one outlasts its last sample.
pub(crate) const RUSH_PACE: Duration = Duration::from_secs(1);
/// How long a request for news waits for some. A page takes a longer silence for a lost server.
pub(crate) const NEWS_PATIENCE: Duration = Duration::from_secs(5);
/// The same if the ledger has grown, and only the page's count of entries is out of date.
pub(crate) const HEAD_PATIENCE: Duration = Duration::from_secs(1);

/// How long etcd keeps a server's keys after its last word. It grants no less.
pub(crate) const LEASE: Duration = Duration::from_secs(2);
/// How often a server renews its lease, and the leader makes sure that it leads.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(250);
/// How long past its lease a leader holds requests before it steps down. etcd's own election takes less.
pub(crate) const HOLD: Duration = Duration::from_secs(3);
/// How long one commit may take before the leader makes way for another.
pub(crate) const COMMIT_HANG: Duration = Duration::from_secs(10);
/// How often a standby looks for commits, and for a vacancy. Also the pause after a call that failed.
pub(crate) const POLL: Duration = Duration::from_millis(50);
/// How long one member of etcd has to answer before the next is asked as well.
pub(crate) const MEMBER_TIME: Duration = Duration::from_millis(300);
/// How long all of them have.
pub(crate) const ETCD_TIME: Duration = Duration::from_secs(2);
/// The same for a page of commits, from etcd or from a peer.
pub(crate) const PAGE_TIME: Duration = Duration::from_secs(10);
/// How long a connection to etcd may be silent before it is pinged. etcd hangs up on a ping within 5 seconds of the last.
pub(crate) const ETCD_KEEPALIVE: Duration = Duration::from_secs(6);
/// How long etcd is waited for by what cannot go on without it: a new server, and the operator's commands.
pub(crate) const ETCD_PATIENCE: Duration = Duration::from_secs(5);
/// The largest part of a commit in etcd, which refuses requests of 1.5 MiB.
pub(crate) const PART_BYTES: usize = 1 << 20;
/// Parts that a standby reads at a time, unless one commit has more.
pub(crate) const PAGE_PARTS: usize = 32;
/// A page of commits for a peer is closed once it passes this size.
pub(crate) const PEER_PAGE_BYTES: usize = 1 << 20;
/// Pages that are read for peers at once.
pub(crate) const PEER_READS: usize = 2;
/// How often etcd is measured, trimmed and compacted.
pub(crate) const TRIM_EVERY: Duration = Duration::from_millis(500);
/// Commits that stay in etcd though two servers have them, so that a third which is just behind need not ask a peer.
pub(crate) const TRIM_MARGIN: u64 = 32;
/// Writes with which a new cluster lengthens etcd's Raft log, so that a restored etcd's is shorter even on the first day.
pub(crate) const RAFT_HEAD_START: usize = 100;
/// How long a standby's URL may be on another lease before that is taken for another server's.
pub(crate) const URL_TAKEN: Duration = Duration::from_secs(10);
/// The share of etcd's quota, in percent, past which commands wait. A full etcd would refuse leases and trimming too.
pub(crate) const ETCD_FULL: i64 = 70;

/// How long a peer may be silent before it is pinged, and then how long it has to answer.
pub const KEEPALIVE: Duration = Duration::from_secs(10);
/// How long a stop waits for clients to take their last replies.
pub const DRAIN: Duration = Duration::from_secs(2);
/// How long a start waits for the last server to let go of the data directory.
pub(crate) const LOCK_WAIT: Duration = Duration::from_secs(2);
