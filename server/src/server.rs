//! Starting and stopping.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use slotbook_engine::{Airport, State};
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, JoinSet, spawn_blocking};

use crate::alone::Alone;
use crate::cluster::member::Member;
use crate::cluster::peer::PeerService;
use crate::duty::Duty;
use crate::edge::door::{Door, Guests};
use crate::edge::gateway::Gateway;
use crate::edge::grpc::health::Health;
use crate::edge::http::{Company, entrance::Entrance};
use crate::edge::{grpc, http};
use crate::error::{Halt, joined};
use crate::limits::DRAIN;
use crate::read::shared::Shared;
use crate::read::{checkpoint, history_feeder};
use crate::startup::Opened;
use crate::tls::Credentials;
use crate::{Config, Error, Tls, console, startup, tls};

/// A running server. Dropping it stops it without waiting; [`Server::stop`] waits.
pub struct Server {
    url: String,
    console_url: Option<String>,
    /// The console's in plain HTTP, if tokens may come that way.
    plain_url: Option<String>,
    shared: Arc<Shared>,
    /// The work ends when this is dropped.
    going_on: Option<oneshot::Sender<()>>,
    work: JoinHandle<Result<(), Halt>>,
    listeners: JoinSet<()>,
    health: Health,
}

/// What keeps the ledger.
enum Keeper {
    Alone(Alone),
    Member(Box<Member>),
}

impl Server {
    /// Returns when the ledger is replayed and clients can connect.
    pub async fn start(config: Config) -> Result<Server, Error> {
        let bound = bind(config.listen, &config).await?;
        let board = match config.board {
            Some(address) => Some(bind(address, &config).await?),
            None => None,
        };
        let scheme = if config.tls == Tls::Off { "http" } else { "https" };
        let url = format!("{scheme}://{}", bound.address);
        let console_url = board.as_ref().map(|board| format!("{scheme}://{}", board.address));
        let plain_url =
            board.as_ref().filter(|board| board.takes_plain).map(|board| format!("http://{}", board.address));
        let (shared, keeper, credentials) = open(&config, &url, board.as_ref().map(|board| board.address)).await?;

        let gateway = Arc::new(Gateway { shared: shared.clone() });
        let mut listeners = JoinSet::new();
        let guests = Guests::new(config.keepalive);
        let door = |bound: Bound| Door { listener: bound.listener, guests: guests.clone() };
        let identity = credentials.as_ref().map(Credentials::identity);
        let (listen, health) = grpc::serve(&config, identity, door(bound), gateway.clone(), keeper.peers()).await?;
        listeners.spawn(listen);
        if let Some(board) = board {
            let (tls, takes_plain) = (credentials.as_ref().map(Credentials::acceptor).transpose()?, board.takes_plain);
            let company = if config.cluster.is_some() { Company::InACluster } else { Company::Alone };
            listeners.spawn(http::serve(Entrance::new(door(board), tls, takes_plain), gateway, company));
        }
        let (going_on, stop) = oneshot::channel();
        let (its_shared, alarm) = (shared.clone(), shared.alarm.clone());
        let work = tokio::spawn(async move {
            // In a task of its own, so that even a panic ends the streams and the server.
            let result = joined(tokio::spawn(keeper.run(its_shared, config.data, stop)).await);
            alarm.send_replace(true);
            result
        });
        Ok(Server { url, console_url, plain_url, shared, going_on: Some(going_on), work, listeners, health })
    }

    /// `http://HOST:PORT`, or `https://`.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The console's address. It is plain HTTP wherever that is allowed, even if the server also has TLS.
    pub fn board_url(&self) -> Option<&str> {
        self.plain_url.as_deref().or(self.console_url())
    }

    /// The same for people: `https` if the server has TLS.
    pub(crate) fn console_url(&self) -> Option<&str> {
        self.console_url.as_deref()
    }

    /// Has the console show how far a simulation has got. `report` is its report.json so far, with the stages `ahead`.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn tell_of_run(&self, report: serde_json::Value) -> Result<(), Error> {
        let run = serde_json::from_value(report).map_err(|why| Error::Config(format!("that is no run: {why}")))?;
        self.shared.run.send_replace(Some(run));
        Ok(())
    }

    /// The state as of the last sync.
    pub fn state(&self) -> State {
        self.shared.latest().state.clone()
    }

    /// The console as a single file that opens at one airport, with its data, and `extra` under the key `run`.
    pub fn report(&self, airport: Airport, extra: serde_json::Value) -> Result<String, Error> {
        console::report::report(&self.shared, airport, extra)
    }

    /// Waits until this server is the one that decides.
    pub(crate) async fn leading(&self) {
        let _ = self.shared.duty.subscribe().wait_for(|duty| matches!(duty, Duty::Leader(_))).await;
    }

    /// Waits until the server stops by itself, which only a failed write or a bug makes it do. [`Server::stop`] gives the cause.
    pub async fn broken(&self) {
        let _ = self.shared.alarm.subscribe().wait_for(|&stopping| stopping).await;
    }

    /// Finishes the batch in hand, ends the streams, and closes the data directory.
    pub async fn stop(self) -> Result<(), Error> {
        self.end().await.map_err(Halt::cause)
    }

    pub(crate) async fn end(mut self) -> Result<(), Halt> {
        self.health.stop_serving().await;
        self.going_on = None;
        let result = joined((&mut self.work).await);
        let all_ended = async { while self.listeners.join_next().await.is_some() {} };
        let _ = tokio::time::timeout(DRAIN, all_ended).await;
        self.listeners.shutdown().await;
        // Connections run in tasks of their own, and the directory is locked until the last of them lets go.
        let deadline = tokio::time::Instant::now() + DRAIN;
        while Arc::strong_count(&self.shared) > 1 && tokio::time::Instant::now() < deadline {
            tokio::time::sleep(DRAIN / 1_000).await;
        }
        result
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.alarm.send_replace(true);
    }
}

/// Opens the data directory, and has it kept alone or in its cluster.
async fn open(
    config: &Config,
    url: &str,
    board: Option<SocketAddr>,
) -> Result<(Arc<Shared>, Keeper, Option<Credentials>), Error> {
    let seat = config.cluster.as_ref().map(|seat| seat.check(url, board, config.allow_plaintext)).transpose()?;
    let settings = config.clone();
    let Opened { directory, ledger, view } = joined(spawn_blocking(move || startup::open(&settings)).await)?;
    let credentials = tls::credentials(&config.tls, &config.data, seat.as_ref().map(|seat| seat.url.host()))?;
    let mut shared = Shared::new(view, ledger.reader.clone(), &config.data, config.scripted);
    let Some(seat) = seat else {
        let shared = Arc::new(shared);
        return Ok((shared.clone(), Keeper::Alone(Alone::start(config, shared, ledger).await?), credentials));
    };
    let metrics = shared.metrics.add_cluster();
    let (shared, certificates) = (Arc::new(shared), credentials.as_ref().map(Credentials::certificates));
    let member = Member::join(config, seat, certificates, &directory, shared.clone(), metrics, ledger).await?;
    Ok((shared, Keeper::Member(Box::new(member)), credentials))
}

impl Keeper {
    fn peers(&self) -> Option<PeerService> {
        match self {
            Keeper::Alone(_) => None,
            Keeper::Member(member) => Some(member.peer_service()),
        }
    }

    /// Keeps the ledger and what is derived from it, until `stop` or a failure.
    async fn run(self, shared: Arc<Shared>, data: PathBuf, stop: oneshot::Receiver<()>) -> Result<(), Halt> {
        let chores = (checkpoint::keep_fresh(shared.clone(), data.clone())?, history_feeder::start(shared.clone())?);
        let stop = async { drop(stop.await) };
        let result = match self {
            Keeper::Alone(alone) => alone.run(stop).await,
            Keeper::Member(member) => member.run(stop).await,
        };
        shared.alarm.send_replace(true);
        let close = move || {
            drop(chores);
            result.inspect(|()| checkpoint::save(&data, &shared.ledger, &shared.latest()))
        };
        joined(spawn_blocking(close).await)
    }
}

struct Bound {
    listener: TcpListener,
    /// With the port that was chosen, if any would do.
    address: SocketAddr,
    /// Whether tokens may come to it without TLS.
    takes_plain: bool,
}

async fn bind(address: SocketAddr, config: &Config) -> Result<Bound, Error> {
    let takes_plain = address.ip().is_loopback() || config.allow_plaintext;
    if !takes_plain && config.tls == Tls::Off {
        return Err(Error::Config(format!(
            "{address} is not loopback, and tokens would cross the network in plain text; use --tls, or pass --allow-plaintext"
        )));
    }
    let failed = |why| Error::Config(format!("cannot listen on {address}: {why}"));
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    Ok(Bound { address: listener.local_addr().map_err(failed)?, listener, takes_plain })
}
