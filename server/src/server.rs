//! Starting and stopping.

use std::net::SocketAddr;
use std::sync::Arc;

use slotbook_engine::{Airport, State};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio::task::{JoinHandle, JoinSet};

use crate::edge::door::{Door, Guests};
use crate::edge::gateway::Gateway;
use crate::edge::{grpc, http};
use crate::limits::{DRAIN, TICK};
use crate::read::shared::Shared;
use crate::write::job::Input;
use crate::{Clock, Config, Error, Tls, console, startup, tls};

/// A running server. Dropping it stops it without waiting; [`Server::stop`] waits.
pub struct Server {
    url: String,
    board_url: Option<String>,
    shared: Arc<Shared>,
    inputs: mpsc::Sender<Input>,
    writer: JoinHandle<Result<(), Error>>,
    tasks: JoinSet<()>,
    health: grpc::Health,
}

impl Server {
    /// Returns when the ledger is replayed and clients can connect.
    pub async fn start(config: Config) -> Result<Server, Error> {
        let bound = bind(config.listen, config.tls != Tls::Off || config.allow_plaintext, "use --tls").await?;
        let board = match config.board {
            Some(address) => Some(bind(address, config.allow_plaintext, "put a TLS proxy before the board").await?),
            None => None,
        };
        let settings = config.clone();
        let opened = blocking(tokio::task::spawn_blocking(move || startup::open(&settings)).await)?;
        let (shared, inputs) = (opened.shared.clone(), opened.inputs.clone());
        let identity = tls::identity(&config.tls, &config.data)?;

        let scheme = if identity.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", bound.address);
        let board_url = board.as_ref().map(|board| format!("http://{}", board.address));
        let gateway = Arc::new(Gateway::new(shared.clone(), inputs.clone()));
        let mut tasks = JoinSet::new();
        let guests = Guests::new(config.keepalive);
        let door = |bound: Bound| Door { listener: bound.listener, guests: guests.clone() };
        let (listen, health) = grpc::serve(&config, identity, door(bound), gateway.clone()).await?;
        tasks.spawn(listen);
        if let Some(board) = board {
            tasks.spawn(http::serve(door(board), gateway));
        }
        if config.clock == Clock::Real {
            tasks.spawn(tick(inputs.clone()));
        }
        let alarm = shared.alarm.clone();
        let writer = tokio::task::spawn_blocking(move || {
            let result = opened.run();
            alarm.send_replace(true);
            result
        });
        Ok(Server { url, board_url, shared, inputs, writer, tasks, health })
    }

    /// `http://HOST:PORT`, or `https://`.
    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn board_url(&self) -> Option<&str> {
        self.board_url.as_deref()
    }

    /// The state as of the last sync.
    pub fn state(&self) -> State {
        self.shared.latest().state.clone()
    }

    /// The board's page for one airport as a single file with its data, and `extra` under the key `run`.
    pub fn report(&self, airport: Airport, extra: serde_json::Value) -> Result<String, Error> {
        console::report(&self.shared, airport, extra)
    }

    /// Waits until the server stops by itself, which only a failed write or a bug makes it do. [`Server::stop`] gives the cause.
    pub async fn broken(&self) {
        self.inputs.closed().await;
    }

    /// Finishes the batch in hand, ends the streams, and closes the data directory.
    pub async fn stop(mut self) -> Result<(), Error> {
        self.health.stop_serving().await;
        let _ = self.inputs.send(Input::Stop).await;
        let result = blocking((&mut self.writer).await);
        self.shared.alarm.send_replace(true);
        let all_ended = async { while self.tasks.join_next().await.is_some() {} };
        let _ = tokio::time::timeout(DRAIN, all_ended).await;
        self.tasks.shutdown().await;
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
        let _ = self.inputs.try_send(Input::Stop);
    }
}

fn blocking<T>(joined: Result<Result<T, Error>, tokio::task::JoinError>) -> Result<T, Error> {
    joined.unwrap_or_else(|_| Err(Error::bug("server")))
}

struct Bound {
    listener: TcpListener,
    /// With the port that was chosen, if any would do.
    address: SocketAddr,
}

async fn bind(address: SocketAddr, may_be_public: bool, advice: &str) -> Result<Bound, Error> {
    if !address.ip().is_loopback() && !may_be_public {
        return Err(Error::Config(format!(
            "{address} is not loopback, and tokens would cross the network in plain text; {advice}, or pass --allow-plaintext"
        )));
    }
    let failed = |why| Error::Config(format!("cannot listen on {address}: {why}"));
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    Ok(Bound { address: listener.local_addr().map_err(failed)?, listener })
}

async fn tick(inputs: mpsc::Sender<Input>) {
    while inputs.send(Input::Tick).await.is_ok() {
        let _ = tokio::time::timeout(TICK, inputs.closed()).await;
    }
}
