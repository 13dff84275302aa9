//! Each token's account of what it makes the server hold, compute and write.
//!
//! A token that has used its share is not refused. Its next piece of work waits, in order, while other tokens' goes on.

mod rate;
pub(crate) mod room;
mod time;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use prometheus_client::metrics::counter::Counter;
use slotbook_engine::Airline;
use slotbook_proto::chain::{Hash, Viewer};
use tokio::sync::{Mutex as Line, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore};

use self::rate::Rate;
use self::room::{Held, Parcel, Room};
use self::time::{Payer, Time};
use crate::keys::{Caller, Keys};
use crate::limits::*;

/// How long a piece of reading may take, which decides the line that it waits in.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// A page of a feed or a snapshot, or a large request to decode. The others are queries.
    Stream,
    Quick,
    /// It reads the history store, which may first have to catch up.
    Past,
    Slow,
    /// Drawing an open page again.
    Page,
}

type Turn = OwnedMutexGuard<()>;

pub(crate) struct Accounts {
    by_token: Mutex<HashMap<Hash, Arc<Account>>>,
    common: Arc<Common>,
}

struct Common {
    /// The writer's time.
    deciding: Time,
    /// The time for each [`Effort`].
    reading: Time,
    /// The time to take messages in and to send them. It comes in small pieces, so a ping never waits long.
    carrying: Time,
    /// In a scripted run, nobody is made to rest.
    scripted: bool,
    waits: Counter,
}

pub(crate) struct Account {
    pub caller: Arc<Caller>,
    common: Arc<Common>,
    streams: Arc<Semaphore>,
    snapshots: Arc<Semaphore>,
    requests: Arc<Room>,
    /// Replies to commands, and to queries, until their streams have sent the entries before them and have room to send more.
    /// With one room for any two of these three, streams could each wait for what another holds.
    replies: Arc<Room>,
    findings: Arc<Room>,
    sending: Arc<Room>,
    request_rate: Rate,
    write_rate: Rate,
    /// The token's streams take turns at taking a request in, and at each [`Effort`].
    intake: Line<()>,
    readers: [Arc<Line<()>>; 5],
    rested_reader: Arc<Line<()>>,
}

impl Accounts {
    pub(crate) fn new(scripted: bool, waits: Counter) -> Accounts {
        let [deciding, reading, carrying] = [WRITER_CREDIT, CREDIT, CREDIT].map(Time::new);
        let common = Common { deciding, reading, carrying, scripted, waits };
        Accounts { by_token: Mutex::default(), common: Arc::new(common) }
    }

    pub(crate) fn of(&self, caller: Arc<Caller>, keys: &Keys) -> Arc<Account> {
        let mut accounts = self.by_token.lock().unwrap_or_else(PoisonError::into_inner);
        if accounts.len() > MAX_TOKENS {
            accounts.retain(|_, account| keys.accepts(&account.caller));
        }
        // A revoked token may be granted again, to someone else.
        if let Some(known) = accounts.get(&caller.hash).filter(|known| keys.accepts(&known.caller)) {
            return known.clone();
        }
        let account = Arc::new(Account::new(caller, self.common.clone()));
        accounts.insert(account.caller.hash, account.clone());
        account
    }

    pub(crate) fn is_scripted(&self) -> bool {
        self.common.scripted
    }

    /// How long until an airline's waiting offers may have a turn. `None` in a scripted run, where only the clock gives them
    /// one.
    pub(crate) fn offers_rest(&self, airline: Airline, now: Instant) -> Option<Duration> {
        (!self.common.scripted).then(|| self.common.deciding.rest(Payer::Offers(airline), now).min(LOOK_AGAIN))
    }

    pub(crate) fn charge_offers(&self, airline: Airline, took: Duration, written: usize, now: Instant) {
        self.common.charge_deciding(Payer::Offers(airline), took, written, now);
    }

    /// Charges the steps that a command spent on other airlines' heaps of offers to those airlines. Returns what is left of
    /// its time.
    pub(crate) fn charge_heaps(&self, steps: &[(Airline, u64)], took: Duration, now: Instant) -> Duration {
        steps.iter().fold(took, |left, &(airline, steps)| {
            let theirs = left.min(TIME_FOR_A_STEP * steps.saturating_sub(STEPS_AT_THE_SENDERS_COST) as u32);
            if !theirs.is_zero() {
                self.charge_offers(airline, theirs, 0, now);
            }
            left - theirs
        })
    }
}

impl Common {
    /// Nothing can interrupt the writer, so a long piece of work is paid for once for each token that it kept waiting.
    fn charge_deciding(&self, payer: Payer, took: Duration, written: usize, now: Instant) {
        let took = took + TIME_TO_WRITE_A_BYTE * written as u32;
        let mut rest = took * WORK_REST;
        if took > SHORT_WORK {
            let kept_waiting = self.deciding.others_at_work(payer, took, now).min(MOST_KEPT_WAITING);
            rest += (took - SHORT_WORK) * LONG_WORK_REST * kept_waiting as u32;
        }
        self.deciding.charge(payer, rest, now);
    }
}

impl Account {
    fn new(caller: Arc<Caller>, common: Arc<Common>) -> Account {
        Account {
            caller,
            common,
            streams: Arc::new(Semaphore::new(MAX_STREAMS)),
            snapshots: Arc::new(Semaphore::new(MAX_SNAPSHOTS)),
            requests: Room::new(QUEUED_BYTES),
            replies: Room::new(REPLY_BYTES),
            findings: Room::new(REPLY_BYTES),
            sending: Room::new(SENDING_BYTES),
            request_rate: Rate::new(REQUESTS_PER_SECOND, REQUEST_BURST),
            write_rate: Rate::new(WRITTEN_PER_SECOND, WRITTEN_BURST),
            intake: Line::default(),
            readers: Default::default(),
            rested_reader: Arc::default(),
        }
    }

    /// `None` if the token has all the streams that it may.
    pub(crate) fn open_stream(&self) -> Option<OwnedSemaphorePermit> {
        self.streams.clone().try_acquire_owned().ok()
    }

    /// A snapshot keeps an old state alive for as long as it takes to send.
    pub(crate) async fn begin_snapshot(&self) -> Option<OwnedSemaphorePermit> {
        self.snapshots.clone().acquire_owned().await.ok()
    }

    /// Waits until a request of this size may be read.
    pub(crate) async fn admit(&self, bytes: usize) -> Held {
        let _turn = self.intake.lock().await;
        self.requests.wait().await;
        let overdrawn = self.request_rate.spend(1.0, Instant::now());
        if overdrawn > SHORTEST_SLEEP && !self.common.scripted {
            self.common.waits.inc();
            tokio::time::sleep(overdrawn).await;
        }
        self.rest_then_pay(&self.common.carrying, TIME_FOR_A_MESSAGE * READING_REST).await;
        // Reading takes cores from every kind of request, so others rest from it for this token's sake too.
        self.charge_reading(Duration::ZERO);
        self.requests.hold(bytes.max(LEAST_REQUEST_BYTES))
    }

    /// How long the writer must leave the token's next command before it asks again.
    pub(crate) fn writer_rest(&self, now: Instant) -> Duration {
        let for_room = if self.replies.is_full() { SHORTEST_SLEEP } else { Duration::ZERO };
        if !self.is_metered() {
            return for_room;
        }
        let for_time = self.common.deciding.rest(self.payer(), now).min(LOOK_AGAIN);
        let rest = for_room.max(for_time).max(self.write_rate.spend(0.0, now));
        if !rest.is_zero() {
            self.common.waits.inc();
        }
        rest
    }

    pub(crate) fn charge_command(&self, took: Duration, written: usize, now: Instant) {
        self.write_rate.spend(written as f64, now);
        self.common.charge_deciding(self.payer(), took, written, now);
    }

    /// The reply to a command, on its way to a stream.
    pub(crate) fn reply(&self, bytes: Vec<u8>) -> Parcel {
        Parcel { held: self.replies.hold(bytes.capacity()), bytes }
    }

    /// The same for a query.
    pub(crate) fn finding(&self, bytes: Vec<u8>) -> Parcel {
        Parcel { held: self.findings.hold(bytes.capacity()), bytes }
    }

    /// Moves either kind of reply on towards the network, once there is room.
    pub(crate) async fn pass_on(&self, Parcel { bytes, held: _held }: Parcel) -> Parcel {
        self.ready_to_send().await;
        self.send(bytes)
    }

    /// Waits until another message may be made for the token. There is no line for this, since a stream whose client does not
    /// read is not run, and would keep its place for ever.
    pub(crate) async fn ready_to_send(&self) {
        self.rest_then_pay(&self.common.carrying, TIME_FOR_A_MESSAGE * READING_REST).await;
        self.sending.wait().await;
    }

    /// A message on its way to the network.
    pub(crate) fn send(&self, bytes: Vec<u8>) -> Parcel {
        if bytes.len() > LEAST_REQUEST_BYTES {
            self.charge_carrying(TIME_TO_SEND_A_BYTE * bytes.len() as u32);
        }
        Parcel { held: self.sending.hold(bytes.capacity()), bytes }
    }

    /// Waits until the token has no other reading of this kind under way, and may send what this one finds. One that has
    /// had to rest does one reading of any kind at a time, or several would begin as its rest ends, and take every core.
    pub(crate) async fn turn_to_read(&self, effort: Effort) -> (Turn, Option<Turn>) {
        let turn = self.readers[effort as usize].clone().lock_owned().await;
        if !matches!(effort, Effort::Stream) {
            self.findings.wait().await;
        }
        self.ready_to_send().await;
        let must_rest = !self.rest(&self.common.reading, Instant::now()).is_zero();
        let alone = if must_rest { Some(self.rested_reader.clone().lock_owned().await) } else { None };
        self.rest_then_pay(&self.common.reading, Duration::ZERO).await;
        (turn, alone)
    }

    /// A message of a feed. Unlike a reply, it mostly wakes its stream and goes out alone.
    pub(crate) fn send_news(&self, bytes: Vec<u8>) -> Parcel {
        self.charge_carrying(TIME_TO_WAKE_A_STREAM);
        self.send(bytes)
    }

    pub(crate) fn charge_carrying(&self, took: Duration) {
        self.common.carrying.charge(self.payer(), took * READING_REST, Instant::now());
    }

    pub(crate) fn charge_reading(&self, took: Duration) {
        self.common.reading.charge(self.payer(), took * READING_REST, Instant::now());
    }

    async fn rest_then_pay(&self, time: &Time, cost: Duration) {
        let mut now = Instant::now();
        while let rest = self.rest(time, now)
            && !rest.is_zero()
        {
            self.common.waits.inc();
            tokio::time::sleep(rest.min(LOOK_AGAIN)).await;
            now = Instant::now();
        }
        time.charge(self.payer(), cost, now);
    }

    fn rest(&self, time: &Time, now: Instant) -> Duration {
        if self.is_metered() { time.rest(self.payer(), now) } else { Duration::ZERO }
    }

    /// The operator's work never rests.
    fn is_metered(&self) -> bool {
        self.caller.viewer != Viewer::Operator && !self.common.scripted
    }

    fn payer(&self) -> Payer {
        Payer::Token(self.caller.hash)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn account(common: &Arc<Common>, number: u8, viewer: Viewer) -> Account {
        Account::new(Arc::new(Caller { name: String::new(), viewer, hash: [number; 32] }), common.clone())
    }

    fn airline(common: &Arc<Common>, number: u8) -> Account {
        account(common, number, Viewer::Airline("A".parse().unwrap()))
    }

    #[test]
    fn written_bytes_have_a_quota_even_with_nobody_else_at_work() {
        let (common, now) = (Accounts::new(false, Counter::default()).common, Instant::now());
        let rests = [airline(&common, 1), account(&common, 2, Viewer::Operator)].map(|account| {
            [WRITTEN_BURST, 3.0 * WRITTEN_PER_SECOND].map(|bytes| {
                account.charge_command(Duration::ZERO, bytes as usize, now);
                account.writer_rest(now).as_secs()
            })
        });
        assert_eq!(rests, [[0, 3], [0, 0]]);
    }

    #[tokio::test]
    async fn a_long_command_costs_as_many_as_it_kept_waiting_and_holds_up_no_ping() {
        for (others, must_rest) in [(1, false), (10, true)] {
            let (common, now) = (Accounts::new(false, Counter::default()).common, Instant::now());
            (0..others).for_each(|number| airline(&common, number).charge_command(Duration::ZERO, 0, now));
            let heavy = airline(&common, 99);
            heavy.charge_command(Duration::from_millis(200), 0, now);
            heavy.pass_on(Parcel { held: heavy.admit(0).await, bytes: Vec::new() }).await;
            assert_eq!(common.waits.get(), 0);
            assert_eq!(!heavy.writer_rest(now).is_zero(), must_rest);
        }
    }

    #[tokio::test]
    async fn a_heavy_reader_rests_for_a_token_that_only_sends_commands() {
        for is_alone in [true, false] {
            let common = Accounts::new(false, Counter::default()).common;
            let (heavy, now) = (airline(&common, 1), Instant::now());
            heavy.charge_reading(CREDIT);
            if !is_alone {
                airline(&common, 2).admit(0).await;
            }
            assert_eq!(heavy.rest(&common.reading, now).is_zero(), is_alone);
        }
    }

    #[test]
    fn a_command_pays_for_a_look_at_other_airlines_offers_and_not_for_their_heaps() {
        let (accounts, now) = (Accounts::new(false, Counter::default()), Instant::now());
        let [modest, heaped] = ["B", "C"].map(|code| code.parse().unwrap());
        airline(&accounts.common, 1).charge_command(Duration::ZERO, 0, now);
        let steps = [(modest, STEPS_AT_THE_SENDERS_COST), (heaped, STEPS_AT_THE_SENDERS_COST + 100_000_000)];
        let own = Duration::from_millis(1);
        assert_eq!(accounts.charge_heaps(&steps, own + TIME_FOR_A_STEP * 100_000_000, now), own);
        assert_eq!([modest, heaped].map(|of| accounts.offers_rest(of, now).unwrap()), [Duration::ZERO, LOOK_AGAIN]);
    }
}
