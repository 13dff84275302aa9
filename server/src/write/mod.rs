//! Writing: one thread decides commands into batches, and another takes each batch to disk.

mod batch;
mod committer;
mod decider;
pub(crate) mod job;
mod queue;
mod rounds;
pub(crate) mod threads;
pub(crate) mod writer;
