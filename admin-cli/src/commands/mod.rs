//! The operator's commands, by subject. Each file has their arguments and what they do.

pub(crate) mod access;
mod advisory;
pub(crate) mod clear;
pub(crate) mod cluster;
pub(crate) mod demand;
pub(crate) mod flight;
pub(crate) mod ground_stop;
pub(crate) mod ledger;
pub(crate) mod log;
pub(crate) mod offers;
pub(crate) mod program;
mod remarks;
pub(crate) mod review;
pub(crate) mod schedule;
mod scope;
