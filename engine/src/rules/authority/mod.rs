//! What the operator does: schedules, programs, stops and Compression.

mod amend;
pub(crate) mod close;
pub(crate) mod compress;
mod coverage;
pub(crate) mod exempt;
pub(crate) mod issue;
mod layout;
pub(crate) mod overflow;
pub(crate) mod ownership;
pub(crate) mod popup;
mod rates;
mod ration;
pub(crate) mod recognise;
pub(crate) mod revise;
pub(crate) mod schedule;
pub(crate) mod shift;
mod sinking;
pub(crate) mod stop;
