//! Reports on programs and ground stops: one at a time, or a whole day's.

pub(crate) mod day;
mod facts;
pub(crate) mod one;
mod tables;
