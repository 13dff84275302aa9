//! Algorithms that find trades. They read boards and propose moves; the rules decide what is done with them.

mod equilibrium;
pub(crate) mod field;
pub(crate) mod groups;
mod links;
pub(crate) mod market;
pub(crate) mod matching;
pub(crate) mod movers;
mod narrow;
pub(crate) mod own;
pub(crate) mod pairs;
pub(crate) mod play;
pub(crate) mod rings;
pub(crate) mod round;
mod scale;
pub(crate) mod shares;
pub(crate) mod solver;
