//! The gRPC listener: the exchange, health and reflection.

mod frames;
mod service;
mod session;
mod tokenless;

use std::sync::Arc;

use axum::serve::Listener;
use slotbook_proto::wire::exchange_server::SERVICE_NAME;
use tonic::transport::{Identity, ServerTlsConfig};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use self::service::Service;
use self::tokenless::Tokenless;
use crate::edge::door::Door;
use crate::edge::gateway::Gateway;
use crate::limits::{MAX_HEALTH_CALLS, MAX_REFLECTIONS, MAX_STREAMS, SMALL_REQUEST, STREAM_WINDOW};
use crate::{Config, Error};

/// Calls on one connection: all of a token's, and some for health and reflection.
const CALLS: u32 = MAX_STREAMS as u32 + 16;

/// What the health service says, of the exchange and of the server as a whole.
pub(crate) struct Health(HealthReporter);

impl Health {
    /// Tells the watchers, and then ends their calls.
    pub(crate) async fn stop_serving(&mut self) {
        for name in ["", SERVICE_NAME] {
            self.0.set_service_status(name, ServingStatus::NotServing).await;
            self.0.clear_service_status(name).await;
            self.0.set_service_status(name, ServingStatus::NotServing).await;
        }
    }
}

/// The listener, which runs until the server stops.
pub(crate) async fn serve(
    config: &Config,
    identity: Option<Identity>,
    mut door: Door,
    gateway: Arc<Gateway>,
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
    reporter.set_serving::<Service>().await;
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
        .add_service(Service { gateway });
    let incoming = async_stream::stream! {
        loop {
            yield std::io::Result::Ok(door.accept().await.0);
        }
    };
    let listen = async move {
        let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
        if let Err(why) = router.serve_with_incoming_shutdown(incoming, stopping).await {
            tracing::error!(%why, "the gRPC listener failed");
        }
    };
    Ok((listen, Health(reporter)))
}
