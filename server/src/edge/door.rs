//! Taking connections, on either port. One that has no stream with a token belongs to no account, so it is closed when it
//! is silent, or is the oldest of too many.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Notify;
use tokio::time::sleep;

use crate::limits::{MAX_STRANGERS, SHORTEST_SLEEP};
use crate::logging::Warning;

/// The connections of both ports, since they share the process's descriptors.
pub(crate) struct Guests {
    /// How long a new connection may be silent. Later it has twice that, which a ping and its answer need.
    patience: Duration,
    /// Oldest first.
    present: Mutex<Vec<Weak<Visit>>>,
    silence: Warning,
    crowding: Warning,
    failure: Warning,
}

#[derive(Debug, Default)]
struct Visit {
    streams: AtomicUsize,
    /// Requests for whose answers the peer waits in silence, since HTTP/1 has no pings.
    awaited: AtomicUsize,
    /// Whether bytes have come since the last look.
    heard: AtomicBool,
    turned_out: Notify,
}

/// A connection, as its calls see it.
#[derive(Clone, Debug)]
pub(crate) struct Guest(Arc<Visit>);

/// While this lasts, the connection has a stream with a token.
pub(crate) struct Welcome(Arc<Visit>);

/// The same, and its silence is no reason to close it.
pub(crate) struct Awaited(Welcome);

impl Guest {
    pub(crate) fn await_answer(&self) -> Awaited {
        self.0.awaited.fetch_add(1, Ordering::Relaxed);
        Awaited(self.welcome())
    }

    pub(crate) fn welcome(&self) -> Welcome {
        self.0.streams.fetch_add(1, Ordering::Relaxed);
        Welcome(self.0.clone())
    }
}

impl Drop for Awaited {
    fn drop(&mut self) {
        // The answer needs time to go out.
        self.0.0.heard.store(true, Ordering::Relaxed);
        self.0.0.awaited.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Drop for Welcome {
    fn drop(&mut self) {
        self.0.streams.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Guests {
    pub(crate) fn new(patience: Duration) -> Arc<Guests> {
        let (present, silence, crowding, failure) = Default::default();
        Arc::new(Guests { patience, present, silence, crowding, failure })
    }

    fn admit(self: &Arc<Guests>, stream: TcpStream, peer: SocketAddr) -> Connection {
        self.turn_out_a_stranger(MAX_STRANGERS);
        let visit = Arc::new(Visit::default());
        self.present.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&visit));
        // Failing to set it costs latency, and nothing else.
        let _ = stream.set_nodelay(true);
        Connection { stream, unwanted: Some(Box::pin(self.clone().until_unwanted(visit.clone(), peer))), visit }
    }

    /// Closes the oldest connection that has no stream with a token, if there are at least so many.
    fn turn_out_a_stranger(&self, at_least: usize) {
        let mut present = self.present.lock().unwrap_or_else(PoisonError::into_inner);
        present.retain(|visit| visit.strong_count() > 0);
        let is_stranger = |visit: &Weak<Visit>| visit.upgrade().is_some_and(|v| v.streams.load(Ordering::Relaxed) == 0);
        if present.len() >= at_least
            && present.iter().filter(|visit| is_stranger(visit)).count() >= at_least
            && let Some(oldest) = present.iter().position(is_stranger)
            && let Some(visit) = present.remove(oldest).upgrade()
        {
            visit.turned_out.notify_one();
        }
    }

    async fn until_unwanted(self: Arc<Guests>, visit: Arc<Visit>, peer: SocketAddr) {
        let silent = async {
            sleep(self.patience).await;
            while visit.awaited.load(Ordering::Relaxed) > 0 || visit.heard.swap(false, Ordering::Relaxed) {
                sleep(2 * self.patience).await;
            }
        };
        tokio::select! {
            () = silent => self.silence.now_and_then(|times| {
                tracing::warn!(%peer, times, "closed a connection that sent nothing for too long");
            }),
            () = visit.turned_out.notified() => self.crowding.now_and_then(|times| {
                tracing::warn!(%peer, times, "closed a connection with no token, to make room for another");
            }),
        }
    }
}

pub(crate) struct Door {
    pub listener: TcpListener,
    pub guests: Arc<Guests>,
}

impl Door {
    pub(crate) async fn accept(&self) -> Connection {
        loop {
            match self.listener.accept().await {
                Ok((stream, peer)) => return self.guests.admit(stream, peer),
                Err(why) if why.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(why) => {
                    self.guests.failure.now_and_then(|times| {
                        tracing::warn!(%why, times, "cannot take a connection; raise the limit on open files");
                    });
                    self.guests.turn_out_a_stranger(1);
                    sleep(SHORTEST_SLEEP).await;
                }
            }
        }
    }
}

pub(crate) struct Connection {
    stream: TcpStream,
    visit: Arc<Visit>,
    /// `None` once it has ended.
    unwanted: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
}

impl Connection {
    pub(crate) fn guest(&self) -> Guest {
        Guest(self.visit.clone())
    }

    /// In place of waiting for the peer: an error once the connection is to close.
    fn wait<T>(&mut self, context: &mut Context) -> Poll<io::Result<T>> {
        if let Some(unwanted) = &mut self.unwanted {
            ready!(unwanted.as_mut().poll(context));
            self.unwanted = None;
        }
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl tonic::transport::server::Connected for Connection {
    type ConnectInfo = Guest;

    fn connect_info(&self) -> Guest {
        self.guest()
    }
}

impl AsyncRead for Connection {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let Poll::Ready(read) = Pin::new(&mut self.stream).poll_read(context, buffer) else {
            return self.wait(context);
        };
        self.visit.heard.store(true, Ordering::Relaxed);
        Poll::Ready(read)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[io::IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[io::IoSlice],
    ) -> Poll<io::Result<usize>> {
        match Pin::new(&mut self.stream).poll_write_vectored(context, slices) {
            Poll::Pending => self.wait(context),
            written => written,
        }
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
