//! What an airline does with its own flights and slots.

pub(crate) mod preferences;
pub(crate) mod update;
