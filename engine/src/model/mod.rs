//! The nouns: flights, slots, programs, offers, and the state that holds them.

pub(crate) mod aircraft;
pub(crate) mod airline;
mod annex;
pub(crate) mod backlog;
pub(crate) mod board;
mod book;
pub(crate) mod change;
pub(crate) mod curve;
pub(crate) mod flight;
pub(crate) mod guardrails;
pub(crate) mod ids;
pub(crate) mod journey;
mod leeway;
pub(crate) mod lookup;
pub(crate) mod offer;
pub(crate) mod outlook;
mod parts;
pub(crate) mod program;
pub(crate) mod rotation;
pub(crate) mod rounds;
pub(crate) mod slot;
mod snapshot;
mod spelling;
pub(crate) mod state;
pub(crate) mod time;
