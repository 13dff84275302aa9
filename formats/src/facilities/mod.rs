//! The operator's tables of airports: the centre that each is in, and the arrivals that each usually takes.

pub(crate) mod capacities;
pub(crate) mod centres;
