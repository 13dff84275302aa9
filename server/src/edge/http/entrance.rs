//! The console's listener. With TLS it still answers plain HTTP on the same port, since proxies and Prometheus that were
//! set up for the first release speak that.

use std::io;

use axum::extract::connect_info::Connected;
use axum::serve::{IncomingStream, Listener};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, BufReader};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

use crate::edge::door::{Connection, Door, Guest};

/// The first byte that a TLS client sends. No HTTP method starts with it.
const HANDSHAKE: u8 = 0x16;

pub(crate) struct Entrance {
    door: Door,
    tls: Option<TlsAcceptor>,
    plain_may_carry_tokens: bool,
    /// The door counts these as strangers, so it bounds their number and their time.
    opening: JoinSet<io::Result<Opened>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Visitor {
    pub guest: Guest,
    pub may_carry_tokens: bool,
}

pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

type Opened = (Box<dyn Socket>, Visitor);

impl Entrance {
    pub(crate) fn new(door: Door, tls: Option<TlsAcceptor>, plain_may_carry_tokens: bool) -> Entrance {
        Entrance { door, tls, plain_may_carry_tokens, opening: JoinSet::new() }
    }
}

async fn open(connection: Connection, tls: Option<TlsAcceptor>, plain_may_carry_tokens: bool) -> io::Result<Opened> {
    let (guest, mut socket) = (connection.guest(), BufReader::new(connection));
    let is_tls = socket.fill_buf().await?.first() == Some(&HANDSHAKE);
    Ok(match tls.filter(|_| is_tls) {
        Some(tls) => (Box::new(tls.accept(socket).await?), Visitor { guest, may_carry_tokens: true }),
        None => (Box::new(socket), Visitor { guest, may_carry_tokens: plain_may_carry_tokens }),
    })
}

impl Listener for Entrance {
    type Io = Box<dyn Socket>;
    type Addr = Visitor;

    async fn accept(&mut self) -> Opened {
        loop {
            tokio::select! {
                connection = self.door.accept() => {
                    self.opening.spawn(open(connection, self.tls.clone(), self.plain_may_carry_tokens));
                }
                Some(opened) = self.opening.join_next() => {
                    if let Ok(Ok(opened)) = opened {
                        return opened;
                    }
                }
            }
        }
    }

    fn local_addr(&self) -> io::Result<Visitor> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl Connected<IncomingStream<'_, Entrance>> for Visitor {
    fn connect_info(incoming: IncomingStream<'_, Entrance>) -> Visitor {
        incoming.remote_addr().clone()
    }
}
