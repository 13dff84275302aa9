//! Seeded tests of the server's inside, with no threads, sockets or real clock.
//!
//! `SLOTBOOK_SEEDS=N` runs N seeds of each, and `SLOTBOOK_SEED=S` only seed S.

mod console;
mod faults;
mod history;
mod requests;
mod scan;
mod seeds;
mod world;
mod writer;
