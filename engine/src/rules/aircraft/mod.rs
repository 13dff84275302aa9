//! Where a flight is: at the gate, in the air, or landed. And where its aircraft is.

pub(crate) mod earliest;
mod journey;
pub(crate) mod knock_on;
pub(crate) mod movement;
pub(crate) mod ready;
pub(crate) mod rotations;
pub(crate) mod tie;
pub(crate) mod waiting;
