//! The gRPC listener: the exchange, health and reflection.

mod service;
mod session;

use std::sync::Arc;

use slotbook_proto::wire::exchange_server::ExchangeServer;
use tokio::net::TcpListener;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, ServerTlsConfig};

use self::service::Service;
use crate::edge::gateway::Gateway;
use crate::limits::{MAX_REQUEST, MAX_STREAMS};
use crate::{Config, Error};

/// The listener, which runs until the server stops.
pub(crate) async fn serve(
    config: &Config,
    identity: Option<Identity>,
    listener: TcpListener,
    gateway: Arc<Gateway>,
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
    let mut alarm = gateway.shared.alarm.subscribe();
    let router = builder
        .add_service(health)
        .add_service(reflection().build_v1().map_err(undescribed)?)
        .add_service(reflection().build_v1alpha().map_err(undescribed)?)
        .add_service(ExchangeServer::new(Service { gateway }).max_decoding_message_size(MAX_REQUEST));
    // The builder's own `tcp_nodelay` is ignored for a listener that is passed in.
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    Ok(async move {
        let stopping = async move { drop(alarm.wait_for(|&stopping| stopping).await) };
        if let Err(why) = router.serve_with_incoming_shutdown(incoming, stopping).await {
            tracing::error!(%why, "the gRPC listener failed");
        }
    })
}
