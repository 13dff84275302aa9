//! The client keeps its commands in order at a server that tells it to slow down, as the first release does. It cannot
//! call back one that was already on its way. This release says so only past a limit that the client keeps to.

use slotbook_client::{Connection, Follow, Heard, Options, Side, new_request};
use slotbook_proto::wire::exchange_server::{Exchange, ExchangeServer};
use slotbook_proto::wire::{self, refusal::Code, reply::Result as Answer, request::Body, response};
use slotbook_tests::soon;
use tokio_stream::StreamExt;
use tonic::codegen::BoxStream;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status, Streaming};

/// Does what it is sent, but for these requests by their count. A reply's sequence counts what it has done.
struct Impatient(&'static [usize]);

type Call = Result<Response<BoxStream<wire::Response>>, Status>;

#[tonic::async_trait]
impl Exchange for Impatient {
    type AirlineStream = BoxStream<wire::Response>;
    type OperatorStream = BoxStream<wire::Response>;

    async fn airline(&self, _: Request<Streaming<wire::Request>>) -> Call {
        Err(Status::unimplemented("it serves only an operator"))
    }

    async fn operator(&self, call: Request<Streaming<wire::Request>>) -> Call {
        let (refused, mut received, mut sequence) = (self.0, 0, 0);
        let answer = move |request: wire::Request| {
            if let Some(Body::Hello(_)) = request.body {
                return response::Body::Welcome(wire::Welcome { head: Some(Default::default()), ..Default::default() });
            }
            received += 1;
            let answer = if refused.contains(&received) {
                Answer::Refusal(wire::Refusal::new(Code::SlowDown, "not so fast"))
            } else {
                sequence += 1;
                Answer::Done(wire::Done::default())
            };
            response::Body::Reply(wire::Reply { id: request.id, sequence, result: Some(answer) })
        };
        let bodies = call.into_inner().map_while(Result::ok).map(answer);
        Ok(Response::new(Box::pin(bodies.map(|body| Ok(wire::Response { body: Some(body) })))))
    }
}

#[tokio::test]
async fn a_command_that_is_told_to_slow_down_is_not_overtaken() {
    let incoming = TcpIncoming::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", incoming.local_addr().unwrap());
    // The second and third, and then the second again.
    let service = ExchangeServer::new(Impatient(&[2, 3, 4]));
    tokio::spawn(tonic::transport::Server::builder().serve_with_incoming(service, incoming));

    let options = Options::new(Side::Operator, &url, "any").following(Follow::Nothing);
    let mut client = Connection::connect(&options).await.unwrap();
    let requests: Vec<_> = (1..=9).map(|minute| new_request(Body::SetClock(minute))).collect();
    let mut unsent = requests.iter().cloned();
    unsent.by_ref().take(3).for_each(|request| client.send(request).unwrap());
    for (request, place) in requests.iter().zip(1..) {
        let Heard::Reply(reply) = soon(client.next()).await.unwrap() else { panic!("it is no reply") };
        assert_eq!((&reply.id, reply.sequence), (&request.id, place));
        if place > 1 {
            unsent.next().into_iter().for_each(|request| client.send(request).unwrap());
        }
    }
}
