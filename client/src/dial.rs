//! Opening one stream, and trying again until it opens.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::time::Duration;

use slotbook_engine::State;
use slotbook_proto::chain::Broken;
use slotbook_proto::wire::{self, exchange_client::ExchangeClient, hello::Start, response::Body};
use slotbook_proto::{LEADER_KEY, MAX_IN_FLIGHT, MAX_RESPONSE};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_stream::wrappers::ReceiverStream;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};
use tonic::{Code, Status, Streaming};

use crate::mirror::take_snapshot;
use crate::{Error, Options, PATIENCE, Side};

/// The wait between tries doubles from the first of these to the second.
const BACKOFF: (Duration, Duration) = (Duration::from_millis(20), Duration::from_secs(1));
/// In a cluster it stops here, since a failover takes about as long.
const CLUSTER_BACKOFF: Duration = Duration::from_millis(250);
const MAX_SERVERS: usize = 16;

/// What to do about a certificate, by the TLS library's name for its fault.
const ADVICE: [(&str, &str); 3] = [
    ("UnknownIssuer", "pass the server's certificate as --ca; if you did, it has changed, so get the present one"),
    ("BadSignature", "--ca is not the certificate that the server has now; get the present one from its operator"),
    (
        "CaUsedAsEndEntity",
        "the server's certificate is marked as an authority's; its operator can use --tls, or make it again with \
         `-addext basicConstraints=critical,CA:FALSE -addext subjectAltName=DNS:NAME`",
    ),
];

/// An open stream.
pub(crate) struct Line {
    pub requests: mpsc::Sender<wire::Request>,
    pub responses: Streaming<wire::Response>,
    pub welcome: wire::Welcome,
    pub snapshot: Option<State>,
}

#[derive(Clone)]
pub(crate) struct Dialler {
    /// One server, or those of a cluster.
    endpoints: Vec<Endpoint>,
    header: AsciiMetadataValue,
    side: Side,
    /// For a server to say welcome, in one try.
    limit: Duration,
    longest_backoff: Duration,
}

impl Dialler {
    pub(crate) fn new(options: &Options) -> Result<Dialler, Error> {
        let endpoints: Vec<_> = options.servers().map(|server| endpoint(server, options)).collect::<Result<_, _>>()?;
        if endpoints.len() > MAX_SERVERS {
            return Err(Error::Usage(format!("a list has at most {MAX_SERVERS} servers")));
        }
        let unprintable = |_| Error::Usage("the token has characters that no token has".to_owned());
        let mut header: AsciiMetadataValue = format!("Bearer {}", options.token).parse().map_err(unprintable)?;
        header.set_sensitive(true);
        // A cluster's keepalive is too short for a welcome, which waits while the token rests.
        let (limit, longest_backoff) =
            if options.is_cluster() { (2 * PATIENCE, CLUSTER_BACKOFF) } else { (2 * options.keepalive, BACKOFF.1) };
        Ok(Dialler { endpoints, header, side: options.side, limit, longest_backoff })
    }

    pub(crate) fn unreachable(&self, why: String) -> Error {
        Error::Unreachable { server: self.endpoints.iter().map(url).collect::<Vec<_>>().join(","), why, unanswered: 0 }
    }

    /// Tries until the stream opens, the server turns it away, or the deadline passes.
    ///
    /// Only a leader opens a stream or turns one away. So all of a cluster's servers are tried at once, a dead one costs no
    /// time, and the token never goes to an address that is not on the list.
    pub(crate) async fn open(self, start: Option<Start>, deadline: Option<Instant>) -> Result<Line, Error> {
        if let [only] = &self.endpoints[..] {
            return self.open_at(only, start, deadline).await;
        }
        let mut tries = JoinSet::new();
        for endpoint in self.endpoints.clone() {
            let (dialler, start) = (self.clone(), start.clone());
            tries.spawn(async move { dialler.open_at(&endpoint, start, deadline).await });
        }
        let mut servers_by_reason = BTreeMap::<String, BTreeSet<String>>::new();
        while let Some(Ok(outcome)) = tries.join_next().await {
            match outcome {
                Err(Error::Unreachable { server, why, .. }) => servers_by_reason.entry(why).or_default().insert(server),
                settled => return settled,
            };
        }
        let reason = |(why, servers)| format!("{}: {why}", Vec::from_iter(servers).join(", "));
        Err(self.unreachable(Vec::from_iter(servers_by_reason.into_iter().map(reason)).join("; ")))
    }

    async fn open_at(
        &self,
        endpoint: &Endpoint,
        start: Option<Start>,
        deadline: Option<Instant>,
    ) -> Result<Line, Error> {
        let (mut backoff, mut failure, began) = (BACKOFF.0, Status::unavailable("it does not answer"), Instant::now());
        loop {
            // With some chance in it, so that the clients of a restarted server do not all call at once.
            let next = Instant::now() + backoff.mul_f64(0.5 + fastrand::f64() / 2.0);
            let left = deadline.map_or(self.limit, |deadline| deadline.saturating_duration_since(Instant::now()));
            let opened = match timeout(left.min(self.limit), self.greet(endpoint, start.clone())).await {
                Ok(Ok(line)) if matches!(start, Some(Start::Snapshot(_))) => Some(line.read_snapshot().await?),
                other => other.ok(),
            };
            match opened {
                Some(Ok(line)) => return Ok(line),
                Some(Err(status)) if self.may_be_a_stray(&status) => {
                    failure = Status::unauthenticated(format!("{}: {}", url(endpoint), status.message()));
                }
                Some(Err(status)) => failure = Status::unavailable(transient(status)?),
                None => {}
            }
            // No failover mends a certificate, so that gets only the patience of a single server.
            let is_bad_certificate = self.endpoints.len() > 1 && failure.message().contains("certificate");
            let end =
                deadline.map(|deadline| if is_bad_certificate { deadline.min(began + PATIENCE) } else { deadline });
            sleep_until(end.map_or(next, |end| end.min(next))).await;
            if end.is_some_and(|end| end <= Instant::now()) {
                return Err(Error::Unreachable { server: url(endpoint), why: transient(failure)?, unanswered: 0 });
            }
            backoff = self.longest_backoff.min(2 * backoff);
        }
    }

    /// A server on a list that runs alone, and does not know the token, may have been started so by mistake. Its refusal
    /// stands only if no other takes the client in time.
    fn may_be_a_stray(&self, status: &Status) -> bool {
        self.endpoints.len() > 1
            && status.code() == Code::Unauthenticated
            && !status.metadata().contains_key(LEADER_KEY)
    }

    async fn greet(&self, endpoint: &Endpoint, start: Option<Start>) -> Result<Line, Status> {
        let (requests, queue) = mpsc::channel(1 + MAX_IN_FLIGHT);
        let hello = wire::request::Body::Hello(wire::Hello { start });
        let _ = requests.try_send(wire::Request { body: Some(hello), ..Default::default() });
        let mut responses = self.call(endpoint, queue).await?;
        match responses.message().await?.and_then(|response| response.body) {
            Some(Body::Welcome(welcome)) => Ok(Line { requests, responses, welcome, snapshot: None }),
            _ => Err(Status::unavailable("the stream ended before its welcome")),
        }
    }

    /// On a new connection, so that a proxy can choose another server.
    async fn call(
        &self,
        endpoint: &Endpoint,
        requests: mpsc::Receiver<wire::Request>,
    ) -> Result<Streaming<wire::Response>, Status> {
        let channel = endpoint.connect().await.map_err(|why| Status::unavailable(cause(&why)))?;
        let mut service = ExchangeClient::new(channel).max_decoding_message_size(MAX_RESPONSE);
        let mut call = tonic::Request::new(ReceiverStream::new(requests));
        call.metadata_mut().insert("authorization", self.header.clone());
        let responses = match self.side {
            Side::Airline => service.airline(call).await?,
            Side::Operator => service.operator(call).await?,
        };
        Ok(responses.into_inner())
    }
}

fn url(endpoint: &Endpoint) -> String {
    endpoint.uri().to_string().trim_end_matches('/').to_owned()
}

fn endpoint(server: &str, options: &Options) -> Result<Endpoint, Error> {
    let url = if server.contains("://") { server.to_owned() } else { format!("http://{server}") };
    let bad = || Error::Usage(format!("{server:?} is not a server's address, like http://127.0.0.1:7400"));
    let mut endpoint = Endpoint::from_shared(url).map_err(|_| bad())?;
    let host =
        endpoint.uri().host().filter(|host| !host.is_empty()).ok_or_else(bad)?.trim_matches(['[', ']']).to_owned();
    let loopback = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
    match (endpoint.uri().scheme_str(), &options.ca) {
        (Some("https"), ca) => {
            let tls = ClientTlsConfig::new().domain_name(host);
            let tls = match ca {
                Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                None => tls.with_native_roots(),
            };
            let unusable = |why| Error::Usage(format!("cannot set up TLS: {}", cause(&why)));
            endpoint = endpoint.tls_config(tls).map_err(unusable)?;
        }
        (Some("http"), Some(_)) => {
            return Err(Error::Usage(format!("--ca is for TLS, but {server} is not https://")));
        }
        (Some("http"), None) if loopback || options.allow_plaintext => {}
        (Some("http"), None) => {
            let advice = "use https://, or pass --allow-plaintext";
            return Err(Error::Usage(format!("the token would go to {host} in plain text; {advice}")));
        }
        _ => return Err(bad()),
    }
    Ok(endpoint.http2_keep_alive_interval(options.keepalive).keep_alive_timeout(options.keepalive))
}

impl Line {
    /// The outer error is a snapshot that makes no sense, and the inner a stream that broke.
    async fn read_snapshot(mut self) -> Result<Result<Line, Status>, Broken> {
        let mut state = State::default();
        state.sequence = self.welcome.head.as_ref().map_or(0, |head| head.sequence);
        while self.snapshot.is_none() {
            let part = match self.responses.message().await.map(|response| response.and_then(|r| r.body)) {
                Ok(Some(Body::Snapshot(part))) => part,
                Ok(_) => return Ok(Err(Status::unavailable("the stream ended inside its snapshot"))),
                Err(status) => return Ok(Err(status)),
            };
            take_snapshot(&mut state, &part)?;
            self.snapshot = part.last.then(|| state.clone());
        }
        Ok(Ok(self))
    }
}

/// The cause of a failure that is worth another try; or else the error to end with.
pub(crate) fn transient(status: Status) -> Result<String, Error> {
    use Code::{DataLoss, FailedPrecondition, OutOfRange, PermissionDenied, ResourceExhausted, Unauthenticated};
    match status.code() {
        Unauthenticated | PermissionDenied | ResourceExhausted | OutOfRange | FailedPrecondition | DataLoss => {
            Err(Error::TurnedAway(status))
        }
        _ => Ok(std::error::Error::source(&status).map_or_else(|| status.message().to_owned(), cause)),
    }
}

/// The root cause, with any advice that there is for it.
fn cause(error: &(dyn std::error::Error + 'static)) -> String {
    let cause = slotbook_terminal::root_cause(error);
    // The TLS library adds a link to its own manual.
    let cause = cause.split(": https://docs.rs").next().unwrap_or_default().to_owned();
    match ADVICE.iter().find(|(fault, _)| cause.contains(fault)) {
        Some((_, advice)) => format!("{cause} ({advice})"),
        None => cause,
    }
}
