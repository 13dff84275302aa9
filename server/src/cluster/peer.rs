//! Commits that etcd no longer holds, from another server's store.

use std::sync::Arc;

use prost::bytes::Bytes;
use slotbook_proto::token;
use tokio::sync::Semaphore;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig};
use tonic::{Request, Response, Status};

use self::pb::peer_client::PeerClient;
use self::pb::peer_server::{Peer, PeerServer};
use self::pb::{After, Page};
use super::address::Address;
use super::mark::Mark;
use crate::Error;
use crate::error::{joined, status_cause};
use crate::ledger::commit::Place;
use crate::limits::{PAGE_TIME, PEER_PAGE_BYTES, PEER_READS, SMALL_REQUEST};
use crate::read::shared::Shared;

#[allow(clippy::all, unreachable_pub)]
mod pb {
    include!(concat!(env!("OUT_DIR"), "/slotbook.cluster.rs"));
}

/// The leader and the standbys all serve it.
pub(crate) type PeerService = InterceptedService<PeerServer<Lender>, OnlyPeers>;

pub(super) fn service(shared: Arc<Shared>, secret: &str) -> PeerService {
    let lender = PeerServer::new(Lender { shared, reads: Arc::new(Semaphore::new(PEER_READS)) });
    InterceptedService::new(lender.max_decoding_message_size(SMALL_REQUEST), OnlyPeers(token::hash(secret)))
}

/// With the hash of the cluster's secret. Not even the operator's token will do.
#[derive(Clone)]
pub(crate) struct OnlyPeers([u8; 32]);

impl Interceptor for OnlyPeers {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        let shown = request.metadata().get("authorization").and_then(|secret| secret.to_str().ok());
        if shown.map(token::hash) != Some(self.0) {
            return Err(Status::unauthenticated("only a server of this cluster may ask this"));
        }
        Ok(request)
    }
}

pub(crate) struct Lender {
    shared: Arc<Shared>,
    reads: Arc<Semaphore>,
}

#[tonic::async_trait]
impl Peer for Lender {
    async fn commits(&self, request: Request<After>) -> Result<Response<Page>, Status> {
        let (After { sequence, commit }, shared) = (request.into_inner(), self.shared.clone());
        let turn = self.reads.clone().acquire_owned().await;
        let read = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            page(&shared, Place { sequence, commit })
        });
        joined(read.await).map(Response::new).map_err(|why| Status::data_loss(why.to_string()))
    }
}

fn page(shared: &Shared, after: Place) -> Result<Page, Error> {
    let (mut commits, mut bytes) = (Vec::new(), 0);
    for commit in shared.ledger.raw_commits_after(after, shared.latest().tip) {
        let commit = commit?;
        bytes += commit.len();
        commits.push(commit);
        if bytes >= PEER_PAGE_BYTES {
            break;
        }
    }
    Ok(Page { commits })
}

/// A server to catch up from.
pub(super) struct Source {
    client: PeerClient<Channel>,
    secret: AsciiMetadataValue,
}

impl Source {
    /// It is known by the `certificates` that it has put in etcd. One that has none may be behind a proxy that does TLS.
    pub(super) fn new(
        url: &str,
        certificates: &str,
        authority: ClientTlsConfig,
        secret: &str,
    ) -> Result<Source, Error> {
        let tls = match certificates {
            "" => authority.with_native_roots(),
            pem => authority.ca_certificate(Certificate::from_pem(pem)),
        };
        // A commit is as large as its command made it.
        let client = PeerClient::new(Address::parse(url)?.channel(&tls)?).max_decoding_message_size(usize::MAX);
        let unprintable = |_| Error::Config("the cluster's secret is damaged".to_owned());
        Ok(Source { client, secret: secret.parse().map_err(unprintable)? })
    }

    /// Some of the commits after `mine`, and at least one.
    pub(super) async fn fetch(&mut self, mine: &Mark) -> Result<Vec<Bytes>, Error> {
        let mut request = Request::new(After { sequence: mine.sequence, commit: mine.commit });
        request.metadata_mut().insert("authorization", self.secret.clone());
        let why = match tokio::time::timeout(PAGE_TIME, self.client.commits(request)).await {
            Ok(Ok(page)) if !page.get_ref().commits.is_empty() => return Ok(page.into_inner().commits),
            Ok(Ok(_)) => "it has nothing more".to_owned(),
            Ok(Err(status)) => status_cause(&status),
            Err(_) => "no answer in time".to_owned(),
        };
        Err(Error::Config(why))
    }
}
