//! The gRPC listener: the exchange, health, reflection, and what the servers of a cluster ask of each other.

mod frames;
pub(crate) mod health;
mod service;
mod session;
mod tokenless;

use std::sync::Arc;

use tonic::transport::{Identity, ServerTlsConfig};

use self::health::Health;
use self::service::Service;
use self::tokenless::Tokenless;
use crate::cluster::peer::PeerService;
use crate::edge::door::Door;
use crate::edge::gateway::Gateway;
use crate::limits::{MAX_HEALTH_CALLS, MAX_REFLECTIONS, MAX_STREAMS, SMALL_REQUEST, STREAM_WINDOW};
use crate::{Config, Error};

/// Calls on one connection: all of a token's, and some for health and reflection.
const CALLS: u32 = MAX_STREAMS as u32 + 16;

/// The listener, which runs until the server stops.
pub(crate) async fn serve(
    config: &Config,
    identity: Option<Identity>,
    door: Door,
    gateway: Arc<Gateway>,
    peers: Option<PeerService>,
) -> Result<(impl Future<Output = ()> + use<>, Health), Error> {
    let mut builder = tonic::transport::Server::builder()
        .http2_keepalive_interval(Some(config.keepalive))
        .http2_keepalive_timeout(Some(config.keepalive))
        .max_concurrent_streams(CALLS)
        .initial_stream_window_size(STREAM_WINDOW)
        // Enough for all, so that streams which wait to be read never block one that is being read.
        .initial_connection_window_size(CALLS * STREAM_WINDOW);
    if let Some(identity) = identity {
        let unusable = |why| Error::Config(format!("the TLS certificate or key cannot be used: {why:?}"));
        builder = builder
            .tls_config(ServerTlsConfig::new().identity(identity).timeout(config.keepalive))
            .map_err(unusable)?;
    }
    let (reporter, health) = tonic_health::server::health_reporter();
    let reports = Health::follow(reporter, &gateway.shared).await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(slotbook_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let undescribed = |why| Error::Config(format!("cannot serve reflection: {why}"));
    let v1 = reflection().build_v1().map_err(undescribed)?.max_decoding_message_size(SMALL_REQUEST);
    let v1alpha = reflection().build_v1alpha().map_err(undescribed)?.max_decoding_message_size(SMALL_REQUEST);
    let mut alarm = gateway.shared.alarm.subscribe();
    let router = builder
        .add_service(Tokenless::new(health.max_decoding_message_size(SMALL_REQUEST), MAX_HEALTH_CALLS))
        .add_service(Tokenless::new(v1, MAX_REFLECTIONS))
        .add_service(Tokenless::new(v1alpha, MAX_REFLECTIONS))
        .add_optional_service(peers)
        .add_service(Service { gateway });
    let incoming = async_stream::stream! {
        loop {
            yield std::io::Result::Ok(door.accept().await);
        }
    };
    let listen = async move {
        let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
        if let Err(why) = router.serve_with_incoming_shutdown(incoming, stopping).await {
            tracing::error!(%why, "the gRPC listener failed");
        }
    };
    Ok((listen, reports))
}
