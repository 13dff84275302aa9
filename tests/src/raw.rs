//! A stream with none of the client library's good manners.

use slotbook_client::{Options, Side};
use slotbook_proto::pb::{self, exchange_client::ExchangeClient, response::Body};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Status, Streaming};

use crate::soon;

pub struct Raw {
    pub requests: mpsc::Sender<pb::Request>,
    pub responses: Streaming<pb::Response>,
}

impl Raw {
    pub async fn open(options: &Options) -> Result<Raw, Status> {
        let mut service = ExchangeClient::connect(options.server.clone()).await.unwrap();
        let (requests, queue) = mpsc::channel(4_096);
        let mut call = tonic::Request::new(ReceiverStream::new(queue));
        call.metadata_mut().insert("authorization", format!("Bearer {}", options.token).parse().unwrap());
        let responses = match options.side {
            Side::Airline => service.airline(call).await?,
            Side::Operator => service.operator(call).await?,
        };
        Ok(Raw { requests, responses: responses.into_inner() })
    }

    /// The next reply, or the status that the stream ends with.
    pub async fn reply(&mut self) -> Result<pb::Reply, Status> {
        loop {
            if let Some(Body::Reply(reply)) = soon(self.responses.message()).await?.expect("the stream ended").body {
                return Ok(reply);
            }
        }
    }
}
