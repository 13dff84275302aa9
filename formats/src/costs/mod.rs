//! What each flight's delay costs its airline.

mod curves;
mod facts;
mod published;
mod read;

pub use curves::{CostCurve, Costs};
pub use facts::Facts;
