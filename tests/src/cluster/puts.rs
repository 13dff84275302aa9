//! Plain puts on etcd, which the benchmarks measure beside trades.

use std::time::Instant;

use tokio::task::JoinSet;
use tonic::transport::Channel;

use super::probes::until;
use crate::Latencies;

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

pub struct Puts {
    channels: Vec<Channel>,
}

impl Puts {
    /// With a connection for each client.
    pub async fn connect(url: &str, clients: usize) -> Puts {
        let connect = |_| Channel::from_shared(url.to_owned()).unwrap().connect_lazy();
        let channels: Vec<_> = (0..clients).map(connect).collect();
        for channel in &channels {
            until(async || put(channel.clone()).await.then_some(())).await;
        }
        Puts { channels }
    }

    pub async fn load(&self, (clients, in_flight): (usize, usize), end: Instant) -> Latencies {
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

async fn put(channel: Channel) -> bool {
    let put = Put { key: format!("slot/{}", fastrand::usize(..KEYS)), value: vec![b'x'; VALUE_BYTES] };
    let (mut grpc, codec) = (tonic::client::Grpc::new(channel), tonic_prost::ProstCodec::<Put, ()>::default());
    let path = tonic::codegen::http::uri::PathAndQuery::from_static("/etcdserverpb.KV/Put");
    grpc.ready().await.is_ok() && grpc.unary(tonic::Request::new(put), path, codec).await.is_ok()
}
