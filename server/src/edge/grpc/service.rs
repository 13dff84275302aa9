//! Who may open which stream.

use std::pin::Pin;
use std::sync::Arc;

use slotbook_proto::chain::Viewer;
use slotbook_proto::wire::{self, exchange_server::Exchange};
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status, Streaming};

use super::session::Session;
use crate::edge::gateway::Gateway;
use crate::keys::Caller;
use crate::limits::MAX_STREAMS;

type Call = Request<Streaming<wire::Request>>;
type Responses = Pin<Box<dyn Stream<Item = Result<wire::Response, Status>> + Send>>;

pub(super) struct Service {
    pub gateway: Arc<Gateway>,
}

#[tonic::async_trait]
impl Exchange for Service {
    type AirlineStream = Responses;
    type OperatorStream = Responses;

    async fn airline(&self, call: Call) -> Result<Response<Responses>, Status> {
        let caller = self.authenticate(&call)?;
        if caller.viewer == Viewer::Operator {
            return Err(Status::permission_denied("this is the operator's token, not an airline's"));
        }
        self.open(caller, call)
    }

    async fn operator(&self, call: Call) -> Result<Response<Responses>, Status> {
        let caller = self.authenticate(&call)?;
        if caller.airline().is_some() {
            return Err(Status::permission_denied("this is an airline's token, not the operator's"));
        }
        self.open(caller, call)
    }
}

impl Service {
    fn authenticate(&self, call: &Call) -> Result<Arc<Caller>, Status> {
        let header = call.metadata().get("authorization").and_then(|value| value.to_str().ok());
        let header = header.ok_or_else(|| Status::unauthenticated("send the header `authorization: Bearer TOKEN`"))?;
        self.gateway.authenticate(header).ok_or_else(|| Status::unauthenticated("the server does not know this token"))
    }

    /// Returns at once, without waiting for a first request: a client may be waiting for the stream before it sends.
    fn open(&self, caller: Arc<Caller>, call: Call) -> Result<Response<Responses>, Status> {
        let Some((pass, outbox)) = self.gateway.let_in(caller) else {
            return Err(Status::resource_exhausted(format!("a token may hold {MAX_STREAMS} streams open")));
        };
        let bodies = Session::new(self.gateway.clone(), outbox).run(pass, call.into_inner());
        let responses = bodies.map(|body| Ok(wire::Response { body: Some(body?) }));
        Ok(Response::new(Box::pin(responses)))
    }
}
