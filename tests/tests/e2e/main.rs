//! Many clients against a real server: in one process, and as real processes.

mod access;
mod agent;
mod audit;
mod board;
mod crashes;
mod damage;
mod limits;
mod manuals;
mod market;
mod operator;
mod python;
mod simulate;
mod streams;
mod syncing;
mod terminal;
mod upgrade;
