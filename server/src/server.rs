//! Starting and stopping.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_engine::{Airport, State};
use slotbook_proto::pb::exchange_server::ExchangeServer;
use slotbook_proto::{pb, token};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio::task::{JoinHandle, JoinSet};
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, ServerTlsConfig};

use crate::access::OPERATOR;
use crate::limits::{DRAIN, MAX_REQUEST, MAX_STREAMS, TICK, WRITER_QUEUE};
use crate::storage::checkpoint;
use crate::storage::directory::{Directory, replace};
use crate::storage::ledger::Ledger;
use crate::stream::Service;
use crate::view::Shared;
use crate::writer::{Input, Writer};
use crate::{Clock, Config, Error, Tls, tls, web};

/// In the data directory. The first start writes it.
pub const OPERATOR_TOKEN_FILE: &str = "operator.token";

/// A running server. Dropping it stops it without waiting; [`Server::stop`] waits.
pub struct Server {
    url: String,
    board_url: Option<String>,
    shared: Arc<Shared>,
    inputs: mpsc::Sender<Input>,
    writer: JoinHandle<Result<(), Error>>,
    tasks: JoinSet<()>,
}

impl Server {
    /// Returns when the ledger is replayed and clients can connect.
    pub async fn start(config: Config) -> Result<Server, Error> {
        let listener = bind(config.listen, config.tls != Tls::Off || config.allow_plaintext, "use --tls").await?;
        let board = match config.board {
            Some(address) => Some(bind(address, config.allow_plaintext, "put a TLS proxy before the board").await?),
            None => None,
        };
        let (inputs, received) = mpsc::channel(WRITER_QUEUE);
        let (settings, channel) = (config.clone(), (inputs.clone(), received));
        let (shared, writer) = blocking(tokio::task::spawn_blocking(move || open(&settings, channel)).await)?;
        let identity = tls::identity(&config.tls, &config.data)?;

        let url = format!("{}://{}", if identity.is_some() { "https" } else { "http" }, listener.1);
        let board_url = board.as_ref().map(|(_, address)| format!("http://{address}"));
        let mut tasks = JoinSet::new();
        let service = Service { shared: shared.clone(), writer: inputs.clone(), quotas: Default::default() };
        tasks.spawn(grpc(&config, identity, listener.0, service).await?);
        if let Some((listener, _)) = board {
            tasks.spawn(web::serve(listener, shared.clone()));
        }
        if config.clock == Clock::Real {
            tasks.spawn(tick(inputs.clone()));
        }
        let alarm = shared.alarm.clone();
        let writer = tokio::task::spawn_blocking(move || {
            let result = writer.run();
            alarm.send_replace(true);
            result
        });
        Ok(Server { url, board_url, shared, inputs, writer, tasks })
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
        web::report(&self.shared, airport, extra)
    }

    /// Waits until the server stops by itself, which only a failed write makes it do. [`Server::stop`] gives the cause.
    pub async fn broken(&self) {
        self.inputs.closed().await;
    }

    /// Finishes the batch in hand, ends the streams, and closes the data directory.
    pub async fn stop(mut self) -> Result<(), Error> {
        let _ = self.inputs.send(Input::Stop).await;
        let result = blocking((&mut self.writer).await);
        self.shared.alarm.send_replace(true);
        let _ = tokio::time::timeout(DRAIN, async { while self.tasks.join_next().await.is_some() {} }).await;
        self.tasks.shutdown().await;
        // Connections run in tasks of their own, and the directory is locked until the last of them lets go.
        let (shared, deadline) = (Arc::downgrade(&self.shared), tokio::time::Instant::now() + DRAIN);
        while shared.strong_count() > 1 && tokio::time::Instant::now() < deadline {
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
    joined.unwrap_or_else(|_| Err(Error::damaged("the store failed in a way that it does not report")))
}

async fn bind(address: SocketAddr, may_be_public: bool, advice: &str) -> Result<(TcpListener, SocketAddr), Error> {
    if !address.ip().is_loopback() && !may_be_public {
        return Err(Error::Config(format!(
            "{address} is not loopback, and tokens would cross the network in plain text; {advice}, or pass --allow-plaintext"
        )));
    }
    let failed = |why| Error::Config(format!("cannot listen on {address}: {why}"));
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    let bound = listener.local_addr().map_err(failed)?;
    Ok((listener, bound))
}

fn open(
    config: &Config,
    channel: (mpsc::Sender<Input>, mpsc::Receiver<Input>),
) -> Result<(Arc<Shared>, Writer), Error> {
    let directory = if config.reset_operator_token { Directory::open } else { Directory::create };
    let ledger = Ledger::open(directory(&config.data)?, config.trust_store)?;
    let (view, replayed) = checkpoint::recover(&ledger.reader, ledger.tip())?;
    let entries = view.tip.head.sequence;
    tracing::info!(entries, replayed, "ledger opened");
    let grant = (entries == 0 || config.reset_operator_token).then(|| new_operator_token(&config.data)).transpose()?;
    let shared = Arc::new(Shared::new(view, ledger.reader.clone()));
    let mut writer = Writer::new(shared.clone(), ledger, config.clock, channel, entries - replayed);
    writer.prepare(grant)?;
    Ok((shared, writer))
}

/// The file comes first: a crash before the ledger has the hash leaves a token that does nothing, not a lost one.
fn new_operator_token(data: &Path) -> Result<pb::Grant, Error> {
    let (token, file) = (token::generate(), data.join(OPERATOR_TOKEN_FILE));
    replace(&file, format!("{token}\n").as_bytes())?;
    tracing::info!(file = %file.display(), "wrote the operator's token");
    let sha256 = Bytes::copy_from_slice(&token::hash(&token));
    Ok(pb::Grant { name: OPERATOR.to_owned(), role: pb::Role::Operator.into(), airline: String::new(), sha256 })
}

async fn grpc(
    config: &Config,
    identity: Option<Identity>,
    listener: TcpListener,
    service: Service,
) -> Result<impl Future<Output = ()> + use<>, Error> {
    let mut builder = tonic::transport::Server::builder()
        .http2_keepalive_interval(Some(config.keepalive))
        .http2_keepalive_timeout(Some(config.keepalive))
        .max_concurrent_streams(MAX_STREAMS as u32 + 16);
    if let Some(identity) = identity {
        let unusable = |why| Error::Config(format!("the TLS certificate or key cannot be used: {why:?}"));
        builder = builder
            .tls_config(ServerTlsConfig::new().identity(identity).timeout(config.keepalive))
            .map_err(unusable)?;
    }
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<ExchangeServer<Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(slotbook_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let undescribed = |why| Error::Config(format!("cannot serve reflection: {why}"));
    let mut alarm = service.shared.alarm.subscribe();
    let router = builder
        .add_service(health)
        .add_service(reflection().build_v1().map_err(undescribed)?)
        .add_service(reflection().build_v1alpha().map_err(undescribed)?)
        .add_service(ExchangeServer::new(service).max_decoding_message_size(MAX_REQUEST));
    // The builder's own `tcp_nodelay` is ignored for a listener that is passed in.
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    Ok(async move {
        let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
        if let Err(why) = router.serve_with_incoming_shutdown(incoming, stopping).await {
            tracing::error!(%why, "the gRPC listener failed");
        }
    })
}

async fn tick(inputs: mpsc::Sender<Input>) {
    while inputs.send(Input::Tick).await.is_ok() {
        let _ = tokio::time::timeout(TICK, inputs.closed()).await;
    }
}
