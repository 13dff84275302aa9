//! One stream that outlives its connections: it reconnects, resumes its feed, and sends again what is unanswered.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;
use std::pin::Pin;
use std::time::Duration;

use prost::Message;
use slotbook_engine::{Airline, Minute, State};
use slotbook_proto::chain::{Contents, Head};
use slotbook_proto::wire::{self, refusal::Code, reply::Result as Answer, response::Body};
use slotbook_proto::{MAX_IN_FLIGHT, MAX_REQUEST, features};
use tokio::time::{Instant, sleep_until};

use crate::dial::{Dialler, Line, transient};
use crate::mirror::Mirror;
use crate::record::Recorder;
use crate::{Error, Options};

/// How long a request waits after the server has said to slow down.
const SLOW_DOWN: Duration = Duration::from_millis(50);

/// What came down the stream. The mirror has already taken it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Heard {
    Entry(wire::Entry, Contents),
    Reply(wire::Reply),
    Clock(Minute),
    /// The connection broke, for this reason. The next call starts to mend it.
    Lost(String),
    Back,
}

enum Link {
    Up(Box<Line>),
    Dialling(Pin<Box<dyn Future<Output = Result<Line, Error>> + Send>>),
    Down,
}

/// A client that speaks the live contract, [`wire`].
///
/// It does its work inside the calls made on it. While it is not called, the server keeps its place.
pub struct Connection {
    dialler: Dialler,
    patience: Option<Duration>,
    link: Link,
    /// When the server was lost, if it has sent nothing since.
    lost: Option<Instant>,
    /// The first.
    welcome: wire::Welcome,
    /// Those of the server that was last reached.
    features: Vec<String>,
    mirror: Mirror,
    /// The rest of the last page of entries.
    entries: VecDeque<wire::Entry>,
    /// Unanswered, oldest first. At most [`MAX_IN_FLIGHT`].
    pending: VecDeque<wire::Request>,
    /// The ids of pending requests that were told to slow down or were made since, and when they may go.
    held_back: BTreeSet<String>,
    held_until: Instant,
    /// Whether requests go one at a time, as they do after that until none is pending. Then none can overtake another.
    in_single_file: bool,
    /// Since when the server has said to slow down, and has settled nothing.
    slowed: Option<Instant>,
    recorder: Option<Recorder>,
    record_failure: Option<std::io::Error>,
    /// For each request that has none of its own.
    reason: String,
}

impl Connection {
    pub async fn connect(options: &Options) -> Result<Connection, Error> {
        let (dialler, mut mirror) = (Dialler::new(options)?, Mirror::new(options.follow));
        let deadline = Instant::now() + options.limited_patience();
        let mut line = dialler.clone().open(mirror.start(), Some(deadline)).await?;
        mirror.welcome(&line.welcome, line.snapshot.take());
        Ok(Connection {
            dialler,
            patience: options.patience,
            welcome: line.welcome.clone(),
            features: line.welcome.features.clone(),
            link: Link::Up(Box::new(line)),
            lost: None,
            mirror,
            entries: VecDeque::new(),
            pending: VecDeque::new(),
            held_back: BTreeSet::new(),
            held_until: Instant::now(),
            in_single_file: false,
            slowed: None,
            recorder: None,
            record_failure: None,
            reason: String::new(),
        })
    }

    /// Says why the operator sends the commands that follow, for the log.
    pub fn give_reason(&mut self, reason: &str) {
        reason.clone_into(&mut self.reason);
    }

    /// The mirror. It is empty, but for its clock, unless the client follows the board.
    pub fn state(&self) -> &State {
        &self.mirror.state
    }

    /// The server's clock, as last heard.
    pub fn now(&self) -> Minute {
        self.mirror.state.now
    }

    /// The number of the entry that the feed has reached.
    pub fn seen(&self) -> u64 {
        self.mirror.seen()
    }

    /// The server's latest entry when the client first connected.
    pub fn head_at_start(&self) -> Head {
        self.welcome.head.as_ref().map(Head::from).unwrap_or_default()
    }

    /// Whose token this is; `None` for the operator's or an observer's.
    pub fn airline(&self) -> Option<Airline> {
        self.welcome.airline.parse().ok()
    }

    /// Whether the server has one of [`features`]. A request that needs one which it lacks is not sent.
    pub fn server_has(&self, feature: &str) -> bool {
        self.features.iter().any(|has| has == feature)
    }

    /// Writes each of an airline's commands to the record in this folder before it is sent, so that `slotbook-agent audit
    /// --state FOLDER` can compare the ledger with it. Does nothing if the server's entries do not keep commands.
    pub fn keep_record_in(&mut self, folder: &Path) -> std::io::Result<()> {
        let airline = self.airline().filter(|_| self.server_has(features::MARKET));
        self.recorder = airline.map(|airline| Recorder::open(folder, airline)).transpose()?;
        Ok(())
    }

    /// Why a command since the last call could not be recorded. It was sent all the same: a cancellation must not wait
    /// for a disk.
    pub fn take_record_failure(&mut self) -> Option<std::io::Error> {
        self.record_failure.take()
    }

    /// Requests that are sent and not yet answered.
    pub fn in_flight(&self) -> usize {
        self.pending.len()
    }

    /// Sends a request without waiting. Its reply comes from [`Connection::next`].
    pub fn send(&mut self, mut request: wire::Request) -> Result<(), Error> {
        if request.reason.is_empty() {
            request.reason.clone_from(&self.reason);
        }
        if self.pending.len() >= MAX_IN_FLIGHT {
            return Err(Error::Usage(format!("at most {MAX_IN_FLIGHT} requests may be in flight")));
        }
        self.require_features(&request)?;
        if request.encoded_len() > MAX_REQUEST {
            let message = format!("the request has {} bytes; the limit is {MAX_REQUEST}", request.encoded_len());
            return Err(Error::Refused(wire::Refusal::new(Code::Limit, message)));
        }
        let after = self.head_at_start();
        if let Some(Err(why)) = self.recorder.as_mut().map(|recorder| recorder.sending(&request, after)) {
            self.record_failure = Some(why);
        }
        self.in_single_file &= !self.pending.is_empty();
        if self.in_single_file {
            self.held_back.insert(request.id.clone());
        } else if let Link::Up(line) = &self.link {
            self.lost = None;
            // This fails only if the stream has broken, and then the request goes out on the next one.
            let _ = line.requests.try_send(request.clone());
        }
        self.pending.push_back(request);
        Ok(())
    }

    fn require_features(&self, request: &wire::Request) -> Result<(), Error> {
        let for_its_reason = (!request.reason.is_empty()).then_some(features::DESK);
        match for_its_reason.or(request.body.as_ref().and_then(features::needed_for)) {
            Some(feature) if !self.server_has(feature) => Err(Error::Usage(format!(
                "the server is too old for this: it lacks the feature \"{feature}\"; upgrade it first"
            ))),
            _ => Ok(()),
        }
    }

    /// Waits for the next news. It is safe to drop the future, as `select!` does: nothing is lost.
    pub async fn next(&mut self) -> Result<Heard, Error> {
        loop {
            if let Some(entry) = self.entries.pop_front() {
                let contents = self.mirror.take(&entry)?;
                return Ok(Heard::Entry(entry, contents));
            }
            let Link::Up(line) = &mut self.link else { return self.reconnect().await };
            let may_go = self.in_single_file && self.pending.iter().all(|request| self.held_back.contains(&request.id));
            let response = tokio::select! {
                response = line.responses.message() => response,
                () = async { sleep_until(self.held_until).await }, if may_go && !self.pending.is_empty() => {
                    self.held_back.remove(&self.pending[0].id);
                    let _ = line.requests.try_send(self.pending[0].clone());
                    continue;
                }
            };
            let body = match response {
                Ok(Some(response)) => response.body,
                Ok(None) => return self.lose(tonic::Status::unavailable("the server ended the stream")),
                Err(status) => return self.lose(status),
            };
            self.lost = None;
            match body {
                Some(Body::Entries(page)) => self.entries = page.entries.into(),
                Some(Body::Clock(now)) => {
                    self.mirror.tell_time(now);
                    return Ok(Heard::Clock(self.now()));
                }
                Some(Body::Reply(reply)) if self.settles(&reply)? => return Ok(Heard::Reply(reply)),
                _ => {}
            }
        }
    }

    /// Whether this is the final answer to a pending request.
    fn settles(&mut self, reply: &wire::Reply) -> Result<bool, Error> {
        let Some(at) = self.pending.iter().position(|request| request.id == reply.id) else { return Ok(false) };
        if let Some(Answer::Refusal(refusal)) = &reply.result
            && refusal.code() == Code::SlowDown
        {
            return self.hold_back(&reply.id, &refusal.message).map(|()| false);
        }
        self.slowed = None;
        if let Some(recorder) = &mut self.recorder {
            // Without its answer, a command still covers the one entry that names it.
            let _ = recorder.answered(reply);
        }
        Ok(self.pending.remove(at).is_some())
    }

    /// Has a request sent again soon. A server that says so for longer than the caller's patience is as good as lost.
    fn hold_back(&mut self, id: &str, why: &str) -> Result<(), Error> {
        self.held_back.insert(id.to_owned());
        self.held_until = Instant::now() + SLOW_DOWN;
        self.in_single_file = true;
        let waited = self.slowed.get_or_insert_with(Instant::now).elapsed();
        if self.patience.is_some_and(|patience| waited > patience) {
            self.slowed = None;
            return Err(self.with_unanswered(self.dialler.unreachable(why.to_owned())));
        }
        Ok(())
    }

    fn with_unanswered(&self, mut error: Error) -> Error {
        if let Error::Unreachable { unanswered, .. } = &mut error {
            *unanswered = self.pending.len();
        }
        error
    }

    fn lose(&mut self, status: tonic::Status) -> Result<Heard, Error> {
        self.link = Link::Down;
        self.held_back.clear();
        self.in_single_file = false;
        self.slowed = None;
        // A server that takes the connection and drops it, again and again, still uses up a waiting caller's patience.
        self.lost = self.lost.filter(|_| !self.pending.is_empty()).or(Some(Instant::now()));
        transient(status).map(Heard::Lost)
    }

    async fn reconnect(&mut self) -> Result<Heard, Error> {
        let opened = loop {
            if let Link::Dialling(dialling) = &mut self.link {
                break dialling.await;
            }
            let deadline = self.patience.map(|patience| self.lost.unwrap_or_else(Instant::now) + patience);
            self.link = Link::Dialling(Box::pin(self.dialler.clone().open(self.mirror.start(), deadline)));
        };
        self.link = Link::Down;
        match opened {
            Ok(mut line) => {
                self.features.clone_from(&line.welcome.features);
                self.pending.iter().try_for_each(|request| self.require_features(request))?;
                self.mirror.welcome(&line.welcome, line.snapshot.take());
                self.pending.iter().for_each(|request| drop(line.requests.try_send(request.clone())));
                self.link = Link::Up(Box::new(line));
                Ok(Heard::Back)
            }
            Err(why) => {
                self.lost = None;
                Err(self.with_unanswered(why))
            }
        }
    }
}
