//! A stream that sends any bytes at all, and spends next to nothing on what comes back.

use std::sync::Arc;

use prost::Message;
use prost::bytes::{Buf, BufMut, Bytes};
use slotbook_client::{Options, new_request};
use slotbook_proto::MAX_IN_FLIGHT;
use slotbook_proto::wire::{self, request::Body};
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio_stream::wrappers::ReceiverStream;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::codegen::http::uri::PathAndQuery;
use tonic::transport::Channel;
use tonic::{Status, Streaming};

pub struct Flood {
    pub requests: mpsc::Sender<Bytes>,
    pub responses: Streaming<Bytes>,
}

impl Flood {
    pub async fn open(options: &Options) -> Flood {
        let channel = Channel::from_shared(options.server.clone()).unwrap().connect().await.unwrap();
        let mut grpc = tonic::client::Grpc::new(channel).max_decoding_message_size(usize::MAX);
        let (requests, queue) = mpsc::channel(1);
        let mut call = tonic::Request::new(ReceiverStream::new(queue));
        call.metadata_mut().insert("authorization", format!("Bearer {}", options.token).parse().unwrap());
        grpc.ready().await.unwrap();
        let path = PathAndQuery::from_static("/slotbook.v1.Exchange/Airline");
        Flood { requests, responses: grpc.streaming(call, path, AsItIs).await.unwrap().into_inner() }
    }

    /// Takes a snapshot, and then the feed for as long as it lasts.
    pub async fn follow(options: Options) {
        let hello = wire::Hello { start: Some(wire::hello::Start::Snapshot(wire::Empty {})) };
        let mut flood = Flood::open(&options).await;
        flood.requests.send(new_request(Body::Hello(hello)).encode_to_vec().into()).await.unwrap();
        while let Ok(Some(_)) = flood.responses.message().await {}
    }

    /// Keeps each of so many streams as full as it may be. It never ends.
    pub async fn all(options: &Options, streams: usize, next: impl FnMut() -> Bytes + Clone + Send + 'static) {
        let mut tasks = JoinSet::new();
        for _ in 0..streams {
            let (Flood { requests, mut responses }, mut next) = (Flood::open(options).await, next.clone());
            let room = Arc::new(Semaphore::new(MAX_IN_FLIGHT - 1));
            let answered = room.clone();
            tasks.spawn(async move {
                while let Ok(place) = requests.reserve().await {
                    room.acquire().await.unwrap().forget();
                    place.send(next());
                }
            });
            tasks.spawn(async move {
                while responses.message().await.unwrap().is_some() {
                    answered.add_permits(1);
                }
            });
        }
        tasks.join_all().await;
    }
}

struct AsItIs;

impl Codec for AsItIs {
    type Encode = Bytes;
    type Decode = Bytes;
    type Encoder = AsItIs;
    type Decoder = AsItIs;

    fn encoder(&mut self) -> AsItIs {
        AsItIs
    }

    fn decoder(&mut self) -> AsItIs {
        AsItIs
    }
}

impl Encoder for AsItIs {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, bytes: Bytes, buffer: &mut EncodeBuf) -> Result<(), Status> {
        buffer.put(bytes);
        Ok(())
    }
}

impl Decoder for AsItIs {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf) -> Result<Option<Bytes>, Status> {
        Ok(Some(buffer.copy_to_bytes(buffer.remaining())))
    }
}
