//! Messages in and out of an HTTP/2 body. tonic's own framing buffers a whole request before anyone can weigh it, and keeps
//! the largest buffer that a stream ever needed, so no account could bound it.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use http_body::Frame;
use http_body_util::BodyExt;
use prost::bytes::{Buf, Bytes};
use tokio_stream::Stream;
use tonic::Status;
use tonic::body::Body;
use tonic::codegen::BoxStream;
use tonic::codegen::http::{HeaderMap, header};

use crate::account::Account;
use crate::account::room::{Held, Parcel};
use crate::limits::MAX_REQUEST;

/// Before each message: whether it is compressed, and its length.
const HEADER: usize = 5;
/// Messages that are ready go out together, until they come to this.
const CHUNK_BYTES: usize = 32 << 10;

pub(super) struct Requests {
    body: Body,
    unread: Bytes,
}

impl Requests {
    pub(super) fn new(body: Body) -> Requests {
        Requests { body, unread: Bytes::new() }
    }

    /// The next message, which is read only when the account has admitted one of its size.
    pub(super) async fn next(&mut self, account: &Account) -> Result<Option<(Bytes, Held)>, Status> {
        if !self.has_more().await? {
            return Ok(None);
        }
        let mut header = [0; HEADER];
        self.fill(&mut header).await?;
        let [compressed, length @ ..] = header;
        let length = u32::from_be_bytes(length) as usize;
        if compressed != 0 {
            return Err(Status::unimplemented("this server takes no compressed requests"));
        }
        if length > MAX_REQUEST {
            return Err(Status::out_of_range(format!("the request has {length} bytes; the limit is {MAX_REQUEST}")));
        }
        let held = account.admit(length).await;
        let mut message = vec![0; length];
        self.fill(&mut message).await?;
        Ok(Some((message.into(), held)))
    }

    async fn fill(&mut self, mut empty: &mut [u8]) -> Result<(), Status> {
        while !empty.is_empty() {
            if !self.has_more().await? {
                return Err(Status::internal("the stream ended inside a request"));
            }
            let (now, later) = empty.split_at_mut(self.unread.len().min(empty.len()));
            self.unread.copy_to_slice(now);
            empty = later;
        }
        Ok(())
    }

    async fn has_more(&mut self) -> Result<bool, Status> {
        while self.unread.is_empty() {
            let Some(frame) = self.body.frame().await else { return Ok(false) };
            self.unread = frame?.into_data().unwrap_or_default();
        }
        Ok(true)
    }
}

pub(super) struct Responses {
    /// `None` once they have ended.
    messages: Option<BoxStream<Parcel>>,
    /// How they ended, until that is sent.
    ending: Option<Status>,
}

impl Responses {
    pub(super) fn new(messages: impl Stream<Item = Result<Parcel, Status>> + Send + 'static) -> Responses {
        Responses { messages: Some(Box::pin(messages)), ending: None }
    }

    fn take_ready(&mut self, context: &mut Context) -> Option<Parcel> {
        let mut chunk: Option<Parcel> = None;
        while chunk.as_ref().is_none_or(|chunk| chunk.bytes.len() < CHUNK_BYTES)
            && let Some(messages) = &mut self.messages
            && let Poll::Ready(next) = messages.as_mut().poll_next(context)
        {
            match next.unwrap_or_else(|| Err(Status::ok(""))) {
                Ok(message) => chunk = Some(append(chunk, message)),
                Err(status) => *self = Responses { messages: None, ending: Some(status) },
            }
        }
        chunk
    }
}

fn append(chunk: Option<Parcel>, Parcel { bytes: message, held }: Parcel) -> Parcel {
    let mut chunk = match chunk {
        Some(mut chunk) => {
            chunk.held.add(message.len());
            chunk
        }
        None => Parcel { bytes: Vec::new(), held },
    };
    chunk.bytes.reserve(HEADER + message.len());
    chunk.bytes.push(0);
    chunk.bytes.extend((message.len() as u32).to_be_bytes());
    chunk.bytes.extend(message);
    chunk
}

impl http_body::Body for Responses {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let frame = match self.take_ready(context) {
            Some(chunk) => Some(Frame::data(Bytes::from_owner(chunk))),
            None if self.messages.is_some() => return Poll::Pending,
            None => self.ending.take().map(|status| Frame::trailers(trailers(status))),
        };
        Poll::Ready(frame.map(Ok))
    }
}

fn trailers(status: Status) -> HeaderMap {
    let mut headers = status.into_http::<()>().into_parts().0.headers;
    headers.remove(header::CONTENT_TYPE);
    headers
}
