//! What airlines do with each other: offers, trades and clearing rounds.

pub(crate) mod clearing;
pub(crate) mod flex;
pub(crate) mod lapse;
pub(crate) mod plan;
pub(crate) mod probing;
pub(crate) mod quote;
pub(crate) mod trade;
