//! One rule in each file. A rule reads the draft's board, works out what happens, and emits it.

pub mod airlines;
pub mod clearing;
pub mod close;
pub mod compress;
mod field;
pub mod flex;
pub mod issue;
pub mod lapse;
mod layout;
mod market;
mod matching;
mod popup;
pub mod quote;
mod ration;
pub mod revise;
mod rings;
pub mod schedule;
pub mod settle;
mod solver;
pub mod stop;
pub mod tick;
pub mod trade;
pub mod update;
