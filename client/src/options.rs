//! Whom to call, as whom, and how hard to try.

use std::time::Duration;

/// How long a client tries to reach the server, unless it is told otherwise.
pub const PATIENCE: Duration = Duration::from_secs(5);
/// The same for a list of servers, which must outlast an election in etcd and then one among them.
const CLUSTER_PATIENCE: Duration = Duration::from_secs(30);
/// A lost machine closes no connection. Twice this is about as long as its cluster takes to replace it.
const CLUSTER_KEEPALIVE: Duration = Duration::from_millis(1_500);

/// Which of the service's two streams to open. An observer's token opens either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Airline,
    Operator,
}

/// What the client hears beside its own replies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    Nothing,
    /// A snapshot and then every entry, kept as a mirror.
    Board,
    /// The entries after this one, with no mirror.
    After(u64),
}

/// Not `Debug`, so that the token cannot reach a log.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// `http://HOST:PORT` or `https://HOST:PORT`. For a cluster, those of its servers with commas between them.
    pub server: String,
    pub token: String,
    pub side: Side,
    pub follow: Follow,
    /// PEM certificates to trust instead of the system's.
    pub ca: Option<Vec<u8>>,
    /// Allows sending the token in plain text beyond loopback.
    pub allow_plaintext: bool,
    /// How long to try to get a lost connection back; `None` for ever. The first one always has a limit.
    pub patience: Option<Duration>,
    /// How long the server may be silent before it is pinged, and then how long it has to answer.
    pub keepalive: Duration,
}

impl Options {
    /// With a mirror of the board. For a list of servers, patience is longer and the keepalive shorter.
    pub fn new(side: Side, server: &str, token: &str) -> Options {
        let options = Options {
            server: server.to_owned(),
            token: token.trim().to_owned(),
            side,
            follow: Follow::Board,
            ca: None,
            allow_plaintext: false,
            patience: Some(PATIENCE),
            keepalive: PATIENCE,
        };
        if options.is_cluster() {
            return Options { patience: Some(CLUSTER_PATIENCE), keepalive: CLUSTER_KEEPALIVE, ..options };
        }
        options
    }

    pub(crate) fn servers(&self) -> impl Iterator<Item = &str> {
        self.server.split(',').map(str::trim)
    }

    pub(crate) fn is_cluster(&self) -> bool {
        self.servers().count() > 1
    }

    /// For what must end, even if `patience` does not.
    pub(crate) fn limited_patience(&self) -> Duration {
        self.patience.unwrap_or(if self.is_cluster() { CLUSTER_PATIENCE } else { PATIENCE })
    }

    pub fn following(self, follow: Follow) -> Options {
        Options { follow, ..self }
    }

    pub fn with_patience(self, patience: Option<Duration>) -> Options {
        Options { patience, ..self }
    }
}
