//! Algorithms that find trades. They read a board and propose moves; the rules decide what is done with them.

pub(crate) mod field;
pub(crate) mod matching;
pub(crate) mod pairs;
pub(crate) mod rings;
pub(crate) mod solver;
