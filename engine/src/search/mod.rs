//! Algorithms that find trades. They read boards and propose moves; the rules decide what is done with them.

pub(crate) mod field;
pub(crate) mod groups;
mod links;
pub(crate) mod market;
pub(crate) mod matching;
mod narrow;
pub(crate) mod own;
pub(crate) mod pairs;
mod penalties;
pub(crate) mod rings;
pub(crate) mod solver;
