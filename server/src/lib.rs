//! The authority of a Slotbook exchange: one writer, a synced ledger, and a stream for each client.
//!
//! ```no_run
//! # async fn run() -> Result<(), slotbook_server::Error> {
//! let server = slotbook_server::Server::start(slotbook_server::Config::new("data")).await?;
//! // Clients connect to `server.url()`.
//! server.stop().await
//! # }
//! ```

mod access;
mod background;
pub mod cli;
mod committer;
mod config;
mod error;
mod feed;
mod intake;
mod journal;
pub mod limits;
mod metrics;
mod past;
mod queries;
mod queue;
mod quota;
mod request;
mod server;
mod storage;
mod stream;
mod tls;
mod view;
mod web;
mod writer;

pub use config::{Clock, Config, Tls};
pub use error::Error;
pub use server::{OPERATOR_TOKEN_FILE, Server};
pub use storage::backup::{Backup, verify};
