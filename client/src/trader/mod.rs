//! What an airline should ask for, given its costs and the boards. Nothing here does I/O, and nothing that it returns
//! holds money: only moves, windows, and points without a unit.

mod assignment;
pub(crate) mod book;
pub(crate) mod bundles;
pub(crate) mod flex;
mod holding;
pub(crate) mod limits;
mod planner;
mod stock;
mod substitute;

pub use crate::compat::{Trader, withdraw_bundles};
pub use assignment::assign_roughly;
pub use book::Book;
pub use bundles::bundle_withdrawal;
pub use holding::cost_at;
pub use limits::{Limits, USUAL_FREEZE};
pub use planner::{Planner, automatic, withdrawal};
