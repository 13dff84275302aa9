//! What an airline does with its own flights and slots.

pub(crate) mod by_hand;
pub(crate) mod preferences;
pub(crate) mod update;
