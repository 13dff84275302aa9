//! One rule in each file. A rule reads the draft's board, works out what happens, and emits it.

pub(crate) mod aircraft;
pub(crate) mod airline;
pub(crate) mod authority;
pub(crate) mod backlog;
pub(crate) mod exchange;
pub(crate) mod market;
pub(crate) mod settle;
pub(crate) mod tick;
