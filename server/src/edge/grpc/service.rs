//! Who may open which stream.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};

use slotbook_proto::LEADER_KEY;
use slotbook_proto::chain::Viewer;
use slotbook_proto::wire::exchange_server::SERVICE_NAME;
use tonic::Status;
use tonic::body::Body;
use tonic::codegen::http::{HeaderValue, Request, Response, header};
use tonic::server::NamedService;
use tonic::transport::server::TlsConnectInfo;

use super::frames::{Requests, Responses};
use super::session::Session;
use crate::account::Account;
use crate::duty::Standby;
use crate::edge::door::Guest;
use crate::edge::gateway::Gateway;
use crate::limits::MAX_STREAMS;

#[derive(Clone)]
pub(super) struct Service {
    pub gateway: Arc<Gateway>,
}

impl NamedService for Service {
    const NAME: &str = SERVICE_NAME;
}

impl tonic::codegen::Service<Request<Body>> for Service {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Ready<Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, call: Request<Body>) -> Self::Future {
        ready(Ok(self.open(call).unwrap_or_else(Status::into_http)))
    }
}

impl Service {
    /// Returns at once, without waiting for a first request: a client may be waiting for the stream before it sends.
    fn open(&self, call: Request<Body>) -> Result<Response<Body>, Status> {
        let stand_by =
            |standby: Standby| naming_leader(Status::unavailable(standby.to_string()), standby.leader.as_deref());
        let term = self.gateway.term().map_err(stand_by)?;
        let Some((pass, outbox)) = self.gateway.let_in(self.authorize(&call)?, term) else {
            return Err(Status::resource_exhausted(format!("a token may hold {MAX_STREAMS} streams open")));
        };
        let behind_tls = || call.extensions().get::<TlsConnectInfo<Guest>>().map(TlsConnectInfo::get_ref);
        let welcome = call.extensions().get::<Guest>().or_else(behind_tls).map(Guest::welcome);
        let messages = Session::new(self.gateway.clone(), outbox, welcome).run(pass, Requests::new(call.into_body()));
        let mut response = Response::new(Body::new(Responses::new(messages)));
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
        Ok(response)
    }

    /// A cluster's leader names itself. A client with a list can then tell it from a server that was started alone by mistake.
    fn unknown_token(&self) -> Status {
        let cluster = self.gateway.shared.cluster.borrow();
        let leader = cluster.servers.iter().find(|server| server.leader).map(|server| server.url.as_str());
        naming_leader(Status::unauthenticated("the server does not know this token"), leader)
    }

    fn authorize(&self, call: &Request<Body>) -> Result<Arc<Account>, Status> {
        let method = call.uri().path().rsplit('/').next();
        if !matches!(method, Some("Airline" | "Operator")) {
            return Err(Status::unimplemented("the exchange has two methods, Airline and Operator"));
        }
        let header = call.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
        let header = header.ok_or_else(|| Status::unauthenticated("send the header `authorization: Bearer TOKEN`"))?;
        let account = self.gateway.authenticate(header);
        let account = account.ok_or_else(|| self.unknown_token())?;
        match (method, account.caller.viewer) {
            (Some("Airline"), Viewer::Operator) => {
                Err(Status::permission_denied("this is the operator's token, not an airline's"))
            }
            (Some("Operator"), Viewer::Airline(_)) => {
                Err(Status::permission_denied("this is an airline's token, not the operator's"))
            }
            _ => Ok(account),
        }
    }
}

fn naming_leader(mut status: Status, leader: Option<&str>) -> Status {
    if let Some(Ok(url)) = leader.map(str::parse) {
        status.metadata_mut().insert(LEADER_KEY, url);
    }
    status
}
