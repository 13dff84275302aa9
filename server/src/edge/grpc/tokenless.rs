//! Health and reflection need no token, so their calls have no account. Only so many may be open.

use std::convert::Infallible;
use std::sync::Arc;
use std::task::{Context, Poll};

use http_body_util::BodyExt;
use tokio::sync::Semaphore;
use tonic::Status;
use tonic::body::Body;
use tonic::codegen::http::{Request, Response};
use tonic::codegen::{BoxFuture, Service};
use tonic::server::NamedService;

#[derive(Clone)]
pub(super) struct Tokenless<S> {
    service: S,
    streams: Arc<Semaphore>,
    /// Health checks have places of their own, so that watchers cannot make the server look dead.
    checks: Arc<Semaphore>,
}

impl<S> Tokenless<S> {
    pub(super) fn new(service: S, calls: usize) -> Tokenless<S> {
        let places = || Arc::new(Semaphore::new(calls));
        Tokenless { service, streams: places(), checks: places() }
    }
}

impl<S: NamedService> NamedService for Tokenless<S> {
    const NAME: &str = S::NAME;
}

impl<S> Service<Request<Body>> for Tokenless<S>
where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send + 'static>,
{
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<Response<Body>, Infallible>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), Infallible>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, call: Request<Body>) -> Self::Future {
        let places = if call.uri().path().ends_with("/Check") { &self.checks } else { &self.streams };
        let Ok(place) = places.clone().try_acquire_owned() else {
            return Box::pin(async {
                Ok(Status::resource_exhausted("too many calls without a token are open").into_http())
            });
        };
        let keep_place = move |frame| {
            let _kept = &place;
            frame
        };
        let response = self.service.call(call);
        Box::pin(async move { Ok(response.await?.map(|body| Body::new(body.map_frame(keep_place)))) })
    }
}
