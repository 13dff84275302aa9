//! The peer.

use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use slotbook_tests::{Latencies, soon};
use tokio::task::JoinSet;
use tonic::transport::Channel;

/// As many as the board has flights.
const KEYS: usize = 1_000;
const VALUE_BYTES: usize = 200;

/// `etcdserverpb.PutRequest`.
#[derive(prost::Message)]
struct Put {
    #[prost(string, tag = "1")]
    key: String,
    #[prost(bytes = "vec", tag = "2")]
    value: Vec<u8>,
}

pub(crate) struct Etcd {
    process: std::process::Child,
    channels: Vec<Channel>,
}

impl Etcd {
    /// One node with its default settings, and a connection for each client.
    pub(crate) async fn start(data: &std::path::Path, clients: usize) -> Option<Etcd> {
        let ports = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [url, peer] = ports.map(|port| format!("http://{}", port.local_addr().unwrap()));
        let mut command = Command::new("etcd");
        command.arg("--data-dir").arg(data).args(["--listen-client-urls", &url, "--advertise-client-urls", &url]);
        command.args(["--listen-peer-urls", &peer, "--initial-advertise-peer-urls", &peer]);
        command.arg(format!("--initial-cluster=default={peer}")).stdout(Stdio::null()).stderr(Stdio::null());
        let channels = (0..clients).map(|_| Channel::from_shared(url.clone()).unwrap().connect_lazy()).collect();
        let etcd = Etcd { process: command.spawn().ok()?, channels };
        for channel in &etcd.channels {
            soon(async {
                while !put(channel.clone()).await {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            })
            .await;
        }
        Some(etcd)
    }

    pub(crate) async fn load(&self, (clients, in_flight): (usize, usize), end: Instant) -> Latencies {
        let work = |channel: Channel| async move {
            let mut latencies = Latencies::default();
            while let began = Instant::now()
                && began < end
            {
                latencies.0.extend(put(channel.clone()).await.then(|| began.elapsed()));
            }
            latencies
        };
        let lanes = self.channels[..clients].iter().flat_map(|channel| vec![channel.clone(); in_flight]);
        JoinSet::from_iter(lanes.map(work)).join_all().await.into_iter().collect()
    }
}

impl Drop for Etcd {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

async fn put(channel: Channel) -> bool {
    let put = Put { key: format!("slot/{}", fastrand::usize(..KEYS)), value: vec![b'x'; VALUE_BYTES] };
    let (mut grpc, codec) = (tonic::client::Grpc::new(channel), tonic_prost::ProstCodec::<Put, ()>::default());
    let path = tonic::codegen::http::uri::PathAndQuery::from_static("/etcdserverpb.KV/Put");
    grpc.ready().await.is_ok() && grpc.unary(tonic::Request::new(put), path, codec).await.is_ok()
}
