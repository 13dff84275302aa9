//! Writing: one thread decides commands into batches, and another takes each batch to disk.

mod batch;
pub(crate) mod committer;
mod decider;
pub(crate) mod job;
mod queue;
pub(crate) mod rounds;
pub(crate) mod running;
mod threads;
pub(crate) mod writer;
