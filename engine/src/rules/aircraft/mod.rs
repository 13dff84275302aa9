//! Where a flight is: at the gate, in the air, or landed.

pub(crate) mod earliest;
mod journey;
pub(crate) mod movement;
pub(crate) mod waiting;
