//! What is asked of the exchange, what it records, and how it says no.

pub(crate) mod command;
pub(crate) mod effect;
pub(crate) mod event;
pub(crate) mod order;
pub(crate) mod refusal;
