//! Many clients against a real server: in one process, and as real processes.

mod access;
mod agent;
mod aircraft;
mod audit;
mod board;
mod clocks;
mod crashes;
mod damage;
mod flights;
mod history;
mod limits;
mod manuals;
mod market;
mod operator;
mod python;
mod released;
mod simulate;
mod streams;
mod syncing;
mod terminal;
mod upgrade;
