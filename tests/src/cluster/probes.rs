//! Asking a server how it is.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tonic::transport::Channel;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::{Proxy, soon};

const LOOK_AGAIN: Duration = Duration::from_millis(50);

/// Looks until there is something, for what has no event to wait on.
pub async fn until<T>(mut look: impl AsyncFnMut() -> Option<T>) -> T {
    soon(async {
        loop {
            match look().await {
                Some(found) => return found,
                None => sleep(LOOK_AGAIN).await,
            }
        }
    })
    .await
}

/// What gRPC's health service says. `None` if it does not answer.
pub async fn is_serving(url: &str) -> Option<bool> {
    let check = async {
        let channel = Channel::from_shared(url.to_owned()).unwrap().connect().await.ok()?;
        let answer = HealthClient::new(channel).check(HealthCheckRequest::default()).await.ok()?;
        Some(answer.into_inner().status() == ServingStatus::Serving)
    };
    timeout(Duration::from_millis(500), check).await.ok()?
}

/// The whole answer, with its status line. Empty if there is none.
pub(super) async fn get(board: SocketAddr, path: &str) -> String {
    let mut answer = String::new();
    if let Ok(mut socket) = TcpStream::connect(board).await {
        let _ = socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).await;
        let _ = socket.read_to_string(&mut answer).await;
    }
    answer
}

pub async fn metric(board: SocketAddr, name: &str) -> Option<u64> {
    get(board, "/metrics").await.lines().find_map(|line| line.strip_prefix(&format!("slotbook_{name} "))?.parse().ok())
}

/// One address for a client that knows no clusters. It sends new connections to the server that says `SERVING`.
pub struct HealthProxy {
    pub url: String,
    _checking: JoinSet<()>,
}

impl HealthProxy {
    pub async fn before(servers: Vec<String>) -> HealthProxy {
        let (proxy, mut _checking) = (Proxy::to("").await, JoinSet::new());
        for server in servers {
            let proxy = proxy.clone();
            _checking.spawn(async move {
                loop {
                    if is_serving(&server).await == Some(true) {
                        proxy.point_at(&server);
                    }
                    sleep(LOOK_AGAIN).await;
                }
            });
        }
        HealthProxy { url: proxy.url, _checking }
    }
}
