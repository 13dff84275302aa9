//! What one cell can hold, as people write it.

pub(crate) mod airports;
pub(crate) mod dates;
pub(crate) mod names;
pub(crate) mod numbers;
pub(crate) mod status;
pub(crate) mod zones;
