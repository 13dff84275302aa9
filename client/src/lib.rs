//! A client of a Slotbook exchange, and the airline agent that is built on it.
//!
//! A [`Connection`] holds one stream. It reconnects by itself, resumes its feed with no gap or repeat, sends unanswered
//! requests again so that each acts once, and keeps a mirror of the board. [`trader`] turns costs into requests.
//! [`Client`] is the same for programs that are written against the first release's messages.
//!
//! ```
//! use slotbook_client::{Connection, Options, Side};
//! use slotbook_engine::{Action, SlotState};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use slotbook_proto::wire::{self, request::Body};
//! # let data = tempfile::tempdir()?;
//! # let mut config = slotbook_server::Config::new(data.path());
//! # config.clock = slotbook_server::Clock::Manual(slotbook_proto::minute(0)?);
//! # let server = slotbook_server::Server::start(config).await?;
//! # let (url, token) = (server.url(), "an airline's token");
//! # let key = std::fs::read_to_string(data.path().join("operator.token"))?;
//! # let mut operator = Connection::connect(&Options::new(Side::Operator, url, &key)).await?;
//! # let token_sha256 = slotbook_proto::token::hash(token).to_vec().into();
//! # operator.command(Body::SetAirline(wire::SetAirline { airline: "UA".into(), operates: vec![], token_sha256 })).await?;
//! # let [call_sign, carrier, origin, destination] = ["UA557", "UA", "PHL", "SFO"].map(String::from);
//! # let flight = wire::ScheduledFlight { call_sign, carrier, origin, destination, departure: 300, arrival: 600, ..Default::default() };
//! # operator.command(Body::Load(wire::Load { flights: vec![flight], ..Default::default() })).await?;
//! # operator.command(Body::Issue(wire::Issue { airport: "SFO".into(), start: 600, end: 659, rates: vec![30], ..Default::default() })).await?;
//! let mut client = Connection::connect(&Options::new(Side::Airline, url, token)).await?;
//! let done = client.command(Action::Cancel("UA557".parse()?)).await?;
//! assert_eq!(done.changes[0].to_string(), "UA557 is cancelled");
//!
//! // A reply comes after its entry, so the mirror already shows the open slot.
//! let board = client.state().board("SFO".parse()?)?;
//! assert_eq!(board.state_of(&board.slots()[0]), SlotState::Open);
//! # Ok(server.stop().await?)
//! # }
//! ```

pub mod agent;
mod calls;
#[doc(hidden)]
pub mod cli;
mod compat;
mod connection;
mod dial;
mod error;
mod mirror;
mod options;
mod record;
pub mod trader;

pub use calls::{new_request, outcome};
pub use compat::{Client, News, done, request};
pub use connection::{Connection, Heard};
pub use error::Error;
pub use options::{Follow, Options, PATIENCE, Side};
