//! The authority of a Slotbook exchange: one writer, a synced ledger, and a stream for each client.
//!
//! ```no_run
//! # async fn run() -> Result<(), slotbook_server::Error> {
//! let server = slotbook_server::Server::start(slotbook_server::Config::new("data")).await?;
//! // Clients connect to `server.url()`.
//! server.stop().await
//! # }
//! ```
//!
//! A request comes in through `edge/`. A command goes on to `write/`, which decides it and puts it in `ledger/`; a
//! query goes to `read/`, which sees only what is on disk. `account/` keeps each token to its share of both.
//! `console/` is the page. `cluster/` decides which of several servers does all this, and keeps the others' ledgers.

mod account;
mod alone;
mod background;
pub mod cli;
mod clock;
#[doc(hidden)] // For the other Slotbook crates, and may change with them.
pub mod cluster;
mod config;
mod console;
mod duty;
mod edge;
mod error;
mod keys;
mod ledger;
pub mod limits;
mod logging;
mod metrics;
mod read;
mod request;
mod response;
mod run;
mod server;
#[cfg(test)]
mod simulation;
mod startup;
mod tls;
mod work;
mod write;

pub use clock::Clock;
pub use config::{Config, Tls};
pub use error::Error;
pub use ledger::backup::{Backup, verify};
pub use server::Server;
pub use startup::OPERATOR_TOKEN_FILE;
